"""What a model with one fixed regime would have answered instead."""

from dataclasses import dataclass

import numpy as np

from whf import checks
from whf.analysis.quantities import Approximation, Quantity
from whf.analysis.variants import Outcome, outcome
from whf.checks import Array
from whf.generator import with_diagonal
from whf.methods.progress import Progress, silent
from whf.model import Model
from whf.scenario import Scenario


@dataclass(frozen=True)
class Shortcuts:
    """The true answer, the model averaged over the first `window`, and each regime held."""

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
    progress: Progress = silent,
) -> Shortcuts:
    model, names = scenario.model, scenario.regime_labels
    window = default_window(scenario, quantity) if window is None else window

    def solved(name: str, fixed: Model) -> Outcome:
        return outcome(name, scenario.with_model(fixed), quantity, tol)

    averaged = solved("Time-averaged", time_average(model, window))
    true, held = quantity.evaluate(scenario, tol), []
    for k, (generator, rates) in enumerate(zip(model.generators, model.regime_rates, strict=True)):
        held.append(solved(names[k], Model([generator], [], rates, model.states)))
        progress((k + 1) / len(model.generators))
    return Shortcuts(true, averaged, tuple(held), window)


def default_window(scenario: Scenario, quantity: Quantity) -> float:
    """One period; or a risk's horizon; or long enough for the last regime to have a usual turn."""
    times = scenario.model.switch_times
    if scenario.model.period:
        return scenario.model.period
    if quantity.kind == "risk":
        return scenario.horizon
    return float(times[-1] + times[-1] / len(times)) if len(times) else 1.0


def time_average(model: Model, window: float) -> Model:
    """One regime, with the mean generator and the mean rates of the first `window`."""
    shares = time_shares(model, window)
    killing = shares @ model.killing
    generator = with_diagonal(np.tensordot(shares, model.generators, 1), killing)
    rates = shares @ model.regime_rates if model.rates_change else model.regime_rates[0].copy()
    # Rates that cancel must give exactly zero, or the state would creep one way.
    rates[np.abs(rates) <= 1e-14 * (shares @ np.abs(model.regime_rates))] = 0.0
    return Model([generator], [], rates, model.states)


def time_shares(model: Model, window: float) -> Array:
    """The share of the first `window` that each regime takes."""
    window = checks.number(window, "The time to average over", positive=True)
    edges = np.array([0.0, *model.switch_times, model.period or np.inf])
    laps, rest = divmod(window, model.period) if model.period else (0, window)
    whole = laps * np.diff(edges) if laps else 0.0
    return (whole + np.diff(np.minimum(edges, rest))) / window
