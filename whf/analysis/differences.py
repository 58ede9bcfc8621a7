"""What differs between two scenarios, in words."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from whf.analysis.input.ingredients import SMOOTHING
from whf.analysis.input.matrices import EXTRA_DEMAND, NET_FLOWS
from whf.analysis.input.rates import largest
from whf.analysis.input.scalars import dates_of, scalar_inputs, start_input
from whf.analysis.input.valves import VALVE_INPUTS
from whf.analysis.input.zones import Rule, rules
from whf.checks import Array
from whf.model.generator import off_diagonal
from whf.model.supply import SIDES, Supply
from whf.model.zones import Restriction
from whf.scenario import Scenario
from whf.scenario.ingredients import VOLATILITY, jump_parameters, jumps_name
from whf.text import words

_ROUNDING = 1e-12


class Change(NamedTuple):
    """One difference between two scenarios.

    Attributes
    ----------
    label : str
    before, after : float or str
    """

    label: str
    before: float | str
    after: float | str


def changes(before: Scenario, after: Scenario, most: int | None = None) -> list[Change]:
    """Every difference that can move an answer, or the first `most` of them.

    Flows that all moved in proportion count as one change. Rates are not compared entry by entry
    once states or regimes have been added or removed.

    Parameters
    ----------
    before, after : Scenario
    most : int, optional

    Returns
    -------
    list of Change
    """
    kinds = _facts_changed, _start_changed, _rules_changed, _rates_changed, _noise_and_jumps_changed
    return list(islice(chain(*(find(before, after) for find in kinds)), most))


def _facts_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    # The setting words the labels, and changes no answer.
    old, new = _facts(replace(before, setting=after.setting)), _facts(after)
    for label in new | old:
        if old.get(label) != new.get(label):
            yield Change(label, old.get(label, "none"), new.get(label, "none"))


def _facts(scenario: Scenario) -> dict[str, float | str]:
    """All that is compared as a single value, by label: everything but the rates."""
    model, plumbing = scenario.model, scenario.plumbing
    facts: dict[str, float | str] = {"Regimes": len(model.generators)}
    if plumbing:
        facts |= {"Pipes": plumbing.pipes.count, "Taps": plumbing.taps.count}
    else:
        facts["States"] = "; ".join(model.states)
    if scenario.tank:
        facts["Start state"] = scenario.start_label
    if model.smoothing:
        facts[SMOOTHING] = model.smoothing
    if model.jumps:
        facts["Kinds of jumps"] = len(model.jumps)
    return facts | {item.label: item.value for item in scalar_inputs(scenario)}


def _start_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    """As dates, where they tell the two apart."""
    for old, new in zip(start_input(before), start_input(after), strict=False):
        dates = dates_of(old, before), dates_of(new, after)
        texts = [own.text(item.value) for own, item in zip(dates, (old, new), strict=True) if own]
        if old.value != new.value:
            was, now = texts if len(set(texts)) == 2 else (old.value, new.value)
            yield Change(new.label, was, now)


def _rules_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    """A zone that is new, gone or of the other kind is one change. In any other, each number is."""
    before = replace(before, setting=after.setting)
    old, new = rules(before), rules(after)
    for k in range(max(len(old), len(new)) // 2):
        was, now = ([rule for rule in listed if rule.zone == k] for listed in (old, new))
        if was != now:
            label = (after if now else before).wording.zones.label(k)
            yield Change(label, _zone_in_words(before, was), _zone_in_words(after, now))
        else:
            for rule in now:
                yield from _rule_changed(rule, before, after)
    if before.tank and after.tank and after.flows is None:  # a restriction then has its own demand
        for k, pair in enumerate(zip(before.tank.zones, after.tank.zones, strict=False)):
            demands = [zone.demand for zone in pair if isinstance(zone, Restriction)]
            if len(demands) == 2 and before.flows is None and _same_shape(before, after):
                label = f"{after.wording.zones.label(k)} demand"
                yield from _by_state(after, label, *demands)


def _rule_changed(rule: Rule, before: Scenario, after: Scenario) -> Iterator[Change]:
    label = rule.label(after) + (" (%)" if rule.factor != 1 else "")
    old, new = rule.values(before), rule.values(after)
    if not (old.ndim or new.ndim):
        yield from _entries(after, old[None], new[None], lambda: label)
    elif not _same_shape(before, after):
        if largest(old) != largest(new):
            yield Change(label, largest(old), largest(new))
    elif rule.field == "add":
        yield from _by_state(after, label, old, new)
    else:
        yield from _per_regime(after, label, *np.broadcast_arrays(old, new))


def _same_shape(before: Scenario, after: Scenario) -> bool:
    return before.model.generators.shape == after.model.generators.shape


def _zone_in_words(scenario: Scenario, pair: list[Rule]) -> str:
    """For example "cut 10% at 60% full", from a zone's trigger and its cut or add."""

    def amount(rule: Rule) -> str:
        values = rule.values(scenario)
        most = words.amount(largest(values), rule.unit(scenario), 6)
        return f"up to {most}" if np.ptp(values) else most

    return f"{pair[1].name} {amount(pair[1])} at {amount(pair[0])}" if pair else "none"


def _rates_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    old, new = before.model, after.model
    if before.plumbing and after.plumbing:
        yield from _valves_changed(before, after)
    elif old.generators.shape == new.generators.shape:
        names = new.states
        if before.supply and after.supply and before.supply.random == after.supply.random:
            yield from _supply_changed(after, before.supply, after.supply)
        else:
            yield from _flows_changed(before, after)
        transitions = off_diagonal(old.generators), off_diagonal(new.generators)
        for i, j in np.argwhere((transitions[0] != transitions[1]).any(axis=0)):
            label = f"Transition {names[i]} → {names[j]}"
            yield from _per_regime(after, label, *(rates[:, i, j] for rates in transitions))
        # A killing rate is a small difference of large rates, and carries their rounding.
        same = np.abs(old.killing - new.killing) <= _ROUNDING * np.abs(new.generators).max(axis=2)
        killing = old.killing, np.where(same, old.killing, new.killing)
        yield from _entries(after, *killing, lambda i: f"Killing rate of {names[i]}")


def _noise_and_jumps_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    old, new = before.model, after.model
    if old.generators.shape != new.generators.shape:
        return
    kinds = range(min(len(old.jumps), len(new.jumps)))
    for parameter in (VOLATILITY, *(each for k in kinds for each in jump_parameters(new, k))):
        yield from _by_state(after, parameter.label, parameter.values(old), parameter.values(new))
    for k in kinds:
        if (was := old.jumps[k].shape) != (now := new.jumps[k].shape):
            yield Change(f"Shape of {jumps_name(new, k)}", was, now)


def _by_state(scenario: Scenario, label: str, old: Array, new: Array) -> Iterator[Change]:
    """One change if an input explains it: all the values, one state's or one regime's.

    Otherwise there is one for each value.
    """
    old, new = np.broadcast_arrays(np.atleast_2d(old), np.atleast_2d(new))
    moved = ~np.isclose(old, new, rtol=_ROUNDING, atol=0)
    if not moved.any():
        return
    states, regimes = scenario.model.states, scenario.regime_labels
    k, i = np.argwhere(moved)[0]
    for place, where in ((..., ""), ((..., i), f" in {states[i]}"), (k, f", {regimes[k]}")):
        was, now = old[place], new[place]
        together = _in_proportion(was, now) or not (np.ptp(was) or np.ptp(now))
        alone = place is ... and old.size > 1 and np.count_nonzero(old) == 1
        if together and not alone and moved[place].sum() == moved.sum():
            yield Change(label + where, largest(was), largest(now))
            return
    if len(states) == 1:
        yield from _entries(scenario, old[:, 0], new[:, 0], lambda: label)
    else:
        yield from _entries(scenario, old, new, lambda i: f"{label} in {states[i]}")


def _flows_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    """Net rates: as one shift if it explains them, or else as scalings and then entry by entry."""
    old, new = before.model.regime_rates.copy(), after.model.regime_rates
    extra, noise = (old - new).mean(), _ROUNDING * np.abs([old, new]).max()
    if old.size > 1 and abs(extra) > noise and np.ptp(old - new) <= noise:
        yield Change(EXTRA_DEMAND, 0.0, float(extra))
        return
    for _, label, sign in NET_FLOWS:
        flows = sign * before.model.regime_rates > 0
        if _in_proportion(old[flows], new[flows]):
            yield Change(label, float(np.abs(old[flows]).max()), float(np.abs(new[flows]).max()))
            old[flows] = new[flows]
    if not (before.model.rates_change or after.model.rates_change):
        old, new = old[:1], new[:1]
    yield from _entries(after, old, new, lambda i: f"Rate of {after.model.states[i]}")


def _supply_changed(scenario: Scenario, old: Supply, new: Supply) -> Iterator[Change]:
    if old.scale != new.scale:
        yield Change("Inflow scale", old.scale, new.scale)
    for side in SIDES:
        was, now = np.broadcast_arrays(*(np.array(getattr(s, side), ndmin=2) for s in (old, new)))
        label = side.capitalize()
        if side == new.steady:
            yield from _per_regime(scenario, label, was[0], now[0])
        elif np.count_nonzero(was) > 1 and _in_proportion(was, now):
            yield Change(label, float(was.max()), float(now.max()))
        else:
            for name, a, b in zip(scenario.model.states, was.T, now.T, strict=True):
                yield from _per_regime(scenario, f"{label} in {name}", a, b)


def _valves_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    for side, name, _, label in VALVE_INPUTS:
        old, new = (getattr(getattr(s.plumbing, side), name) for s in (before, after))
        if old is None or new is None:
            if old != new:
                yield Change(
                    label, *("always open" if v is None else np.max(v) for v in (old, new))
                )
        elif np.size(old) == np.size(new) or 1 in (np.size(old), np.size(new)):
            old, new = np.atleast_1d(old, new)
            yield from _per_regime(after, label, *np.broadcast_arrays(old, new))


def _per_regime(scenario: Scenario, label: str, old: Array, new: Array) -> Iterator[Change]:
    """A value given by regime: one change if all moved in proportion, or else one for each."""
    if np.count_nonzero(old) > 1 and _in_proportion(old, new):
        yield Change(label, float(old.max()), float(new.max()))
    elif len(old) in (1, len(scenario.model.generators)):
        yield from _entries(scenario, old, new, lambda: label)


def _entries(
    scenario: Scenario, old: Array, new: Array, label: Callable[..., str]
) -> Iterator[Change]:
    """The entries that differ, in arrays whose first axis is the regime."""
    for k, *place in np.argwhere(~np.isclose(old, new, rtol=_ROUNDING, atol=0)):
        where = f", {scenario.regime_labels[k]}" if len(old) > 1 else ""
        yield Change(label(*place) + where, float(old[k, *place]), float(new[k, *place]))


def _in_proportion(old: Array, new: Array) -> bool:
    """Whether `new` is `old` times one positive factor other than 1."""
    if not old.any():
        return False
    biggest = np.abs(old).argmax()  # a sum could be 0, where the signs differ
    factor = new.flat[biggest] / old.flat[biggest]
    changed = factor > 0 and abs(factor - 1) > _ROUNDING
    return bool(changed and np.allclose(new, factor * old, rtol=_ROUNDING, atol=0))
