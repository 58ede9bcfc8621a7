"""The model at a glance: its rates through the schedule, and every regime's generator."""

import base64

import streamlit as st

from whf.dashboard import browser, state
from whf.dashboard.editors.diagram import MOST_STATES
from whf.dashboard.editors.labels import heading
from whf.dashboard.editors.regimes import open_regime
from whf.dashboard.editors.timeline import ramp_svg, rate_svg
from whf.figures import palette
from whf.figures.schedule import EVERY_REGIME, all_alike, sampled_regimes
from whf.model.generator import off_diagonal
from whf.scenario import Scenario
from whf.scenario.ingredients import parameters

MOST_CELLS = 20_000  # in all the generators shown, which are sent after every edit
RATES_HINT = (
    "Each thin line is a state. The scale is that of the square root, so that small flows can be "
    "told apart beside floods."
)
MOVES_HINT = " Noise and jumps are drawn as the moves that they make in one unit of time."
RAMPS_HINT = "The rates of the transitions that change most, on the scale of the square root."
GENERATORS_HINT = (
    "A square for each regime. A cell is the rate of transitions from its row's state to its "
    "column's, and darker is faster. Point at a cell to read it, or click a square to edit it."
)


def pictures_first(scenario: Scenario) -> bool:
    """Whether the model has so many numbers that its tables wait to be asked for."""
    regimes, states = scenario.model.regime_rates.shape
    return states > MOST_STATES and regimes > 1


def noise_or_jumps_change(scenario: Scenario) -> bool:
    """Whether they differ between regimes, and so are worth a picture even in a small model."""
    values = (parameter.values(scenario.model) for parameter in parameters(scenario.model))
    return any(each.ndim == 2 and (each != each[0]).any() for each in values)


def generator_pictures() -> None:
    """A button for each regime, which shows its generator and opens it in the editor."""
    scenario = state.scenario()
    model, many = scenario.model, pictures_first(scenario)
    if not many and (all_alike(model) or len(model.states) == 1):
        return
    if many:
        heading("Generator" if all_alike(model) else "Generators", GENERATORS_HINT)
    shown = sampled_regimes(model, MOST_CELLS)
    transitions = off_diagonal(model.generators[shown])

    names = [EVERY_REGIME] if all_alike(model) else scenario.regime_labels

    def open_tile() -> None:
        regime = st.session_state["generators"]["regime"]
        state.edit("generators", lambda old: old.with_view(regime=regime, tables=many))

    data = {
        "states": model.states,
        "colour": palette.BLUE,
        "open": open_regime(scenario) if scenario.view.tables or not many else None,
        "tiles": [
            {"regime": k, "name": names[k], "rates": rates.ravel().tolist()}
            for k, rates in zip(shown, transitions, strict=True)
        ],
    }
    browser.mount("generators", "generators", data, on_regime_change=open_tile)
    if len(shown) < len(names):
        st.caption(f"These are {len(shown)} of the {len(model.generators):,} regimes.")


def rate_picture() -> None:
    scenario = state.scenario()
    hint = RATES_HINT + MOVES_HINT * (not scenario.model.dynamics.straight)
    if not (scenario.supply and pictures_first(scenario)):  # else it follows the supply's heading
        heading("Through the schedule", hint)
    _show(rate_svg(scenario), hint, "The flow in each state through the schedule")


def ramp_picture() -> None:
    if svg := ramp_svg(state.scenario()):
        _show(svg, RAMPS_HINT, "Transition rates through the schedule, with their ramps")


def _show(svg: str, hint: str, description: str) -> None:
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    st.html(f'<img src="{source}" width="100%" title="{hint}" alt="{description}">')
