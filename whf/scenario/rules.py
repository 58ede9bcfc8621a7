"""A tank's operating rules, which are its zones: adding, changing and removing them.

Each edit gives a new scenario, or a `ModelError` in the scenario's own words.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from whf.errors import ModelError
from whf.model.zones import AnyZone, Restriction, Zone
from whf.scenario import Scenario
from whf.scenario.ingredients import rounded, typical_motion
from whf.tank import Tank
from whf.text import words

FIRST_STAGE = 0.6, 0.1  # its share of the capacity, and its cut
DEEPER_CUT = 0.15  # from one new stage to the next


def rules_of(scenario: Scenario) -> list[AnyZone]:
    """The tank's zones, all of one kind: restrictions, or else plain zones."""
    zones = scenario.tank.zones if scenario.tank else ()
    return list(zones) if scenario.restricted else [Zone(zone.below, zone.add) for zone in zones]


def takes_restrictions(scenario: Scenario) -> bool:
    """Whether its next rule is a restriction, which needs a lid and a demand to supply."""
    tank, flows = scenario.tank, scenario.flows
    if tank and tank.zones:
        return scenario.restricted
    return bool(tank and tank.capacity and flows and flows[1].any() and scenario.wording.supplies)


def with_rules(scenario: Scenario, zones: Sequence[AnyZone]) -> Scenario:
    """The scenario with these zones in place of its tank's."""
    tank = _tank(scenario)
    try:
        return replace(scenario, tank=replace(tank, zones=zones))
    except ModelError as error:
        raise ModelError(_reworded(error.plain, scenario)) from None


def add_rule(scenario: Scenario) -> Scenario:
    """A further rule under the lowest, which holds the level back more than that one does."""
    zones = rules_of(scenario)
    last = zones[-1] if zones else None
    new = next_stage(last) if takes_restrictions(scenario) else _next_zone(scenario, last)
    return with_rules(scenario, [*zones, new])


def remove_rule(scenario: Scenario, zone: int) -> Scenario:
    """The Tank page goes on asking about the same zone, which may now have another number."""
    kept = [rule for k, rule in enumerate(_tank(scenario).zones) if k != zone]
    changed = with_rules(scenario, kept)
    if asked := re.fullmatch(r"zone (\d+)", scenario.view.tank.event):
        number = min(int(asked[1]) - (int(asked[1]) > zone + 1), len(kept))
        return changed.with_view("tank", event=f"zone {number}" if number else "empty")
    return changed


def remove_rules(scenario: Scenario) -> Scenario:
    return with_rules(scenario, ()) if scenario.tank else scenario


def next_stage(last: AnyZone | None) -> Restriction:
    """The first stage, or one under `last` with a deeper cut."""
    if not isinstance(last, Restriction):
        return Restriction(*FIRST_STAGE, demand=0.0)  # which the scenario fills in
    cut = np.minimum(np.round(last.cut + DEEPER_CUT, 12), 1)
    return replace(last, share=_two_thirds(last.share), cut=cut)


def _next_zone(scenario: Scenario, last: AnyZone | None) -> Zone:
    tank, step = _tank(scenario), rounded(typical_motion(scenario)[0] / 4)
    if last:
        return Zone(_two_thirds(last.below), np.round(last.add + step, 12 - int(np.log10(step))))
    reach = tank.capacity or tank.level or typical_motion(scenario)[0] * scenario.horizon / 10
    return Zone(rounded(reach / 2), step)


def _two_thirds(values: np.ndarray) -> np.ndarray:
    """To two digits."""
    return np.vectorize(lambda value: float(f"{2 * value / 3:.2g}"))(values)


def _tank(scenario: Scenario) -> Tank:
    if scenario.tank is None:  # an edit can arrive after the change that removed its table
        raise ModelError("Operating rules need a tank.")
    return scenario.tank


def _reworded(message: str, scenario: Scenario) -> str:
    """A tank's complaint, with the names that the scenario gives its zones and regimes."""
    said, regimes = scenario.wording.zones, scenario.regime_labels
    # A state's name is the user's own text. It comes in brackets, so stop before any.
    place, bracket, rest = message.partition("(")
    place = re.sub(r"^(?:Stage|Zone) (\d+)", lambda found: said.name(int(found[1]) - 1), place)
    place = re.sub(r"in regime (\d+)", lambda found: f"in {regimes[int(found[1]) - 1]}", place)
    return words.capitalized(place + bracket + rest)
