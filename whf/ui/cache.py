"""One store of recent answers for all sessions, bounded in entries and in bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import is_dataclass
from typing import Any, Generic, TypeVar

import numpy as np

MOST_ENTRIES = 1_000
MOST_BYTES = 200_000_000

T = TypeVar("T")

_MISSING = object()
_lock = threading.Lock()
_store: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()


class cached(Generic[T]):
    """Decorate a pure function of hashable arguments. Callers must not change what it returns.

    An argument named `progress` is passed on, but is no part of the question.
    """

    def __init__(self, function: Callable[..., T]) -> None:
        self.function = function

    def __call__(self, *args: Hashable, **kwargs: Any) -> T:
        key = self._key(args, kwargs)
        if (answer := find(key, _MISSING)) is _MISSING:
            keep(key, answer := self.function(*args, **kwargs))
        return answer

    def ready(self, *args: Hashable, **kwargs: Any) -> bool:
        """Whether this call would be answered at once."""
        return self._key(args, kwargs) in _store

    def _key(self, args: tuple[Hashable, ...], kwargs: dict[str, Any]) -> Hashable:
        return self.function, args, tuple(kv for kv in kwargs.items() if kv[0] != "progress")


def weight(value: object) -> int:
    """Roughly the bytes that a value keeps alive."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if is_dataclass(value) and hasattr(value, "__dict__"):
        value = vars(value)
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, tuple | list):
        return sys.getsizeof(value) + sum(map(weight, value))
    return sys.getsizeof(value)


def find(key: Hashable, default: object = None) -> Any:
    """What is kept under `key`, or else `default`."""
    with _lock:
        if key not in _store:
            return default
        _store.move_to_end(key)
        return _store[key][0]


def keep(key: Hashable, answer: object) -> None:
    """Store an answer, and drop the least recently used ones if the store is then too large."""
    size = weight((key, answer))
    with _lock:
        _store[key] = answer, size
        total = sum(size for _, size in dict.values(_store))  # in no order, so it hashes no key
        while total > MOST_BYTES or len(_store) > MOST_ENTRIES:
            total -= _store.popitem(last=False)[1][1]
