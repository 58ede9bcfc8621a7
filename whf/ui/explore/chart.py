"""The chart, drawn in two steps so that theory never waits for simulation."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from streamlit.delta_generator import DeltaGenerator

from whf.analysis.curves import Curve, Progress, curves
from whf.analysis.exploration import TOL, Exploration
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity
from whf.analysis.simulated import SimulatedCurve, simulated_curves
from whf.errors import ModelError
from whf.scenario import Scenario
from whf.ui import messages
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.explore import wording
from whf.ui.explore.answers import bare
from whf.ui.explore.figure import sweep_figure

Question = tuple[Scenario, tuple[Quantity, ...], Input, tuple[float, ...]]


@cached
def _theory(question: Question, progress: Progress) -> dict[Quantity, Curve]:
    return curves(*question, tol=TOL, progress=progress)


@cached
def _simulated(
    question: Question, paths: int, seed: int, progress: Progress
) -> dict[Quantity, SimulatedCurve]:
    return simulated_curves(*question, paths=paths, seed=seed, progress=progress)


class Chart:
    def __init__(self, scenario: Scenario, plot: Exploration, place: DeltaGenerator) -> None:
        self.scenario, self.plot = scenario, plot
        self.slot = place.container(key="sweep").empty()
        self.notes = place.container(key="sweep-notes", gap="xsmall")
        self.theory: dict[Quantity, Curve] = {}
        self.simulated: dict[Quantity, SimulatedCurve] = {}
        # The curves do not depend on the current value of the input, nor on the view.
        over = plot.over
        self.basis = bare(scenario)
        if over.key in ("c", "level") or over.key[1:].isdigit():
            with suppress(ModelError):
                self.basis = over.set(self.basis, over.high)
        self.over = replace(over, value=0.0)

    def draw_theory(self) -> None:
        if not self.plot.lines:
            self.notes.info(wording.NOTHING, icon=":material/info:")
            return
        with self.notes, messages.guard():
            with messages.progress("Computing the curves…") as report:
                self.theory = _theory(self._question(self.plot.points), progress=report)
            if _simulated.ready(*self._simulation()):
                self.simulated = _simulated(*self._simulation())
            self._draw()
            self._warn()

    def add_simulation(self) -> None:
        with self.notes, messages.guard():
            if self.theory and self.scenario.view.paths and not self.simulated:
                with messages.progress("Simulating…") as report:
                    self.simulated = _simulated(*self._simulation(), progress=report)
                self._draw()
            if not all(curve.converged for curve in self.simulated.values()):
                messages.warn(wording.CUT_OFF)

    def _question(self, points: np.ndarray) -> Question:
        return self.basis, self.plot.lines, self.over, tuple(points.tolist())

    def _simulation(self) -> tuple[Question, int, int]:
        view = self.scenario.view
        return self._question(self.plot.simulated_points), view.paths, view.seed

    def _draw(self) -> None:
        figure = sweep_figure(self.scenario, self.plot, self.theory, self.simulated)
        subject = "The tank's transforms" if self.plot.show == "tank" else "First passage"
        show_chart(figure, "sweep", f"{subject} against {self.plot.over.label}", slot=self.slot)

    def _warn(self) -> None:
        found = self.theory.values()
        if missed := [np.nanmax(curve.errors) for curve in found if not curve.converged]:
            messages.warn_of_error(max(missed), TOL)
        for refusal in {curve.refusal for curve in found} - {""}:
            messages.warn(f"Gaps in the curves: {refusal}")
