"""What each method can take. It refuses any other feature by name.

A field of `Dynamics` or `Problem` that this module does not know counts as a feature, under the
field's own name, whenever it is not at its default. So a new field is refused by every method
until that method's entry in `METHODS` lists it.
"""

from typing import NamedTuple

from whf.errors import USE_GRID, MethodError, Remedy
from whf.methods.problem import Problem
from whf.model.dynamics import Dynamics
from whf.model.fields import not_default

PERIOD = "a repeating schedule"
CHANGING_RATES = "rates that change with time"
KILLING = "killing"
LID = "a tank with a lid"
MEAN_TIME = "a mean time"
NOISE = "noise (volatility)"
JUMPS = "jumps"
SMOOTHING = "smoothing"
ZONES = "zones"
EVERYTHING = frozenset(
    {PERIOD, CHANGING_RATES, KILLING, LID, MEAN_TIME, NOISE, JUMPS, SMOOTHING, ZONES}
)

# The fields that every method reads, or that the features above describe.
BASIC_DYNAMICS = {
    "generators",
    "rates",
    "switch_times",
    "period",
    "volatility",
    "jumps",
    "smoothing",
    "zones",
    "zone_side",
    "stop",
}
BASIC_PROBLEM = {
    "dynamics",
    "switch_times",
    "c",
    "levels",
    "rear_wall",
    "rear_absorbs",
    "summed",
    "mean",
    "squared",
}


class Capability(NamedTuple):
    """A method's `title` in a sentence, the features that it `takes`, and how to ask for it."""

    title: str
    takes: frozenset[str]
    remedy: Remedy


# A refusal recommends the first of these that takes the whole question.
METHODS = {
    "grid": Capability(
        "The grid",
        EVERYTHING,
        USE_GRID,
    ),
    "clock": Capability("The clock", frozenset({KILLING}), Remedy("Use method='clock'.")),
    "inversion": Capability("Inversion", frozenset({KILLING}), Remedy("Use method='euler'.")),
    "simulation": Capability(
        "Simulation",
        EVERYTHING,
        Remedy("Use simulation.", "Use simulation."),
    ),
    "factorization": Capability(
        "The stationary law", frozenset({KILLING, NOISE, JUMPS}), Remedy("Use tank.stationary_cdf.")
    ),
}


def of(subject: Dynamics | Problem) -> list[str]:
    """The features of some dynamics, or of a question together with its dynamics."""
    if isinstance(subject, Problem):
        present = {LID: bool(subject.rear_wall), MEAN_TIME: subject.mean}
        named = [feature for feature in present if present[feature]]
        return [*named, *_further_fields(subject, BASIC_PROBLEM), *of(subject.dynamics)]
    present = {
        PERIOD: bool(subject.period),
        CHANGING_RATES: subject.rates_change,
        KILLING: bool(subject.killing.any()),
        NOISE: bool(subject.noisy.any()),
        JUMPS: bool(subject.jumps),
        SMOOTHING: bool(subject.smoothing),
        ZONES: subject.is_zoned,
    }
    named = [feature for feature in present if present[feature]]
    return [*named, *_further_fields(subject, BASIC_DYNAMICS)]


def takes(method: str, subject: Dynamics | Problem) -> bool:
    """Whether the method, a key of `METHODS`, takes every feature of the subject."""
    return METHODS[method].takes.issuperset(of(subject))


def require(method: str, subject: Dynamics | Problem) -> None:
    """Raise `MethodError` unless the method takes every feature of the subject.

    The message names the features that it does not take, and a method that takes them all.
    """
    found, asked = of(subject), METHODS[method]
    if refused := [feature for feature in found if feature not in asked.takes]:
        able = (other.remedy for other in METHODS.values() if other.takes.issuperset(found))
        message = f"{asked.title} cannot take {' or '.join(refused)}."
        raise MethodError(message, remedy=next(able, None))


def _further_fields(subject: Dynamics | Problem, basic: set[str]) -> list[str]:
    return [name for name in not_default(subject) if name not in basic]
