"""The table of a tank's operating rules, and those that give them by regime and by state."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from whf import limits
from whf.analysis.input.base import flow_unit
from whf.analysis.input.rates import largest
from whf.dashboard import messages, state, widgets
from whf.dashboard.editors.grid import Label, Typed, grid
from whf.dashboard.editors.labels import VARIES, action, heading, state_labels
from whf.dashboard.editors.regimes import open_regime, regime_picker
from whf.errors import ModelError
from whf.figures import palette
from whf.io.numbers import format_number, parse_number
from whf.model.zones import AnyZone
from whf.scenario import Scenario, rules
from whf.text import escape, words

KEY = "rules"  # begins the key of each field here
RESTRICTIONS_HINT = (
    "At or below a share of the capacity, the demand is cut by a share. Only the lowest stage that "
    "has been reached applies, so the cuts do not pile up. They follow the demand and the capacity."
)
ZONES_HINT = (
    "At or below a trigger, the level moves at the model's rate plus the add, which may be "
    "negative. Only the lowest one that has been reached applies, so the adds do not pile up."
)
DIVIDENDS_HINT = (
    " For a dividend that is paid above a threshold, take it off the model's rate, and add it back "
    "here."
)


@dataclass(frozen=True)
class Column:
    """A field of a zone or of a restriction, as the tables show it."""

    field: str
    name: str  # within a sentence
    percent: bool = False


SHARE, CUT = Column("share", "trigger", percent=True), Column("cut", "cut", percent=True)
BELOW, ADD = Column("below", "trigger"), Column("add", "add")


class Place(NamedTuple):
    """What a cell stands for. With no regime or no state, it stands for all of them."""

    zone: int
    column: Column
    regime: int | None = None
    state: int | None = None


def rules_editor() -> None:
    scenario = state.scenario()
    said, zones = scenario.wording.zones, rules.rules_of(scenario)
    noun = said.noun.split()[-1]  # the heading has the rest
    add = f"Add {noun}"
    with heading(said.title, _hint(scenario)):
        action(add, "add", rules.add_rule, disabled=len(zones) >= limits.ZONES)
    titles = _titles(scenario)
    places = [[Place(k, column) for column in titles] for k in range(len(zones))]
    remove = said.noun, rules.remove_rule
    rows = [_coloured(k, f"{noun.capitalize()} {k + 1}") for k in range(len(zones))]
    _grid(KEY, said.title, rows, list(titles.values()), places, remove=remove, fewest=0)
    messages.show_refusal(add)
    if scenario.restricted and not scenario.flows:
        st.caption(escape.markdown(_kept_demand(scenario)))
    regimes, states = scenario.model.regime_rates.shape
    with st.container(horizontal=True):
        if regimes > 1:
            field = widgets.Field(f"{KEY} by regime", by_regime(scenario), set_by_regime)
            widgets.toggle("By regime", field)
        if states > 1 and not scenario.restricted:
            field = widgets.Field(f"{KEY} by state", by_state(scenario), set_by_state)
            widgets.toggle("Adds by state", field)
    if regimes > 1 and by_regime(scenario):
        _regime_table(scenario)
    if by_state(scenario) and (states > 1 or _adds_by_regime(scenario)):
        _state_table(scenario)


def by_regime(scenario: Scenario) -> bool:
    """Whether some trigger or cut is given for each regime."""
    zones, columns = rules.rules_of(scenario), _per_regime(scenario)
    return any(np.ndim(getattr(zone, column.field)) for zone in zones for column in columns)


def set_by_regime(scenario: Scenario, on: bool) -> Scenario:
    """Turning it off keeps the values of the regime that is open in the editors."""
    regimes, shown = len(scenario.model.generators), open_regime(scenario)

    def laid_out(zone: AnyZone) -> AnyZone:
        full = {c.field: np.full(regimes, getattr(zone, c.field)) for c in _per_regime(scenario)}
        changes: dict[str, Any] = full if on else {name: v[shown] for name, v in full.items()}
        return replace(zone, **changes)

    return rules.with_rules(scenario, [laid_out(zone) for zone in rules.rules_of(scenario)])


def by_state(scenario: Scenario) -> bool:
    """Whether some plain zone's add is given for each state."""
    return not scenario.restricted and any(np.ndim(zone.add) for zone in rules.rules_of(scenario))


def set_by_state(scenario: Scenario, on: bool) -> Scenario:
    """Turning it off keeps each zone's largest add."""
    zeros = np.zeros(len(scenario.model.states))
    zones = rules.rules_of(scenario)
    adds = [zone.add + zeros if on else largest(np.asarray(zone.add)) for zone in zones]
    return rules.with_rules(
        scenario, [_with(zone, ADD, add) for zone, add in zip(zones, adds, strict=True)]
    )


def write_cells(places: list[list[Place]], scenario: Scenario, typed: Typed) -> Scenario:
    """Apply typed cells together, so that two triggers can be moved past each other."""
    zones = rules.rules_of(scenario)
    for (row, column), text in typed.items():
        place = places[row][column]
        if place.zone >= len(zones):
            raise ModelError(f"There is no {scenario.wording.zones.name(place.zone)} any more.")
        if text.strip() != VARIES:
            values, index = _values(scenario, zones[place.zone], place)
            values[index] = _read(scenario, place, text)
            zones[place.zone] = _with(zones[place.zone], place.column, values)
    return rules.with_rules(scenario, zones)


def _regime_table(scenario: Scenario) -> None:
    count, columns = len(rules.rules_of(scenario)), _per_regime(scenario)
    pairs = [(k, column) for k in range(count) for column in columns]
    titles: list[Label] = [f"{c.name.capitalize()} {k + 1}{' (%)' * c.percent}" for k, c in pairs]
    names = scenario.regime_labels
    places = [[Place(k, column, regime) for k, column in pairs] for regime in range(len(names))]
    _grid(f"{KEY}-regimes", "Rules by regime", list(names), titles, places)


def _state_table(scenario: Scenario) -> None:
    key, regime, count = f"{KEY}-states", None, len(rules.rules_of(scenario))
    if _adds_by_regime(scenario):
        regime_picker(f"regime of {KEY}")
        regime = open_regime(scenario)
        key += f"-{regime}"
    labels = state_labels(scenario.model)
    places = [[Place(k, ADD, regime, i) for k in range(count)] for i in range(len(labels))]
    titles = [_coloured(k, f"Add {k + 1}") for k in range(count)]
    _grid(key, "Adds by state", list(labels), titles, places)


def _grid(
    key: str,
    label: str,
    rows: list[Label],
    columns: list[Label],
    places: list[list[Place]],
    **options: Any,
) -> None:
    scenario = state.scenario()
    zones = rules.rules_of(scenario)

    def cell(place: Place) -> str:
        values, index = _values(scenario, zones[place.zone], place)
        value = float(np.max(values[index]))
        shown = float(f"{100 * value:.14g}") if place.column.percent else value
        return VARIES if np.ptp(values[index]) else format_number(shown)

    cells = [list(map(cell, row)) for row in places]
    grid(key, label, rows, columns, cells, partial(write_cells, places), **options)


def _values(scenario: Scenario, zone: AnyZone, place: Place) -> tuple[np.ndarray, Any]:
    """A copy of the zone's values, with the axes that the place needs, and its index into them."""
    _check_kind(zone, place.column)
    regimes, states = scenario.model.regime_rates.shape
    axes = [(regimes, place.regime), (states, place.state)][: 1 + (place.column == ADD)]
    values = np.asarray(getattr(zone, place.column.field), float)
    needed = max((len(axes) - k for k, (_, at) in enumerate(axes) if at is not None), default=0)
    axes = axes[len(axes) - max(needed, values.ndim) :]
    index = tuple(slice(None) if at is None else at for _, at in axes)
    return np.full([size for size, _ in axes], values), index


def _with(zone: AnyZone, column: Column, values: Any) -> AnyZone:
    _check_kind(zone, column)
    return replace(zone, **{column.field: values})


def _check_kind(zone: AnyZone, column: Column) -> None:
    if column.field not in vars(zone):  # an edit can arrive after the change that ended its table
        raise ModelError("The rules are no longer of the kind that this entry was for.")


def _read(scenario: Scenario, place: Place, text: str) -> float:
    """A share is typed as a percentage, with or without its sign."""
    axes = (scenario.model.states, place.state), (scenario.regime_labels, place.regime)
    where = ", ".join(names[at] for names, at in axes if at is not None)
    name = f"{scenario.wording.zones.label(place.zone)}: the {place.column.name}"
    name += where and f" in {where}"
    if not place.column.percent:
        return parse_number(text, name)
    value = parse_number(text.strip().removesuffix("%"), name)
    if not 0 <= value <= 100:
        raise ModelError(f"{name} is {words.number(value, 10)}%; it must be from 0 to 100%.")
    return float(f"{value / 100:.15g}")


def _titles(scenario: Scenario) -> dict[Column, Label]:
    if scenario.restricted:
        return {SHARE: "Trigger (% full)", CUT: "Cut (% of demand)"}
    return {
        BELOW: words.with_unit("Trigger", scenario.level_unit),
        ADD: words.with_unit("Add to rate", flow_unit(scenario)),
    }


def _per_regime(scenario: Scenario) -> tuple[Column, ...]:
    return (SHARE, CUT) if scenario.restricted else (BELOW,)


def _adds_by_regime(scenario: Scenario) -> bool:
    return any(np.ndim(zone.add) == 2 for zone in rules.rules_of(scenario))


def _coloured(zone: int, text: str) -> Label:
    return text, palette.ZONE_COLOURS[zone]


def _hint(scenario: Scenario) -> str:
    if scenario.restricted:
        return RESTRICTIONS_HINT
    return ZONES_HINT + DIVIDENDS_HINT * (scenario.setting == "reserve")


def _kept_demand(scenario: Scenario) -> str:
    demands = np.concatenate([np.ravel(vars(zone)["demand"]) for zone in rules.rules_of(scenario)])
    ends = " to ".join(dict.fromkeys(map(words.number, (demands.min(), demands.max()))))
    demand = f"{ends} {flow_unit(scenario)}".strip()
    return f"The model has only net rates, so the cuts are of a fixed demand: {demand}."
