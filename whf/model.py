"""The problem: a Markov chain whose generator changes with time, and the level it drives.

Regime k holds between the switch times s_(k-1) and s_k. In it the chain has generator G_k, and
in state i the level moves at rate v_k(i). The last regime lasts for ever or, given a period,
until the schedule starts again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError
from whf.generator import check_generator, killing_rates, square
from whf.labels import common_order, in_order

SIGNS = {"+": 1.0, "-": -1.0}


@dataclass(frozen=True, init=False, eq=False)
class Model:
    """A validated, immutable, hashable model. Change one with `dataclasses.replace`.

    `generators` holds one matrix per regime and `switch_times` one time fewer. `rates` has one
    entry per state, or one such row per regime. A row that sums below zero kills the path.
    Labelled pandas tables name the states, and are matched by their labels.
    """

    generators: Array
    switch_times: Array
    rates: Array
    states: tuple[str, ...]
    period: float | None

    def __init__(
        self,
        generators: ArrayLike,
        switch_times: ArrayLike,
        rates: ArrayLike,
        states: Sequence[str] | None = None,
        period: float | None = None,
    ) -> None:
        listed = _regimes(generators)
        given = None if states is None else state_names(states, len(square(listed[0], "Regime 1")))
        order = common_order(listed, given)
        matrices = _matrices(listed, order)
        names = given or state_names(order, len(matrices[0]))
        checked = [check_generator(g, f"Regime {k + 1}", names) for k, g in enumerate(matrices)]
        times = _switch_times(switch_times, len(matrices))
        vars(self).update(
            generators=np.array(checked),
            switch_times=times,
            rates=check_rates(in_order(rates, order or given, "rates"), names, len(matrices)),
            states=names,
            period=_period(period, times),
        )
        for values in (self.generators, self.switch_times, self.rates):
            values.flags.writeable = False

    @property
    def regime_rates(self) -> Array:
        """The rates as one row per regime, however they were given."""
        return np.broadcast_to(self.rates, self.generators.shape[:2])

    @property
    def rates_change(self) -> bool:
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

    def state_index(self, state: str | int) -> int:
        """The position of a state given by name or by position."""
        if isinstance(state, str):
            return self.states.index(checks.choice(state, "The start state", self.states))
        return checks.count(state, "The start state", 0, len(self.states) - 1)

    def starts(self, state: str | int | None) -> Array:
        """The positions of the start states: the one given, or all."""
        return np.arange(len(self.states)) if state is None else np.array([self.state_index(state)])

    def names(self, positions: Array) -> list[str]:
        return [self.states[i] for i in positions]

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        arrays = (self.generators, self.switch_times, self.regime_rates)
        return (*((a + 0.0).tobytes() for a in arrays), self.states, self.period)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._key == other._key

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies are built anew, so that their arrays are read-only too."""
        return Model, (self.generators, self.switch_times, self.rates, self.states, self.period)

    def __hash__(self) -> int:
        return hash(self._key)


def check_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise ModelError(f"model must be a whf.Model, not {type(model).__name__}.")
    return model


def direction(sign: object) -> float:
    """+1 or −1. The '−' problem is the '+' problem with the rates multiplied by −1."""
    return SIGNS[checks.choice(sign, "sign", SIGNS)]


def state_names(states: Any, size: int) -> tuple[str, ...]:
    if states is None:
        return tuple(f"e{i + 1}" for i in range(size))
    listed = _listed(states, "states must be a list of names.")
    if len(listed) != size:
        raise ModelError(f"There are {len(listed)} state names for {size} states.")
    names = tuple(
        checks.text(str(name) if isinstance(name, int | np.integer) else name, f"State {i + 1}")
        for i, name in enumerate(listed)
    )
    for i, name in enumerate(names):
        if not name.strip():
            raise ModelError(f"State {i + 1} has an empty name.")
        if name in names[:i]:
            raise ModelError(f"States {names.index(name) + 1} and {i + 1} are both named {name!r}.")
    return names


def check_rates(value: object, states: Sequence[str], regimes: int) -> Array:
    rates, size = checks.array(value, "rates"), len(states)
    if rates.shape not in ((size,), (regimes, size)):
        raise ModelError(
            f"rates has shape {rates.shape}; give one rate for each of the {size} states, "
            f"or one such row for each of the {regimes} regimes."
        )
    for place in zip(*checks.unusable(rates).nonzero(), strict=True):
        where = f" in regime {place[0] + 1}" if rates.ndim == 2 else ""
        cause = checks.why_unusable(rates[place])
        raise ModelError(f"The rate of state {place[-1] + 1} ({states[place[-1]]}){where} {cause}.")
    return rates


def _listed(value: Any, complaint: str) -> list[Any]:
    if isinstance(value, str | bytes | dict | set):
        raise ModelError(complaint)
    try:
        return list(value)
    except TypeError:
        raise ModelError(complaint) from None


def _regimes(generators: object) -> list[Any]:
    complaint = "generators must be a list of square matrices, one for each regime."
    listed = _listed(generators, complaint)
    if not listed:
        raise ModelError(complaint)
    if len(listed) > limits.REGIMES:
        raise ModelError(f"There are {len(listed):,} regimes; reduce them to {limits.REGIMES:,}.")
    if hasattr(generators, "columns") or checks.array(listed[0], "Regime 1").ndim < 2:
        raise ModelError(f"{complaint} For a single regime, write [matrix].")
    first = square(listed[0], "Regime 1")
    if first.size * len(listed) > limits.GENERATOR_ENTRIES:
        raise ModelError(
            f"The generators hold over {limits.GENERATOR_ENTRIES:,} entries; "
            "reduce the states or the regimes."
        )
    return listed


def _matrices(listed: list[Any], order: list[str] | None) -> list[Array]:
    named = {f"Regime {k + 1}": matrix for k, matrix in enumerate(listed)}
    matrices = [square(in_order(g, order, name, square=True), name) for name, g in named.items()]
    for k, matrix in enumerate(matrices):
        if matrix.shape != matrices[0].shape:
            raise ModelError(
                f"Regime {k + 1} has {len(matrix)} states but regime 1 has {len(matrices[0])}; "
                "every generator must have the same shape."
            )
    return matrices


def _switch_times(value: object, regimes: int) -> Array:
    times = checks.array(value, "switch_times")
    if times.shape != (regimes - 1,):
        given = len(times) if times.ndim == 1 else f"shape {times.shape}"
        raise ModelError(
            f"switch_times must list one time fewer than there are regimes: "
            f"{regimes - 1} for {regimes}, not {given}."
        )
    for k, time in enumerate(times):
        checks.number(time, f"Switch time {k + 1}", positive=True)
        if k and time <= times[k - 1]:
            raise ModelError(
                f"Switch time {k + 1} ({time:g}) must come after switch time {k} "
                f"({times[k - 1]:g}): switch times must increase."
            )
    return times


def _period(value: object, switch_times: Array) -> float | None:
    if value is None:
        return None
    period = checks.number(value, "The period", positive=True)
    if len(switch_times) and period <= switch_times[-1]:
        raise ModelError(
            f"The period ({period:g}) must end after the last switch time ({switch_times[-1]:g})."
        )
    return period
