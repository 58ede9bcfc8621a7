"""Step 5: from random lengths back to fixed ones."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from whf.analysis.entry import Entry
from whf.figures import line
from whf.figures.learn.pictures import blank, complex_plane, points
from whf.figures.methods.style import COLOURS, DECADES, NAMES, POWERS
from whf.figures.palette import GREY, faded
from whf.methods.inversion.rules import Rule
from whf.result import show as digits
from whf.studies.learn.nodes import CLOCK, ORDERS, nodes, stages_solved, trials
from whf.studies.methods import accuracy
from whf.studies.methods.accuracy import Trial, distances
from whf.ui import messages, widgets
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.learn import latex
from whf.ui.learn.frame import Slide, Step, schedule_obstacle

MOST_SWITCHES = 4

_trials, _reference = cached(trials), cached(accuracy.reference)


def obstacle(entry: Entry) -> str:
    if len(entry.model.switch_times) > MOST_SWITCHES:
        return f"Inverting more than {MOST_SWITCHES} switch times takes too long."
    return schedule_obstacle(entry.model, most=30)


def show(slide: Slide) -> None:
    entry, switches = slide.chosen.entry, len(slide.chosen.entry.model.switch_times)
    slide.say()
    with slide.picture, messages.progress("Running every method…") as report:
        runs, best = _trials(entry, progress=report), _reference(entry, 0.03)
    with slide.controls:
        names = {method: NAMES[method] for method in ORDERS if runs[method]}
        method = widgets.choice("Method", "view.learn.method", names, kind="segments")
        orders = [trial.order for trial in runs[method]]
        order = widgets.slider("Order", "view.learn.order", orders[0], orders[-1])
    trial, rule = runs[method][orders.index(order)], nodes(method, order)
    left, right = slide.picture.columns(2)
    with left:
        show_chart(nodes_figure(method, rule), "nodes", "The method's rates in the complex plane")
    with right:
        figure = work_figure(runs, trial, best, switches)
        show_chart(figure, "work", "Each method's error against the stages that it solves")
    with slide.formula:
        _formula(entry, trial, rule, best)


def nodes_figure(method: str, rule: Rule) -> go.Figure:
    figure, colour = complex_plane("δ"), COLOURS[method]
    x, y, size = rule.nodes.real, rule.nodes.imag, np.abs(rule.weights)
    marker = {"color": colour, "size": 7 + 17 * np.sqrt(size / size.max()), "opacity": 0.85}
    name = "Stages, one after another" if method == CLOCK else "Nodes δ, sized by their weight"
    trace = points(x, y, name, marker, showlegend=True)
    if method == CLOCK:
        trace |= {"mode": "lines+markers", "line": {"color": colour, "width": 2}}
    right, left = 1.25 * x.max(), min(1.1 * x.min(), -0.4 * x.max())
    high = max(1.2 * y.max(), 0.5 * right)
    unsafe = {"x0": left, "x1": 0, "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}
    figure.add_shape(type="rect", fillcolor=faded(GREY, 0.13), layer="below", **unsafe)
    place = {"x": left, "xanchor": "left", "yref": "paper", "y": 0.56, "showarrow": False}
    figure.add_annotation(text="unsafe", font={"size": 14}, **place)
    figure.update_layout(xaxis_range=[left, right], yaxis_range=[-high, high])
    return figure.add_trace(trace)


def work_figure(runs: dict[str, list[Trial]], now: Trial, best: Trial, switches: int) -> go.Figure:
    def work(trial: Trial) -> int:
        return stages_solved(trial.method, trial.order or 0, switches)

    figure = blank("Stages solved", "Error").update_layout(xaxis=DECADES, yaxis=POWERS)
    for method, ran in runs.items():
        style = {"color": COLOURS[method], "width": 4 if method == now.method else 1.5}
        trace = line(list(map(work, ran)), distances(ran, best), NAMES[method], GREY, line=style)
        figure.add_trace(trace | {"mode": "lines+markers", "marker": {"size": 4}})
    marker = {"color": COLOURS[now.method], "size": 16}
    return figure.add_trace(
        points([work(now)], distances([now], best), "Now", marker, showlegend=False)
    )


def _formula(entry: Entry, trial: Trial, rule: Rule, best: Trial) -> None:
    switches, count = len(entry.model.switch_times), len(rule.nodes)
    error = float(distances([trial], best)[0])
    if trial.method == CLOCK:
        formula = (
            rf"e^{{tA}} \approx \prod_{{k=1}}^{{{count}}}\Big(1 - w_k + w_k\,"
            rf"\frac{{\delta_k}}{{\delta_k - tA}}\Big)"
            rf"\quad\Rightarrow\quad {latex.symbol(entry)} \approx"
        )
        note = "$A$ moves the chain and its level on in time, and each fraction is one stage."
    else:
        indices = "jklm"[:switches]
        weights = " ".join(f"w_{k}" for k in indices)
        rates = ", ".join(rf"\frac{{\delta_{k}}}{{t_{n}}}" for n, k in enumerate(indices, 1))
        formula = (
            rf"{latex.symbol(entry)} \approx \sum_{{{','.join(indices)}=1}}^{{{count}}} {weights}\,"
            rf"\widehat\Pi^{entry.sign}\Big({rates}\Big) ="
        )
        note = "The $t$ are the regimes' lengths."
    largest = f"{np.abs(rule.weights).max():,.1f}".removesuffix(".0")
    st.latex(rf"{formula} {digits(trial.value, error / 100, 12)}")
    off = "within" if error <= best.error else "off by"
    verdict = f"The result is {off} ${latex.number(error, 1)}$."
    st.caption(f"{note} The largest weight $w$ is {largest}. {verdict}")


STEP = Step(
    "nodes", "Fixed times", "Back to fixed times: invert, or use a better clock", show, obstacle
)
