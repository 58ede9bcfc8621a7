"""The regimes: their names, the switch times, the period, and the steady side of a supply."""

from dataclasses import replace
from typing import Any

import numpy as np

from whf.analysis.input.base import flow_unit
from whf.dashboard import messages, state, widgets
from whf.dashboard.editors.grid import Typed, grid
from whf.dashboard.editors.labels import action, heading
from whf.dashboard.editors.supply import changed, supply_of
from whf.figures.schedule import all_alike
from whf.io.numbers import format_number, parse_number
from whf.scenario import Scenario, editing
from whf.text import escape, words

HINT = (
    "Regime k ends at the switch time sₖ. The last one goes on for ever; "
    "give it an end, and the schedule repeats with that period."
)
FOR_EVER = "never"
MOST_SEGMENTS = 6  # regimes that are offered as a row of buttons, and not as a drop-down list


def open_regime(scenario: Scenario) -> int:
    """The regime whose numbers the editors show."""
    return min(scenario.view.regime, len(scenario.model.generators) - 1)


def same_in_every_regime(scenario: Scenario) -> bool:
    """Whether an edit goes to every regime: the switch is on, and their generators still agree."""
    return scenario.view.together and all_alike(scenario.model)


def remove_regime(scenario: Scenario, regime: int) -> Scenario:
    """The editors stay with the regime that they show, or go to the one that takes its time."""
    shown = open_regime(scenario)
    place = shown if shown < regime else max(shown - 1, 0)
    return editing.remove_regime(scenario, regime).with_view(regime=place)


def regime_picker(key: str = "view.regime") -> None:
    scenario = state.scenario()
    names = scenario.regime_labels
    field = replace(widgets.at("view.regime"), key=key, value=open_regime(scenario))
    if len(names) <= MOST_SEGMENTS and sum(len(name) + 4 for name in names) <= 44:
        options: dict[str, Any] = {"kind": "segments"}
    else:
        options = {"width": 240}
        if scenario.regime_names:
            names = tuple(f"{k + 1}. {name}" for k, name in enumerate(names))
    widgets.choice("Regime", field, dict(enumerate(names)), label_visibility="collapsed", **options)


def regime_editor() -> None:
    scenario = state.scenario()
    model, regime, names = scenario.model, open_regime(scenario), scenario.regime_labels
    with heading("Regimes", HINT):
        action("Add regime", "add", editing.add_regime)
        copy = f"Split {escape.markdown(names[regime])} into two equal regimes."
        action("Copy regime", "content_copy", editing.copy_regime, regime, help=copy)
    ends = [format_number(time) for time in model.switch_times.tolist()]
    ends.append(format_number(model.period) if model.period else FOR_EVER)
    columns = {
        "Name": names,
        words.with_unit("Ends at switch time sₖ", scenario.time_unit): tuple(ends),
    }
    if supply := scenario.supply:
        flows = np.broadcast_to(getattr(supply, supply.steady), len(names))
        columns = {
            "Name": names,
            words.with_unit("Ends", scenario.time_unit): tuple(ends),
            words.with_unit(supply.steady.capitalize(), flow_unit(scenario)): tuple(
                map(format_number, flows)
            ),
        }
    grid(
        "regimes",
        "Regimes",
        [str(k + 1) for k in range(len(names))],
        list(columns),
        [list(row) for row in zip(*columns.values(), strict=True)],
        write_regimes,
        corner="k",
        words=[0],
        remove=("regime", remove_regime),
    )
    messages.show_refusal("Add regime")
    messages.show_refusal("Copy regime")
    widgets.toggle(
        f"Repeat with period {ends[-1]}" if model.period else "Repeat the schedule",
        widgets.Field("repeats", model.period is not None, editing.set_repeating),
    )


def write_regimes(scenario: Scenario, typed: Typed) -> Scenario:
    """Apply typed cells. The columns are the name, the end and, with a supply, its steady flow."""
    model = scenario.model
    names = list(scenario.regime_names or [""] * len(model.generators))
    times, period = model.switch_times.copy(), model.period
    for (k, column), text in typed.items():
        if column == 2:
            scenario = _set_flow(scenario, k, text)
        elif column == 0:
            names[k] = "" if text.strip() == f"Regime {k + 1}" else text.strip()
        elif k < len(times):
            times[k] = parse_number(text, f"Switch time {k + 1}")
        else:
            endless = text.strip().lower() in ("", FOR_EVER, "inf", "∞")
            period = None if endless else parse_number(text, "The period")
    model = replace(scenario.model, switch_times=times, period=period)
    return scenario.with_model(model, regime_names=tuple(names))


def _set_flow(scenario: Scenario, regime: int, text: str) -> Scenario:
    side = supply_of(scenario).steady
    flows = np.full(len(scenario.model.generators), getattr(scenario.supply, side))
    flows[regime] = parse_number(text, f"The {side} in {scenario.regime_labels[regime]}")
    return changed(scenario, **{side: flows[0] if (flows == flows[0]).all() else flows})
