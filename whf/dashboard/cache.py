"""One store of recent answers for all sessions, bounded in entries and in bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import is_dataclass
from typing import Any

import numpy as np

MOST_ENTRIES = 1_000
MOST_BYTES = 200_000_000

_lock = threading.Lock()
_store: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()


def weight(value: object) -> int:
    """Roughly the bytes that a value keeps alive. What it holds twice, or holds it, counts once."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen.add(id(item))
        total += item.nbytes if isinstance(item, np.ndarray) else sys.getsizeof(item)
        if is_dataclass(item) and hasattr(item, "__dict__"):
            waiting.append(vars(item))
        elif isinstance(item, dict):
            waiting += item.values()
        elif isinstance(item, tuple | list):
            waiting += item
    return total


def find(key: Hashable) -> Any:
    """What is kept under `key`, or else None."""
    with _lock:
        if key not in _store:
            return None
        _store.move_to_end(key)
        return _store[key][0]


def keep(key: Hashable, answer: object) -> None:
    """Store an answer, and drop the least recently used ones if the store is then too large."""
    size = weight((key, answer))
    with _lock:
        _store[key] = answer, size
        # `OrderedDict.values` would hash every key again, which is slow for large models.
        total = sum(size for _, size in dict.values(_store))
        while total > MOST_BYTES or len(_store) > MOST_ENTRIES:
            total -= _store.popitem(last=False)[1][1]
