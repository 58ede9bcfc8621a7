"""Which step of the lesson is shown, and on which model."""

from dataclasses import dataclass, replace

from whf.dashboard.compute.entry import beyond_paper
from whf.dashboard.learn.compute import paths
from whf.dashboard.learn.compute.choices import Choices
from whf.dashboard.learn.compute.nodes import CLOCK
from whf.presets import DEFAULT, PRESETS
from whf.scenario import Scenario
from whf.scenario.view.learn import LearnView

PATHS, SPECTRUM, SHORTCUT, BLOCKS, INVERSION, STAGES = STEPS = range(1, 7)

MOST_STATES = 16  # that a legend of paths can tell apart
MOST_TURNS = 5_000  # on one path
MOST_SWITCHES = 4  # to invert


@dataclass(frozen=True)
class Lesson:
    """A step and its model. If the paper's example must stand in, `obstacle` says why."""

    step: int
    chosen: Choices
    obstacle: str = ""


def lesson(scenario: Scenario) -> Lesson:
    """The step that the scenario's view asks for. A stale step is the first."""
    view = current(scenario.view.learn)
    step = view.step if view.step in STEPS else PATHS
    own = Choices(scenario, view)
    obstacle = _obstacle(step, own)
    if not (obstacle or view.example):
        return Lesson(step, own)
    return Lesson(step, Choices(replace(PRESETS[DEFAULT], view=scenario.view), view), obstacle)


def current(view: LearnView) -> LearnView:
    """The view in today's form. Links from release 0.1 have the clock among step 5's methods."""
    if view.method != CLOCK:
        return view
    step = STAGES if view.step == INVERSION else view.step
    return replace(view, step=step, stages=view.order, method=LearnView.method)


def _obstacle(step: int, own: Choices) -> str:
    """Why the step cannot show the scenario's own model, or "" if it can."""
    model = own.scenario.model
    regimes, states, _ = model.generators.shape
    if step != PATHS and (extras := beyond_paper(model)):
        return f"it has {extras}, which the paper's method cannot take. The grid can (see Methods)"
    if not own.entries:
        noisy = model.dynamics.noisy[0].any()
        return (
            "noise takes its level past the start at once, unless ℓ is above 0"
            if noisy
            else "its level never turns back"
        )
    if step == SPECTRUM:
        return ""
    if step != PATHS:
        if regimes == 1:
            return "it has one regime, so nothing switches"
        if model.period or model.rates_change:
            what = "schedule repeats" if model.period else "rates change with the regime"
            return f"its {what}, which only the grid (see Methods) can take"
        if regimes * states > (30 if step >= BLOCKS else 60):
            return f"its {regimes} regimes of {states} states are too many to draw"
    if step in (INVERSION, STAGES) and regimes - 1 > MOST_SWITCHES:
        return f"inverting more than {MOST_SWITCHES} switch times takes too long"
    if step == PATHS and states > MOST_STATES:
        return f"it has more than {MOST_STATES} states to draw"
    if step in (PATHS, SHORTCUT) and paths.turns(own.entry) > MOST_TURNS:
        return "its paths turn too often to follow"
    return ""
