"""The numbers of a scenario that can be varied one at a time.

An input may stand for several entries, such as a flow that differs between regimes. Its value is
then the entry of largest size, and setting it keeps the others in proportion.
"""

from whf.analysis.input.base import GROUPS, INGREDIENTS, RULES, TANK, TIMES, TRANSITIONS, Input
from whf.analysis.input.ingredients import absent_ingredients, ingredient_inputs
from whf.analysis.input.matrices import net_rate_inputs, transition_inputs
from whf.analysis.input.scalars import scalar_inputs, size_input, start_input
from whf.analysis.input.supply import supply_inputs
from whf.analysis.input.valves import valve_inputs
from whf.analysis.input.zones import rule_inputs
from whf.errors import ModelError
from whf.scenario import Scenario

__all__ = [
    "GROUPS",
    "INGREDIENTS",
    "RULES",
    "TANK",
    "TIMES",
    "TRANSITIONS",
    "Input",
    "absent_inputs",
    "find_input",
    "inputs",
]


def inputs(scenario: Scenario) -> dict[str, Input]:
    """Every number of a scenario that can be varied.

    Parameters
    ----------
    scenario : Scenario

    Returns
    -------
    dict of str to Input
        By key: "s1", "period", "c", "level", "horizon", "capacity", "demand", "q1>2" and so on.

    Examples
    --------
    >>> from whf.presets import PRESETS
    >>> first_switch = whf.analysis.inputs(PRESETS["paper"])["s1"]
    >>> first_switch.set(PRESETS["paper"], 3).model.switch_times
    array([3., 8.])
    """
    if scenario.plumbing:
        rates = [*valve_inputs(scenario)]
    elif scenario.supply:
        rates = [*supply_inputs(scenario, scenario.supply), *transition_inputs(scenario)]
    else:
        rates = [*net_rate_inputs(scenario), *transition_inputs(scenario)]
    found = [*scalar_inputs(scenario), *size_input(scenario)]
    if _has_start_time(scenario):
        found += start_input(scenario)
    found += *rule_inputs(scenario), *ingredient_inputs(scenario), *rates
    return {item.key: item for item in found}


def absent_inputs(scenario: Scenario) -> dict[str, Input]:
    """By key, the noise, the smoothing and the start time, if they are at 0 and not listed."""
    start = () if _has_start_time(scenario) else start_input(scenario)
    return absent_ingredients(scenario) | {item.key: item for item in start}


def _has_start_time(scenario: Scenario) -> bool:
    """A cycle has seasons to start in. Any other schedule starts at its own 0, unless told to."""
    seasonal = scenario.model.period and len(scenario.model.generators) > 1
    return bool(scenario.tank and (seasonal or scenario.tank.start_time))


def find_input(scenario: Scenario, key: Input | str) -> Input:
    """The input with this key. An `Input` is returned as it is.

    Those that `inputs` does not list because they are absent are found here too, at 0.
    """
    if isinstance(key, Input):
        return key
    known = inputs(scenario) | absent_inputs(scenario)
    if not isinstance(key, str) or key not in known:
        some = ", ".join(list(known)[:20])
        raise ModelError(f"This scenario has no input {repr(key)[:60]}. It has {some}.")
    return known[key]
