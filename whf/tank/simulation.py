"""A Monte Carlo counterpart of each of the tank's answers, shaped as the exact one."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.errors import ModelError
from whf.methods.progress import Progress
from whf.methods.simulation.batch import PathBatch, Seed
from whf.methods.simulation.chain import dynamics_of
from whf.methods.simulation.density import DensityEstimate, passage_density
from whf.methods.simulation.discount import discounted
from whf.methods.simulation.estimate import Estimate, average
from whf.methods.simulation.legs import ROUNDING, LevelRange
from whf.methods.simulation.levels import SimulatedLevels, level_law
from whf.methods.simulation.long_run import SimulatedLongRun, settled
from whf.methods.simulation.mean_time import Waits, mean_passage, std_passage
from whf.methods.simulation.passage import Goal, passages
from whf.methods.simulation.paths import SamplePath, trace
from whf.methods.simulation.quantile import passage_quantiles
from whf.methods.simulation.totals import SimulatedTotals, mean_totals
from whf.model import Start
from whf.model.dynamics import Dynamics
from whf.model.events import WALLS
from whf.tank.long_run import check_settles
from whf.tank.vessel import TankEvent, Vessel


class Simulations(Vessel):
    """The methods of `Tank` that simulate."""

    def simulate_transform(
        self,
        event: TankEvent,
        c: ArrayLike,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        horizon: float | None = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """Estimate E[exp(−cτ)], as `transform` computes it.

        Parameters
        ----------
        event : str or Zone
            One of the tank's events.
        c : float or array_like
            The discount rate. A list of them shares one set of paths.
        horizon : float, optional
            When to give up on a path. By default, once its discount is negligible.
        paths, seed, start, progress
            As in `simulate_probability`.

        Returns
        -------
        Estimate, shape (start,) or (c, start)
        """
        goal, batch = _goal(self, event), _batch(self, start, paths, seed, progress)
        if checks.array(c, "c").ndim:
            return discounted(goal, batch, checks.numbers(c, "c"), horizon)
        return discounted(goal, batch, np.array([checks.number(c, "c")]), horizon).at(0)

    def simulate_probability(
        self,
        event: TankEvent,
        times: ArrayLike,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """Estimate P(τ ≤ t), as `probability` computes it.

        Parameters
        ----------
        event : str or Zone
            One of the tank's events.
        times : array_like
        paths : int
            How many paths to run from each start.
        seed : int or numpy.random.Generator, optional
        start : str, int or array_like, optional
            A state, a law over the states, or "as usual". By default, each state in turn.
        progress : callable, optional
            Called now and then with the share of the work that is done.

        Returns
        -------
        Estimate, shape (time, start)

        Raises
        ------
        MethodError
            If the paths would have too many transitions and jumps.

        Examples
        --------
        >>> tank = whf.Tank(whf.Model([[[-2, 2], [1, -1]]], [], [-1, 1]), level=1, capacity=2)
        >>> found = tank.simulate_probability("empty", [10], start=0, seed=1)
        >>> bool(found.low <= tank.probability("empty", [10], start=0).values <= found.high)
        True
        """
        goal, batch = _goal(self, event), _batch(self, start, paths, seed, progress)
        asked = checks.numbers(times, "times")
        hits = np.zeros((len(asked), batch.starts))
        for found in passages(goal, batch, asked.max()):
            for i in range(batch.starts):
                ordered = np.sort(found.time[found.start == i])
                hits[:, i] += np.searchsorted(ordered, asked * (1 + ROUNDING), side="right")
        return average(hits, hits, batch.paths, {"time": asked, "start": batch.names}, asked.max())

    def simulate_density(
        self,
        event: TankEvent,
        times: ArrayLike,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        bandwidth: float | None = None,
        progress: Progress | None = None,
    ) -> DensityEstimate:
        """Estimate the density of τ without its atoms, as `density` computes it.

        The value at t is the share of paths that pass within the bandwidth of t, per unit of time.
        The interval covers the means on both sides of t, so it allows for a slope or a step. A
        window stops at a switch.

        Parameters
        ----------
        bandwidth : float, optional
            By default it is chosen from the passages, and is at most a tenth of the latest time.
        event, times, paths, seed, start, progress
            As in `simulate_probability`.

        Returns
        -------
        Estimate, shape (time, start)
            Its `.bandwidth` gives the one used for each value.
        """
        goal, batch = _goal(self, event), _batch(self, start, paths, seed, progress)
        if bandwidth is not None:
            bandwidth = checks.number(bandwidth, "The bandwidth", positive=True)
        return passage_density(goal, batch, checks.numbers(times, "times"), bandwidth)

    def simulate_quantile(
        self,
        event: TankEvent,
        probabilities: ArrayLike,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        horizon: float | None = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """Estimate the first t with P(τ ≤ t) ≥ p, as `quantile` computes it.

        Parameters
        ----------
        event : str or Zone
            One of the tank's events.
        probabilities : array_like
            Each strictly between 0 and 1.
        horizon : float, optional
            How far to look. By default, a time that is long for the model.
        paths, seed, start, progress
            As in `simulate_probability`.

        Returns
        -------
        Estimate, shape (probability, start)
            A time after the horizon is inf.
        """
        goal, batch = _goal(self, event), _batch(self, start, paths, seed, progress)
        shares = checks.shares(probabilities, "probabilities")
        return passage_quantiles(goal, batch, shares, _horizon(horizon), _drifts_away(self))

    def simulate_level_distribution(
        self,
        times: ArrayLike,
        levels: ArrayLike | None = None,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        progress: Progress | None = None,
    ) -> SimulatedLevels:
        """Estimate the level's law at each time, as `level_distribution` computes it.

        Parameters
        ----------
        times : array_like
        levels : array_like, optional
            Where to estimate P(level ≤ x). By default, 101 that span the level's likely reach.
        paths, seed, start, progress
            As in `simulate_probability`.

        Returns
        -------
        SimulatedLevels
            With `.mean`, `.empty`, `.full`, `.short` and `.cdf`.
        """
        batch = _batch(self, start, paths, seed, progress)
        marks = None if levels is None else checks.numbers(levels, "levels")
        asked = checks.numbers(times, "times")
        return level_law(_dynamics(self), _walls(self), batch, asked, marks)

    def simulate_mean_level(
        self,
        times: ArrayLike,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """Estimate the mean level, as `mean_level` computes it.

        Parameters
        ----------
        times : array_like
        paths, seed, start, progress
            As in `simulate_probability`.

        Returns
        -------
        Estimate, shape (time, start)
        """
        return self.simulate_level_distribution(
            times, [0], paths=paths, seed=seed, start=start, progress=progress
        ).mean

    def simulate_totals(
        self,
        times: ArrayLike,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        progress: Progress | None = None,
    ) -> SimulatedTotals:
        """Estimate the time short, the shortfall and the spill up to each time, as `totals` does.

        A killed path is neither short nor spilling.

        Parameters
        ----------
        times : array_like
        paths, seed, start, progress
            As in `simulate_probability`.

        Returns
        -------
        SimulatedTotals
            With `.time_short`, `.shortfall`, `.time_spilling` and `.spill`, shaped (time, start).
            A tank with zones also has `.withheld`, and `.time_below` shaped (time, zone, start).

        Examples
        --------
        >>> draining = whf.Tank(whf.Model([[[0]]], [], [-2]), level=4)
        >>> draining.simulate_totals([1, 5]).shortfall.values.ravel()
        array([0., 6.])
        """
        batch = _batch(self, start, paths, seed, progress)
        asked = checks.numbers(times, "times")
        return mean_totals(_dynamics(self), _walls(self), batch, asked)

    def simulate_long_run(
        self,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        warm_up: float | None = None,
        progress: Progress | None = None,
    ) -> SimulatedLongRun:
        """Estimate the settled tank's shares, rates and mean level, as `long_run` computes them.

        Each path drives one tank from empty and one from full. They warm up, and are then watched
        for as long again. The intervals cover both, so they allow for the warm-up. With no lid,
        "full" is twice the highest level that some trial paths reach.

        Parameters
        ----------
        warm_up : float, optional
            It is rounded up to whole periods. By default, until the two tanks have all but met.
        paths, seed, progress
            As in `simulate_probability`.

        Returns
        -------
        SimulatedLongRun

        Raises
        ------
        ModelError
            If the tank has no long run. The message says why.

        Warns
        -----
        AccuracyWarning
            If the difference between the two tanks makes up most of an interval.
        """
        check_settles(self)
        model = self.model.lasting
        batch = PathBatch.of(model, model.usual_start(), paths, seed, progress)
        time = None if warm_up is None else checks.number(warm_up, "The warm-up")
        batch = replace(batch, names=("settled",))
        dynamics = dynamics_of(model, self.scheduled.lasting.zones)
        return settled(dynamics, _walls(self).ceiling, batch, time)

    def simulate_mean_time(
        self,
        event: TankEvent,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        horizon: float | None = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """Estimate E[τ], as `mean_time` computes it.

        Parameters
        ----------
        event : str or Zone
            One of the tank's events.
        horizon : float, optional
            When to give up on a path. By default, after about half a million transitions and jumps.
        paths, seed, start, progress
            As in `simulate_probability`.

        Returns
        -------
        Estimate, shape (start,)
            A value is inf if some path never has the event. Only `high` is, if none was seen to
            miss it but one might: by being killed, or by meeting the other wall first.

        Raises
        ------
        MethodError
            If the event is too rare to wait for.

        Warns
        -----
        AccuracyWarning
            If paths were cut off at the horizon, which makes the values too low.
        """
        goal, batch = _goal(self, event), _batch(self, start, paths, seed, progress)
        return mean_passage(_waits(self, goal, batch, horizon))

    def simulate_std_time(
        self,
        event: TankEvent,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        start: Start = None,
        horizon: float | None = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """Estimate the standard deviation of τ, as `std_time` computes it.

        Parameters
        ----------
        event, paths, seed, start, horizon, progress
            As in `simulate_mean_time`, which also raises and warns alike.

        Returns
        -------
        Estimate, shape (start,)
            It is inf wherever the mean time is.
        """
        goal, batch = _goal(self, event), _batch(self, start, paths, seed, progress)
        return std_passage(_waits(self, goal, batch, horizon))

    def sample_paths(
        self,
        event: TankEvent = "empty",
        *,
        horizon: float,
        start: Start = 0,
        paths: int = 1,
        seed: Seed = None,
    ) -> list[SamplePath]:
        """Whole paths of the tank's level, to draw.

        Parameters
        ----------
        event : str or Zone
            One of the tank's events. Each path notes when it has it, and goes on.
        horizon : float
            When the paths end.
        paths, seed, start
            As in `simulate_probability`, with one start.

        Returns
        -------
        list of SamplePath
        """
        goal = _goal(self, event)
        return trace(self.ahead.model, goal, goal.walls, horizon, start, paths, seed)


def _drifts_away(tank: Vessel) -> bool:
    """Whether the tank has no lid, and a level that does not fall on average in the long run."""
    if tank.capacity is not None or _kept_down(tank):
        return False
    try:
        shares = tank.model.occupancy()
    except ModelError:  # the drift depends on the start, so only the paths can tell
        return False
    rates = tank.model.mean_rates
    sizes = np.maximum(np.abs(rates), np.abs(tank.model.regime_rates))
    return bool((shares * rates).sum() >= -ROUNDING * (shares * sizes).sum())


def _kept_down(tank: Vessel) -> bool:
    """Whether the level can never rise out of some zone, whatever the rates above it."""
    dynamics = tank.dynamics
    never_rises = (dynamics.zone_rates[:, 1:] <= 0).all(axis=(0, 2)) & ~dynamics.can_leap.any()
    highest_under = np.append(dynamics.triggers.max(axis=0), 0.0)[1:].clip(tank.level)
    return bool((never_rises & (highest_under <= dynamics.triggers.min(axis=0))).any())


def _batch(
    tank: Vessel, start: Start, paths: int, seed: Seed, progress: Progress | None
) -> PathBatch:
    return PathBatch.of(tank.ahead.model, start, paths, seed, progress)


def _dynamics(tank: Vessel) -> Dynamics:
    return dynamics_of(tank.ahead.model, tank.dynamics.zones)


def _waits(tank: Vessel, goal: Goal, batch: PathBatch, horizon: float | None) -> Waits:
    return Waits(goal, batch, _horizon(horizon), _drifts_away(tank))


def _horizon(given: float | None) -> float | None:
    return None if given is None else checks.number(given, "The horizon")


def _walls(tank: Vessel) -> LevelRange:
    return LevelRange(tank.level, 0.0, np.inf if tank.capacity is None else tank.capacity)


def _goal(tank: Vessel, event: TankEvent) -> Goal:
    if (barrier := tank.barrier(event)) is not None:
        return Goal(_dynamics(tank), _walls(tank), -1.0, barrier=barrier)
    return Goal(_dynamics(tank), _walls(tank), *WALLS[tank.check_event(event)])
