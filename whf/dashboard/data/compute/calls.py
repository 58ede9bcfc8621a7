"""The calls behind the Data page, for its screen, its script and its report."""

from whf.analysis import Approximation, Quantity, capacity_for
from whf.dashboard.compute.call import Call
from whf.dashboard.data.compute.bench import Bench, round_figure
from whf.dashboard.data.compute.reliability import RESTRICTED, tolerance
from whf.fitting import Replay
from whf.model.events import zone_event
from whf.scenario import Scenario
from whf.text import words


def replay(bench: Bench) -> Call[Replay]:
    """The record fed through the tank. Never give it to `work.run`, whose cache is shared."""
    fitted = bench.fitted
    call = Call(type(fitted).replay, fitted, **bench.operation, capacity=bench.capacity)
    return call.named("past", "The record's replay")


def reliability(scenario: Scenario, kind: str) -> Call[Approximation]:
    """One measure of the fitted model. `kind` is its name as a `Quantity`."""
    quantity = Quantity(kind, zone_event(0) if kind in RESTRICTED.values() else "")
    call = Call(Quantity.evaluate, quantity, scenario, tol=tolerance(scenario, kind))
    return call.named(kind, quantity.label(scenario))


def capacity(bench: Bench) -> Call[float]:
    """The model's capacity for the wanted reliability. The search starts from the replay's."""
    guess = bench.fitted.scenario(**bench.operation, capacity=round_figure(bench.replayed_capacity))
    title = f"The capacity for {words.number(bench.choices.reliability, 8)}% reliability"
    return Call(capacity_for, guess, bench.target).named("needed", title)


def reliabilities(scenario: Scenario, kinds: tuple[str, ...]) -> Call[list[Approximation]]:
    """Several of `reliability` as one call, so that one worker can share a solve among them."""
    return Call(_each_reliability, scenario, kinds)


def _each_reliability(scenario: Scenario, kinds: tuple[str, ...]) -> list[Approximation]:
    return [reliability(scenario, kind)() for kind in kinds]
