"""What the What if page asks of a scenario: its view, with defaults for what is blank or stale."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from whf.analysis.differences import changes
from whf.analysis.input import GROUPS, RULES, TANK, Input, inputs
from whf.analysis.input.base import QUESTION
from whf.analysis.input.zones import capacity_limits
from whf.analysis.kinds import KINDS
from whf.analysis.one_input import is_batched
from whf.analysis.quantity import Approximation, Quantity, quantities
from whf.analysis.sensitivity import candidates
from whf.analysis.shortcuts import default_window
from whf.analysis.yields import yield_inputs
from whf.checks import Array
from whf.errors import ModelError
from whf.scenario import Scenario
from whf.text import words

EVERY_INPUT = "*"  # as the choice of a slope
EXTRA = "extra_demand"  # the one input that is counted from the baseline
WHOLE_FLOWS = ("demand", "inflow_scale", "r+", "r-", EXTRA)
INGREDIENTS = ("volatility", "jumps1.rate", "jumps1.mean", "smoothing")  # each as a whole
MOST_UNFOLDED = 20  # inputs in a list
CELLS = (5, 7, 11, 21, 41)  # along each side of a heat map
SHARES = (0.01, 0.05, 0.1, 0.25)  # by which the ranking may move each input

# For each axis, the keys of the inputs that it shows by default, in order of preference.
_PREFERRED = {
    "against": ("horizon", "size", "s1", "c"),
    "across": ("zone1.trigger", "size", "capacity", "start_level", "s1", "c"),
    "up": (
        "zone1.cut",
        "zone1.add",
        "demand",
        "volatility",
        "jumps1.rate",
        "r-",
        "r+",
        "level",
        "horizon",
    ),
    "unknown": ("zone1.trigger", "size", "capacity", "start_level", "demand", "r+", "r-", "c"),
}


@dataclass(frozen=True)
class Axis:
    """An input, and the range over which a chart varies it."""

    input: Input
    low: float
    high: float

    @property
    def between(self) -> tuple[float, float] | None:
        """The range, unless it is simply the input's own."""
        ends = self.low, self.high
        return None if ends == (self.input.low, self.input.high) else ends

    def points(self, count: int) -> Array:
        if not self.low < self.high:
            raise ModelError(
                f"The range of {self.input.label} must run upwards, "
                f"not from {words.number(self.low)} to {words.number(self.high)}."
            )
        return np.linspace(self.low, self.high, count)


def chosen_quantity(scenario: Scenario) -> Quantity:
    """By default, the risk that the Tank page shows, unless an empty start makes that trivial."""
    offered, view = quantities(scenario), scenario.view
    starts_dry = view.tank.event == "empty" and scenario.tank and not scenario.tank.level
    keys = (view.what_if.quantity, f"risk:{'full' if starts_dry else view.tank.event}", *offered)
    return next(offered[key] for key in keys if key in offered)


def offered_inputs(scenario: Scenario, quantity: Quantity) -> dict[str, Input]:
    """The inputs that can move the quantity, the broadest first, as this page counts them."""
    items = sorted(quantity.inputs(scenario).values(), key=lambda item: GROUPS.index(item.group))
    return {item.key: counted(item, scenario, scenario) for item in items}


def main_inputs(offered: dict[str, Input]) -> list[str]:
    """The keys of the few inputs that a person can usually change, or all if they are not many.

    The rest describe the chain and its schedule: switch times, transition rates, and flows that
    belong to one state or one regime.
    """
    if len(offered) <= MOST_UNFOLDED:
        return list(offered)
    rules = (key for key, item in offered.items() if item.group == RULES and "@" not in key)
    whole = (*WHOLE_FLOWS, *INGREDIENTS, *rules)
    return [k for k, item in offered.items() if item.group in (TANK, QUESTION) or k in whole]


def counted(item: Input, scenario: Scenario, case: Scenario) -> Input:
    """An input of `case`, which is the scenario or one of its variants, counted from one zero.

    Net rates do not say what the demand is, so each case would call its own extra demand 0. Where
    its rates are the baseline's less a constant, that constant is its extra demand.
    """
    for baseline in scenario.variants[:1] if item.key == EXTRA else ():
        own = inputs(baseline).get(EXTRA)
        if own and item.label in (change.label for change in changes(baseline, case)):
            value = float(f"{own.get(case):.9g}")
            return replace(own, value=value, low=min(own.low, value), high=max(own.high, value))
    return item


def chosen_axis(scenario: Scenario, quantity: Quantity, name: str) -> Axis:
    """A curve's axis "against", a heat map's "across" or "up", or a target's "unknown"."""
    view, offered = scenario.view.what_if, offered_inputs(scenario, quantity)
    preferred = [getattr(view, name), *_PREFERRED[name]]
    if name != "up" and not scenario.wording.supplies and scenario.wording.feared == "empty":
        preferred.insert(1, "start_level")  # a reserve's capital, or a price's distance
    if name == "up":
        across = chosen_axis(scenario, quantity, "across").input.key
        del offered[across]
        preferred.insert(1, "s2" if across == "s1" else "")
    item = offered[next(key for key in (*preferred, *offered) if key in offered)]
    low, high = item.low, item.high
    if name == "against":
        # A curve's range also covers the variants, so that each has its place on it.
        for variant in scenario.variants:
            if (own := inputs(variant).get(item.key)) and own.unit == item.unit:
                other = counted(own, scenario, variant)
                low, high = min(low, other.low), max(high, other.high)
    if item.key == getattr(view, name):
        own_low, own_high = getattr(view, f"{name}_low"), getattr(view, f"{name}_high")
        low, high = low if own_low is None else own_low, high if own_high is None else own_high
    return Axis(item, low, high)


def chosen_question(scenario: Scenario) -> str:
    """Storage and yield is asked only of what supplies a demand."""
    question = scenario.view.what_if.question
    return question if question != "yield" or scenario.wording.supplies else "compare"


def reliabilities(scenario: Scenario) -> list[Any]:
    """What the scenario's reliability can be measured by."""
    ways = ("time", "period", "volume")
    return [way for way in ways if KINDS[f"reliability_{way}"].sides(scenario)]


def chosen_reliability(scenario: Scenario) -> Any:
    """For storage and yield. By default that of the chosen quantity, if it is a reliability."""
    view, offered = scenario.view.what_if, reliabilities(scenario)
    ways = view.reliability, view.quantity.removeprefix("reliability_")
    # Where noise or jumps rule out the time, the volume is the nearest to it.
    return next((way for way in (*ways, "time", "volume", *offered) if way in offered), "time")


def chosen_storage(scenario: Scenario) -> Axis:
    """The capacities for storage and yield. The tank's own is among those of the default."""
    view, (capacity, _) = scenario.view.what_if, yield_inputs(scenario)
    least, most = capacity_limits(Quantity("reliability_time").tank_of(scenario))
    low = max(capacity.value / 2, least) if view.storage_low is None else view.storage_low
    high = min(2 * capacity.value, most) if view.storage_high is None else view.storage_high
    return Axis(capacity, low, high)


def chosen_share(scenario: Scenario) -> float:
    share = scenario.view.what_if.share
    return share if share in SHARES else 0.1


def rankable(scenario: Scenario, quantity: Quantity) -> list[Input]:
    """The inputs of the chosen kind, or of every kind."""
    items = candidates(scenario, quantity)
    return [item for item in items if item.group == scenario.view.what_if.group] or items


def ranked_inputs(scenario: Scenario, quantity: Quantity) -> list[Input]:
    """As many batches of the `rankable` inputs as have been asked for so far."""
    batches = max(scenario.view.what_if.batches, 1)
    return rankable(scenario, quantity)[: batches * ranked_at_once(scenario)]


def chosen_window(scenario: Scenario, quantity: Quantity) -> float:
    window = scenario.view.what_if.window
    return window if window and window > 0 else default_window(scenario, quantity)


def chosen_cells(scenario: Scenario, quantity: Quantity) -> int:
    cells = scenario.view.what_if.cells
    usual = (5 if is_costly(scenario, quantity) else 7) if is_slow(scenario, quantity) else 21
    return cells if cells in CELLS else usual


def chosen_target(scenario: Scenario, usual: Approximation | None) -> float:
    """By default, a round number somewhat better than the value `usual`."""
    target, kind = scenario.view.what_if.target, chosen_quantity(scenario).definition
    if target is not None and 0 <= target <= kind.measure.highest:
        return target
    if kind.more_is_better and kind.measure.percent:
        return 0.99 if not usual or usual.value < 0.99 else 0.999
    if not usual or not usual.error < usual.value < np.inf:
        return 0.01 if kind.measure.highest == 1 else 1.0
    if kind.takes_rtol and usual.value < 0.002:
        return float(f"1e{round(np.log10(usual.value)) - 1}")
    return float(f"{(1.5 if kind.more_is_better else 0.7) * usual.value:.1g}")


def is_slow(scenario: Scenario, quantity: Quantity) -> bool:
    """Whether each solve is likely to need the level grid."""
    model = scenario.model
    long = bool(model.period) or model.rates_change or len(model.generators) > 10
    return (
        long or bool(model.smoothing) or not model.dynamics.straight or quantity.kind != "passage"
    )


def chart_tol(scenario: Scenario, quantity: Quantity) -> float:
    return 1e-3 if is_slow(scenario, quantity) else 1e-4


def is_large(scenario: Scenario) -> bool:
    """Whether it has the size of a fitted model."""
    return scenario.model.regime_rates.size > 100


def is_costly(scenario: Scenario, quantity: Quantity) -> bool:
    """Whether each solve is very slow: the model is large, and no horizon cuts the solve short."""
    return is_large(scenario) and "horizon" in quantity.definition.ignores


def ranked_at_once(scenario: Scenario) -> int:
    """How many inputs make a batch of the ranking."""
    return 18 if is_large(scenario) else 100


def curve_points(scenario: Scenario, quantity: Quantity, item: Input) -> int:
    """How many points a curve has: many if one solve gives them all, and few if each is slow."""
    if is_batched(quantity, item) and (item.key == "horizon" or not is_slow(scenario, quantity)):
        return 80
    if is_slow(scenario, quantity):
        return 7 if is_costly(scenario, quantity) else 19
    return 31


def scan_points(scenario: Scenario, quantity: Quantity, item: Input) -> int:
    """How many points a search for a target begins with."""
    if is_slow(scenario, quantity) and not is_batched(quantity, item):
        return 5 if is_costly(scenario, quantity) else 11
    return curve_points(scenario, quantity, item)


def capacities(scenario: Scenario) -> Array:
    """The capacities at which storage and yield is solved."""
    return chosen_storage(scenario).points(4 if is_large(scenario) else 7)
