"""The chart, drawn in steps so that the theory line waits for nothing else."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from streamlit.delta_generator import DeltaGenerator

from whf.analysis import variants
from whf.analysis.curves import Curve, curves
from whf.analysis.inputs import TIMES, Input
from whf.analysis.quantities import Quantity
from whf.analysis.simulated import SimulatedCurve, simulated_curves
from whf.checks import Array
from whf.errors import ModelError
from whf.figures.explore import sweep_figure
from whf.methods.progress import Progress
from whf.scenario import Scenario
from whf.studies.explore.exploration import TOL, Exploration
from whf.ui import messages
from whf.ui.cache import cached
from whf.ui.charts import chart_slot, show_chart

SKETCH_TOL = 3e-3
PIECE_SECONDS = 1.0  # between chances to show progress, or to give way to a newer edit

Question = tuple[Scenario, tuple[Quantity, ...], Input, tuple[float, ...]]


class Chart:
    def __init__(self, scenario: Scenario, plot: Exploration, place: DeltaGenerator) -> None:
        self.scenario, self.plot = scenario, plot
        with place:
            self.slot = chart_slot("sweep")
        self.below, self.notes = place.container(key="below-sweep", gap=None), place
        self.theory: dict[Quantity, Curve] = {}
        self.simulated: dict[Quantity, SimulatedCurve] = {}
        self.drawn: tuple[object, object] | None = None
        self.quick = plot.seconds <= PIECE_SECONDS
        # The curves do not depend on the input's own value, so its slider finds them cached.
        self.basis, self.over = variants.problem(scenario), replace(plot.over, value=0.0)
        if plot.over.key in ("c", "level", "start_level", "capacity") or plot.over.group == TIMES:
            with suppress(ModelError):
                self.basis = plot.over.set(self.basis, plot.over.high)

    def sketch(self) -> None:
        """Draw at once: the finished chart if it is cached, or else lines good to about a pixel."""
        question = self._question(self.plot.points)
        if _theory.ready(question, TOL):
            self.theory = _theory(question, TOL)
            self._draw(self.theory)
        elif all(curve.converged for curve in _theory(question, SKETCH_TOL).values()):
            self._draw(_theory(question, SKETCH_TOL))

    def add_theory(self) -> None:
        with self.notes:
            with messages.progress("Computing the curves…", at_once=not self.quick) as report:
                self.theory = self.theory or self._curves(report)
            if not self.drawn:
                self._draw(self.theory)
            self._warn()

    def add_simulation(self) -> None:
        with self.notes, messages.guard():
            if self.plot.lines and self.scenario.view.paths:
                with messages.progress("Simulating…") as report:
                    self.simulated = _simulated(*self._simulation(), progress=report)
            if not all(curve.converged for curve in self.simulated.values()):
                messages.warn(messages.CUT_OFF)
        self._draw(self.theory)

    def _curves(self, report: Progress) -> dict[Quantity, Curve]:
        plot, found = self.plot, []
        wanted = (
            1 if self.quick or plot.over.key == "level" else 1 + int(plot.seconds / PIECE_SECONDS)
        )
        pieces = np.array_split(plot.points, min(wanted, plot.count))
        for done, piece in enumerate(pieces):
            report(done / len(pieces))
            found.append(_theory(self._question(piece), TOL))
        return {q: _joined([part[q] for part in found]) for q in plot.lines}

    def _question(self, points: Array) -> Question:
        return self.basis, self.plot.lines, self.over, tuple(points.tolist())

    def _simulation(self) -> tuple[Question, int, int]:
        view = self.scenario.view
        return self._question(self.plot.simulated_points), view.paths, view.seed

    def _draw(self, theory: dict[Quantity, Curve]) -> None:
        if _simulated.ready(*self._simulation()):
            self.simulated = _simulated(*self._simulation())
        if self.drawn and self.drawn[0] is theory and self.drawn[1] is self.simulated:
            return
        self.drawn = theory, self.simulated
        figure = sweep_figure(self.scenario, self.plot, theory, self.simulated)
        subject = "The tank's transforms" if self.plot.show == "tank" else "First passage"
        show_chart(figure, "sweep", f"{subject} against {self.plot.over.label}", slot=self.slot)

    def _warn(self) -> None:
        found = self.theory.values()
        if missed := [np.nanmax(curve.errors) for curve in found if not curve.converged]:
            messages.warn_of_error(max(missed), TOL)
        if refusal := max((curve.refusal for curve in found), default=""):
            if all(np.isnan(curve.values).all() for curve in found):
                messages.decline(refusal)
            else:
                messages.warn(f"Part of the theory is missing. {refusal}")


def _joined(parts: list[Curve]) -> Curve:
    points, values, errors = np.hstack([[c.points, c.values, c.errors] for c in parts])
    refusal = max(curve.refusal for curve in parts)
    return Curve(points, values, errors, all(curve.converged for curve in parts), refusal)


@cached
def _theory(question: Question, tol: float) -> dict[Quantity, Curve]:
    return curves(*question, tol=tol)


@cached
def _simulated(
    question: Question, paths: int, seed: int, progress: Progress
) -> dict[Quantity, SimulatedCurve]:
    return simulated_curves(*question, paths=paths, seed=seed, progress=progress)
