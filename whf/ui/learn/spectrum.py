"""Step 2: the classical factorization of one generator."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from whf.analysis.entry import Entry
from whf.checks import Array
from whf.figures.learn.pictures import complex_plane, points
from whf.figures.palette import GREEN, VIOLET, faded
from whf.studies.learn.spectrum import Identity, identity, trails
from whf.ui import widgets
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.learn import latex
from whf.ui.learn.frame import Slide, Step, slider

MOST_STATES = 8
SIDES = (("G⁺", GREEN), ("−G⁻", VIOLET))

_trails = cached(trails)


def obstacle(entry: Entry) -> str:
    too_many = len(entry.model.states) > MOST_STATES
    return f"It has more than {MOST_STATES} states." if too_many else ""


def show(slide: Slide) -> None:
    chosen, labels = slide.chosen, slide.chosen.scenario.regime_labels
    model, regime, top = chosen.entry.model, chosen.regime, chosen.highest_c
    with slide.controls:
        widgets.choice("Regime", "view.learn.regime", {k: labels[k] for k in chosen.regimes})
        slider("Discount rate c", "c", chosen.c, 0.0, top, top / 40)
    found = identity(model, regime, chosen.c)
    slide.say()
    with slide.picture.container(key="short" if len(found.states) > 3 else "medium"):
        figure = spectrum_figure(found.halves, _trails(model, regime, top))
        show_chart(figure, "spectrum", "The eigenvalues of V⁻¹(G − cI) in the complex plane")
    with slide.formula:
        _formula(found, resting=len(found.states) < len(model.states))


def spectrum_figure(halves: tuple[Array, Array], paths: tuple[Array, Array]) -> go.Figure:
    figure, everything = complex_plane("λ"), np.concatenate(paths)
    wide = 1.15 * np.abs(everything.real).max() or 1.0
    high = max(1.3 * np.abs(everything.imag).max(), wide / 3)
    for (name, colour), values, trail, edge in zip(
        SIDES, halves, paths, (-wide, wide), strict=True
    ):
        faint = {"color": faded(colour, 0.45), "size": 4}
        figure.add_trace(
            points(trail.real, trail.imag, f"{name}, as c varies", faint, showlegend=False)
        )
        marker = {"color": colour, "size": 18}
        figure.add_trace(
            points(
                values.real,
                values.imag,
                f"Eigenvalues of {name}",
                marker,
            )
        )
        half = {"x0": 0, "x1": edge, "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}
        figure.add_shape(type="rect", fillcolor=faded(colour, 0.09), layer="below", **half)
        way = "rising" if edge < 0 else "falling"
        count = f"{len(values)} {way} state{'s' * (len(values) != 1)}"
        place = {"x": edge / 2, "yref": "paper", "y": 0.96, "showarrow": False}
        figure.add_annotation(text=f"<b>{name}</b>: {count}", font={"size": 17}, **place)
    return figure.update_layout(xaxis_range=[-wide, wide], yaxis_range=[-high, high])


def _formula(found: Identity, resting: bool) -> None:
    rising = np.arange(len(found.states)) < len(found.factors.g_plus)
    same_side, column = rising[:, None] == rising, np.where(rising, GREEN, VIOLET)
    basis = latex.matrix(found.basis, np.where(same_side, "", column))
    blocks = latex.matrix(found.blocks, np.where(same_side, column, ""))
    plus, minus = (rf"\textcolor{{{colour}}}" for _, colour in SIDES)
    factors = rf"\begin{{pmatrix}}I&{minus}{{\Lambda^-}}\\{plus}{{\Lambda^+}}&I\end{{pmatrix}}"
    diagonal = rf"\begin{{pmatrix}}{plus}{{G^+}}&0\\0&{minus}{{-G^-}}\end{{pmatrix}}"
    st.latex(rf"V^{{-1}}(G-cI)\,{factors} = {factors}{diagonal}")
    size = r"\small" * (len(rising) > 3)
    st.latex(rf"{size}{latex.matrix(found.matrix)}{basis} = {basis}{blocks}")
    left_out = "States of rate zero are censored out. " if resting else ""
    mismatch = latex.number(found.mismatch, 1)
    st.caption(f"Rising states come first. {left_out}The sides differ by ${mismatch}$.")


STEP = Step("spectrum", "One generator", "One generator splits into two halves", show, obstacle)
