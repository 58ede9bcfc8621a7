"""The page's numbers and verdicts in words. No number shows more digits than it has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf.analysis import (
    Approximation,
    Change,
    Curve,
    Input,
    Quantity,
    Sensitivity,
    Shortcuts,
    Slope,
    Solution,
)
from whf.checks import Array
from whf.dashboard.what_if.compute.stating import safe_stretches
from whf.scenario import Scenario
from whf.text import digits, escape, words


@dataclass(frozen=True)
class Display:
    """How a quantity appears. A share is a percentage, except on a `log` axis."""

    scenario: Scenario
    quantity: Quantity
    log: bool = False

    @property
    def label(self) -> str:
        return self.quantity.label(self.scenario)

    @property
    def percent(self) -> bool:
        return self.quantity.definition.measure.percent and not self.log

    @property
    def factor(self) -> float:
        """What a value is multiplied by on screen."""
        return 100.0 if self.percent else 1.0

    @property
    def unit(self) -> str:
        return "%" if self.percent else self.quantity.unit(self.scenario)

    @property
    def gap_unit(self) -> str:
        """That of a difference between two values."""
        return "percentage points" if self.percent else self.unit

    @property
    def axis_title(self) -> str:
        return self.label + (self.unit and f" ({self.unit})")

    @property
    def columns(self) -> dict[str, str]:
        """Titles for the columns `value` and `error` of a table, which hold no percentages."""
        share = self.quantity.definition.measure.highest == 1
        unit = "0 to 1" if share else self.quantity.unit(self.scenario)
        bracket = unit and f" ({unit})"
        return {"value": self.label + bracket, "error": f"Error at most{bracket}"}

    def change_title(self, lead: str) -> str:
        return lead + (self.gap_unit and f" ({self.gap_unit})")

    def plotted(self, values: ArrayLike, errors: ArrayLike) -> Array:
        """For a chart. What is infinite is left out, and so is noise that a log axis would show."""
        values = np.asarray(values, float)
        hidden = np.isinf(values) | (self.log & ~(values > np.asarray(errors)))
        return np.where(hidden, np.nan, self.factor * values)

    def value(self, found: Approximation) -> str:
        return self.quantity.format(self.scenario, found)

    def exact(self, value: float) -> str:
        """A number that the user set, such as a target."""
        if not self.quantity.definition.measure.percent:
            return words.amount(value, self.unit, 6)
        return (
            f"{words.number(100 * value, 10)}%"
            if value >= digits.SMALL or not value
            else words.number(value, 6)
        )

    def difference(self, gap: Approximation) -> str:
        """With its sign, unless it cannot be told from nothing."""
        if not abs(gap.value) > gap.error:
            return "no measurable change"
        # Even on a log axis, values this far apart are written as percentages.
        plain = replace(self, log=False) if abs(gap.value) >= digits.SMALL else self
        unit = "points" if plain.percent else plain.unit
        size = words.to_error(plain.factor * abs(gap.value), plain.factor * gap.error, unit, 3)
        return ("+" if gap.value > 0 else "−") + size

    def error(self, size: float) -> str:
        return words.amount(words.rounded_up(self.factor * size), self.gap_unit)

    def accuracy(self, values: ArrayLike, errors: ArrayLike) -> str:
        """A sentence on the errors: on a log axis, as a share of each value that is drawn."""
        drawn = self.plotted(values, errors)
        if not self.log:
            return (
                f"Error at most {self.error(max(np.nanmax(errors, initial=0), self._last_digit))}."
            )
        share = np.nanmax(np.asarray(errors) / drawn, initial=1e-4)
        left_out = (np.isnan(drawn) & np.isfinite(values)).any()
        blank = " Values that cannot be told from 0 are left out." if left_out else ""
        return f"Error at most {words.bound(100 * share)}% of each value.{blank}"

    def accuracy_of(self, found: Approximation) -> str:
        """A sentence on the error of one value, which is never said to be below its rounding."""
        if not found.error < abs(found.value) < math.inf:
            return ""
        if self.quantity.definition.measure.percent and found.value < digits.SMALL:
            odds = digits.chance(found.value, found.error, odds=True)
            share = words.bound(max(100 * found.error / found.value, 0.01))
            lead = "" if odds == self.value(found) else f"That is {odds}. "
            return f"{lead}Error at most {share}% of it, before rounding."
        plain = Display(self.scenario, self.quantity)
        rounding = (
            5e-4 * abs(found.value) if math.isinf(self.quantity.definition.measure.highest) else 0
        )
        return f"Error at most {plain.error(max(found.error, plain._last_digit, rounding))}."

    @property
    def _last_digit(self) -> float:
        """The last place that a probability is shown to. No stated error is smaller than this."""
        return 1e-4 if self.percent else 1e-6 * (self.quantity.definition.measure.highest == 1)


def change(one: Change) -> str:
    """For example "Capacity: 70 → 90", with enough digits to tell the two apart."""
    before, after = one.before, one.after
    if isinstance(before, str) or isinstance(after, str):
        texts = (x[:60] if isinstance(x, str) else words.number(x, 6) for x in (before, after))
    else:
        places = next((n for n in (6, 9) if words.number(before, n) != words.number(after, n)), 12)
        texts = (words.number(x, places) for x in (before, after))
    return f"{one.label}: {' → '.join(texts)}"


def slope_words(display: Display, item: Input, slope: Slope) -> str:
    def told(side: Approximation) -> str:
        if math.isinf(side.error):
            return "no finite slope"
        return words.to_within(display.factor * side.value, display.factor * side.error)

    unit = f"one {item.unit}" if item.unit.startswith("per ") else words.singular(item.unit)
    per = f"{display.gap_unit} for each extra {unit or 'unit'}".strip()
    if slope.left and slope.right and (not slope.estimate or math.isinf(slope.estimate.error)):
        sides = f"{told(slope.left)} below, and {told(slope.right)} above"
        return f"A corner or a jump: {sides} {per}."
    if not slope.estimate:
        return "This input cannot move."
    one_way = "" if slope.left and slope.right else " It is at a bound, so this is one-sided."
    return f"{told(slope.estimate)} {per}.{one_way}"


def slopes_table(display: Display, items: list[Input], found: Mapping[str, Slope]) -> pd.DataFrame:
    """A row for each input, the steepest first. At a corner, the effect is the upper side's."""
    rows = []
    for item in items:
        slope, step = found[item.key], item.scale / 100
        side = slope.estimate or slope.right or Approximation(0.0, math.inf)
        effect = Approximation(side.value * step, side.error * step)
        told = display.difference(effect) if math.isfinite(effect.error) else ""
        row = (
            item.label,
            words.amount(item.value, item.unit),
            told,
            slope_words(display, item, slope),
        )
        rows.append((-abs(effect.value) * (abs(effect.value) > effect.error), *row))
    ordered = [row[1:] for row in sorted(rows, key=lambda row: row[0])]
    return pd.DataFrame(ordered, columns=["Input", "Value", "Effect of 1% more", "Slope"])


def ranking_verdict(display: Display, top: Sensitivity, complete: bool) -> str:
    """A sentence on the input that matters most. Like the other verdicts, it is Markdown."""
    if not top.resolved:
        return "No input moves this quantity by more than the error of the solves."
    item, move = top.input, max(top.moves, key=lambda move: abs(move.effect.value))
    step = f"{words.number(item.value)} to {words.amount(move.to, item.unit)}"
    return (
        f"{_bold(item.label)} matters most{'' if complete else ' so far'}: going from "
        f"{escape.markdown(step)} changes the answer by {_bold(display.difference(move.effect))}."
    )


def shortcuts_verdict(display: Display, found: Shortcuts) -> str:
    def value(estimate: Approximation) -> str:
        return escape.markdown(display.value(estimate))

    text = f"The true answer is {_bold(display.value(found.true))}."
    if averaged := found.averaged.estimate:
        gap = averaged.minus(found.true)
        off = f"off by {_bold(display.difference(gap))}"
        off = off if abs(gap.value) > gap.error else "the same within the error"
        text += f" Averaging over time gives {value(averaged)}, {off}."
    if held := sorted(outcome.estimate for outcome in found.held if outcome.estimate):
        text += f" Holding one regime for ever gives from {value(held[0])} to {value(held[-1])}."
    return text


def target_verdict(display: Display, item: Input, found: Solution) -> str:
    over = display.quantity.definition.more_is_better
    goal, way = escape.markdown(display.exact(found.target)), "over" if over else "under"
    label, known = escape.markdown(item.label), found.curve.points[~np.isnan(found.curve.values)]

    def amount(x: float) -> str:
        return escape.markdown(words.amount(x, item.unit))

    searched = f"Searched from {words.number(known[0])} to {amount(known[-1])}."
    places = [
        f"{'jumps over' if c.jumps else 'equals'} {goal} at {words.to_within(c.value, c.error)}"
        for c in found.crossings
    ]
    if places:
        safe = ", or ".join(safe_stretches(display.scenario, item, found.crossings, over))
        lead = f"{_bold(f'{item.label}: {safe}')} keeps the answer {way} {goal}"
        return f"{lead}.  \nThe answer {', and '.join(places)}. {searched}"
    if touches := found.touches:
        where = amount(touches[0])
        if len(touches) > 1:
            where = f"several values from {words.number(touches[0])} to {amount(touches[-1])}"
        return f"The answer **cannot be told from {goal}** with {label} at {where}. {searched}"
    nearest = f"The nearest the answer comes is {escape.markdown(display.value(found.nearest[1]))}."
    if found.stretches(over):
        return f"**Always {way} {goal}**, for every value tried.  \n{nearest} {searched}"
    lead = f"**{goal} is out of reach** by changing {label}. Try another input or a wider range."
    return f"{lead}  \n{nearest} {searched}"


def yield_verdict(lines: Mapping[float, Curve], capacity: Input, demand: Input, by: str) -> str:
    """The yields, rounded down, at the tank's own capacity or at the nearest that was solved."""
    points = next(iter(lines.values())).points
    k = int(np.abs(points - capacity.value).argmin())
    yields = [
        _bold(words.amount(_surely_met(line.at(k), demand), demand.unit, 12))
        + f" for {words.number(100 * reliability)}%"
        for reliability, line in lines.items()
        if np.isfinite(line.values[k])
    ]
    size, label = map(escape.markdown, (words.amount(points[k], capacity.unit, 10), demand.label))
    if not yields:
        return ""
    return f"{label} that a capacity of {size} can meet: {', '.join(yields)} reliability by {by}."


def _surely_met(found: Approximation, demand: Input) -> float:
    """A round demand that is below the yield by at least its error."""
    place = math.floor(math.log10(max(found.error, 1e-5 * abs(found.value)) or 1))
    safe = round(math.floor((found.value - found.error) / 10.0**place) * 10.0**place, -place)
    return max(safe, 0.0) if demand.low >= 0 else safe


def _bold(text: str) -> str:
    return f"**{escape.markdown(text)}**"
