"""How often `.error` is below the true error, on seeded random problems.

Half of the small problems have round numbers, so that levels and times fall exactly on fronts. The
others are the size of a fit. Further small ones have noise, jumps or smoothing, or ask for the
density or the deviation of a passage time. The last family has zones and start times. whf is asked
through its public API, and the truth comes from `tests/reference`, which shares no code with it.

A result is judged *closely* if the reference's doubt is under a fifth of `.error`: it misses if it
is further than `.error` from the reference. Otherwise it is judged *loosely*, and misses only if it
is further than `.error` from an interval around the truth. That is the reference's own interval
where it has converged, and five standard errors of a simulation elsewhere.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from benchmarks.honesty.answers import Answer, answers
from benchmarks.honesty.questions import Question, question, sequel_question, zone_question
from benchmarks.honesty.truth import Truth, truth
from benchmarks.measure import row

FIRST_SEED = 600_000  # the estimate and the reference were designed on seeds below this
FAMILIES = {  # the ways to draw its questions, and how many of each
    "plain models": ((question, 700), (partial(question, fitted=True), 20)),
    "noise, jumps and smoothing": ((sequel_question, 120),),
    "zones": ((zone_question, 120),),
}
LOOSE_JUDGES = ("reference's interval", "simulation")


class Verdict(NamedTuple):
    judge: str  # "closely", "reference's interval", "simulation", "nothing" or "refused"
    ratio: float  # of the true error to the estimate, so above 1 is a miss


def rows() -> Iterator[str]:
    with ProcessPoolExecutor() as pool:
        for family, draws in FAMILIES.items():
            asked = [draw(FIRST_SEED + k) for draw, count in draws for k in range(count)]
            yield row(f"**{family}**", "")
            yield from summary(chain(*pool.map(judged, asked)))


def summary(results: Iterable[tuple[str, Answer, Verdict]]) -> Iterator[str]:
    groups, warned = defaultdict(list), 0
    for name, answer, found in results:
        groups[name].append(found)
        warned += answer.warned
    for name, verdicts in sorted(groups.items()):
        close = [each.ratio for each in verdicts if each.judge == "closely"]
        loose = [each.ratio for each in verdicts if each.judge in LOOSE_JUDGES]
        yield row(
            f"{name}: true error above `.error`",
            f"{sum(ratio > 1 for ratio in close)} of {len(close)} judged closely",
            f"{sum(ratio > 1 for ratio in loose)} of {len(loose)} judged loosely",
            f"worst {max(close, default=0):.2f}×",
        )
    judges = Counter(each.judge for each in chain(*groups.values()))
    for label, count in (
        ("judged closely, by the reference", judges["closely"]),
        ("judged loosely, by the reference's interval", judges["reference's interval"]),
        ("judged loosely, by simulation", judges["simulation"]),
        ("with no truth to judge them by", judges["nothing"]),
        ("that whf refused in the work allowed", judges["refused"]),
        ("that came with a warning", warned),
    ):
        yield row(f"results {label}", f"{count:,} of {judges.total():,}")


def judged(asked: Question) -> list[tuple[str, Answer, Verdict]]:
    found = answers(asked)
    true = truth(asked) if any(answer.found for answer in found) else Truth(None, False, None)
    return [(group(asked, answer), answer, verdict(answer, true)) for answer in found]


def group(asked: Question, answer: Answer) -> str:
    if asked.fitted:
        return "fitted sizes, every kind"
    if asked.kind in ("density", "deviation"):
        return asked.kind
    if asked.sequel:
        model = asked.tank.model
        has = {"noise": model.volatility.any(), "jumps": model.jumps, "smoothing": model.smoothing}
        names = [name for name in has if has[name]]
        if not names:
            return f"zones alone: {asked.kind}"
        return f"with {names[0]} alone" if len(names) == 1 else "with several of these"
    return f"passage, {answer.method}" if asked.kind == "passage" else asked.kind


def verdict(answer: Answer, true: Truth) -> Verdict:
    """Each value is held to its own error by the best truth that there is for it."""
    if not answer.found:
        return Verdict("refused", 0.0)
    values, bounds = answer.found
    errors = bounds.max(axis=1, keepdims=True)  # the `.error` of each part
    gaps, judge = np.zeros(values.shape), "nothing"
    if interval := true.reference if true.converged else true.simulated:
        gaps = np.abs(values - interval.values) - interval.radius
        judge = "reference's interval" if true.converged else "simulation"
    if true.reference:
        exact, doubt = true.reference
        gaps = np.where(doubt < bounds / 5, np.abs(values - exact), gaps)
        # A part that cannot happen, such as a spill with no lid, has no error to judge.
        if errors.any() and ((doubt < errors / 5) | (errors == 0) & true.converged).all():
            judge = "closely"
    ratios = gaps / np.maximum(bounds, 1e-300)
    return Verdict(judge, float(np.nan_to_num(ratios, nan=np.inf).max().clip(0)))
