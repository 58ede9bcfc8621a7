"""The true value that each step compares itself with."""

from whf import words
from whf.analysis.entry import Entry
from whf.analysis.quantities import Approximation
from whf.ui import messages
from whf.ui.cache import cached

_solved = cached(Entry.solve)


def exact(entry: Entry) -> Approximation:
    found = _solved(entry)
    if not found.converged:
        messages.warn(f"The computed value may be off by up to {words.bound(found.error)}.")
    return found
