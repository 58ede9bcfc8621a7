"""The one entry point: check the options, choose the data and the cycle, and fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, get_args

import pandas as pd

from whf import checks
from whf.errors import ModelError
from whf.fitting import cautions, cycles, meanings, resampling, sampling, selection, states, units
from whf.fitting.amounts import fit_amounts
from whf.fitting.cycles import LENGTHS, Cycle, CycleName
from whf.fitting.fitted import Fit, StateFit
from whf.fitting.meanings import Meaning
from whf.fitting.outlook import Given
from whf.fitting.wording import interval


def fit(
    record: pd.Series,
    *,
    cycle: CycleName | Literal["auto"] | None = "auto",
    regimes: int | None = None,
    classes: tuple[int, int] | int | None = None,
    time_scale: float | None = None,
    span: tuple[Any, Any] | None = None,
    months: Sequence[int] | None = None,
    unit: str | None = None,
    level_unit: str | None = None,
    meaning: Meaning | None = None,
) -> Fit | StateFit:
    """Fit a model whose tank behaves as the record's would.

    The model's time is in days from 1 January for a yearly cycle, and in hours from midnight for
    a daily or a weekly one (from Monday). With no cycle it is in days if the rows are a day or
    more apart, and otherwise in hours. The same record always gives the same fit.

    Parameters
    ----------
    record : pandas.Series
        Numbers, or the names of states, on a DatetimeIndex. Gaps are NaN or absent rows.
    cycle : {"auto", "year", "week", "day", "none"}
        By default, the one that explains most of the record, if any does.
    regimes : int, optional
        Equal parts of the cycle: by default 12 a year, 42 a week or 24 a day.
    classes : (slow, fast), optional
        A state is a slow class, for the spell, and a fast class within it. By default (3, 4), or
        fewer for a short record. One number is that many fast classes.
    time_scale : float, optional
        H, the time that storage must bridge, in the model's unit: by default 91 days or 24 hours.
    span : (first, last), optional
        The dates to use, both included, as in ``("1990", "2019-06")``. Either may be None.
    months : sequence of int, optional
        The season to use, as in ``(12, 1, 2)``. It cannot have a yearly cycle.
    unit, level_unit : str, optional
        With `level_unit`, such as "ML" or "kWh", the record is converted from its `unit`, such as
        "m³/s" or "kW", and demands are in `level_unit` per day or hour. `unit` defaults to what
        the file said. Without `level_unit`, demands are in the record's unit.
    meaning : {"rate", "amount", "total", "held"}, optional
        What a value is, as in `read_record`. By default, what the unit or the reader says, and
        otherwise a rate.

    Returns
    -------
    Fit or StateFit
        A `StateFit` for a record of names, which takes no `classes`, `time_scale` or units.

    Raises
    ------
    ModelError
        If the record has no dates, is constant, or is too short for what is asked.

    Examples
    --------
    >>> from whf.presets import EXAMPLE_RECORD
    >>> fitted = whf.fit(whf.read_record(EXAMPLE_RECORD))
    >>> fitted.model(demand=400).generators.shape
    (12, 12, 12)
    >>> round(fitted.replay(demand=400, capacity=25_000).time_short, 2)
    0.1
    """
    notes: list[str] = []
    rows = selection.checked(record, notes.append)
    unit = checks.text(record.attrs.get("unit", "") if unit is None else unit, "unit")
    meant = _meaning(record, meaning, unit, level_unit)
    if meaning and sampling.holds_names(rows):
        raise ModelError("A record of state names takes no meaning.")
    tidy = resampling.on_steps(rows, "rate" if sampling.holds_names(rows) else meant, notes.append)
    used = selection.within(tidy, span, months, notes.append)
    chosen = _cycle(used, cycle or "none", regimes)
    if sampling.holds_names(used):
        if not (classes is None and time_scale is None and level_unit is None):
            raise ModelError("A record of state names takes no classes, time scale or units.")
        return states.fit_states(used, chosen, notes)
    kept = selection.without_long_gaps(used, chosen, notes.append)
    selection.check_varies(kept)
    if (
        meanings.ON_STEPS[meant] == "amount"
        and not record.attrs.get("fitted")
        and sampling.months_apart(used.index)
    ):
        used = used / sampling.step_lengths(used)
        notes.append("Each amount was spread over its own month or year, whose lengths differ.")
    step, given_in = sampling.step_of(used), unit
    factor = units.factor(unit, level_unit, step, chosen.unit) if level_unit else 1.0
    unit = units.per(level_unit, chosen.time_unit) if level_unit else unit
    used = used * factor
    used.attrs = {"unit": unit, "meaning": "rate", "fitted": True}
    fitted = fit_amounts(used.where(kept.notna()), chosen, classes, time_scale, notes)
    doubts = cautions.of_meaning(rows, meant, record.attrs.get("merged_as"), given=bool(meaning))
    return replace(
        fitted,
        unit=unit,
        level_unit=level_unit or "",
        _whole=used,
        _given=Given(given_in, meant, factor),
        cautions=(*doubts, *fitted.cautions),
    )


def _meaning(record: pd.Series, given: str | None, unit: str, level_unit: str | None) -> str:
    if given is not None:
        return meanings.check(given, unit)
    if unit and unit == level_unit:  # a tank holds amounts
        return "amount"
    return meanings.of_unit(unit) or meanings.check(record.attrs.get("meaning", "rate"))


def _cycle(record: pd.Series, name: Any, regimes: int | None) -> Cycle:
    """The cycle that was asked for, or for "auto" the best of those that the record allows."""
    checks.choice(name, "cycle", ("auto", *get_args(CycleName)))
    if name == "auto":
        candidates = [each for each in LENGTHS if not _why_impossible(record, each, None)]
        choose = states.likeliest_cycle if sampling.holds_names(record) else cycles.strongest
        name = choose(record, candidates)
    if regimes is not None:
        regimes = checks.count(regimes, "regimes", 1, cycles.MOST_REGIMES)
    if reason := _why_impossible(record, name, regimes):
        raise ModelError(reason)
    return Cycle.of(name, record, regimes)


def _why_impossible(record: pd.Series, name: CycleName, regimes: int | None) -> str:
    """Why the record cannot have this cycle, or "" if it can."""
    if name == "none":
        return "A model with no cycle has one regime; choose a cycle." if (regimes or 1) > 1 else ""
    step = sampling.step_of(record)
    length, most = record.index[-1] - record.index[0] + step, cycles.most_regimes(name, record)
    if length < cycles.FEWEST_CYCLES * LENGTHS[name]:
        return f"There is too little data for this cycle: {interval(length)}, not two {name}s."
    if most < (regimes or 2):
        return (
            f"The rows are {interval(step)} apart, too far for {regimes or 'several'} regimes a "
            f"{name}. Choose fewer regimes or a longer cycle."
        )
    cycle = Cycle.of(name, record, regimes)
    seen = set(cycle.regime(record.index[record.notna()] + step / 2).tolist())
    if len(seen) < cycle.regimes and (record.hasnans or not sampling.is_log(record)):
        empty = cycle.regime_names[min(set(range(cycle.regimes)) - seen)]
        return f"There is no data for the regime “{empty}”. Choose another cycle, or more months."
    return ""
