"""Numbers in words. A risk is a percentage, and no number shows more digits than it has."""

from whf.analysis.changes import Change
from whf.analysis.inputs import Input
from whf.analysis.quantities import EVENT_NAMES, Approximation, Quantity
from whf.result import show
from whf.scenario import Scenario
from whf.words import bound, number


def factor(quantity: Quantity) -> float:
    """What a value is multiplied by on screen."""
    return 100.0 if quantity.kind == "risk" else 1.0


def axis_title(scenario: Scenario, quantity: Quantity) -> str:
    return quantity.label(scenario) + (" (%)" if quantity.kind == "risk" else "")


def change_title(quantity: Quantity, lead: str) -> str:
    return lead + (" (percentage points)" if quantity.kind == "risk" else "")


def value(quantity: Quantity, estimate: Approximation) -> str:
    if quantity.kind != "risk":
        return show(estimate.value, estimate.error)
    return show(100 * estimate.value, 100 * estimate.error, most=2) + "%"


def difference(quantity: Quantity, estimate: Approximation) -> str:
    """With its sign, unless it rounds to nothing."""
    size = value(quantity, estimate._replace(value=abs(estimate.value))).removesuffix("%")
    size = "0.00" if size.startswith("<") else size
    sign = "" if not float(size) else "+" if estimate.value > 0 else "−"
    return sign + size + (" points" if quantity.kind == "risk" else "")


def error(quantity: Quantity, size: float) -> str:
    """No smaller than the last digit that `value` shows."""
    if quantity.kind == "risk":
        return f"{bound(max(100 * size, 0.01))} percentage points"
    return bound(max(size, 1e-6))


def amount(item: Input, x: float, digits: int = 4) -> str:
    return f"{number(x, digits)} {item.unit}".strip()


def change(one: Change) -> str:
    before, after = one.before, one.after
    if isinstance(before, str) or isinstance(after, str):
        texts = (x[:60] if isinstance(x, str) else number(x, 6) for x in (before, after))
    else:
        digits = next((n for n in (6, 9) if number(before, n) != number(after, n)), 12)
        texts = (number(x, digits) for x in (before, after))
    return f"{one.label}: {' → '.join(texts)}"


def meaning(scenario: Scenario, quantity: Quantity) -> str:
    """One sentence on what the quantity is."""
    states = scenario.model.states
    start = f"starting in “{states[quantity.start_in(scenario)]}”"
    if quantity.kind == "risk":
        time, unit = number(scenario.horizon, 6), scenario.time_unit
        when = f"within {time} {unit}" if unit else f"by time {time}"
        return f"The chance of {EVENT_NAMES[quantity.side]} {when}, {start}."
    discount = "discounted at rate c until it happens" if scenario.c else "at any time"
    if quantity.kind == "transform":
        return f"The chance of {EVENT_NAMES[quantity.side]}, {start}, {discount}."
    way = "rises above" if quantity.side == "+" else "falls below"
    barrier = number(scenario.level if quantity.side == "+" else 0.0 - scenario.level)
    end = "" if quantity.end is None else f" while in “{states[quantity.end]}”"
    return f"The chance that the level, {start}, first {way} {barrier}{end}, {discount}."
