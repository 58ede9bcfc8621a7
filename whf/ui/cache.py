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
        with _lock:
            if key in _store:
                _store.move_to_end(key)
                return _store[key][0]
        answer = self.function(*args, **kwargs)
        _keep(key, answer)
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


def _keep(key: Hashable, answer: object) -> None:
    size = weight((key, answer))
    with _lock:
        _store[key] = answer, size
        total = sum(size for _, size in _store.values())
        while total > MOST_BYTES or len(_store) > MOST_ENTRIES:
            total -= _store.popitem(last=False)[1][1]
