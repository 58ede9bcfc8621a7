"""What a step of the lesson is given to draw in, and the widgets that set the page's view."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from streamlit.delta_generator import DeltaGenerator

from whf.dashboard import widgets
from whf.dashboard.learn.compute.calls import Calls
from whf.dashboard.learn.compute.choices import Choices
from whf.dashboard.learn.compute.lesson import current
from whf.scenario import Scenario
from whf.text import escape


@dataclass(frozen=True)
class Slide:
    """What a step is about, and the four places on the page that it fills."""

    chosen: Choices
    name: str  # of the step's file in `text/`
    text: DeltaGenerator
    controls: DeltaGenerator
    picture: DeltaGenerator
    formula: DeltaGenerator

    @property
    def calls(self) -> Calls:
        return Calls(self.chosen)

    def add_time_unit(self, figure: go.Figure) -> None:
        """To the title of a horizontal axis of times."""
        if unit := self.chosen.scenario.time_unit:
            figure.layout.xaxis.title.text += f" ({escape.plotly(unit)})"

    def say(self, **blanks: object) -> None:
        """Show the step's text with its blanks filled in, as plain text."""
        template = (Path(__file__).parent / "text" / f"{self.name}.md").read_text("utf-8")
        self.text.markdown(
            template.format(**{k: escape.markdown(str(v)) for k, v in blanks.items()})
        )


@dataclass(frozen=True)
class Step:
    """One step of the lesson. Each step's module defines one, as `STEP`."""

    name: str  # of its file in `text/`
    label: str  # in the bar of steps
    title: str
    show: Callable[[Slide], None]


def field(name: str, value: object) -> widgets.Field:
    """One field of the page's view. `value` stands in for one that is unset or stale."""
    return widgets.Field(f"view.learn.{name}", value, lambda old, new: _with(old, name, new))


def slider(label: str, name: str, value: float, low: float, high: float, step: float) -> float:
    """A slider for one field of the page's view."""
    return widgets.slider(label, field(name, value), low, high, step=step, format="%g")


def button(label: str, name: str, value: object, **options: Any) -> None:
    """A button that sets one field of the page's view to `value`."""
    widgets.button(label, label, lambda old: _with(old, name, value), **options)


def _with(scenario: Scenario, name: str, value: Any) -> Scenario:
    return scenario.with_view(learn=replace(current(scenario.view.learn), **{name: value}))
