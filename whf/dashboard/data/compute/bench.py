"""One visitor's record, their choices about it, and what follows from them.

None of this is part of the scenario, so it is in no link, and none of it enters the shared cache.
"""

from collections.abc import Hashable
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from whf.dashboard.data.compute import reliability
from whf.dashboard.data.compute.choices import Choices, Saved, Source, Units, time_ratio
from whf.dashboard.data.compute.reader import Reader
from whf.dashboard.data.compute.rules import Pattern
from whf.errors import ModelError
from whf.fitting import Fit, Replay, StateFit, fit, sampling, selection, units
from whf.model.supply import Side
from whf.scenario import Scenario

USUAL_DRAFT = 0.7  # the first demand that is shown, as a share of the mean inflow
USUAL_SERVICE = 1.1  # the first inflow, as a multiple of the mean demand
USUAL_SHORT = 0.01  # the first tank is short at least this much of the time, to show something
USUAL_SPELLS = 10  # the first capacity for a record of states, in mean spells at a mean rate
_OTHER_SIDE = {"inflow": "demand", "demand": "inflow"}


@dataclass
class Bench(Reader):
    """The Data page's state: a record's source, the choices, and the results that follow.

    Its properties read the record, fit it and size the tank when they are asked for. Each step is
    worked out again only when something that it depends on has changed.

    A new file takes the place of the record only once it gives enough values. Until then it is
    `waiting`, on a bench of its own.
    """

    waiting: "Bench | None" = None
    is_waiting: bool = False
    pasted: str = ""  # the latest paste, whether or not it is in use
    sized: object = None  # the `size_question` for which "Find the capacity" was last pressed
    offers: int = 0  # how many sources there have been

    # Sources, and Undo

    def offer(self, source: Source) -> None:
        self.waiting, self.offers = Bench(source, is_waiting=True), self.offers + 1
        if isinstance(source.data, str):
            self.pasted = source.data
        self.take_if_ready()

    def take_if_ready(self) -> None:
        if (new := self.waiting) and not new.why_unusable:
            self.source, self.choices, self.waiting = new.source, new.choices, None
            self.reading, self.sheets, self._kept = new.reading, new.sheets, new._kept

    def discard(self) -> None:
        self.waiting = None

    def reset(self) -> None:
        """Go back to the usual fit and tank. The record is still read as it was."""
        self.choices = Choices(self.choices.reading, self.choices.unit)

    @property
    def can_reset(self) -> bool:
        return self.choices != Choices(self.choices.reading, self.choices.unit)

    @property
    def fault(self) -> ModelError | None:
        """Why the record cannot be read or fitted, if it cannot."""
        try:
            _ = self.fitted
        except ModelError as error:
            return error
        return None

    @property
    def why_unusable(self) -> ModelError | None:
        """The `fault`, unless a choice about the fit could mend it."""
        try:
            selection.check_count(self.record)
        except ModelError as error:
            return error
        return None

    def saved(self) -> Saved:
        waiting = self.waiting.saved() if self.waiting else None
        return Saved(self.source, deepcopy(self.choices), waiting)

    def restore(self, saved: Saved) -> None:
        if saved.source is not self.source:
            self.source, self.sheets, self._kept = saved.source, (), {}
        self.choices = deepcopy(saved.choices)
        self.waiting = (self.waiting or Bench(is_waiting=True)) if saved.waiting else None
        if self.waiting and saved.waiting:
            self.waiting.restore(saved.waiting)

    # The fit

    @property
    def fit_options(self) -> dict[str, Any]:
        """The keywords of `whf.fit` that are not at their defaults."""
        chosen = self.choices
        options: dict[str, Any] = {
            "cycle": chosen.cycle != "auto" and chosen.cycle,
            "regimes": chosen.regimes,
            "span": (chosen.first or chosen.last) and (chosen.first or None, chosen.last or None),
            "months": chosen.months,
        }
        if not sampling.holds_names(self.record):
            options["classes"] = (chosen.slow or chosen.fast) and (
                chosen.slow or 3,
                chosen.fast or 4,
            )
            options |= dict(zip(("unit", "level_unit"), self.units, strict=True))
        given = {name: value for name, value in options.items() if value}
        if chosen.time_scale and not sampling.holds_names(self.record):
            # H is in the model's unit of time, which depends on the cycle that the fit finds.
            unit = self._fit("fit with the usual H", given).time_unit
            factor = time_ratio(chosen.time_scale_in or unit, unit)
            given["time_scale"] = _converted(chosen.time_scale, factor)
        return given

    @property
    def fitted(self) -> Fit | StateFit:
        return self._fit("fit", self.fit_options)

    def _fit(self, name: str, options: dict[str, Any]) -> Fit | StateFit:
        inputs = self.reading_key, repr(options)
        return self.kept(name, inputs, lambda: fit(self.record, **options))

    # The tank

    @property
    def level_unit(self) -> str:
        return capacity_unit(self.fitted)

    @property
    def tank_units(self) -> Units:
        fitted = self.fitted
        if isinstance(fitted, StateFit):
            return Units("", fitted.time_unit, time_ratio(fitted.time_unit, "hours"))
        unit, level_unit = self.units
        step = sampling.step_of(fitted.record)
        factor = units.factor(unit, level_unit, step, fitted.cycle.unit) if level_unit else 1.0
        return Units(level_unit, fitted.time_unit, factor)

    @property
    def typed(self) -> Choices:
        """The choices, with the flows and the capacity converted to the units now in use."""
        chosen, now = self.choices, self.tank_units
        flow, level = (
            (chosen.typed_in or now).flow_to(now),
            (chosen.typed_in or now).level_to(now),
        )
        pattern = chosen.pattern and chosen.pattern._replace(
            flows=tuple(_converted(each, flow) for each in chosen.pattern.flows)
        )
        return replace(
            chosen,
            pattern=pattern,
            steady=chosen.steady and _converted(chosen.steady, flow),
            rates={state: _converted(rate, flow) for state, rate in chosen.rates.items()},
            capacity=chosen.capacity and _converted(chosen.capacity, level),
            typed_in=now,
        )

    def type_in(self, **values: Any) -> None:
        """Set the steady flow, its pattern, the rates or the capacity, in the units now in use."""
        self.choices = replace(self.typed, **values)

    @property
    def flows(self) -> dict[str, Any]:
        """The keyword that the fit's methods take: `demand`, `inflow` or `rates`."""
        fitted, chosen = self.fitted, self.typed
        if isinstance(fitted, StateFit):
            return {"rates": {state: chosen.rates.get(state, 0.0) for state in fitted.states}}
        steady = usual_steady(fitted, chosen.role) if chosen.steady is None else chosen.steady
        if not self.is_by_regime:
            return {_OTHER_SIDE[chosen.role]: steady}
        pattern = chosen.pattern or Pattern(fitted.cycle.name, (steady,) * fitted.cycle.regimes)
        return {_OTHER_SIDE[chosen.role]: list(pattern.on(fitted.cycle))}

    @property
    def is_by_regime(self) -> bool:
        fitted = self.fitted
        return self.choices.by_regime and isinstance(fitted, Fit) and fitted.cycle.regimes > 1

    @property
    def operation(self) -> dict[str, Any]:
        """The keywords of the fit's `scenario` and `replay`, but for the capacity."""
        restricted = self.choices.stages and isinstance(self.fitted, Fit)
        return self.flows | ({"restrictions": self.choices.stages} if restricted else {})

    @property
    def has_tank(self) -> bool:
        """Whether there is a fit, and something drains the tank."""
        return not self.fault and min(self.flows.get("rates", {"": -1}).values()) < 0

    @property
    def capacity(self) -> float:
        return self.typed.capacity or self.usual_capacity

    @property
    def usual_capacity(self) -> float:
        """The default. It ignores the demand, so that a change of demand changes nothing else."""
        question = self.fitted, self.choices.role, self.flows.get("rates")
        return self.kept(
            "capacity", (*question[:2], repr(question[2])), lambda: usual_capacity(*question)
        )

    @property
    def scenario(self) -> Scenario:
        """The fitted model with its tank, under the record's name."""

        def build() -> Scenario:
            plain = self.fitted.scenario(**self.operation, capacity=self.capacity)
            return replace(plain, name=self.source.title, level_unit=self.level_unit)

        return self.kept("scenario", (self.fitted, repr(self.operation), self.capacity), build)

    @property
    def past(self) -> Replay:
        """The record, fed through that tank."""
        replay = partial(self.fitted.replay, **self.operation, capacity=self.capacity)
        return self.kept("replay", (self.fitted, repr(self.operation), self.capacity), replay)

    def refitted(self, capacity: float) -> tuple[Scenario, ...]:
        """The scenario of each fit behind `Fit.interval`, with this capacity."""
        fitted = self.fitted
        # They share the whole record, since a blanked copy for each could be large.
        refits = self.kept(
            "refits", fitted, lambda: [replace(f, record=fitted.record) for f in fitted.refits()]
        )
        return self.kept(
            f"refitted {capacity == self.capacity}",
            (fitted, repr(self.operation), capacity),
            lambda: tuple(each.scenario(**self.operation, capacity=capacity) for each in refits),
        )

    # The capacity for a target

    @property
    def target(self) -> float:
        return self.choices.reliability / 100

    @property
    def replayed_capacity(self) -> float:
        """The least capacity at which the record's replay meets the target."""

        def time_short(capacity: float) -> float:
            return self.fitted.replay(**self.operation, capacity=capacity).time_short

        return self.kept(
            "replayed capacity",
            self.size_question,
            lambda: reliability.replayed_capacity(time_short, self.usual_capacity, self.target),
        )

    @property
    def size_question(self) -> Hashable:
        return self.fitted, repr(self.operation), self.target

    @property
    def is_sized(self) -> bool:
        """Whether the model's capacity for the target has been asked for."""
        return self.sized == self.size_question

    def ask_for_size(self) -> None:
        self.sized = None if self.fault else self.size_question

    def answers(self, question: Hashable) -> bool:
        """Whether a capacity that was found for this `size_question` still holds."""
        return not self.fault and question == self.size_question


def _converted(value: float, factor: float) -> float:
    """To six digits, so that a box shows no rounding noise. The typed value itself is kept."""
    return value if factor == 1 else float(f"{value * factor:.6g}")


def capacity_unit(fitted: Fit | StateFit) -> str:
    """The unit of a level. With none chosen, it is the record's times the model's time."""
    if isinstance(fitted, Fit) and fitted.level_unit:
        return fitted.level_unit
    flow = "rate" if isinstance(fitted, StateFit) else fitted.unit or "value"
    return f"{flow} × {fitted.time_unit}"


def usual_steady(fitted: Fit, role: Side) -> float:
    """A demand for a record of inflow, or an inflow for a record of demand, to start from."""
    mean = max(fitted.mean, 0.0)
    return round_figure(mean * (USUAL_DRAFT if role == "inflow" else USUAL_SERVICE))


def usual_capacity(fitted: Fit | StateFit, role: Side, rates: dict[str, float] | None) -> float:
    """A capacity to start from: the mean flow over H, or less if that would hardly be short."""
    if isinstance(fitted, Fit):
        steady: dict[str, Any] = {_OTHER_SIDE[role]: usual_steady(fitted, role)}
        sizes = fitted.record.abs().mean() * fitted.time_scale / 2.0 ** np.arange(5)
        short = (x for x in sizes if fitted.replay(capacity=x, **steady).time_short > USUAL_SHORT)
        return round_figure(next(short, sizes[-1]))
    leaving = -(fitted.shares * fitted.generators.diagonal(axis1=1, axis2=2)).sum(axis=1).mean()
    size = np.abs(list((rates or {}).values()) or 0).mean() or 1.0
    return round_figure(USUAL_SPELLS * size / (leaving or 1.0))


def round_figure(value: float) -> float:
    return float(f"{value:.2g}")
