"""The paper's table, recomputed for every method."""

from html import escape as html

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from whf.analysis.entry import Entry
from whf.figures import base_figure, line
from whf.figures.methods.style import COLOURS, NAMES, POWERS
from whf.figures.palette import GREY
from whf.presets import DEFAULT, PRESETS
from whf.result import show as digits
from whf.studies.methods import accuracy
from whf.studies.methods.accuracy import PAPER_ORDER, SIMULATION, Trial, distances
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.methods import running

HEADINGS = ("Method", "Setting", "Value", "Error", "Own estimate", "Time")
PRINTED = "The paper prints 0.6501 in 0.15 s for the first row, and 0.6462 in 3.12 s for the last."

_compare = cached(accuracy.compare)


def show(entry: Entry, seed: int) -> None:
    trials = running.run(
        "Run every method", _compare, entry, seed, at_once=accuracy.is_quick(entry)
    )
    if trials is None:
        return
    best = running.reference(entry)
    head = "".join(f'<th scope="col">{heading}</th>' for heading in HEADINGS)
    rows = "".join(_row(trial, best) for trial in trials)
    st.html(f'<div class="whf-matrix whf-methods"><table><tr>{head}</tr>{rows}</table></div>')
    running.state_reference(entry)
    paper = PRESETS[DEFAULT]
    if entry == Entry(paper.model, "-", paper.c, 0.0, 0, 1):
        st.markdown(PRINTED)
    data = pd.DataFrame(trials).rename(columns={"error": "own estimate"})
    data["error"] = distances(trials, best)
    title = "Each method's error beside its own estimate"
    show_chart(errors_figure(trials, best), "errors", title, data=data)


def errors_figure(trials: list[Trial], best: Trial) -> go.Figure:
    ran = [trial for trial in trials if not trial.refusal]
    names = [
        f"{NAMES[t.method]} {t.order}" if t.method == "gaver" else NAMES[t.method] for t in ran
    ]
    errors, colours = distances(ran, best), [COLOURS[trial.method] for trial in ran]
    shapes = ["triangle-down" if error <= best.error else "circle" for error in errors]
    dots = {"color": colours, "symbol": shapes, "size": 11}
    bars = {"color": colours, "symbol": "line-ew-open", "size": 22, "line": {"width": 2}}
    figure = base_figure("", "Error", height=220, yaxis=POWERS, xaxis_range=[-0.5, len(ran) - 0.5])
    for values, name, marker in (
        (errors, "Error (▼: at most)", dots),
        (np.array([trial.error for trial in ran]), "Own estimate", bars),
    ):
        figure.add_trace(line(names, values, name, GREY, mode="markers", marker=marker))
    return figure


def _row(trial: Trial, best: Trial) -> str:
    dot = f'<i style="background:{COLOURS[trial.method]}"></i>'
    name = f'<th scope="row">{dot}{NAMES[trial.method]}</th>'
    if trial.refusal:
        return f'<tr>{name}<td colspan="5" class="why">{html(trial.refusal)}</td></tr>'
    error = float(distances([trial], best)[0])
    cells = (
        _setting(trial),
        digits(trial.value, min(trial.error, error) / 10, 12),
        f"{'≤ ' * (error <= best.error)}{error:.1e}",
        f"{trial.error:.1e}",
        f"{1000 * trial.seconds:,.{int(trial.seconds < 0.01)}f} ms",
    )
    return f"<tr>{name}{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _setting(trial: Trial) -> str:
    if trial.method == SIMULATION:
        return f"{trial.order:,} paths"
    if trial.order is None:
        return "default tolerance"
    as_printed = (trial.method, trial.order) == ("gaver", PAPER_ORDER)
    return f"order {trial.order}" + ", as in the paper" * as_printed
