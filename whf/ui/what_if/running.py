"""Quick work starts at once, long work on request, and endless work not at all."""

from collections.abc import Hashable
from typing import TypeVar

from whf import words
from whf.analysis import variants
from whf.analysis.quantities import Quantity
from whf.errors import MethodError, ModelError
from whf.scenario import Scenario
from whf.studies.what_if import wording, work
from whf.ui import messages
from whf.ui.cache import cached

AT_ONCE = 3.0  # seconds
LONGEST = 600.0
SMALLER = "Reduce the states or the regimes."

T = TypeVar("T")

_timed = cached(work.timed_outcome)


def outcome(scenario: Scenario, case: Scenario, quantity: Quantity) -> variants.Outcome:
    """A quantity of `scenario`, in that scenario itself or in one of its variants."""
    try:
        own = variants.same_quantity(quantity, scenario, case)
    except ModelError as error:
        return variants.Outcome("", None, str(error))
    return _timed(variants.problem(case), own)[0]


def outcomes(scenario: Scenario, quantity: Quantity) -> list[variants.Outcome]:
    """The quantity in each variant."""
    found = []
    with messages.progress("Solving the variants…") as report:
        for done, variant in enumerate(scenario.variants):
            report(done / len(scenario.variants))
            found.append(outcome(scenario, variant, quantity))
    return found


def seconds(problem: Scenario, quantity: Quantity, solves: float) -> float:
    """Judged by the headline's solve, which is at least as exact as a chart's."""
    return solves * _timed(problem, quantity)[1]


def allowed(label: str, estimate: float, reduce: str = SMALLER, key: str = "start") -> bool:
    """Whether to go ahead with work of `estimate` seconds. `reduce` says how to make it less."""
    if estimate <= AT_ONCE:
        return True
    if estimate > LONGEST:
        raise MethodError(f"This would take about {words.duration(estimate)}. {reduce}")
    return messages.asked(label, f"This takes about {words.duration(estimate)}.", key)


def run(
    label: str,
    function: cached[T],
    *args: Hashable,
    estimate: float,
    reduce: str = SMALLER,
    key: str = "start",
    **options: Hashable,
) -> T | None:
    """The function's answer, or None while it waits to be asked for."""
    if not (function.ready(*args, **options) or allowed(label, estimate, reduce, key)):
        return None
    with messages.progress("Solving…") as report:
        return function(*args, **options, progress=report)


def show_doubts(quantity: Quantity, converged: bool, error: float, refusal: str = "") -> None:
    """Warn of a missed tolerance, and of points that no method took."""
    if not converged:
        messages.warn(f"Some of these values may be off by up to {wording.error(quantity, error)}.")
    if refusal:
        messages.warn(f"Some values are left out. {refusal}")
