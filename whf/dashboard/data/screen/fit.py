"""Step 2: the fit against the record, and the choices that change it."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from whf import checks
from whf.dashboard import charts, messages, widgets
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.screen import fields
from whf.errors import ModelError
from whf.figures import fit as figures
from whf.fitting import Fit, StateFit, comparison, sampling, selection
from whf.fitting.classes import MOST_FAST, MOST_SLOW
from whf.fitting.cycles import MOST_REGIMES
from whf.scenario.calendar import MONTHS
from whf.text import escape, words

CYCLES = {"auto": "Automatic", "year": "A year", "week": "A week", "day": "A day", "none": "None"}


def show_fit(bench: Bench) -> bool:
    """Draw the step, and return whether there is a fit."""
    inputs, outputs = fields.step(2, "The fit")
    try:
        fitted = bench.fitted
    except ModelError as error:
        outputs.error(escape.markdown(error.plain), icon=":material/error:")
        fitted = None
    with inputs:
        st.markdown(escape.markdown(fitted.summary) if fitted else "There is no fit yet.")
        with st.expander("Change the fit"):
            _options(bench, fitted)
        if isinstance(fitted, Fit):
            st.caption(
                "The closer orange is to blue, the better. Long dry spells matter most: where the "
                "model has fewer than the record, it is too hopeful about large tanks."
            )
    if fitted is None:
        return False
    high = bench.choices.role == "demand"
    drawn = bench.kept("fit figures", (fitted, high), partial(_figures, fitted, high))
    with outputs:
        for column, (key, (title, figure, table)) in zip(
            st.columns(len(drawn)), drawn.items(), strict=True
        ):
            with column.container(gap=None):
                st.markdown(f"**{escape.markdown(title)}**")
                charts.show_chart(figure, key, title, data=table)
        fields.show_notes(fitted.notes)
        for caution in fitted.cautions:
            messages.warn(caution)
    return True


def _figures(
    fitted: Fit | StateFit, high: bool
) -> dict[str, tuple[str, go.Figure, pd.DataFrame | None]]:
    """Titles, figures and tables, by key. For a demand, spells of `high` values matter."""
    if isinstance(fitted, StateFit):
        return {"state-shares": ("Time in each state", figures.shares_figure(fitted), None)}
    threshold = comparison.dry_threshold(fitted, high)
    edge = words.amount(threshold, fitted.unit, 3)
    return {
        "seasons": (
            "Median and middle 80%",
            figures.bands_figure(fitted),
            figures.bands_table(fitted),
        ),
        "distribution": (
            "Distribution of the values",
            figures.duration_figure(fitted),
            figures.duration_table(fitted),
        ),
        "spells": (
            f"Busy spells, from {edge}" if high else f"Dry spells, up to {edge}",
            figures.spells_figure(fitted, threshold, high),
            None,
        ),
    }


def _date(text: str) -> str:
    if text.strip():
        selection.period(text.strip())
    return text.strip()


def _options(bench: Bench, fitted: Fit | StateFit | None) -> None:
    def count(label: str, name: str, most: int, usual: object, hint: str) -> None:
        field = fields.chosen(bench, name)
        widgets.number(
            label, field, optional=True, whole=(1, most), placeholder=str(usual), help=hint
        )

    left, right = st.columns(2, gap="xsmall")
    with left:
        widgets.choice("Cycle", fields.chosen(bench, "cycle"), CYCLES)
        widgets.text(
            "From",
            fields.chosen(bench, "first", check=_date),
            placeholder=f"{bench.record.index[0]:%Y-%m-%d}",
        )
    with right:
        usual = fitted.cycle.regimes if fitted else ""
        count("Regimes", "regimes", MOST_REGIMES, usual, "Equal parts of the cycle.")
        widgets.text(
            "To",
            fields.chosen(bench, "last", check=_date),
            placeholder=f"{bench.record.index[-1]:%Y-%m-%d}",
        )
    months = dict(enumerate(MONTHS, 1))
    widgets.several("Only these months", fields.chosen(bench, "months"), months, placeholder="All")
    if sampling.holds_names(bench.record):
        return
    slow, fast = fitted.classes if isinstance(fitted, Fit) else ("", "")
    with left:
        count("Slow classes", "slow", MOST_SLOW, slow, "How many kinds of spell there are.")
    with right:
        count("Fast classes", "fast", MOST_FAST, fast, "How many levels there are within a spell.")
    unit = fitted.time_unit if fitted else bench.choices.time_scale_in

    def keep_scale(new: float | None) -> None:
        bench.choices.time_scale = None if new is None else checks.number(new, "H", positive=True)
        bench.choices.time_scale_in = unit if new else ""

    scale = bench.fit_options.get("time_scale") if fitted else bench.choices.time_scale
    widgets.number(
        words.with_unit("Time scale H", unit),
        fields.field("time_scale", scale, keep_scale),
        optional=True,
        placeholder=words.number(fitted.time_scale) if isinstance(fitted, Fit) else "",
        help="The length of dry spell that storage must bridge. The fit matches the record there.",
    )
