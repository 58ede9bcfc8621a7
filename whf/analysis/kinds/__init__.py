"""The kinds of quantity. Each entry of `KINDS` is the whole definition of one.

The entry's class says how the quantity is solved and simulated. Its arguments say how it is worded
and what it measures.
"""

from whf.analysis.kinds.base import Accuracy, Kind, Spec
from whf.analysis.kinds.passage import MeanTime, Passage, Risk, StdTime, Transform
from whf.analysis.kinds.storage import LongRunMean, Reliability, SpillShare, Total
from whf.analysis.kinds.zones import LongRunByZone, TotalByZone
from whf.analysis.measures import FLOW, SHARE, TIME, TRANSFORM, VOLUME
from whf.analysis.reliability import BY_PERIOD, BY_TIME, BY_VOLUME

__all__ = ["KINDS", "Accuracy", "Kind", "Spec"]

KINDS: dict[str, Kind] = {
    "risk": Risk("Risk of {event}{origin}", "The chance of {event} {within}, {start}.", SHARE),
    "reliability_time": Reliability(
        "Reliability by time",
        "The share of time in which the {subject} is not {short}, in the long run.",
        SHARE,
        more_is_better=True,
        criterion=BY_TIME,
    ),
    "reliability_period": Reliability(
        "Reliability by {period}",
        "The share of {period}s in which the {subject} is never {short}, in the long run.",
        SHARE,
        more_is_better=True,
        criterion=BY_PERIOD,
    ),
    "reliability_volume": Reliability(
        "Reliability by volume",
        "The share of the demand that is met, in the long run.",
        SHARE,
        more_is_better=True,
        criterion=BY_VOLUME,
    ),
    "periods_below": LongRunByZone(
        "Share of {period}s that reach {zone}",
        "The share of {period}s in which the {level} is ever at or below the trigger of {zone}, "
        "in the long run.",
        SHARE,
        field="periods_below",
    ),
    "time_below": LongRunByZone(
        "Share of time at or below {zone}",
        "The share of time in which the {level} is at or below the trigger of {zone}, in the "
        "long run.",
        SHARE,
        field="time_below",
    ),
    "withheld": LongRunMean(
        "Long-run {withheld}", "The {withheld}, on average over time.", FLOW, field="withheld"
    ),
    "shortfall": LongRunMean(
        "Long-run {shortfall}",
        "{shortfall_means}, on average over time.",
        FLOW,
        field="shortfall",
    ),
    "spill": LongRunMean(
        "Long-run {spill}", "{spill_means}, on average over time.", FLOW, field="spill"
    ),
    "spill_share": SpillShare(
        "Share of the inflow lost",
        "{spill_means}, as a share of all that comes in, in the long run.",
        SHARE,
        field="spill",
    ),
    "mean_level": LongRunMean(
        "Long-run mean {level}",
        "The {level}, on average over time.",
        VOLUME,
        more_is_better=True,
        field="mean_level",
    ),
    "mean_time": MeanTime(
        "Mean time to {event}{origin}",
        "The mean time until {event}, {start}.",
        TIME,
        more_is_better=True,
    ),
    "std_time": StdTime(
        "Standard deviation of the time to {event}{origin}",
        "The standard deviation of the time until {event}, {start}.",
        TIME,
    ),
    "total_time_short": Total(
        "Time {short} by the horizon{origin}",
        "The mean time spent {short} {within}, {start}.",
        TIME,
        field="time_short",
    ),
    "total_time_below": TotalByZone(
        "Time at or below {zone} by the horizon{origin}",
        "The mean time spent at or below the trigger of {zone} {within}, {start}.",
        TIME,
        field="time_below",
    ),
    "total_withheld": Total(
        "{withheld} by the horizon{origin}",
        "The {withheld}, on average {within}, {start}.",
        VOLUME,
        field="withheld",
    ),
    "total_shortfall": Total(
        "{shortfall} by the horizon{origin}",
        "{shortfall_means}, on average {within}, {start}.",
        VOLUME,
        field="shortfall",
    ),
    "total_spill": Total(
        "{spill} by the horizon{origin}",
        "{spill_means}, on average {within}, {start}.",
        VOLUME,
        field="spill",
    ),
    "transform": Transform(
        "E[exp(−cτ)] for {event}{origin}", "The chance of {event}, {start}, {discount}.", TRANSFORM
    ),
    "passage": Passage(
        "{symbol}({entry})",
        "The chance that the level, {start}, first {passes}, {discount}.",
        TRANSFORM,
    ),
}
"""In the order in which a page offers them."""
