"""The pipes and taps, as a grid with one row for each number and a column for each regime."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from whf import checks
from whf.dashboard import messages, state
from whf.dashboard.compute.defaults import with_fresh_plumbing
from whf.dashboard.editors.grid import Typed, grid
from whf.dashboard.editors.labels import VARIES, action, conversion_menu, heading
from whf.dashboard.editors.regimes import open_regime, regime_picker
from whf.errors import ModelError
from whf.figures import palette
from whf.io.numbers import format_number, parse_number
from whf.model.plumbing import Plumbing, Valves
from whf.scenario import Scenario

HINT = (
    "Pipes fill the tank and taps drain it. Each passes its flow while it is open, and opens and "
    "closes at random: a rate of 0.1 means after 10 units of time on average. Leave a rate blank "
    "for valves that are always open. The first column sets every regime at once."
)
ROWS = (
    ("pipes", "count", "Pipes"),
    ("pipes", "flow", "Pipe flow r⁺"),
    ("pipes", "opening", "Pipe opens"),
    ("pipes", "closing", "Pipe closes"),
    ("taps", "count", "Taps"),
    ("taps", "flow", "Tap flow r⁻"),
    ("taps", "opening", "Tap opens"),
    ("taps", "closing", "Tap closes"),
)
COLOURS = {"pipes": palette.SKY, "taps": palette.GREY}
ALWAYS_OPEN = {"opening": "always", "closing": "never"}
MOST_COLUMNS = 4  # of regimes; with more, the grid shows the chosen one

Regime = int | None  # None: all of them


def plumbing_editor() -> None:
    scenario = state.scenario()
    names = scenario.regime_labels
    columns: list[Regime] = [None, *range(len(names))] if len(names) > 1 else [None]
    with heading("Pipes and taps", HINT):
        hint = "Edit the generators and rates that these pipes and taps give. Undo comes back."
        conversion_menu(hint)
    if len(names) > MOST_COLUMNS:
        regime_picker()
        columns = [None, open_regime(scenario)]
    grid(
        "plumbing" if len(names) <= MOST_COLUMNS else f"plumbing-{columns[1]}",
        "Pipes and taps",
        [(label, COLOURS[side]) for side, _, label in ROWS],
        ["All" if k is None else names[k] for k in columns],
        [
            [_cell(getattr(scenario.plumbing, side), name, k) for k in columns]
            for side, name, _ in ROWS
        ],
        partial(write_plumbing, columns),
        corner="Regime",
        locked=[
            (i, j) for i, row in enumerate(ROWS) for j in range(1, len(columns)) if "count" in row
        ],
    )
    st.caption(
        "Flows are per valve. “Opens” and “closes” are rates. "
        "In state “2 in, 1 out”, two pipes and one tap are open."
    )


def fresh_plumbing_button() -> None:
    label = "Start again from pipes and taps"
    hint = "Replaces the matrices by two pipes and a tap, and keeps the regimes. Undo comes back."
    action(label, "valve", with_fresh_plumbing, help=hint)
    messages.show_refusal(label)


def write_plumbing(columns: list[Regime], scenario: Scenario, typed: Typed) -> Scenario:
    model = scenario.model
    sides = {side: dict(vars(getattr(scenario.plumbing, side))) for side in COLOURS}
    # The column for all regimes goes first, so that a pasted row keeps its differences.
    for (row, column), text in sorted(typed.items(), key=lambda item: item[0][1]):
        (side, name, label), regime = ROWS[row], columns[column]
        place = label if regime is None else f"{label} in {scenario.regime_labels[regime]}"
        _write(sides[side], name, regime, len(model.generators), text.strip(), place)
    plumbing = Plumbing(Valves(**sides["pipes"]), Valves(**sides["taps"]))
    return scenario.with_plumbing(plumbing, model.switch_times, model.period)


def _write(
    valves: dict[str, Any], name: str, regime: Regime, regimes: int, text: str, place: str
) -> None:
    """Put one cell's text into `valves`, the fields of a `Valves`. `place` names it in errors."""
    if text == VARIES or (name == "count" and regime is not None and not text):
        return
    if name in ALWAYS_OPEN and text.lower() in ("", ALWAYS_OPEN[name]):
        if regime is None:
            valves.update(opening=None, closing=None)
        elif valves[name] is not None:
            raise ModelError(f"{place} needs a rate. A closing rate of 0 keeps a valve open.")
        return
    value = checks.number(parse_number(text, place), place)
    if name in ALWAYS_OPEN and valves[name] is None:
        valves.update(opening=value, closing=0.0)  # still always open, until one is set to close
    if regime is None:
        valves[name] = value
    elif name == "count":
        if value != valves[name]:
            raise ModelError(f"{place}: the number is the same in all regimes; set it under All.")
    else:
        each = np.full(regimes, valves[name], float)
        each[regime] = value
        valves[name] = value if (each == value).all() else tuple(each.tolist())


def _cell(valves: Valves, name: str, regime: Regime) -> str:
    value = getattr(valves, name)
    if value is None:
        return ALWAYS_OPEN[name] if regime is None else ""
    if name == "count":
        return str(value) if regime is None else ""
    if isinstance(value, tuple):
        return VARIES if regime is None else format_number(value[regime])
    return format_number(value)
