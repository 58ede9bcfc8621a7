"""Monte Carlo counterparts of the headline quantities, alone and against one input."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.analysis.curves import check_points
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.progress import Progress, part, silent
from whf.methods.simulation import Estimate, simulate
from whf.scenario import Scenario
from whf.tank.simulation import simulate_transform


@dataclass(frozen=True, eq=False)
class SimulatedCurve:
    """Estimates with their 95% intervals. NaN marks an impossible point."""

    points: Array
    values: Array
    low: Array
    high: Array
    converged: bool


def simulated_curves(
    scenario: Scenario,
    wanted: Sequence[Quantity],
    item: Input,
    points: ArrayLike,
    *,
    paths: int,
    seed: int,
    progress: Progress = silent,
) -> dict[Quantity, SimulatedCurve]:
    """A curve for each passage entry, row total or tank transform.

    Each point has paths of its own, so that the points do not all err on the same side.
    """
    for q in wanted:
        checks.choice(q.kind, "A simulated curve's kind", ("passage", "transform"))
        q.check(scenario)
    xs, rng = check_points(points), np.random.default_rng(seed)
    table = {q: np.full((3, len(xs)), np.nan) for q in wanted}
    converged = dict.fromkeys(wanted, True)
    rows = list(dict.fromkeys(map(_row, wanted)))
    for k, x in enumerate(xs):
        try:
            moved = item.set(scenario, x)
        except ModelError:
            continue
        for n, row in enumerate(rows):
            report = part(progress, k * len(rows) + n, len(xs) * len(rows))
            found = _simulate_row(moved, row, paths, rng, report)
            for q in (q for q in wanted if _row(q) == row):
                parts = found.values, found.low, found.high
                table[q][:, k] = [values.ravel()[q.end or 0] for values in parts]
                converged[q] &= found.converged
    return {
        q: SimulatedCurve(xs, v, low, high, converged[q]) for q, (v, low, high) in table.items()
    }


def _row(quantity: Quantity) -> Quantity:
    """The entries of a row come from the same paths; the first of them stands for all."""
    end = None if quantity.end is None else 0
    return Quantity(quantity.kind, quantity.side, quantity.start, end)


def _simulate_row(
    scenario: Scenario, row: Quantity, paths: int, rng: np.random.Generator, progress: Progress
) -> Estimate:
    c, start = scenario.c, row.start_in(scenario)
    if row.kind == "transform":
        tank = row.tank_of(scenario)
        return simulate_transform(
            tank, row.side, c, paths=paths, seed=rng, start=start, progress=progress
        )
    problem = scenario.model, row.side, c, scenario.level
    totals = row.end is None
    return simulate(*problem, paths=paths, seed=rng, start=start, totals=totals, progress=progress)
