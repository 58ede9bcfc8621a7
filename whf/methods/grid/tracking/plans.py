"""Plans for tracking fronts. Each says how long to track, and estimates the error from the rest.

Every kind of answer starts from the same rule:

    error = Σ over arrivals of (the mass left to the mesh) × (the share of it that can be hidden).

That share depends on the answer:

| answer                  | an arrival counts                                                   |
|-------------------------|---------------------------------------------------------------------|
| the risk by a time      | in full if it grazes before that time, or is within its window of it |
| being short in a period | the same, with the period's end as the time                         |
| an average over time    | for the share of the time by which its wait at the wall may be off  |
| a transform, a mean time| in full if it grazes, and as a corner if a switch is near in time   |

Errors that change sign from one mesh to the next do not add up, so of near misses and of corners
only the largest counts. A risk also allows for the ripples that a smeared atom spreads around it.

An atom that faint noise has blurred cannot be tracked. A plan that meets one is *fine*: its first
run is already of a high order, at which such an atom is resolved, or else has only nearby ripples.

Each function gives its plans from the cheapest to the surest. `solver.cheapest_first` picks.
Those for a transform or a mean time are in `backward_plans`.
"""

from dataclasses import dataclass, replace

import numpy as np

from whf.checks import Array
from whf.methods.course import Course
from whf.methods.error_budget import NEGLIGIBLE, TRACKING_SHARE
from whf.methods.grid.tracking.arrivals import Arrivals
from whf.methods.grid.tracking.atoms import CORNER, Tracer
from whf.model.dynamics import Dynamics

RIPPLE = 0.01  # the share of a smeared atom that a coarse mesh may put far from its place
FINE_RIPPLE = 0.15  # the share of its time of arrival within which a fine mesh keeps those
SPIKE = 0.01  # of its window: the width taken for a front that no mesh resolves
SMEAR = 3  # windows, over which a coarse mesh spreads an atom's arrival
LOOK_AHEAD = 1.03  # times the horizon; an atom that arrives by then may be smeared to before it
PAIRS_AT_ONCE = 1_000_000  # of a time and an arrival, in memory


@dataclass(frozen=True)
class Plan:
    """The default plan tracks nothing, and claims nothing: it is for rough runs and for pricing.

    Attributes
    ----------
    threshold
        Smaller fronts are always left to the mesh.
    until
        Larger ones are tracked from time 0 until this time.
    for_ever
        Whether they are tracked in all later periods too. By `until`, they repeat with the period.
    error, error_per_period
        What the untracked fronts may hide: once, and again in each period that a path lives
        through. `error` may be an array, with an entry for each time asked.
    stalls
        Whether the discretization error may stall, because large fronts are left to the mesh.
    arrivals
        About how many tracked jumps reach a wall or a trigger. Each costs a leg.
    arrival_times
        When the largest atoms from the start do so.
    fine
        Whether to leave out the coarsest runs.
    """

    threshold: float = np.inf
    until: float = 0.0
    for_ever: bool = False
    error: Array | float = 0.0
    error_per_period: float = 0.0
    stalls: bool = False
    arrivals: int = 0
    arrival_times: tuple[float, ...] = ()
    fine: bool = False

    @property
    def end(self) -> float:
        return np.inf if self.for_ever else self.until

    def hidden_error(self, periods: float = 1.0) -> Array | float:
        """The error, if paths live through so many periods on average."""
        return self.error + periods * self.error_per_period


def every_front(threshold: float, error: float = 0.0, fine: bool = False) -> Plan:
    return Plan(threshold, for_ever=True, error=error, stalls=fine, arrivals=1, fine=fine)


def for_level_law(threshold: float, fine: bool = False) -> Plan:
    """The chance of being below a level jumps as any atom goes by, so all are tracked.

    A few that are under the threshold may be at that level together.
    """
    return every_front(threshold, 3 * threshold, fine)


# The risk by a time.


@dataclass(frozen=True)
class PassageAtoms:
    """The arrivals that end paths: of the start's atoms, and of the `recurring` ones of a cycle."""

    from_start: Arrivals
    from_rear: Arrivals
    period: float | None
    trackable: bool  # whether any state is ever free of noise
    crossings: Array  # the masses of their arrivals at triggers, which only cost time

    @classmethod
    def traced(
        cls,
        dynamics: Dynamics,
        distance: float,
        rear_wall: float | None,
        rear_absorbs: bool,
        starts: Array,
        horizon: float,
        tol: float,
    ) -> "PassageAtoms":
        """For paths with the weights `starts` (start, state)."""
        tracer = Tracer(
            dynamics, rear_wall, distance, LOOK_AHEAD * horizon, NEGLIGIBLE * tol, 0.0, rear_absorbs
        )
        weights = starts.max(axis=0)
        # The paths that leave at once make a corner in each state that they go to.
        weights = weights + CORNER * (weights @ dynamics.generators[0] > 0)
        start, from_rear = (
            each.where(each.time - each.window <= horizon)
            for each in (tracer.from_start(np.array([distance]), weights), tracer.recurring())
        )
        start = start.where((rear_absorbs | ~start.at_rear) & (start.grazing | ~start.at_trigger))
        return cls(
            start, from_rear, dynamics.period, not dynamics.noisy.all(), np.array(tracer.crossings)
        )

    def last(self, threshold: float) -> float:
        return max(self.from_start.last(threshold), self.from_rear.last(threshold))


def for_risk(atoms: PassageAtoms, times: Array, threshold: float) -> list[Plan]:
    """With no fronts, with those of the start's atoms, and with all."""
    if not atoms.trackable:
        return [_risk_plan(atoms, times, 0.0, threshold)]
    ends = sorted({0.0, atoms.from_start.last(threshold), np.inf})
    plans = [_risk_plan(atoms, times, end, threshold) for end in ends]
    # A small atom that grazes in every period adds up, and then smaller ones must be tracked.
    # Ten thresholds are the third of the tolerance that a plan may use; aim at half of that.
    if (left := np.max(plans[-1].error)) > 10 * threshold:
        finer = _risk_plan(atoms, times, np.inf, 5 * threshold * (threshold / left))
        if np.max(finer.error) < left / 2:
            plans[-1] = finer
    return plans


def _risk_plan(atoms: PassageAtoms, times: Array, end: float, threshold: float) -> Plan:
    fine, for_ever = (
        need_fine_mesh(threshold, atoms.from_start, atoms.from_rear),
        bool(np.isinf(end)),
    )
    start, rear_wall = atoms.from_start.unresolved(fine), atoms.from_rear.unresolved(fine)
    from_start = start.untracked(end, threshold)
    # Under a period the rear wall's atoms recur, so tracking them for a while removes none.
    from_rear = rear_wall.untracked(0 if atoms.period and not for_ever else end, threshold)

    def error(times: Array) -> Array:
        under_way = times[:, None] > start.time / 2  # its ripples run about that far ahead of it
        if fine:
            under_way = np.abs(times[:, None] - start.time) < FINE_RIPPLE * start.time
        return (
            start.total(_how_often_hidden(start, times, None) * from_start)
            + RIPPLE * (under_way * from_start).max(axis=1, initial=0)
            + rear_wall.total(_how_often_hidden(rear_wall, times, atoms.period) * from_rear)
        )

    chunks = np.array_split(times, 1 + len(times) * (len(start) + len(rear_wall)) // PAIRS_AT_ONCE)
    return Plan(
        threshold,
        until=atoms.last(threshold) if for_ever else end,
        for_ever=for_ever,
        error=np.concatenate([error(chunk) for chunk in chunks]),
        # An atom large enough to be tracked forces sharp corners, which outlast it. If tracking
        # ends before the last time asked, the mesh gets them, and converges slowly on them.
        stalls=fine or 0 < end < times.max(),
        arrivals=int((atoms.crossings > threshold).sum() * (end > 0))
        + sum(int(((a.mass > threshold) & (a.time < end)).sum()) for a in (start, rear_wall)),
        arrival_times=tuple(
            start.time[start.mass > max(threshold, start.mass.max(initial=0) / 100)]
        ),
        fine=fine,
    )


def need_fine_mesh(threshold: float, *arrivals: Arrivals) -> bool:
    return any(each.needs_fine_mesh(threshold) for each in arrivals)


def for_density(atoms: PassageAtoms, times: Array, unit: float, tol: float) -> Plan:
    """For the density times a `unit` of time. A front too thin for any mesh may hide a spike."""
    threshold = NEGLIGIBLE * tol
    fine = need_fine_mesh(threshold, atoms.from_start, atoms.from_rear)
    error = np.full(len(times), TRACKING_SHARE * tol)
    for arrivals, period in ((atoms.from_start, None), (atoms.from_rear, atoms.period)):
        thin = arrivals.unresolved(fine)
        thin = thin.where((thin.untrackable > 0) & (thin.window > 0) & ~thin.grazing)
        height = unit * thin.mass * thin.untrackable / (SPIKE * thin.window)
        error += thin.total(_how_often_hidden(thin, times, period) * height)
    return Plan(threshold, for_ever=True, error=error, stalls=True, arrivals=1, fine=fine)


def _how_often_hidden(arrivals: Arrivals, times: Array, period: float | None) -> Array:
    """How often each arrival, repeated every `period`, counts at each time, as (time, arrival)."""
    since = times[:, None] - arrivals.time + np.where(arrivals.grazing, 0, arrivals.window)
    periods, phase = np.divmod(since.clip(0), period or np.inf)
    return (since >= 0) * np.where(arrivals.grazing, periods + 1, phase <= 2 * arrivals.window)


# A tank's averages and its long run.


def for_periods_short(dynamics: Dynamics, capacity: float | None, threshold: float) -> list[Plan]:
    """For the chance that a settled tank is ever short in a period, or gets to the `stop`."""
    period = dynamics.lengths.sum()
    # Atoms from earlier periods count too, and nothing stopped those.
    towards, stops = replace(dynamics, stop=None).mirrored(), dynamics.stop is not None
    tracer = Tracer(towards, capacity, 0.0, np.inf, threshold, reads_triggers=stops)
    error, arrivals = 0.0, (tracer.recurring(), tracer.from_barrier())
    fine = need_fine_mesh(threshold, *arrivals)
    blurred = 0.0  # which tracking does not reduce
    for each in (every.unresolved(fine) for every in arrivals):
        at_end = (each.time + each.window.clip(0, period)) % period <= 2 * each.window
        hidden = each.mass * (each.grazing | at_end)
        error += float(each.total(hidden))
        blurred += float(each.total(hidden * each.untrackable * (each.blur > 0)))
    surest = every_front(threshold, 3 * threshold + blurred, fine)
    return [Plan(threshold, error=error, stalls=True, fine=fine), surest]


def surest_for_averages(dynamics: Dynamics, horizon: float, tol: float, fine: bool) -> Plan:
    """With zones every tracked jump costs a leg at each trigger, so the small ones are left out.

    A smeared atom hides at most `CORNER` of itself in an average. It may hide all of itself beside
    a trigger that repels it, and beside one where it rests, the share of the time that it does.
    """
    if not dynamics.zones:
        return every_front(TRACKING_SHARE * tol, fine=fine)
    towards, span, share = dynamics.mirrored(), min(dynamics.period or np.inf, horizon), CORNER
    for k, length in enumerate(dynamics.lengths.tolist()):
        course = Course(towards, k, None)
        resting = min(length / span, 1.0) if course.rests.any() else 0.0
        share = max(share, resting, float(course.repels.any()))
    hidden = tol / 4
    return every_front(hidden / share, hidden, fine)


def hidden_in_averages(
    dynamics: Dynamics,
    level: float,
    capacity: float | None,
    starts: Array,
    horizon: float,
    crossing_time: float,
    threshold: float,
) -> tuple[float, Array, bool]:
    """What a tank's untracked atoms may hide in a mean level, or in an average over time.

    One estimate is for the atoms of the start and of the triggers. The other has an entry for the
    atoms that the floor releases and for those of the lid, each as if the tank were surely at that
    wall. The third part says whether the plans must be fine.

    A smeared atom that grazes a wall seems to wait there for a few times its window. That counts
    against the time so far, or against the time after which the same may happen again. One from the
    start that simply arrives may seem early or late by as much, which counts against the horizon.
    """
    again = min(dynamics.period or np.inf, crossing_time)

    def error(arrivals: Arrivals) -> float:
        grazing = arrivals.where(arrivals.grazing)
        share = (SMEAR * grazing.window / grazing.time.clip(None, again)).clip(None, CORNER)
        # On the wrong side of a trigger, an atom may stay for any length of time.
        return float(grazing.total(grazing.mass * np.where(grazing.at_trigger, 1, share)))

    walls = [(dynamics.mirrored(), level)]
    walls += [(dynamics.measured_from(capacity), capacity - level)] if capacity else []
    from_start, from_walls, fine = 0.0, np.zeros(2), False
    for wall, (towards, distance) in enumerate(walls):
        tracer = Tracer(towards, capacity, distance, horizon, threshold)
        own = tracer.from_start(np.array([distance]), starts.max(axis=0))
        arrivals = own, tracer.from_barrier(), tracer.from_rear(), tracer.from_triggers()
        fine |= need_fine_mesh(threshold, *arrivals)
        own, returning, crossing, released = (each.unresolved(fine) for each in arrivals)
        arriving = own.where(~own.grazing & ~own.at_rear & (own.time < horizon))
        from_start += error(own) + SMEAR * float(arriving.mass @ arriving.window) / horizon
        from_start += error(released)
        from_walls[wall] += error(returning)
        from_walls[1 - wall] += error(crossing)
    return from_start, from_walls, fine
