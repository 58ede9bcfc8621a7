"""How far the page's answers could differ with another record as long.

These are the intervals of `Fit.interval`. The record is refitted in the visitor's own session, and
only the fitted scenarios go to the workers and their shared cache.
"""

import math
import re
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

from whf.analysis import capacity_for
from whf.analysis.tasks import run_tasks
from whf.dashboard.data.compute import calls, reliability
from whf.fitting import Fit, StateFit, jackknife, sampling
from whf.fitting.wording import interval
from whf.methods.progress import Progress, silent
from whf.scenario import Scenario
from whf.text import words

Interval = tuple[float, float]

_FITTED = re.compile(r"fitted to (?:[\d,]+ (?:values|changes)|(?:a|its) record)")


def reliabilities(
    scenarios: tuple[Scenario, ...],
    kinds: tuple[str, ...],
    executor: Executor | None = None,
    progress: Progress = silent,
) -> list[tuple[float, ...]]:
    """For each kind of reliability, its value in every scenario."""
    tasks = [partial(_reliabilities, scenario, kinds) for scenario in scenarios]
    return list(zip(*run_tasks(tasks, executor, progress), strict=True))


def capacities(
    scenarios: tuple[Scenario, ...],
    target: float,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> list[float]:
    """The capacity that each scenario needs, or infinity where more is drawn than flows in."""
    return run_tasks([partial(_capacity, each, target) for each in scenarios], executor, progress)


def _reliabilities(scenario: Scenario, kinds: tuple[str, ...]) -> list[float]:
    return [found.value for found in calls.reliabilities(scenario, kinds)()]


def _capacity(scenario: Scenario, target: float) -> float:
    sustained = reliability.is_sustained(scenario)
    return capacity_for(scenario, target) if sustained else math.inf


def capacity_interval(needed: float, others: Sequence[float]) -> Interval | None:
    """None if it has no upper end."""
    if not all(map(math.isfinite, others)):
        return None
    low, high = jackknife.interval(needed, others, "positive")
    return (low, high) if math.isfinite(high) else None


def is_fitted(scenario: Scenario) -> bool:
    """Whether the scenario bears a fit's marks: its description, or the names of its states."""
    described = _FITTED.search(f"{scenario.name} {scenario.description}")
    return bool(described) or all(" spell, " in name for name in scenario.model.states)


def another(fitted: Fit | StateFit) -> str:
    """As in "Another 65 years"."""
    record = fitted.record
    length = record.index[-1] - record.index[0]
    if not sampling.is_log(record):
        length = int(record.count()) * sampling.step_of(record)
    count, unit = interval(length).split()
    whole = round(float(count.replace(",", "")))
    return f"Another {unit}" if count == "1" else f"Another {whole:,} {unit}"


def share_words(ends: Interval) -> str:
    """Rounded outwards, to whole points or, near 100%, to tenths."""
    places = 1 if ends[0] > 0.97 or ends[1] - ends[0] < 0.02 else 0
    low = math.floor(ends[0] * 10 ** (places + 2)) / 10**places
    places = 1 if ends[1] > 0.99 else places
    high = math.ceil(ends[1] * 10 ** (places + 2)) / 10**places
    return f"{low:g}% to {high:g}%"


def capacity_words(ends: Interval, unit: str) -> str:
    step = 10.0 ** (math.floor(math.log10(ends[0])) - 1) if ends[0] else 1.0
    low, high = math.floor(ends[0] / step) * step, words.rounded_up(ends[1], 2)
    return f"{words.number(low, 2)} to {words.amount(high, unit)}"
