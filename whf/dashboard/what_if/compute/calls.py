"""The calls behind the What if page, for its screen, its script and its report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from whf.analysis import (
    Approximation,
    Curve,
    HeatMap,
    Input,
    Quantity,
    Sensitivity,
    Shortcuts,
    Slope,
    Solution,
    curve,
    heat_map,
    ignoring_time,
    sensitivities,
    slope,
    slopes,
    solve_for,
    storage_yield,
    variants,
)
from whf.analysis.input import find_input
from whf.analysis.small_risk import RTOL
from whf.analysis.yields import yield_inputs
from whf.dashboard.compute.call import Call
from whf.dashboard.what_if.compute import choices
from whf.dashboard.what_if.compute.wording import Display
from whf.errors import MethodError, ModelError
from whf.scenario import Scenario

SMALL_RISK = 1e-3  # below this, a chart's absolute tolerance would hide it


def cases(scenario: Scenario) -> list[tuple[str, Scenario]]:
    """What the page compares, by title: the scenario as it stands, and then its variants.

    A case is known by its position here. So case 1 is the baseline, if one has been pinned.
    """
    pinned = [(case.name or f"Variant {k}", case) for k, case in enumerate(scenario.variants, 1)]
    return [("Now", scenario), *pinned]


def value(scenario: Scenario, quantity: Quantity, case: int = 0) -> Call[Approximation]:
    """The quantity in one of the `cases`. Raises `ModelError` if that case has no such quantity."""
    title, subject = cases(scenario)[case]
    own = variants.same_quantity(quantity, scenario, subject)
    call = Call(Quantity.evaluate, own, variants.problem(subject))
    return call.named(f"value_{case}" if case else "now", f"{title}: {quantity.label(scenario)}")


def outcome(
    scenario: Scenario,
    quantity: Quantity,
    case: int = 0,
    run: Callable[[Call[Approximation]], Approximation] = Call.__call__,
) -> variants.Outcome:
    """The answer to `value`, or the reason why there is none. By default it is computed here."""
    title, _ = cases(scenario)[case]
    try:
        return variants.Outcome(title, run(value(scenario, quantity, case)))
    except (ModelError, MethodError) as error:
        return variants.Outcome(title, None, error.plain)


@dataclass(frozen=True)
class Calls:
    """The call behind each chart. Their tolerances and the default target depend on two values.

    Attributes
    ----------
    scenario, quantity
        What the page is about.
    now : Approximation or None
        The quantity's value in the scenario, if it has one.
    baseline : Approximation or None
        Its value in the baseline. Until one is pinned, this is `now`.
    """

    scenario: Scenario
    quantity: Quantity
    now: Approximation | None
    baseline: Approximation | None

    @property
    def problem(self) -> Scenario:
        """The scenario without the choices on screen, so that they do not defeat the cache."""
        return variants.problem(self.scenario)

    @property
    def target(self) -> float:
        """The default follows the baseline, so that it stays put while the scenario is edited."""
        return choices.chosen_target(self.scenario, self.baseline)

    @property
    def display(self) -> Display:
        return Display(self.scenario, self.quantity, self.log)

    @property
    def log(self) -> bool:
        """Whether the quantity's axis is logarithmic. A small risk's is, unless told otherwise."""
        view = self.scenario.view.what_if
        if view.log is not None and view.question != "ranking":  # which has no such axis
            return view.log
        target = Approximation(self.target, 0.0) if view.question == "target" else None
        return any(map(self.is_small, (self.now, self.baseline, target)))

    def is_small(self, found: Approximation | None) -> bool:
        """Whether it is a risk that an absolute tolerance would hide."""
        return self.quantity.definition.takes_rtol and bool(found and 0 < found.value < SMALL_RISK)

    def accuracy(self, finer: float = 1) -> dict[str, Any]:
        """The keywords `tol`, so many times `finer` than a chart needs, and perhaps `rtol`.

        A small risk, or any risk on a log axis, is solved to a share of its own size.
        """
        tol = {"tol": choices.chart_tol(self.scenario, self.quantity) / finer}
        relative = self.is_small(self.now) or (self.log and self.quantity.definition.takes_rtol)
        return tol | {"rtol": RTOL} if relative else tol

    def varying(self, *items: Input, case: int = 0) -> Scenario:
        """The problem of one of the `cases`, for a call that sets these of its inputs.

        The call counts extra demand from the rates that it is given, so those have none.
        """
        _, subject = cases(self.scenario)[case]
        for item in items:
            own = choices.counted(item, self.scenario, subject)
            if own.key == choices.EXTRA and own.value:
                subject = own.set(subject, 0.0)
        return variants.problem(subject)

    def axis(self, name: str) -> choices.Axis:
        return choices.chosen_axis(self.scenario, self.quantity, name)

    def curve(self, case: int = 0) -> Call[Curve]:
        """The line of one of the `cases`. Raises `ModelError` if it lacks the quantity or input."""
        scenario, axis = self.scenario, self.axis("against")
        title, subject = cases(scenario)[case]
        own = variants.same_quantity(self.quantity, scenario, subject)
        item = variants.same_input(find_input(scenario, axis.input.key), scenario, subject)
        points = tuple(axis.points(choices.curve_points(scenario, self.quantity, axis.input)))
        call = Call(curve, self.varying(item, case=case), own, item.key, points, **self.accuracy())
        name = f"line_{case}" if case else "line"
        return call.named(name, f"{title}, against {axis.input.label}")

    def ranking(self, items: list[Input]) -> Call[list[Sensitivity]]:
        """The effect of moving each of these inputs down and up."""
        keys, share = tuple(item.key for item in items), choices.chosen_share(self.scenario)
        question = self.problem, self.quantity, keys
        return Call(sensitivities, *question, share=share, **self.accuracy(10)).named("ranking")

    def slope(self, item: Input) -> Call[Slope]:
        """The derivative with respect to one input."""
        call = Call(slope, self.problem, self.quantity, item.key, tol=self.accuracy(100)["tol"])
        return call.named("derivative", f"Slope in {item.label}")

    def slopes(self) -> Call[dict[str, Slope]]:
        """The derivatives in every input of the chosen kind, whether or not it is ranked yet."""
        keys = tuple(item.key for item in choices.rankable(self.scenario, self.quantity))
        return Call(slopes, self.problem, self.quantity, keys).named("derivatives")

    def heat_map(self) -> Call[HeatMap]:
        """The quantity on a grid of two inputs."""
        cells = choices.chosen_cells(self.scenario, self.quantity)
        across, up = self.axis("across"), self.axis("up")
        xs, ys = tuple(across.points(cells)), tuple(up.points(cells))
        grid = across.input.key, xs, up.input.key, ys
        call = Call(
            heat_map, self.varying(across.input, up.input), self.quantity, *grid, **self.accuracy()
        )
        return call.named("grid", f"{up.input.label} down, {across.input.label} across")

    def search(self) -> Call[Solution]:
        """The values of one input at which the quantity meets the target."""
        axis = self.axis("unknown")
        points = choices.scan_points(self.scenario, self.quantity, axis.input)
        question = self.varying(axis.input), self.quantity, axis.input.key, self.target
        call = Call(solve_for, *question, between=axis.between, points=points, **self.accuracy(10))
        return call.named("solution")

    def storage_yield(self) -> Call[dict[float, Curve]]:
        """The demand that each capacity can meet, at a few reliabilities."""
        capacities = tuple(choices.capacities(self.scenario))
        by = choices.chosen_reliability(self.scenario)
        problem = self.varying(*yield_inputs(self.scenario))
        return Call(storage_yield, problem, capacities, by=by).named("yields")

    def shortcuts(self) -> Call[Shortcuts]:
        """The quantity in the time-averaged model, and with each regime held for ever."""
        window = choices.chosen_window(self.scenario, self.quantity)
        return Call(ignoring_time, self.problem, self.quantity, window=window).named("shortcuts")
