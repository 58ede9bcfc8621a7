"""The tank and the questions it answers."""

from numpy.typing import ArrayLike

from whf.checks import Array
from whf.methods.solve import Method
from whf.model import Start
from whf.result import Result
from whf.tank import (
    density,
    level,
    long_run,
    mean_time,
    quantile,
    risk,
    stationary,
    totals,
    transform,
)
from whf.tank.level import LevelDistribution
from whf.tank.long_run import LongRun
from whf.tank.simulation import Simulations
from whf.tank.totals import Totals
from whf.tank.vessel import TankEvent


class Tank(Simulations):
    """A level that a model drives, held between an empty floor and an optional lid.

    The time τ is that of an event: "empty" (the level would first go below 0; a full tank spills
    and goes on), "full" (it would first exceed the capacity; an empty tank waits),
    "full_before_empty", "empty_before_full", or "either" for the first of the two. A killed path
    has no event, and its level stays where it was. Noise is reflected at a wall that is not the
    event's, and a jump is cut short there.

    Every answer has an error estimate, and all but `stationary_cdf` and `jump_times` have a
    `simulate_…` twin. `start=` takes a state's name or position, a vector of chances, or "as
    usual"; by default each state is a start in turn, and naming one saves work. A missed tolerance
    gives an `AccuracyWarning`, and work that would take minutes a `MethodError`.

    Parameters
    ----------
    model : Model
    level : float
        The level at the start.
    capacity : float, optional
        The most that the tank holds. By default it has no lid.
    zones : sequence of Zone or Restriction, optional
        Operating rules, from the highest trigger down. A zone, or its name such as "zone 1", is
        also an event: the level is first at or below its trigger.
    start_time : float, default 0
        The time of the model's schedule at which the tank starts. The times of all answers count
        from then, except those of the long run, whose cycle stays the model's.

    Raises
    ------
    ModelError
        If the level is negative or above the capacity, or a trigger is out of order or outside
        the tank.

    Examples
    --------
    >>> model = whf.Model([[[-2, 2], [1, -1]]], [], rates=[-1, 1], states=["dry", "wet"])
    >>> tank = whf.Tank(model, level=1, capacity=2)
    >>> tank.probability("empty", [5, 20], start="dry").values.round(2).ravel()
    array([0.32, 0.58])
    >>> round(float(tank.long_run().time_short), 3)
    0.024
    """

    def probability(
        self,
        event: TankEvent,
        times: ArrayLike,
        *,
        start: Start = None,
        tol: float | None = None,
        rtol: float | None = None,
    ) -> Result:
        """The risk P(τ ≤ t).

        Parameters
        ----------
        event : str
            One of the tank's events.
        times : array_like, shape (time,)
        start : str, int or array_like, optional
        tol : float, default 1e-4
            The absolute error to aim at.
        rtol : float, optional
            Aim at this share of each value instead. It is the way to see rare events.

        Returns
        -------
        Result, shape (time, start)

        Examples
        --------
        >>> safe = whf.Tank(whf.Model([[[-2, 2], [1, -1]]], [], [-1, 1]), level=30, capacity=30)
        >>> print(f"{float(safe.probability('empty', 1000, start=1, rtol=0.01)):.1e}")
        1.4e-11
        """
        return risk.probability(self, event, times, start, tol, rtol)

    def density(
        self, event: TankEvent, times: ArrayLike, *, start: Start = None, tol: float | None = None
    ) -> Result:
        """The density of τ: the slope of P(τ ≤ t). Its atoms are left out; see `jump_times`.

        Parameters
        ----------
        event : str
            One of the tank's events.
        times : array_like, shape (time,)
            Where the density jumps, it is the value just after the time; with noise, just before.
        start : str, int or array_like, optional
        tol : float, default 1e-3
            The error to aim at, as a share of the largest value.

        Returns
        -------
        Result, shape (time, start)

        Examples
        --------
        >>> price = whf.Tank(whf.Model([[[0]]], [], rates=[0], volatility=1), level=1)
        >>> price.density("empty", [1]).values.round(2)  # exp(−1/2) / √(2π)
        array([[0.24]])
        """
        return density.density(self, event, times, start, tol)

    def jump_times(self, event: TankEvent, horizon: float, *, start: Start = None) -> Array:
        """The times at which P(τ ≤ t) jumps by more than 1e-4.

        Parameters
        ----------
        event : str
            One of the tank's events.
        horizon : float
            How far to look.
        start : str, int or array_like, optional

        Returns
        -------
        ndarray, shape (jump,)
        """
        return risk.jump_times(self, event, horizon, start)

    def quantile(
        self,
        event: TankEvent,
        probabilities: ArrayLike,
        *,
        horizon: float | None = None,
        start: Start = None,
        tol: float | None = None,
    ) -> Result:
        """The first t with P(τ ≤ t) ≥ p.

        Parameters
        ----------
        event : str
            One of the tank's events.
        probabilities : array_like, shape (probability,)
            Each strictly between 0 and 1.
        horizon : float, optional
            How far to look. By default, as far as it takes.
        start : str, int or array_like, optional
        tol : float, default 1e-4
            For the risks that it is read from. A p near 0 or 1 tightens it by itself.

        Returns
        -------
        Result, shape (probability, start)
            inf where p is never reached, or not within the horizon. `.error` is a time.
        """
        return quantile.quantile(self, event, probabilities, horizon, start, tol)

    def transform(
        self,
        event: TankEvent,
        c: float,
        *,
        start: Start = None,
        method: Method = "auto",
        tol: float | None = None,
    ) -> Result:
        """E[exp(−cτ)]. At c = 0 it is the chance that the event ever happens.

        Parameters
        ----------
        event : str
            One of the tank's events.
        c : float
            The discount rate, 0 or more.
        start : str, int or array_like, optional
        method : str, default "auto"
            As in `first_passage`. Only the grid takes a lid.
        tol : float, optional
            By default 1e-5, or 1e-4 if the rates change with the regime.

        Returns
        -------
        Result, shape (start,)
        """
        return transform.transform(self, event, c, start, method, tol)

    def mean_time(
        self, event: TankEvent, *, start: Start = None, rtol: float | None = None
    ) -> Result:
        """The mean time to the event, E[τ].

        Parameters
        ----------
        event : str
            One of the tank's events.
        start : str, int or array_like, optional
        rtol : float, default 1e-3
            The error to aim at, as a share of each value.

        Returns
        -------
        Result, shape (start,)
            inf where the event may never happen, or where the level has no drift and no lid.

        Examples
        --------
        >>> tank = whf.Tank(whf.Model([[[-1, 1], [2, -2]]], [], [-1, 1]), level=1)
        >>> tank.mean_time("empty").values.round(2)
        array([3., 5.])
        """
        return mean_time.mean_time(self, event, start, rtol)

    def std_time(
        self, event: TankEvent, *, start: Start = None, rtol: float | None = None
    ) -> Result:
        """The standard deviation of the time to the event.

        Parameters
        ----------
        event : str
            One of the tank's events.
        start : str, int or array_like, optional
        rtol : float, default 1e-3
            The error to aim at, as a share of each value, or of 3% of the mean if that is more.

        Returns
        -------
        Result, shape (start,)
            inf wherever `mean_time` is.

        Examples
        --------
        >>> price = whf.Tank(whf.Model([[[0]]], [], rates=[-1], volatility=0.5), level=4)
        >>> price.std_time("empty").values.round(2)  # σ √(level / |rate|³)
        array([1.])
        """
        return mean_time.std_time(self, event, start, rtol)

    def totals(self, times: ArrayLike, *, start: Start = None, tol: float | None = None) -> Totals:
        """The mean time short, shortfall, time spilling and spill, from 0 to each time.

        A tank is short while it is empty and its rate is negative, and spilling while it is full
        and its rate is positive.

        Parameters
        ----------
        times : array_like, shape (time,)
        start : str, int or array_like, optional
        tol : float, default 1e-4
            As a share of the most that each total could be by the last time.

        Returns
        -------
        Totals
            Four results, each shaped (time, start). Zones add `time_below` and `withheld`.
        """
        return totals.totals(self, times, start, tol)

    def long_run(self, *, tol: float | None = None) -> LongRun:
        """Shortage, spill and the mean level per unit of time, once the start is forgotten.

        With no period, it is the long run of the last regime.

        Parameters
        ----------
        tol : float, default 1e-4
            For the shares of time; for volumes, as a share of the most that they could be; and for
            the mean level, of the capacity or, with no lid, of about twice that mean.

        Returns
        -------
        LongRun

        Raises
        ------
        ModelError
            If there is no long run: paths are killed, it depends on the start, or the tank has no
            lid and does not drain on average.
        """
        return long_run.long_run(self, tol)

    def mean_level(
        self, times: ArrayLike, *, start: Start = None, tol: float | None = None
    ) -> Result:
        """The mean level at some times.

        Parameters
        ----------
        times : array_like, shape (time,)
        start : str, int or array_like, optional
        tol : float, optional
            In the level's units. By default, 1e-4 of the capacity.

        Returns
        -------
        Result, shape (time, start)
        """
        return level.mean_level(self, times, start, tol)

    def level_distribution(
        self,
        times: ArrayLike,
        levels: ArrayLike | None = None,
        *,
        start: Start = None,
        tol: float | None = None,
    ) -> LevelDistribution:
        """The level's whole law at some times.

        Parameters
        ----------
        times : array_like, shape (time,)
        levels : array_like, shape (level,), optional
            By default, 101 even steps up to the lid or, with none, to a level rarely exceeded.
        start : str, int or array_like, optional
        tol : float, default 1e-4
            For the chances; for the mean, as a share of the capacity.

        Returns
        -------
        LevelDistribution

        Raises
        ------
        ModelError
            If times × levels × starts is over 5 million.
        """
        return level.level_distribution(self, times, levels, start, tol)

    def stationary_cdf(self, levels: ArrayLike) -> Result:
        """The long-run P(level ≤ x, state) under the last regime, from its Wiener-Hopf factors.

        With zones it comes from the grid instead, to 1e-6.

        Parameters
        ----------
        levels : array_like, shape (level,)

        Returns
        -------
        Result, shape (level, state)

        Raises
        ------
        ModelError
            If there is no long run, or the schedule repeats: then see `long_run`.
        """
        return stationary.stationary_cdf(self, levels)
