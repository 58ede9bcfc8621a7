"""The numbers of a scenario that can be varied one at a time.

An input may stand for several entries, such as a flow that differs between regimes. Its value is
then the entry of largest size, and setting it keeps the others in proportion.
"""

from whf.analysis.inputs.input import GROUPS, TANK, TIMES, TRANSITIONS, Input
from whf.analysis.inputs.matrices import matrix_inputs
from whf.analysis.inputs.scalars import scalar_inputs, size_input
from whf.analysis.inputs.valves import valve_inputs
from whf.errors import ModelError
from whf.scenario import Scenario

__all__ = ["GROUPS", "TANK", "TIMES", "TRANSITIONS", "Input", "find_input", "inputs"]


def inputs(scenario: Scenario) -> dict[str, Input]:
    """Every input, by key: s1…, period, c, level, horizon, capacity, start_level, r+, r-, …"""
    rates = valve_inputs if scenario.plumbing else matrix_inputs
    listed = (*scalar_inputs(scenario), *size_input(scenario), *rates(scenario))
    return {item.key: item for item in listed}


def find_input(scenario: Scenario, key: str) -> Input:
    known = inputs(scenario)
    if not isinstance(key, str) or key not in known:
        some = ", ".join(list(known)[:20])
        raise ModelError(f"This scenario has no input {repr(key)[:60]}. It has {some}.")
    return known[key]
