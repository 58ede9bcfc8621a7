"""The numbers of a scenario that can be varied one at a time.

An input may stand for several entries, such as a flow that differs between regimes. Its value is
then the entry of largest size, and setting it keeps the others in proportion.
"""

from whf.analysis.input.base import GROUPS, INGREDIENTS, TANK, TIMES, TRANSITIONS, Input
from whf.analysis.input.ingredients import absent_inputs, ingredient_inputs
from whf.analysis.input.matrices import net_rate_inputs, transition_inputs
from whf.analysis.input.scalars import scalar_inputs, size_input
from whf.analysis.input.supply import supply_inputs
from whf.analysis.input.valves import valve_inputs
from whf.errors import ModelError
from whf.scenario import Scenario

__all__ = ["GROUPS", "INGREDIENTS", "TANK", "TIMES", "TRANSITIONS", "Input", "find_input", "inputs"]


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
    found = *scalar_inputs(scenario), *size_input(scenario), *ingredient_inputs(scenario), *rates
    return {item.key: item for item in found}


def find_input(scenario: Scenario, key: Input | str) -> Input:
    """The input with this key. An `Input` is returned as it is.

    A model without noise or smoothing does not list them, but they are found here, at 0.
    """
    if isinstance(key, Input):
        return key
    known = inputs(scenario) | absent_inputs(scenario)
    if not isinstance(key, str) or key not in known:
        some = ", ".join(list(known)[:20])
        raise ModelError(f"This scenario has no input {repr(key)[:60]}. It has {some}.")
    return known[key]
