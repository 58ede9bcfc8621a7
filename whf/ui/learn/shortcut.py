"""Step 3: why each regime cannot be factorized on its own."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from whf import escape, words
from whf.analysis.entry import Entry
from whf.checks import Array
from whf.figures import line
from whf.figures.learn.pictures import blank, points
from whf.figures.palette import GREEN, GREY, PINK
from whf.result import show as digits
from whf.studies.learn.shortcut import Shortcut, shortcut
from whf.ui import messages
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.learn import latex, paths
from whf.ui.learn.frame import Slide, Step, schedule_obstacle, slider

_shortcut = cached(shortcut)


def obstacle(entry: Entry) -> str:
    return schedule_obstacle(entry.model, most=60) or paths.obstacle(entry)


def show(slide: Slide) -> None:
    entry, labels = slide.chosen.entry, slide.chosen.scenario.regime_labels
    slide.say()
    with slide.picture, messages.progress("Solving…") as report:
        found = _shortcut(entry, progress=report)
    with slide.controls:
        at = _position(found.first_switch, slide.chosen.view.switch)
    with slide.picture:
        figure = shortcut_figure(found, at, labels, entry.label)
        show_chart(figure, "shortcut", "The true answer beside each regime's own, and their blend")
    truth, blend = found.truth[at], found.blend[at]
    terms = [f"{w:.3f} \\cdot {x:.3f}" for w, x in zip(found.shares[at], found.alone, strict=True)]
    differs = abs(blend - truth.value) > max(truth.error, 1e-4)
    outside = not found.alone.min() - truth.error <= truth.value <= found.alone.max() + truth.error
    relation = r"\neq" if differs else r"\approx"
    with slide.formula:
        st.latex(
            rf"\sum_k w_k\,\Lambda^{entry.sign}(G_k) = {latex.total(terms)}"
            rf" = \textcolor{{{PINK}}}{{{blend:.4f}}} \;{relation}\; {latex.symbol(entry)}"
            rf" = \textcolor{{{GREEN}}}{{{digits(truth.value, truth.error, 4)}}}"
        )
        st.caption(
            "The weight $w_k$ is regime $k$'s share of all discounted time."
            + " No other weights would do: the truth lies outside all the regimes' answers."
            * outside
        )
        if not all(each.converged for each in found.truth):
            worst = max(each.error for each in found.truth)
            messages.warn(f"The true curve may be off by up to {words.bound(worst)}.")


def _position(times: Array, chosen: float | None) -> int:
    label, step = "First switch time s₁ (later ones move in proportion)", float(times[0])
    value = times[len(times) // 5] if chosen is None else chosen
    return round(slider(label, "switch", value, step, float(times[-1]), step) / step) - 1


def shortcut_figure(found: Shortcut, at: int, labels: Sequence[str], title: str) -> go.Figure:
    figure, times = blank("First switch time s₁", escape.plotly(title)), found.first_switch
    truth = np.array([each.value for each in found.truth])
    room, named = np.ptp(np.r_[truth, found.alone]) / 15, [np.inf]
    for label, value in zip(labels, found.alone, strict=True):
        name, style = f"{escape.plotly(label)} alone", {"color": GREY, "width": 1.5, "dash": "dot"}
        ends = [0, times[-1]]
        figure.add_trace(line(ends, [value] * 2, name, GREY, line=style, showlegend=False))
        if np.abs(value - np.array(named)).min() > room:  # or the names would overlap
            named.append(value)
            place = {"xref": "paper", "x": 1, "y": value, "xanchor": "right", "yanchor": "bottom"}
            figure.add_annotation(text=name, showarrow=False, font={"size": 14}, **place)
    for values, name, colour, dash in (
        (truth, "The true answer", GREEN, "solid"),
        (found.blend, "A blend of the regimes' own answers", PINK, "dash"),
    ):
        style = {"color": colour, "width": 3.5, "dash": dash, "shape": "spline"}
        figure.add_trace(line(times, values, name, colour, line=style))
    marker = {"color": [GREEN, PINK], "size": 14}
    now = points([times[at]] * 2, [truth[at], found.blend[at]], "Now", marker, showlegend=False)
    figure.add_trace(now | {"mode": "lines+markers"})
    return figure.update_layout(xaxis_range=[0, 1.01 * times[-1]])


STEP = Step("shortcut", "A false start", "Regime by regime gives the wrong answer", show, obstacle)
