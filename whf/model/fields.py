"""What follows from the fields of `Model` and `Dynamics`, so that no code need list them by hand.

A field that can differ between regimes says so in its metadata, with one of the marks below.
"""

from collections.abc import Callable, Sequence
from dataclasses import MISSING, Field, fields, replace
from typing import Any

import numpy as np

from whf.checks import Array

BY_REGIME = {"kind": "by regime"}
"""Marks a field whose first axis is always the regime."""
BY_STATE = {"kind": "by state"}
"""Marks a field shaped (regime, state). With fewer axes, it is the same in every regime."""
PER_REGIME = {"kind": "per regime"}
"""Marks a field that is one number, or one for each regime."""
PARTS = {"kind": "parts"}
"""Marks a tuple of dataclasses, which have fields by state of their own."""


def by_state(owner: Any, change: Callable[[Any], Any]) -> dict[str, Any]:
    """The fields that hold values by state, directly or in their parts, each value changed."""
    changed = {}
    for field in fields(owner):
        value = getattr(owner, field.name)
        if field.metadata == BY_STATE:
            changed[field.name] = change(value)
        elif field.metadata == PARTS:
            changed[field.name] = tuple(replace(part, **by_state(part, change)) for part in value)
    return changed


def of_regimes(owner: Any, regimes: Array | slice) -> dict[str, Any]:
    """Each field that can differ between regimes, with only the entries at `regimes`."""
    changed = {}
    for field in fields(owner):
        value, mark = getattr(owner, field.name), field.metadata
        if mark == PARTS:
            changed[field.name] = parts_of_regimes(value, regimes)
        elif mark == BY_REGIME:
            changed[field.name] = value[regimes]
        elif mark in (BY_STATE, PER_REGIME):
            by_regime = np.ndim(value) == (2 if mark == BY_STATE else 1)
            changed[field.name] = value[regimes] if by_regime else value
    return changed


def parts_of_regimes(parts: Sequence[Any], regimes: Array | slice) -> tuple[Any, ...]:
    """The parts, such as jumps or zones, each with only the entries at `regimes`."""
    return tuple(replace(part, **of_regimes(part, regimes)) for part in parts)


def of_states(owner: Any, states: Array) -> dict[str, Any]:
    """Each field by state, with only the entries of the chosen `states`."""
    return by_state(owner, lambda value: value[..., states] if np.ndim(value) else value)


def in_full(owner: Any, regimes: int, states: int) -> dict[str, Any]:
    """Every field by name, with each value by state spelled out for every regime and state."""
    full = by_state(owner, lambda value: np.broadcast_to(value, (regimes, states)).copy())
    return {field.name: getattr(owner, field.name) for field in fields(owner)} | full


def not_default(owner: Any) -> dict[str, Any]:
    """By name, each field of a dataclass that has no default, or has another value."""
    values = ((field, getattr(owner, field.name)) for field in fields(owner))
    return {field.name: value for field, value in values if not _is_default(field, value)}


def _is_default(field: Field[Any], value: Any) -> bool:
    """An array is at a default of one number if all of its entries are."""
    default: Any = field.default if field.default_factory is MISSING else field.default_factory()
    if default is MISSING or default is None:
        return value is default
    if np.isscalar(default):
        return bool(np.all(value == default))
    return not value if default == () else np.array_equal(value, default)


def hashable(value: Any) -> Any:
    """An array as its shape and bytes, in which −0.0 is 0.0. Anything else stays as it is."""
    return (value.shape, (value + 0.0).tobytes()) if isinstance(value, np.ndarray) else value


class ByValue:
    """Equality and a hash for a dataclass of numbers and arrays. Give it `eq=False`."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self: Any) -> tuple[Any, ...]:
        return tuple(hashable(np.asarray(getattr(self, f.name), float)) for f in fields(self))
