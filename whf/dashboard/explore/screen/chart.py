"""The chart, drawn in steps so that the first line waits for nothing else."""

from collections.abc import Mapping

import numpy as np
from streamlit.delta_generator import DeltaGenerator

from whf.analysis import Curve, Quantity, SimulatedCurve
from whf.dashboard import messages, work
from whf.dashboard.charts import chart_slot, show_chart
from whf.dashboard.compute.call import Call
from whf.dashboard.explore.compute.calls import Calls
from whf.dashboard.explore.compute.exploration import QUICK, TOL
from whf.dashboard.explore.figures import sweep_figure
from whf.dashboard.explore.screen.running import FEWER_PATHS

AT_ONCE = 0.05  # estimated seconds below which a sketch would save nothing
ADVICE = "Fewer points or lines (under “Lines and range”) or {} would make it quicker."
SUBJECTS = {"tank": "The {}'s transforms", "risk": "The risk within the horizon"}

Curves = Mapping[Quantity, Curve]


class Chart:
    """Call `sketch`, `add_theory` and `add_simulation` in turn. Each draws what is known.

    Attributes
    ----------
    quick : bool
        Whether the finished lines are cached, or so quick that the page may wait for them.
    below : DeltaGenerator
        The place for the slider, under the chart.
    theory : mapping of Quantity to Curve
        The finished lines, once `add_theory` has found them.
    """

    def __init__(self, calls: Calls, place: DeltaGenerator) -> None:
        self.calls, self.scenario, self.plot = calls, calls.scenario, calls.plot
        self.request = place.container(key="request")  # for a Compute button or a refusal
        with place:
            self.slot = chart_slot("sweep")
        self.below, self.notes = place.container(key="below-sweep", gap=None), place
        self.theory: Curves = {}
        self.drawn: tuple[object, object] = None, None  # the lines and the dots on screen
        self.cached = work.ready(calls.curves())
        self.quick = self.cached or self.plot.seconds <= QUICK

    def sketch(self) -> None:
        """Draw the finished lines if they come at once, or else rough ones."""
        plot = self.plot
        with self.request, messages.guard():
            if self.cached or (plot.seconds <= AT_ONCE and not plot.log):
                self._draw(self._run(self.calls.curves(), plot.seconds))
            elif plot.sketch_seconds <= work.ASK and not plot.log:
                rough = self._run(self.calls.sketch(), plot.sketch_seconds)
                if all(curve.converged for curve in rough.values()):
                    self._draw(rough)

    def add_theory(self) -> None:
        """Compute the lines in full."""
        with self.request, messages.guard():
            self.theory = self._run(self.calls.curves(), self.plot.seconds)
        if self.theory:
            self._draw(self.theory)
        with self.notes:
            self._warn()

    def add_simulation(self) -> None:
        """Simulate at a few points, and put them on the lines."""
        with self.notes, messages.guard():
            if self.plot.lines and self.scenario.view.paths:
                found = work.run("Simulating", self.calls.simulated_curves(), advice=FEWER_PATHS)
                if not all(curve.converged for curve in found.values()):
                    messages.warn(messages.CUT_OFF)
        if self.theory or (self._simulated() and not self.drawn[0]):
            self._draw(self.theory)

    def _simulated(self) -> Mapping[Quantity, SimulatedCurve] | None:
        """The dots, if this run or an earlier one has simulated them."""
        return work.known(self.calls.simulated_curves())

    def _draw(self, theory: Curves) -> None:
        simulated = self._simulated()
        if self.drawn[0] is theory and self.drawn[1] is simulated:
            return
        self.drawn = theory, simulated
        figure = sweep_figure(self.scenario, self.plot, theory, simulated or {})
        subject = SUBJECTS.get(self.plot.show, "First passage").format(
            self.scenario.wording.subject
        )
        show_chart(figure, "sweep", f"{subject} against {self.plot.over.label}", slot=self.slot)

    def _warn(self) -> None:
        found = self.theory.values()
        if missed := [np.nanmax(curve.errors) for curve in found if not curve.converged]:
            messages.warn_of_error(max(missed), max(self.plot.tol, TOL))
        if refusal := max((curve.refusal for curve in found), default=""):
            if all(np.isnan(curve.values).all() for curve in found):
                messages.decline(refusal)
            else:
                messages.warn(f"Part of the theory is missing. {refusal}")

    def _run(self, call: Call[dict[Quantity, Curve]], seconds: float) -> Curves:
        advice = ADVICE.format("a shorter horizon" if self.plot.show == "risk" else "a larger c")
        return work.run("Computing the curves", call, seconds=seconds, advice=advice)
