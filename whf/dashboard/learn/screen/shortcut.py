"""Step 3: why each regime cannot be factorized on its own."""

import numpy as np
import streamlit as st

from whf.analysis.quantity import Approximation
from whf.checks import Array
from whf.dashboard import messages, work
from whf.dashboard.charts import show_chart
from whf.dashboard.compute.entry import Entry
from whf.dashboard.learn.compute.choices import Choices
from whf.dashboard.learn.compute.shortcut import discounted_shares, moved
from whf.dashboard.learn.figures.shortcut import shortcut_figure
from whf.dashboard.learn.screen import latex
from whf.dashboard.learn.screen.running import true_value
from whf.dashboard.learn.screen.slide import Slide, Step, button, slider
from whf.figures.palette import GREEN, PINK
from whf.text import words


def show(slide: Slide) -> None:
    entry, labels = slide.chosen.entry, slide.chosen.scenario.regime_labels
    own, first = float(entry.model.switch_times[0]), slide.chosen.first_switch
    slide.say()
    with slide.controls:
        _switch_controls(slide.chosen, own)
    found = work.run("Moving the first switch", slide.calls.shortcut())
    truth = true_value(slide.calls.moved_value())
    shares = discounted_shares(moved(entry, first).model, entry.c)
    now = first, truth.value, float(shares @ found.alone)
    figure = shortcut_figure(found, now, own, labels, entry.label)
    slide.add_time_unit(figure)
    show_chart(figure, "shortcut", "The true answer beside each regime's own, and their blend")
    with slide.formula:
        _formula(entry, shares, found.alone, truth)
        outside = (
            not found.alone.min() - truth.error <= truth.value <= found.alone.max() + truth.error
        )
        whose = "the model's own" if first == own else f"not the model's {words.number(own)}"
        st.caption(
            f"Here s₁ is {words.number(first)}, {whose}. "
            "The weight $w_k$ is regime $k$'s share of all discounted time."
            + " No other weights would do: the truth lies outside their range."
            * outside
        )
        if not all(each.converged for each in found.truth):
            worst = max(each.error for each in found.truth)
            messages.warn(f"The true curve may be off by up to {words.bound(worst)}.")


def _switch_controls(chosen: Choices, own: float) -> None:
    label = "Try another first switch s₁ (later ones move in proportion)"
    if slider(label, "switch", chosen.first_switch, *chosen.switch_range) != own:
        button(f"Back to the model's s₁ = {words.number(own)}", "switch", None, type="tertiary")


def _formula(entry: Entry, shares: Array, alone: Array, truth: Approximation) -> None:
    blend = np.dot(shares, alone)
    terms = [rf"{w:.3f} \cdot {x:.3f}" for w, x in zip(shares, alone, strict=True)]
    relation = r"\neq" if abs(blend - truth.value) > max(truth.error, 1e-4) else r"\approx"
    st.latex(
        rf"\sum_k w_k\,\Lambda^{entry.sign}(G_k) = {latex.total(terms)}"
        rf" = \textcolor{{{PINK}}}{{{blend:.4f}}} \;{relation}\; {latex.symbol(entry)}"
        rf"\textcolor{{{GREEN}}}{{{{}}{latex.equals(truth.value, truth.error, 4)}}}"
    )


STEP = Step("shortcut", "A false start", "Regime by regime gives the wrong answer", show)
