"""The choices above the chart, and the slider below it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf import limits
from whf.analysis.input import RULES, Input, find_input
from whf.analysis.kinds import KINDS
from whf.analysis.one_input import Curve
from whf.analysis.quantity import Quantity
from whf.dashboard import browser, messages, widgets
from whf.dashboard.compute.defaults import with_tank
from whf.dashboard.compute.edits import with_capacity, with_input
from whf.dashboard.explore.compute.exploration import (
    MOST_LINES,
    TANK_KINDS,
    Exploration,
    noise_empties_pi,
)
from whf.dashboard.explore.figures import line_name
from whf.dashboard.explore.screen import wording
from whf.scenario import Scenario
from whf.text import escape, words

SLIDER_STEPS = 200
SMALL = 0.01  # a value below this brings up the switch for a log axis
NARROW = 66  # pixels, for a short number
LETTER, PADDING = 6.3, 24  # pixels, for a letter and within a box

HINTS = {
    "c": "A passage at time τ counts exp(−cτ). With c = 0 the values are plain probabilities.",
    "level": "How far the barriers lie above and below the start. At 0 you see Π±, above it Ψ±.",
}


def controls(scenario: Scenario, plot: Exploration) -> None:
    """What to plot, against what, and the numbers that are no part of the model."""
    symbol = "Ψ±" if scenario.level or plot.over.key == "level" else "Π±"
    said, shows = scenario.wording, {"entries": f"Entries of {symbol}", "totals": "Row totals"}
    shows["tank"] = f"{said.subject.capitalize()} transforms"
    shows["risk"] = f"{said.subject.capitalize()}'s risk"
    overs = {key: item.label for key, item in plot.inputs.items()}
    number = partial(widgets.number, width=NARROW, explain=False)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="controls"):
        widgets.choice("Plot", widgets.Field("show", plot.show, _set_show), shows, width=140)
        widgets.choice("Against", widgets.Field("over", plot.over.key, _set_over), overs, width=160)
        if plot.show == "risk":
            number("Horizon", "horizon")
        else:
            number("Discount c", "c", help=HINTS["c"], width=92)
        if plot.of_tank:
            number(said.start_level, "tank.level", width=_room(said.start_level))
            capacity = replace(widgets.at("tank.capacity"), write=with_capacity)
            width = max(_room(said.capacity), _room(said.no_lid, PADDING))
            number(said.capacity, capacity, optional=True, placeholder=said.no_lid, width=width)
        else:
            number("Level ℓ", "level", help=HINTS["level"])
        widgets.simulation_settings(width=NARROW, explain=False)
    for key in ("c", "horizon", "level", "tank.level", "tank.capacity", "view.paths", "view.seed"):
        messages.show_refusal(key)


def slider(scenario: Scenario, plot: Exploration) -> DeltaGenerator:
    """The input's slider, which runs along the chart's axis. Returns the row of options below."""
    over = plot.over
    step = float(f"{(over.high - over.low) / SLIDER_STEPS:.0e}")
    # The ends are rounded inwards to whole steps, so that the slider stops at round numbers.
    low, high = (
        round(end / step + nudge) * step for end, nudge in ((over.low, 0.49), (over.high, -0.49))
    )
    field = widgets.Field(f"slider {over.key}", over.value, partial(_slide, over))
    label, form = escape.markdown(over.title), "%.6g" if 1e-4 <= step < 1e3 else "plain"
    widgets.slider(label, field, low, high, step=step, format=form, label_visibility="collapsed")
    browser.mount("slider", "slider-script", {"chart": "sweep", "within": "below-sweep"})
    row = st.container(
        horizontal=True, vertical_alignment="center", wrap=False, key="sweep-options"
    )
    with row:
        st.caption(escape.markdown(wording.chart_key(scenario, plot)))
        with st.popover("Lines and range", type="tertiary", key="lines", on_change="rerun") as box:
            if box.open:
                _lines(scenario, plot)
    return row


def log_switch(plot: Exploration, theory: Mapping[Quantity, Curve]) -> None:
    """The switch for a log axis, shown if some value is too small to read off a linear one."""
    if plot.log or any((curve.values < SMALL).any() for curve in theory.values()):
        widgets.toggle("Log axis", "view.explore.log", width=110)


def _room(text: str, padding: int = 0) -> int:
    """The width of a box that has room for this text, in pixels."""
    return max(NARROW, round(LETTER * len(text)) + padding)


def _lines(scenario: Scenario, plot: Exploration) -> None:
    names = {q.key: line_name(scenario, plot, q) for q in (*plot.offered, *plot.lines)}
    field = replace(widgets.at("view.explore.entries"), value=[q.key for q in plot.lines])
    widgets.several("Lines to draw", field, names, max_selections=MOST_LINES)
    with st.container(horizontal=True):
        for label, name, usual in (("From", "low", plot.over.low), ("To", "high", plot.over.high)):
            field = widgets.at(f"view.explore.{name}")
            field = replace(field, write=partial(_set_range, plot.over.key, name))
            widgets.number(
                label, field, optional=True, placeholder=words.number(usual), explain=False
            )
        widgets.number(
            "Points",
            "view.explore.points",
            optional=True,
            whole=(2, limits.DASHBOARD_POINTS),
            placeholder=str(plot.count),
            explain=False,
        )
    for name in ("low", "high", "points"):
        messages.show_refusal(f"view.explore.{name}")
    st.caption("The range always takes in the current value. Leave a box blank for the usual.")


def _set_show(scenario: Scenario, show: str) -> Scenario:
    scenario = with_tank(scenario) if show in TANK_KINDS else scenario
    return scenario.with_view("explore", show=show, entries=())


def _set_over(scenario: Scenario, key: str) -> Scenario:
    """Choosing an input that the lines do not depend on brings up lines that do.

    If noise leaves Π empty, those are of Ψ, at a level above 0.
    """
    show = scenario.view.explore.show
    item = find_input(scenario, key)
    if not KINDS[TANK_KINDS.get(show, "passage")].depends_on(item):
        of_risk = key in ("horizon", "start_time") or item.group == RULES
        show = "risk" if of_risk else "" if key == "level" else "tank"
    if key != "level" and show not in TANK_KINDS and noise_empties_pi(scenario):
        scenario = replace(scenario, level=float(f"{find_input(scenario, 'level').high / 3:.1g}"))
    return scenario.with_view("explore", show=show, over=key, low=None, high=None)


def _set_range(over: str, end: str, scenario: Scenario, value: float | None) -> Scenario:
    return scenario.with_view("explore", over=over, **{end: value})


def _slide(over: Input, scenario: Scenario, value: float) -> Scenario:
    """Set the input. If its default range would move with it, fix the range as it is on screen."""
    moved = with_input(over, scenario, float(f"{value:.12g}"))
    after = find_input(moved, over.key)
    if (after.low, after.high) == (over.low, over.high):
        return moved
    return moved.with_view("explore", over=over.key, low=over.low, high=over.high)
