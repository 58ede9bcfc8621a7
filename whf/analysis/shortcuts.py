"""What a time-homogeneous model would have answered instead.

There are two usual shortcuts: average the generators and the rates over time, or hold one regime
for ever. Their answers, beside the true one, show what the schedule contributes.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from whf import checks
from whf.analysis.quantity import Approximation, Quantity
from whf.analysis.tasks import run_tasks
from whf.analysis.variants import Outcome, outcome
from whf.checks import Array
from whf.methods.progress import Progress, silent
from whf.model import Jumps, Model, replace_checked
from whf.model.generator import with_diagonal
from whf.model.zones import AnyZone, Restriction, Zone
from whf.scenario import Scenario
from whf.scenario.editing import set_regimes


@dataclass(frozen=True)
class Shortcuts:
    """A quantity, and what it would be if time were ignored.

    Attributes
    ----------
    true : Approximation
    averaged : Outcome
        In the model averaged over the first `window`. It has a `name`, and an `estimate` or else
        a `refusal`.
    held : tuple of Outcome
        With each regime held for ever.
    window : float
    """

    true: Approximation
    averaged: Outcome
    held: tuple[Outcome, ...]
    window: float


def ignoring_time(
    scenario: Scenario,
    quantity: Quantity,
    *,
    window: float | None = None,
    tol: float | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Shortcuts:
    """The true answer, beside those of models that have one fixed regime.

    Parameters
    ----------
    window : float, optional
        The time from the start over which the model is averaged. By default one period, or else
        the horizon if that matters, or else up to the last switch and one average regime more.
    tol : float, optional
        As for `Quantity.evaluate`.
    scenario, quantity, executor, progress
        As for `curve`.

    Returns
    -------
    Shortcuts
    """
    model = scenario.model
    window = default_window(scenario, quantity) if window is None else window
    shares = [
        time_shares(model, window, _start_time(scenario, quantity)),
        *np.eye(len(model.generators)),
    ]
    tasks: list[Callable[[], Any]] = [partial(quantity.evaluate, scenario, tol)]
    for name, weights in zip(("Time-averaged", *scenario.regime_labels), shares, strict=True):
        fixed = _averaged(
            scenario, weights, model.period if quantity.definition.per_period else None
        )
        tasks.append(partial(outcome, name, fixed, quantity, tol))
    true, averaged, *held = run_tasks(tasks, executor, progress)
    return Shortcuts(true, averaged, tuple(held), window)


def default_window(scenario: Scenario, quantity: Quantity) -> float:
    """The time to average over, chosen as `ignoring_time` describes under `window`."""
    if scenario.model.period:
        return scenario.model.period
    _, times = scenario.model.seen_from(_start_time(scenario, quantity))
    if "horizon" not in quantity.definition.ignores:
        return scenario.horizon
    return float(times[-1] + times[-1] / len(times)) if len(times) else 1.0


def _start_time(scenario: Scenario, quantity: Quantity) -> float:
    tank = scenario.tank
    return tank.start_time if tank and quantity.definition.depends_on_start_time else 0.0


def _averaged(scenario: Scenario, shares: Array, period: float | None) -> Scenario:
    """The scenario with a single regime: the mean of its own, weighted by `shares`."""
    model = replace(mean_model(scenario.model, shares), period=period)
    if tank := scenario.tank:
        zones = [_mean_zone(zone, scenario.model, shares) for zone in tank.zones]
        tank = replace(tank, model=model, zones=zones, start_time=0.0)
    return set_regimes(
        scenario, model, lambda values: (shares @ np.array(values)).tolist(), tank=tank
    )


def _mean_zone(zone: AnyZone, model: Model, shares: Array) -> AnyZone:
    """A zone at the mean trigger, which adds the mean flow. A cut is weighted by the demand."""
    shape = model.regime_rates.shape
    if not isinstance(zone, Restriction):
        return Zone(_mean(zone.below, shares), shares @ np.broadcast_to(zone.add, shape))
    demand = np.broadcast_to(zone.demand, shape)
    volumes = shares * demand.mean(axis=1)
    cut = _mean(zone.cut, volumes if volumes.any() else shares)
    return Restriction(_mean(zone.share, shares), cut, shares @ demand)


def _mean(values: Array, weights: Array) -> float:
    """Of one number, or of one for each regime. Rounding never takes it beyond the largest."""
    values = np.broadcast_to(values, weights.shape)
    return float(min(np.average(values, weights=weights), values[weights > 0].max()))


def mean_model(model: Model, shares: Array) -> Model:
    """One regime, whose generator and rates are the means of the model's, with these weights."""
    killing = shares @ model.killing
    generator = with_diagonal(np.tensordot(shares, model.generators, 1), killing)
    rates = shares @ model.regime_rates if model.rates_change else model.regime_rates[0].copy()
    # Rates that cancel must give exactly zero, or rounding would give the state a direction.
    rates[np.abs(rates) <= 1e-14 * (shares @ np.abs(model.regime_rates))] = 0.0
    volatility = model.volatility
    if volatility.ndim == 2:
        volatility = np.sqrt(shares @ volatility**2)  # it is variances that add up
    return replace_checked(
        model.rescheduled([0]),
        generators=generator[None],
        rates=rates,
        volatility=volatility,
        jumps=[each for kind in model.jumps for each in _mean_jumps(kind, shares)],
    )


def _mean_jumps(kind: Jumps, shares: Array) -> list[Jumps]:
    """Jumps at the mean rate, with the mean size of those that come. Rises and falls stay apart."""
    if kind.mean.ndim < 2:
        return [replace(kind, rate=shares @ kind.rate if kind.rate.ndim == 2 else kind.rate)]
    kinds = []
    for sign in (1, -1):
        weights = shares[:, None] * kind.rate * (sign * kind.mean > 0)
        rate, volume = weights.sum(axis=0), (weights * kind.mean).sum(axis=0)
        mean = np.divide(volume, rate, out=sign * np.abs(kind.mean[0]), where=rate > 0)
        kinds += [Jumps(rate, mean, kind.shape)] if rate.any() else []
    return kinds


def time_shares(model: Model, window: float, start: float = 0.0) -> Array:
    """The share that each regime takes of the time from `start` to `start + window`."""
    window = checks.number(window, "The time to average over", positive=True)
    regimes, switch_times = model.seen_from(start)
    edges = np.array([0.0, *switch_times, model.period or np.inf])
    periods, rest = divmod(window, model.period) if model.period else (0, window)
    whole = periods * np.diff(edges) if periods else 0.0
    spent = whole + np.diff(np.minimum(edges, rest))
    return np.bincount(regimes, spent, len(model.generators)) / window
