"""The large numbers above the chart."""

from html import escape as html

import streamlit as st

from whf.analysis import Quantity
from whf.dashboard import charts, messages
from whf.dashboard.explore.compute.calls import Calls
from whf.dashboard.explore.compute.exploration import noise_empties_pi
from whf.dashboard.explore.figures import line_colour, line_name
from whf.dashboard.explore.screen import running, wording
from whf.scenario import Scenario
from whf.text import escape, words


def show_headlines(calls: Calls) -> None:
    """The current value of the first line for each sign or event."""
    scenario, plot = calls.scenario, calls.plot
    if not plot.lines:
        st.info(wording.NOTHING, icon=":material/info:")
        return
    if not plot.of_tank and noise_empties_pi(scenario):
        st.info(wording.NOISY, icon=":material/info:")
    cards, missed = [], []
    for q in calls.headlines:
        found, name, meaning = (
            running.value(calls, q),
            _name(scenario, q),
            wording.meaning(scenario, q),
        )
        number = q.format(scenario, found)
        if q in calls.smoothed:
            meaning += " " + wording.abrupt_cost(scenario, q, found, running.abrupt_value(calls, q))
        charts.headlines_on_page().append(f"{name}: {number}. {meaning}")
        # During a drag, browser/slider.js uses these attributes to read the number off its line.
        line = html(escape.plotly(line_name(scenario, plot, q)))
        source = f'data-line="{line}" data-at="{plot.over.value!r}"'
        cards.append(
            f'<div style="border-color: {line_colour(q)}"><span>{html(name)}</span> '
            f"<strong {source}><span>{html(number)}</span></strong>"
            f"<p>{html(meaning)}</p></div>"
        )
        missed += [] if found.converged else [found.error]
    paper = not plot.of_tank and wording.is_papers_question(scenario)
    note = f"<p>{wording.PAPER_NOTE}</p>" if paper else ""
    st.html(f'<div class="whf-headlines">{"".join(cards)}{note}</div>')
    if not plot.of_tank:
        messages.show_left_out()
    if plot.show != "risk":
        messages.warn_if_missed(*(running.solved(calls, q) for q in calls.headlines))
    elif missed:
        messages.warn(f"These values may be off by up to {words.bound(max(missed))}.")


def _name(scenario: Scenario, line: Quantity) -> str:
    """A transform is not the risk that the Tank page gives, so it never goes by that name."""
    if line.kind != "transform":
        return line.label(scenario)
    return scenario.wording.events[line.side].label + (
        ", discounted" if scenario.c else " at any time"
    )
