"""Step 2: the classical factorization of one generator."""

import numpy as np
import streamlit as st

from whf.dashboard import widgets, work
from whf.dashboard.charts import show_chart
from whf.dashboard.compute.call import Call
from whf.dashboard.learn.compute.choices import Choices
from whf.dashboard.learn.compute.spectrum import Identity, identity, trails
from whf.dashboard.learn.figures.spectrum import SIDES, spectrum_figure
from whf.dashboard.learn.screen import latex
from whf.dashboard.learn.screen.slide import Slide, Step, slider
from whf.figures.palette import GREEN, VIOLET
from whf.text import escape

MOST_STATES = 6  # whose matrices are written out


def show(slide: Slide) -> None:
    chosen, labels = slide.chosen, slide.chosen.scenario.regime_labels
    model, regime, top = chosen.entry.model, chosen.regime, chosen.highest_c
    with slide.controls:
        widgets.choice("Regime", "view.learn.regime", {k: labels[k] for k in chosen.regimes})
        slider("Discount rate c", "c", chosen.c, 0.0, top, top / 40)
    found = identity(model, regime, chosen.c)
    slide.say()
    paths = work.run("Following the eigenvalues", Call(trails, model, regime, top))
    with st.container(key="short" if 2 < len(found.states) <= MOST_STATES else "medium"):
        figure = spectrum_figure(found.halves, paths)
        show_chart(figure, "spectrum", "The eigenvalues of V⁻¹(G − cI) in the complex plane")
    with slide.formula:
        _formula(found)
        st.caption(_meaning(found, chosen, labels[regime]))


def _formula(found: Identity) -> None:
    rising = np.arange(len(found.states)) < len(found.factors.g_plus)
    same_side, column = rising[:, None] == rising, np.where(rising, GREEN, VIOLET)
    plus, minus = (rf"\textcolor{{{colour}}}" for _, colour in SIDES)
    factors = rf"\begin{{pmatrix}}I&{minus}{{\Lambda^-}}\\{plus}{{\Lambda^+}}&I\end{{pmatrix}}"
    diagonal = rf"\begin{{pmatrix}}{plus}{{G^+}}&0\\0&{minus}{{-G^-}}\end{{pmatrix}}"
    st.latex(rf"V^{{-1}}(G-cI)\,{factors} = {factors}{diagonal}")
    if len(rising) <= MOST_STATES:
        basis = latex.matrix(found.basis, np.where(same_side, "", column))
        blocks = latex.matrix(found.blocks, np.where(same_side, column, ""))
        size = r"\small" * (len(rising) > 2)
        st.latex(rf"{size}{latex.matrix(found.matrix)}{basis} = {basis}{blocks}")


def _meaning(found: Identity, chosen: Choices, regime: str) -> str:
    """What the chosen entry of Λ says, and how well the identity holds."""
    text, entry = "", chosen.entry
    # What step 1 would have to be set to, where that differs from how it is set.
    settings = ["ℓ = 0"] * bool(chosen.level) + [f"c = {chosen.c:g}"] * (chosen.c != entry.c)
    condition = f" with {' and '.join(settings)}," if settings else ""
    if (value := found.first_return(entry)) is not None:
        start = escape.markdown(entry.model.states[entry.start])
        text = (
            f"From “{start}”, $\\Lambda^{entry.sign}$ gives ${latex.number(value, 3)}$: step 1's "
            f"average score{condition} if “{escape.markdown(regime)}” never ended. "
        )
    resting = len(found.states) < len(entry.model.states)
    left_out = "States of rate zero are left out. " if resting else ""
    mismatch = latex.number(found.mismatch, 1)
    return f"{text}Rising states come first. {left_out}The sides differ by ${mismatch}$."


STEP = Step("spectrum", "One generator", "One generator splits into two halves", show)
