"""A model's schedule in pictures: its rates, noise, jumps and ramps, and its generators."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from whf.checks import Array
from whf.figures.base import base_figure, line, shade_regimes
from whf.figures.palette import BLUE, COLOURS, GREY, colour, faded
from whf.model import Model
from whf.model.generator import off_diagonal
from whf.text import escape

MOST_TILES = 24  # generators shown; a longer schedule is sampled evenly
TILES_ACROSS = 6
TILE_PIXELS, RATE_PIXELS = 120, 280  # the heights of a row of tiles, and of the rates
PANEL_PIXELS = 130  # the height of each further panel against time
GAP_PIXELS, AXIS_PIXELS = 16, 60  # between two panels, and below the last
MOST_CELLS = 300_000  # in all the tiles
MOST_RAMPS = 3  # transitions whose rates are drawn against time
EVERY_REGIME = "Every regime"
DASHES = ("solid", "dash", "dot")

Trace = dict[str, Any]


def model_figure(model: Model) -> go.Figure:
    """Each state's rate against time, above a small picture of each regime's generator.

    Between them is a panel for each of the noise, the jumps and the ramps that the model has.
    """
    end, count = regime_edges(model)[-1], len(model.generators)
    figure = base_figure("Time", "Rate", showlegend=1 < len(model.states) <= len(COLOURS))
    figure.add_traces(state_steps(model, model.regime_rates))
    names = [f"Regime {k + 1}" if count <= TILES_ACROSS else str(k + 1) for k in range(count)]
    shade_regimes(figure, model, end, names)
    low, high = min(model.rates.min(), 0), max(model.rates.max(), 0)
    room = (high - low or 1) / 8  # for the regimes' names

    panels, shown = list(_further_panels(model)), sampled_regimes(model)
    tiles = TILE_PIXELS * -(-len(shown) // TILES_ACROSS) if shown else 0
    below = tiles + AXIS_PIXELS * bool(tiles)
    height = below + PANEL_PIXELS * len(panels) + RATE_PIXELS
    axis = "y"
    for k, (title, traces) in enumerate(panels):
        axis, top = f"y{k + 3}", height - RATE_PIXELS - k * PANEL_PIXELS  # y2 is the tiles'
        domain = (top - PANEL_PIXELS) / height, (top - GAP_PIXELS) / height
        figure.add_traces([trace | {"yaxis": axis} for trace in traces])
        layout = {"domain": domain, "title": {"text": title}, "rangemode": "tozero"}
        figure.update_layout({f"yaxis{k + 3}": layout | {"zeroline": False}})
    figure.update_shapes(y0=below / height)
    if shown:
        _add_tiles(figure, model, shown, tiles / height)
    figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    return figure.update_layout(
        height=height + 60,
        plot_bgcolor="rgba(0,0,0,0)",
        xaxis={"range": [0, end], "anchor": axis},
        yaxis={"domain": [1 - RATE_PIXELS / height, 1], "range": [low - room / 3, high + room]},
    )


def _further_panels(model: Model) -> Iterator[tuple[str, list[Trace]]]:
    """The title and the traces of each."""
    dynamics = model.dynamics
    by_state = {"Volatility σ": dynamics.volatility} if dynamics.noisy.any() else {}
    for k, kind in enumerate(model.jumps, 1):
        name = f"Jumps {k}" if len(model.jumps) > 1 else "Jumps"
        by_state |= {f"{name}: rate": kind.rate, f"{name}: mean": kind.mean}
    for title, values in by_state.items():
        traces = state_steps(model, np.broadcast_to(values, dynamics.rates.shape))
        yield title, [trace | {"showlegend": False} for trace in traces]
    if dynamics.smoothing:
        times, ramps = ramp_lines(model)
        traces = []
        for k, ((i, j), rates) in enumerate(ramps.items()):
            name = escape.plotly(f"{model.states[i]} → {model.states[j]}")
            traces.append(line(times, rates, name, colour(i), dash=DASHES[k]))
        yield "Transition rate", traces


def _add_tiles(figure: go.Figure, model: Model, shown: list[int], share: float) -> None:
    """The generators of the regimes `shown`, in that share of the height from the bottom."""
    size = len(model.states)
    across, step = min(len(shown), TILES_ACROSS), size + max(1, size // 3)
    mosaic = np.full((-(-len(shown) // across) * step, across * step), np.nan)
    for tile, k in enumerate(shown):
        top, left = tile // across * step + step - size, tile % across * step
        mosaic[top : top + size, left : left + size] = off_diagonal(model.generators[k])
        place = {"xref": "x2", "yref": "y2", "x": left + (size - 1) / 2, "y": top - 0.5}
        name = EVERY_REGIME if all_alike(model) else f"Regime {k + 1}"
        label = {"text": name, "yanchor": "bottom", "showarrow": False, "font": {"size": 11}}
        figure.layout.annotations += (place | label,)
    figure.add_heatmap(
        z=mosaic,
        xaxis="x2",
        yaxis="y2",
        colorscale=[[0, faded(GREY, 0.1)], [0.1, faded(BLUE, 0.35)], [1, BLUE]],
        colorbar={"title": {"text": "Transition rate"}, "len": share, "y": share / 2},
        hovertemplate="%{z}<extra></extra>",
        hoverongaps=False,
        name="Generators",
    )
    bare = {"showticklabels": False, "ticks": "", "showgrid": False, "zeroline": False}
    caption = {"text": "Generators: from the row's state to the column's"}
    figure.update_layout(
        xaxis2=bare | {"anchor": "y2", "title": caption},
        yaxis2=bare | {"domain": [0, share], "autorange": "reversed", "scaleanchor": "x2"},
    )


def all_alike(model: Model) -> bool:
    """Whether every regime has the same generator."""
    return bool((model.generators == model.generators[0]).all())


def sampled_regimes(model: Model, cells: int = MOST_CELLS) -> list[int]:
    """The regimes whose generators a picture has room for: all, or else some evenly spaced.

    Generators that are all alike are drawn once, and those of a single state not at all.
    """
    if len(model.states) == 1:
        return []
    most = max(1, min(MOST_TILES, cells // len(model.states) ** 2))
    count = 1 if all_alike(model) else len(model.generators)
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def ramp_lines(model: Model) -> tuple[Array, dict[tuple[int, int], Array]]:
    """The times at which a smoothed generator bends, and some of its rates at those times.

    They are those of the transitions that change most, by their (from, to) states.
    """
    ramps, change = model.dynamics.ramps, np.ptp(off_diagonal(model.generators), axis=0)
    times = np.union1d(ramps.knots, regime_edges(model))
    generators, largest = ramps.at(times), np.argsort(-change, axis=None, kind="stable")
    pairs = sorted(divmod(int(place), len(change)) for place in largest[:MOST_RAMPS])
    return times, {(i, j): generators[:, i, j] for i, j in pairs if change[i, j]}


def regime_edges(model: Model) -> Array:
    """When each regime begins, and when the last ends.

    An endless one is drawn as long as usual, and at least until its ramp is over.
    """
    begins = np.append(0, model.switch_times)
    usual = max(begins[-1] / max(len(begins) - 1, 1) or 1.0, model.smoothing)
    return np.append(begins, model.period or begins[-1] + usual)


def steps(model: Model, values: Array, name: str, hue: str, **trace: Any) -> Trace:
    """A line that holds each regime's value for as long as the regime lasts."""
    drawn = line(regime_edges(model), np.append(values, values[-1]), name, hue, **trace)
    drawn["line"]["shape"] = "hv"
    return drawn


def state_steps(model: Model, values: Array) -> list[Trace]:
    """`steps` for each column of `values`, in its state's colour."""
    return [
        steps(model, values[:, i], escape.plotly(name), colour(i))
        for i, name in enumerate(model.states)
    ]
