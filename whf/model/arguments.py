"""A model's arguments, from whatever a caller passes to plain arrays, or a clear error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError
from whf.model.generator import dense, square
from whf.model.jumps import Jumps
from whf.model.labels import in_order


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


@dataclass(frozen=True)
class ByState:
    """Checks values that are one number, one for each state, or such a row for each regime."""

    states: Sequence[str]
    regimes: int
    labels: Sequence[str] | None  # by which a pandas value is put in order

    def volatility(self, value: object) -> Array:
        return self._checked(value, "The volatility")

    def unsigned(self, value: object, name: str) -> Array:
        return self._checked(value, name)

    def signed(self, value: object, name: str) -> Array:
        return self._checked(value, name, signed=True)

    def per_regime(self, value: object, name: str, most: float = np.inf) -> Array:
        """One number from 0 to `most`, or one for each regime."""
        values = checks.array(value, name)
        if values.shape not in ((), (self.regimes,)):
            raise ModelError(
                f"{name} has shape {values.shape}; give one number, or one for each of the "
                f"{self.regimes} regimes."
            )
        for place in np.argwhere(checks.unusable(values) | (values < 0) | (values > most)):
            named = name + (f" in regime {place[0] + 1}" if len(place) else "")
            number = checks.number(values[tuple(place)], named)
            raise ModelError(f"{named} is {number:g}; it must be from 0 to {most:g}.")
        values.flags.writeable = False
        return values

    def jumps(self, value: object) -> tuple[Jumps, ...]:
        complaint = "jumps must be a list of whf.Jumps"
        listed = [value] if isinstance(value, Jumps) else _listed(value, f"{complaint}.")
        if len(listed) > limits.JUMP_KINDS:
            raise ModelError(
                f"There are {len(listed):,} kinds of jumps; reduce them to {limits.JUMP_KINDS}."
            )
        for k, kind in enumerate(listed):
            if not isinstance(kind, Jumps):
                raise ModelError(f"{complaint}, but entry {k + 1} is a {type(kind).__name__}.")
        return tuple(self._kind(kind, f"Jumps {k + 1}: the") for k, kind in enumerate(listed))

    def _kind(self, kind: Jumps, lead: str) -> Jumps:
        rate = self._checked(kind.rate, f"{lead} rate")
        mean = self._checked(kind.mean, f"{lead} mean", signed=True)
        for place in np.argwhere(np.abs(mean) < 1 / limits.MAGNITUDE):
            raise ModelError(
                f"{lead} mean{self._where(place)} is {mean[tuple(place)]:g}; it must be above 0 "
                "for a rise, or below 0 for a fall. For no jumps, set their rate to 0."
            )
        return Jumps(rate, mean, checks.count(kind.shape, f"{lead} shape", 1, limits.JUMP_PHASES))

    def _checked(self, value: object, name: str, signed: bool = False) -> Array:
        values, size = checks.array(in_order(value, self.labels, name), name), len(self.states)
        if values.shape not in ((), (size,), (self.regimes, size)):
            raise ModelError(
                f"{name} has shape {values.shape}; give one number, one for each of the {size} "
                f"states, or one such row for each of the {self.regimes} regimes."
            )
        for place in np.argwhere(checks.unusable(values) | ((values < 0) & (not signed))):
            checks.number(values[tuple(place)], name + self._where(place))
        values.flags.writeable = False
        return values

    def _where(self, place: Array) -> str:
        state = f" in state {place[-1] + 1} ({self.states[place[-1]]})" if len(place) else ""
        return f"{state} of regime {place[0] + 1}" if len(place) == 2 else state


def _listed(value: Any, complaint: str) -> list[Any]:
    if isinstance(value, str | bytes | dict | set):
        raise ModelError(complaint)
    try:
        return list(value)
    except TypeError:
        raise ModelError(complaint) from None


def check_regimes(generators: object) -> list[Any]:
    complaint = "generators must be a list of square matrices, one for each regime."
    listed = _listed(dense(generators, "generators"), complaint)
    if not listed:
        raise ModelError(complaint)
    first = checks.array(dense(listed[0], "Regime 1"), "Regime 1")
    if hasattr(generators, "columns") or first.ndim < 2:
        raise ModelError(f"{complaint} For a single regime, write [matrix].")
    checks.model_size("The model", len(square(first, "Regime 1")), len(listed))
    return listed


def check_matrices(listed: list[Any], order: list[str] | None) -> list[Array]:
    named = {f"Regime {k + 1}": matrix for k, matrix in enumerate(listed)}
    matrices = [square(in_order(g, order, name, square=True), name) for name, g in named.items()]
    for k, matrix in enumerate(matrices):
        if matrix.shape != matrices[0].shape:
            raise ModelError(
                f"Regime {k + 1} has {len(matrix)} states but regime 1 has {len(matrices[0])}; "
                "every generator must have the same shape."
            )
    return matrices


def check_switch_times(value: object, regimes: int) -> Array:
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


def check_period(value: object, switch_times: Array) -> float | None:
    if value is None:
        return None
    period = checks.number(value, "The period", positive=True)
    if len(switch_times) and period <= switch_times[-1]:
        raise ModelError(
            f"The period ({period:g}) must end after the last switch time ({switch_times[-1]:g})."
        )
    return period
