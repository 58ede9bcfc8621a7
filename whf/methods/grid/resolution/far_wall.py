"""Where the domain ends: at a real wall, or at an artificial one that changes nothing.

The real wall is a tank's lid, or a passage's rear wall. An artificial one can go beyond the reach
of any path in the time asked about, or so far out that the discount hides the paths which get there
and return. Failing both, it goes into the tail of the level's long-run law. That is only an
estimate, so such a wall moves further out with each run, and its effect shows in the discretization
error.
"""

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from whf.methods import excursions
from whf.methods.error_budget import NEGLIGIBLE
from whf.methods.problem import Problem
from whf.methods.refinement import PROBES
from whf.model.dynamics import Dynamics
from whf.model.generator import with_diagonal

CLEARANCE = 1.3  # beyond the furthest path, since a mesh lets a little of the solution run ahead
TAIL = 10  # e-folds of the level's long-run law that lie within the wall, on the first run
FURTHEST = 1e7  # mean flights to the wall, where there is no drift to keep the level nearer


class Kind(Enum):
    REAL = auto()
    OUT_OF_REACH = auto()
    ESTIMATED = auto()


class FarWall(NamedTuple):
    distance: float  # from the wall at 0
    kind: Kind


def within_horizon(away: Dynamics, real: float | None, start: float, horizon: float) -> FarWall:
    """For paths from `start` until the `horizon`. The rates of `away` point at the far wall."""
    if real:
        return FarWall(real, Kind.REAL)
    reach = excursions.furthest_rise(away, horizon)
    start = max(start, _furthest_stop(away))
    return FarWall(CLEARANCE * (start + reach) or 1.0, Kind.OUT_OF_REACH)


def in_the_long_run(dynamics: Dynamics, lid: float | None) -> FarWall:
    """For a level that drifts back to the wall at 0."""
    if lid:
        return FarWall(lid, Kind.REAL)
    return FarWall(_furthest_trigger(dynamics) + _tail_length(dynamics) or 1.0, Kind.ESTIMATED)


def for_passage(problem: Problem, tol: float, solved_after_switches: bool) -> FarWall:
    """For a passage at any time.

    If the problem is `solved_after_switches` in closed form, only paths up to then need the mesh.
    """
    if problem.rear_wall:
        return FarWall(problem.rear_wall, Kind.REAL)
    towards, start = problem.dynamics, PROBES.max() * problem.levels.max()
    away, switches = towards.mirrored(), problem.switch_times
    start = max(start, _furthest_stop(away))
    # In one cycle, or up to the last switch and the end of its ramp.
    ends = [away.period or times.max(initial=0) + away.smoothing / 2 for times in switches]
    excursion = max(
        excursions.furthest_rise(replace(away, switch_times=times), end)
        for times, end in zip(switches, ends, strict=True)
    )
    if solved_after_switches or not (away.can_rise.any() and towards.can_rise.any()):
        return FarWall(CLEARANCE * (start + excursion) or 1.0, Kind.OUT_OF_REACH)

    # Going out by x and coming back takes time, over which the discount acts.
    hidden = np.inf
    if c := problem.c.min() + towards.killing.min():
        per_distance = sum(excursions.discount_per_rise(each, c) for each in (away, towards))
        hidden = -np.log(NEGLIGIBLE * min(tol, 1)) / (per_distance or 1e-300)
    tail = excursion + max(_tail_length(problem.variant(k)) for k in {0, len(switches) - 1})
    tail += max(0, _furthest_trigger(away) - start)
    if tail < hidden:
        return FarWall(start + tail, Kind.ESTIMATED)
    return FarWall(start + hidden, Kind.OUT_OF_REACH)


def _furthest_trigger(away: Dynamics) -> float:
    """Beyond it, the level moves as if there were no zones."""
    return max(float(away.triggers.max(initial=0)), _furthest_stop(away))


def _furthest_stop(away: Dynamics) -> float:
    return 0.0 if away.stop is None else float(away.stop.max())


def _tail_length(dynamics: Dynamics) -> float:
    """How far the level strays in the long run, in paths that come back. It errs on the long side.

    A random walk's law falls by an e-fold over about variance / drift, against its drift. The
    variance per unit of time is at most about speed² × the time for which the chain remembers its
    state, plus that of the noise and the jumps. A cycle's own swing comes on top.
    """
    lasting = dynamics.lasting.unzoned
    shares = lasting.lengths / lasting.period if lasting.period else np.ones(1)
    decay = -np.linalg.eigvals(with_diagonal(np.tensordot(shares, lasting.generators, 1))).real
    memory = 1 / decay[decay > 1e-12 * decay.max()].min(initial=np.inf)
    speeds = np.abs(lasting.mean_rates).max(axis=1)
    swing = speeds @ lasting.lengths if lasting.period else 0.0
    variance = speeds.max() ** 2 * memory + lasting.variances.max()
    if not variance:
        return swing
    drift = max(np.abs(lasting.drifts).min(), lasting.gross_speeds.max() / FURTHEST)
    jump = max(map(excursions.largest_jump, (lasting, lasting.mirrored())))
    if not drift:  # noise alone moves the level, and only the regimes give it a scale
        drift = np.sqrt(variance / (dynamics.regime_starts[-1] or 1.0)) / FURTHEST
    return float(swing + TAIL * (variance / drift + jump))
