"""Time rival pieces of work in turn, so that both meet the same machine."""

import time
import tracemalloc
from collections.abc import Callable
from statistics import median
from typing import Any

import whf


def medians(*works: Callable[[], object], repeats: int = 15, warm: bool = True) -> list[float]:
    """The median seconds of processor time of each, by default after one run to `warm` up."""
    taken: list[list[float]] = [[] for _ in works]
    for _ in range(warm + repeats):
        for times, work in zip(taken, works, strict=True):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return [median(times[warm:]) for times in taken]


def repeats_for(model: whf.Model) -> dict[str, Any]:
    """Options for `medians`. An hourly model's answers take seconds, so one run will do."""
    return {"repeats": 1, "warm": False} if model.period == 24 else {"repeats": 3}


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that Python and NumPy held for the work, beyond what they held before."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def row(work: str, measured: str, against: str = "", ratio: str = "") -> str:
    return f"| {work} | {measured} | {against} | {ratio} |"


def faster(work: str, ours: float, theirs: float) -> str:
    return row(work, duration(ours), duration(theirs), f"{theirs / ours:.1f}× faster")


def against(work: str, ours: float, base: float, show: Callable[[float], str] = duration) -> str:
    return row(work, show(ours), show(base), f"{ours / base:.1f}×")
