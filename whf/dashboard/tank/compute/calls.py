"""The calls behind the Tank page, for its screen, its script and its report."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from whf.dashboard.compute.call import Call
from whf.dashboard.tank.compute import outlook
from whf.dashboard.tank.compute.question import Question
from whf.methods.simulation import Estimate
from whf.methods.simulation.levels import SimulatedLevels
from whf.methods.simulation.long_run import SimulatedLongRun
from whf.methods.simulation.totals import SimulatedTotals
from whf.result import Result
from whf.tank import Tank, stationary
from whf.tank.level import LevelDistribution
from whf.tank.long_run import LongRun
from whf.tank.totals import Totals

Times = tuple[float, ...]


@dataclass(frozen=True)
class Calls:
    """Each answer that a panel can show, followed by its simulation."""

    question: Question

    @property
    def simulates(self) -> bool:
        """Whether the scenario asks for any paths."""
        return bool(self.question.scenario.view.paths)

    def risk(self) -> Call[outlook.RiskCurve]:
        """P(τ ≤ t) up to the horizon. Its last value is the page's usual headline."""
        question = self.question
        call = Call(outlook.risk_curve, question.tank, question.event, self._horizon, self._start)
        return call.named("risk", f"Chance of {question.event_name} by each time")

    def simulated_risk(self) -> Call[Estimate]:
        args = self.question.event, self._simulated_times
        return self._simulation(self.risk(), Tank.simulate_probability, *args, start=self._start)

    def risk_by_start(self) -> Call[Result]:
        """The risk within the horizon, for the same tank started at other times of the schedule."""
        call = Call(outlook.risk_by_start, self.question.tank, *self._each_start)
        return call.named("by_start", f"{self.question.risk_title}, by starting time")

    def simulated_risk_by_start(self) -> Call[list[Estimate]]:
        return self._simulation(self.risk_by_start(), outlook.simulate_by_start, *self._each_start)

    def totals(self) -> Call[Totals]:
        """The mean shortfall, spill and times short and spilling, up to the horizon."""
        call = Call(Tank.totals, self.question.tank, self.times, start=self._start)
        return call.named("totals", "Totals")

    def simulated_totals(self) -> Call[SimulatedTotals]:
        times = self._simulated_times
        return self._simulation(self.totals(), Tank.simulate_totals, times, start=self._start)

    def level(self) -> Call[LevelDistribution]:
        """The level's law up to the horizon."""
        options = {"start": self._start, "tol": outlook.FAN_TOL}
        call = Call(Tank.level_distribution, self.question.tank, self.times, **options)
        return call.named("law", "The level's law")

    def simulated_level(self) -> Call[SimulatedLevels]:
        args = self._simulated_times, (0.0,)  # the chart has no dots for the cdf, so one level does
        function = Tank.simulate_level_distribution
        return self._simulation(self.level(), function, *args, start=self._start)

    def long_run(self) -> Call[LongRun]:
        """Averages over the settled cycle. It raises `ModelError` if the tank never settles."""
        call = Call(Tank.long_run, self.question.tank)
        return call.named("settled", "The long run, per unit of time")

    def simulated_long_run(self) -> Call[SimulatedLongRun]:
        return self._simulation(self.long_run(), Tank.simulate_long_run)

    def settled_cycle(self, settled: Any, tol: Any) -> Call[LevelDistribution]:
        """The level's law through one period of the long run.

        `settled` is the answer to `long_run`, and `tol` is its `outlook.cycle_tol`. The script has
        not computed them, so it passes the names of its variables.
        """
        call = Call(LongRun.level_distribution, settled, self.cycle_times, tol=tol)
        return call.named("law", "The level's law")

    def simulated_cycle(self) -> Call[SimulatedLevels]:
        """At the middles of equal parts of the period, since its two ends are the same time."""
        period = self.question.tank.model.period or 0
        half_step = period / outlook.SIMULATED_POINTS / 2
        times = tuple(time - half_step for time in outlook.simulated_times(period))
        return self._simulated_settled_level(times, (0.0,))

    def settled_law(self, settled: LongRun) -> Call[stationary.StationaryLaw]:
        """In place of `stationary_law` for a tank with zones, which the factors cannot take."""
        return Call(outlook.settled_law, settled)

    def stationary_law(self) -> Call[stationary.StationaryLaw]:
        """The level's long-run law, for a tank whose schedule does not repeat."""
        return Call(stationary.long_run, self.question.tank).named("law", "P(level ≤ x, state)")

    def simulated_stationary_law(self, law: stationary.StationaryLaw) -> Call[SimulatedLevels]:
        """At every tenth level of `law`, the answer to `stationary_law`."""
        return self._simulated_settled_level((0.0,), tuple(law.levels[:-1:10].tolist()))

    def density(self) -> Call[Result]:
        """The density of τ up to the horizon, without its atoms."""
        question, options = self.question, {"start": self._start, "tol": outlook.DENSITY_TOL}
        call = Call(Tank.density, question.tank, question.event, self.times, **options)
        return call.named("density", f"Density of the time of {question.event_name}")

    def simulated_density(self) -> Call[Estimate]:
        args = self.question.event, self._simulated_times
        return self._simulation(self.density(), Tank.simulate_density, *args, start=self._start)

    def quantiles(self) -> Call[Result]:
        """The times by which the risk has grown to each of the setting's `chances`."""
        args = self.question.tank, self.question.event, self.question.wording.chances
        call = Call(Tank.quantile, *args, **self._quantile_options, tol=outlook.TOL)
        return call.named("when", "How soon")

    def simulated_quantiles(self) -> Call[Estimate]:
        args, options = (self.question.event, self.question.wording.chances), self._quantile_options
        return self._simulation(self.quantiles(), Tank.simulate_quantile, *args, **options)

    def mean_time(self) -> Call[Result]:
        """E[τ], which is infinite if the event may never happen."""
        call = Call(Tank.mean_time, self.question.tank, self.question.event, start=self._start)
        return call.named("mean_time", f"Mean time until {self.question.event_name}")

    def simulated_mean_time(self) -> Call[Estimate]:
        event = self.question.event
        return self._simulation(self.mean_time(), Tank.simulate_mean_time, event, start=self._start)

    def std_time(self) -> Call[Result]:
        """The standard deviation of τ. Ask for it only if the mean is finite."""
        question, options = self.question, {"start": self._start, "rtol": outlook.STD_RTOL}
        call = Call(Tank.std_time, question.tank, question.event, **options)
        return call.named("std_time", "Standard deviation of that time")

    def simulated_std_time(self) -> Call[Estimate]:
        event = self.question.event
        return self._simulation(self.std_time(), Tank.simulate_std_time, event, start=self._start)

    def transform(self) -> Call[Result]:
        """E[exp(−cτ)] from each start state."""
        question = self.question
        call = Call(Tank.transform, question.tank, question.event, question.scenario.c)
        return call.named("transform", "E[exp(−cτ)]")

    def simulated_transform(self) -> Call[Estimate]:
        args = self.question.event, self.question.scenario.c
        return self._simulation(self.transform(), Tank.simulate_transform, *args)

    @property
    def times(self) -> Times:
        """Those of a chart from now to the horizon."""
        return tuple(np.linspace(0, self._horizon, outlook.POINTS).tolist())

    @property
    def cycle_times(self) -> Times:
        """Those of a chart through one period."""
        return tuple(np.linspace(0, self.question.tank.model.period or 0, outlook.POINTS).tolist())

    @property
    def quantile_horizon(self) -> float:
        """How far the search for the quantiles of τ goes."""
        return outlook.HORIZONS * self._horizon

    def _simulation(
        self, theory: Call[Any], function: Any, *args: Any, **options: Any
    ) -> Call[Any]:
        """A call on the tank with the scenario's paths and seed, named after what it checks."""
        call = Call(function, self.question.tank, *args, **options, **self.question.sampling)
        return call.named(f"{theory.name}_simulated", f"{theory.title}, simulated")

    def _simulated_settled_level(self, times: Times, levels: Times) -> Call[SimulatedLevels]:
        return self._simulation(self.level(), outlook.simulate_settled_level, times, levels)

    @property
    def _horizon(self) -> float:
        return self.question.scenario.horizon

    @property
    def _start(self) -> Any:
        return self.question.scenario.start

    @property
    def _simulated_times(self) -> Times:
        return outlook.simulated_times(self._horizon)

    @property
    def _each_start(self) -> tuple[Any, ...]:
        times = outlook.starting_times(self.question.scenario)
        return self.question.event, self._horizon, self._start, times

    @property
    def _quantile_options(self) -> dict[str, Any]:
        return {"horizon": self.quantile_horizon, "start": self._start}
