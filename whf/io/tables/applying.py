"""Put an imported matrix or schedule into a scenario, and note what else that changes."""

import re
from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.errors import ModelError
from whf.io.sums import worked_out
from whf.io.tables.generator import parse_generator
from whf.io.tables.matrix import Matrix
from whf.io.tables.reading import Reading, Unclear
from whf.io.tables.schedule import ImportedSchedule
from whf.io.tables.sheet import folded, is_number, listing, match_names
from whf.model import Model, carried_over, replace_checked
from whf.scenario import Scenario


def with_generator(scenario: Scenario, matrix: Matrix, regime: int, reading: Reading) -> Scenario:
    """Replace one regime's generator or, if the states differ, the whole model."""
    model = scenario.model
    order = _order(model, matrix.states, matrix.named)
    if order is None and len(matrix.states) != len(model.states):
        reading.note(
            f"The table has {len(matrix.states)} states and the model {len(model.states)}, "
            "so it becomes a new model with one regime."
        )
        rates = _rates(model, matrix.states, np.zeros(1), reading)
        new = replace_checked(
            model,
            generators=[matrix.values],
            switch_times=[],
            rates=rates,
            states=matrix.states,
            period=None,
            **carried_over(model, matrix.states, []),
        )
        return _with_model(scenario, new, (), reading)
    if order is None:
        order = _keeping_shared_names(model, matrix.states)
        names = tuple(matrix.states[i] for i in order)
        reading.note(f"The states {listing(model.states)} are renamed {listing(names)}.")
        model = replace(model, states=names)
    generators = model.generators.copy()
    generators[regime] = matrix.values[np.ix_(order, order)]
    new = replace_checked(model, generators=generators)
    return _with_model(scenario, new, scenario.regime_names, reading)


def with_schedule(scenario: Scenario, schedule: ImportedSchedule, reading: Reading) -> Scenario:
    """Replace every regime. The level's rates follow the states' names."""
    model, times = scenario.model, schedule.switch_times
    states, generators = schedule.states, schedule.generators
    if (order := _order(model, states, schedule.named)) is not None:
        states, generators = model.states, generators[:, order][:, :, order]
    period = model.period
    if period and len(times) and period <= times[-1]:
        reading.note(f"The period, {period:g}, is removed: it ends before the last regime starts.")
        period = None
    rates = _rates(model, states, np.append(0.0, times), reading)
    new = replace_checked(
        model,
        generators=generators,
        switch_times=times,
        rates=rates,
        states=states,
        period=period,
        **carried_over(model, states, times),
    )
    return _with_model(scenario, new, schedule.regime_names, reading)


def pasted_generator(text: str, model: Model) -> Array | None:
    """The generator in a printout or literal that was pasted over one of the model's grids.

    Returns None for one entry, or for cells copied from a spreadsheet, which a grid takes itself.
    Raises `ModelError` for what needs a question or a preview, which only Import can give.
    """
    cells = [cell.strip() for cell in re.split(r"[\t\r\n]", text)]
    plain = all(not cell or is_number(worked_out(cell)) for cell in cells)
    if plain or sum(bool(re.search(r"\d", word)) for word in re.split(r"[\s,;&]", text)) < 4:
        return None
    try:
        matrix = parse_generator(text, Reading())
    except Unclear as unclear:
        raise ModelError(f"{unclear.cause} Paste it under Import, to settle that.") from None
    if len(matrix.states) != len(model.states):
        raise ModelError(
            f"The pasted matrix has {len(matrix.states)} states and the model "
            f"{len(model.states)}. Paste it under Import, to make it a new model."
        )
    order = _order(model, matrix.states, matrix.named) or _keeping_shared_names(
        model, matrix.states
    )
    return matrix.values[np.ix_(order, order)]


def _order(model: Model, states: tuple[str, ...], named: bool) -> list[int] | None:
    """Where each of the model's states is in the table, if they are the same states."""
    if named:
        return match_names(states, model.states)
    return list(range(len(states))) if len(states) == len(model.states) else None


def _keeping_shared_names(model: Model, states: tuple[str, ...]) -> list[int]:
    """A state that keeps its name keeps its place, and the others fill the gaps in order."""
    position = {folded(name): i for i, name in enumerate(states)}
    kept = {k: position.pop(n) for k, n in enumerate(map(folded, model.states)) if n in position}
    others = (i for i in range(len(states)) if i not in kept.values())
    return [kept[k] if k in kept else next(others) for k in range(len(states))]


def _rates(model: Model, states: tuple[str, ...], starts: Array, reading: Reading) -> Array:
    """The model's rates for the states that it has, and +1, −1, … for the others."""
    old = model.regime_rates
    if not model.rates_change or not set(states) & set(model.states):
        old = old[:1]
    elif len(starts) != len(old):
        reading.note("Each regime takes the level's rates that held at its start time: check them.")
        old = old[np.searchsorted(model.switch_times, starts % (model.period or np.inf), "right")]
    rates = np.tile((-1.0) ** np.arange(len(states)), (len(old), 1))
    for i, name in enumerate(states):
        if name in model.states:
            rates[:, i] = old[:, model.states.index(name)]
    if new := [name for name in states if name not in model.states]:
        reading.note(f"The level's rate in {listing(new)} is set to +1 or −1: edit it afterwards.")
    return rates if len(rates) > 1 else rates[0]


def _with_model(
    scenario: Scenario, model: Model, names: tuple[str, ...], reading: Reading
) -> Scenario:
    changed = scenario.with_model(model, regime_names=names)
    if scenario.plumbing and not changed.plumbing:
        reading.note("The pipes and taps are replaced by these matrices.")
    if scenario.supply and not changed.supply:
        reading.note("The inflow and the demand are replaced by net rates.")
    if changed.restricted and scenario.flows and not changed.flows:
        reading.note("The restrictions stay, as cuts of the demand that there was until now.")
    elif changed.tank and changed.tank.zones and model.states != scenario.model.states:
        reading.note("The tank's rules are carried over to the new states: check them.")
    return changed
