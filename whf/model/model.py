"""The problem: a Markov chain whose generator changes with time, and the level it drives.

Regime k holds between the switch times s_(k-1) and s_k. In it the chain has generator G_k, and
in state i the level moves at rate v_k(i). The last regime lasts for ever or, given a period,
until the schedule starts again. The level may also have noise and jumps, and the generator may
change gradually.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError, ModelWarning
from whf.model import starts
from whf.model.arguments import (
    ByState,
    check_matrices,
    check_period,
    check_rates,
    check_regimes,
    check_switch_times,
    state_names,
)
from whf.model.doubts import likely_slips, mended_rows
from whf.model.dynamics import Dynamics
from whf.model.fields import (
    BY_REGIME,
    BY_STATE,
    PARTS,
    by_state,
    hashable,
    in_full,
    of_regimes,
)
from whf.model.generator import (
    check_generator,
    killing_rates,
    settled_law,
    slight_killing,
    square,
)
from whf.model.jumps import Jumps
from whf.model.labels import common_order, in_order
from whf.model.starts import OneStart, Start
from whf.result import as_html, caller_depth

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

NOT_DYNAMICS = ("states", "exact_rows")  # the fields that say only how the model was written down
SHORTEST_REGIME = 1e-12  # as a share of the time; `starting_at` takes anything shorter for rounding


@dataclass(frozen=True, init=False, eq=False)
class Model:
    """A Markov chain whose generator changes with time, and the rates of the level it drives.

    A model is validated, immutable and hashable. Copy one with `dataclasses.replace`, or with
    `rescheduled` to pick regimes.

    Parameters
    ----------
    generators : sequence of square matrices
        One for each regime, with rows as "from" states. A row that sums below zero kills the
        path. Arrays, SciPy sparse matrices and pandas tables will do; labelled tables name the
        states, and are matched by their labels.
    switch_times : array_like, shape (regime - 1,)
        When each regime gives way to the next, increasing.
    rates : array_like, shape (state,) or (regime, state)
        How fast the level moves in each state.
    states : sequence of str, optional
        The states' names; by default e1, e2, ...
    period : float, optional
        When the schedule starts again. Without one, the last regime lasts for ever.
    exact_rows : bool, default False
        Take any row that sums below zero to kill, however slightly. By default, a row that misses
        zero by at most 1e-5 of its diagonal entry is taken as rounded. The attribute is true only
        if some row needs it, so copies keep their killing.
    volatility : float or array_like, shape (state,) or (regime, state), default 0
        σ, 0 or more: the level moves by v dt + σ dW, where W is a Brownian motion.
    jumps : sequence of Jumps, optional
        The kinds of jumps that the level makes. They add up.
    smoothing : float, default 0
        A length of time w: the generator at t is the schedule's mean over [t − w/2, t + w/2].
        Before time 0 the first regime holds, or the cycle wraps round. The rates, the volatility
        and the jumps still switch at once.

    Raises
    ------
    ModelError
        If the input is not a model. The message names the place and the cause.

    Warns
    -----
    ModelWarning
        If it is one, but looks like a slip: see `doubts`.

    Examples
    --------
    >>> wet, dry = [[-1, 1], [3, -3]], [[-3, 3], [1, -1]]
    >>> model = whf.Model([wet, dry], [6], rates=[2, -1], states=["rain", "sun"], period=12)
    >>> model.usual_start().round(2), model.starting_at(6).usual_start().round(2)
    (array([0.25, 0.75]), array([0.75, 0.25]))
    """

    # Equality, hashing, copying, `rescheduled`, `dynamics` and saving all follow from these.
    generators: Array = field(metadata=BY_REGIME)
    switch_times: Array
    rates: Array = field(metadata=BY_STATE)
    states: tuple[str, ...]
    period: float | None = None
    exact_rows: bool = False
    volatility: Any = field(default=0.0, metadata=BY_STATE)
    jumps: tuple[Jumps, ...] = field(default=(), metadata=PARTS)
    smoothing: float = 0.0

    def __init__(
        self,
        generators: ArrayLike,
        switch_times: ArrayLike,
        rates: ArrayLike,
        states: Sequence[str] | None = None,
        period: float | None = None,
        exact_rows: bool = False,
        *,
        volatility: ArrayLike = 0.0,
        jumps: Sequence[Jumps] = (),
        smoothing: float = 0.0,
    ) -> None:
        listed = check_regimes(generators)
        given = None if states is None else state_names(states, len(square(listed[0], "Regime 1")))
        order = common_order(listed, given)
        matrices = check_matrices(listed, order)
        names = given or state_names(order, len(matrices[0]))
        named = {f"Regime {k + 1}": matrix for k, matrix in enumerate(matrices)}
        checked = np.array([check_generator(g, k, names, exact_rows) for k, g in named.items()])
        times = check_switch_times(switch_times, len(matrices))
        checker = ByState(names, len(matrices), order or given)
        vars(self).update(
            generators=checked,
            switch_times=times,
            rates=check_rates(in_order(rates, order or given, "rates"), names, len(matrices)),
            states=names,
            period=check_period(period, times),
            exact_rows=bool(exact_rows and slight_killing(checked).any()),
            volatility=checker.volatility(volatility),
            jumps=checker.jumps(jumps),
            smoothing=checks.number(smoothing, "The smoothing"),
        )
        if not exact_rows:  # the mended rows no longer show this doubt, so it is noted now
            vars(self)["doubts"] = (*self.doubts, *mended_rows(np.array(matrices), names))
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        for doubt in self.doubts:
            warnings.warn(doubt, ModelWarning, stacklevel=caller_depth())

    @property
    def regime_rates(self) -> Array:
        """The rates as one row per regime, however they were given."""
        return np.broadcast_to(self.rates, self.generators.shape[:2])

    @property
    def dynamics(self) -> Dynamics:
        """The law of motion, as the methods read it, without what has no effect.

        That is a single regime's period, jumps that never come, noise too slight to be squared, and
        the smoothing of generators that are all alike.
        """
        parts = {name: v for name, v in self._in_full().items() if name not in NOT_DYNAMICS}
        parts["jumps"] = tuple(kind for kind in parts["jumps"] if kind.rate.any())
        parts["volatility"] *= parts["volatility"] > 1 / limits.MAGNITUDE
        if self.smoothing and (self.generators == self.generators[0]).all():
            parts["smoothing"] = 0.0
        dynamics = Dynamics(**parts)
        return dynamics if len(self.switch_times) else replace(dynamics, period=None)

    @property
    def mean_rates(self) -> Array:
        """The rates plus the jumps' mean effect per unit of time, shaped (regime, state)."""
        return self.dynamics.mean_rates

    @property
    def rates_change(self) -> bool:
        """Whether any state's rate differs between regimes."""
        return bool((self.regime_rates != self.regime_rates[0]).any())

    @property
    def killing(self) -> Array:
        """The rate at which paths are killed, shaped (regime, state)."""
        return killing_rates(self.generators)

    def schedule(self, until: float) -> Iterator[tuple[int, float, float]]:
        """(regime index, start, end) for each stretch of time before `until`, repeats included."""
        edges = [0.0, *self.switch_times.tolist(), self.period or np.inf]
        for offset in (lap * self.period for lap in count()) if self.period else [0.0]:
            for k in range(len(self.generators)):
                if offset + edges[k] >= until:
                    return
                yield k, offset + edges[k], min(offset + edges[k + 1], until)

    def rescheduled(
        self, regimes: ArrayLike, switch_times: ArrayLike = (), period: float | None = None
    ) -> "Model":
        """The model whose regimes are the present ones at the positions `regimes`.

        `switch_times` and `period` are the new schedule's. `rescheduled([k])` holds regime k
        for ever.
        """
        changes: dict[str, Any] = {"switch_times": switch_times, "period": period}
        return replace(self, **of_regimes(self, np.asarray(regimes)), **changes)

    def starting_at(self, time: float) -> "Model":
        """The same schedule, seen from a later time.

        Parameters
        ----------
        time : float
            What becomes time 0. Under a period, the regime that it falls within is split between
            the start and the end of the cycle. With none, the regimes before it are dropped.

        Raises
        ------
        ModelError
            If there is no period, and the ramp of an earlier switch is not yet over.

        Examples
        --------
        >>> model = whf.Model([[[0]], [[0]]], [6], rates=[[2], [-1]], period=12)
        >>> [(k, start, end) for k, start, end in model.starting_at(4).schedule(12)]
        [(0, 0.0, 2.0), (1, 2.0, 8.0), (2, 8.0, 12.0)]
        """
        regimes, switch_times = self.seen_from(time)
        if len(self.generators) == 1:
            return self
        return self.rescheduled(regimes, switch_times, self.period)

    def seen_from(self, time: float) -> tuple[Array, Array]:
        """The positions of the regimes that follow from a time on, and the switch times to go."""
        time, period = checks.number(time, "The starting time"), self.period
        regimes, begins = np.arange(len(self.generators)), np.append(0, self.switch_times)
        if len(regimes) == 1:
            return regimes, self.switch_times
        # A time that misses a switch by rounding must not leave a sliver of a regime.
        slack = SHORTEST_REGIME * (period or time)
        if period:
            time %= period
            regimes, begins = np.tile(regimes, 3), np.add.outer(period * np.arange(3), begins)
        begins = begins.ravel() - time
        first = np.searchsorted(begins, slack, side="right") - 1
        if not period and first and -begins[first] < self.smoothing / 2 - slack:
            raise ModelError(
                f"The model cannot start at {time:g}, where the switch at "
                f"{self.switch_times[first - 1]:g} is still being smoothed. Start before that "
                f"switch, or {self.smoothing / 2:g} or more after it."
            )
        last = np.searchsorted(begins, (period or np.inf) - slack)
        return regimes[first:last], begins[first + 1 : last]

    def usual_start(self) -> Array:
        """The chain's settled law at time 0, to pass as `start=`.

        Under a period it is the law that one cycle brings back to itself. With none, it is the
        first regime's stationary law. Killing is left aside.

        Returns
        -------
        ndarray, shape (state,)

        Raises
        ------
        ModelError
            If the chain has two sets of states that it never leaves, and so no one such law.
        """
        return self._usual.copy()

    @property
    def lasting(self) -> "Model":
        """What is in force in the long run: the model if it repeats, or else its last regime."""
        return self if self.period or len(self.generators) == 1 else self.rescheduled([-1])

    def occupancy(self) -> Array:
        """The long-run share of time in each regime and state, leaving killing aside.

        Returns
        -------
        ndarray, shape (regime, state)
            It sums to 1, so `(model.occupancy() * model.mean_rates).sum()` is the mean drift.

        Raises
        ------
        ModelError
            If the long run depends on where the chain starts.
        """
        if self.period:
            return self._cycle.settled_shares(self.usual_start())
        shares = np.zeros(self.regime_rates.shape)
        shares[-1] = self.lasting.usual_start()
        return shares

    def plot(self) -> "Figure":
        """A Plotly figure of the schedule: the rates and the generator in each regime."""
        from whf.figures.schedule import model_figure  # here, so that Plotly loads only if used

        return model_figure(self)

    def to_frame(self) -> pd.DataFrame:
        """A row for each regime and state: when the regime holds, the rate, and the generator."""
        regimes, size = self.regime_rates.shape
        ends = np.append(self.switch_times, self.period or np.inf)
        names = ["regime", "state"]
        index = pd.MultiIndex.from_product([range(1, regimes + 1), self.states], names=names)
        columns = {
            "from": np.append(0, self.switch_times).repeat(size),
            "until": ends.repeat(size),
            "rate": self.regime_rates.ravel(),
        }
        dynamics = self.dynamics
        if dynamics.volatility.any():
            columns["volatility"] = dynamics.volatility.ravel()
        for k, kind in enumerate(dynamics.jumps, 1):
            columns |= {
                f"jumps {k}: rate": kind.rate.ravel(),
                f"jumps {k}: mean": kind.mean.ravel(),
            }
        entries = self.generators.reshape(-1, size).T
        columns |= {f"→ {name}": column for name, column in zip(self.states, entries, strict=True)}
        return pd.DataFrame(columns, index)

    def start_weights(self, start: Start) -> tuple[list[str], Array]:
        """What `start=` means: a label for each start, and weights shaped (start, state).

        Parameters
        ----------
        start : None, str, int or array_like
            None is every state in turn. A name or a position is that state, a vector is a law
            over the states, and "as usual" is `usual_start()`.

        Raises
        ------
        ModelError
            If there is no such state, or the vector is not a law.
        """
        return starts.weights(start, self.states, self.usual_start)

    def check_start(self, start: Start) -> OneStart:
        """One start in its hashable form: a state's position, `USUAL` or a tuple of chances."""
        return starts.checked(start, self.states)

    def state_index(self, state: str | int) -> int:
        """The position of a state given by name or by position."""
        return starts.position(state, self.states)

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """A sentence for each part that is legal, but looks like a slip."""
        return tuple(likely_slips(self.generators, self.rates, self.states))

    @cached_property
    def _usual(self) -> Array:
        if not self.period:
            return settled_law(self.generators[:1], np.ones(1), self.states)
        return self._cycle.settled_law(self.states)

    @cached_property
    def _cycle(self) -> Dynamics:
        """The dynamics with their period, even if there is only one regime."""
        return replace(self.dynamics, period=self.period)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        """Rates given once equal the same rates given for each regime."""
        return tuple(map(hashable, self._in_full().values()))

    def _in_full(self) -> dict[str, Any]:
        return in_full(self, len(self.generators), len(self.states))

    def _repr_html_(self) -> str:
        regimes, size = self.regime_rates.shape
        end = f"repeating with period {self.period:g}" if self.period else "not repeating"
        end += f", smoothed over {self.smoothing:g}" if self.smoothing else ""
        return as_html(self.to_frame(), f"States: {size}. Regimes: {regimes}, {end}.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._key == other._key

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies are built anew, so that their arrays are read-only too."""
        return partial(type(self), **{f.name: getattr(self, f.name) for f in fields(self)}), ()

    def __hash__(self) -> int:
        return hash(self._key)


def check_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise ModelError(f"model must be a whf.Model, not {type(model).__name__}.")
    return model


def carried_over(model: Model, states: Sequence[str], switch_times: ArrayLike) -> dict[str, Any]:
    """The model's noise and jumps for other states and regimes, as arguments of `replace`.

    A state keeps its values by name, and a new one takes those of the state in its position, or of
    the last. If the number of regimes changes, each takes the values that held at its start time.
    """
    rows, columns = matching(model, states, switch_times)

    def moved(value: Array) -> Array:
        return value[np.ix_(*(rows, columns)[2 - value.ndim :])] if value.ndim else value

    return {name: value for name, value in by_state(model, moved).items() if name != "rates"}


def matching(model: Model, states: Sequence[str], switch_times: ArrayLike) -> tuple[Array, Array]:
    """For each of some other regimes and states, the model's own that `carried_over` takes."""
    old, starts = model.states, np.append(0.0, switch_times)
    columns = [old.index(s) if s in old else min(i, len(old) - 1) for i, s in enumerate(states)]
    rows = np.arange(len(starts))
    if len(starts) != len(model.generators):
        rows = np.searchsorted(model.switch_times, starts % (model.period or np.inf), "right")
    return rows, np.array(columns)


def replace_checked(model: Model, **changes: Any) -> Model:
    """`dataclasses.replace`, for generators that have been checked already.

    Their rounding has been mended, so a row that still sums below zero kills, however slightly.
    """
    return replace(model, **changes, exact_rows=True)
