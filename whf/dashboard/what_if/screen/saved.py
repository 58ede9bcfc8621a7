"""The baseline and the other variants: pinning, listing and managing them."""

from functools import partial

import streamlit as st

from whf.analysis import variants
from whf.analysis.differences import changes
from whf.analysis.quantity import Approximation
from whf.dashboard import messages, state, widgets
from whf.dashboard.what_if.compute import wording
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.what_if.screen import running
from whf.dashboard.widgets import Field
from whf.scenario import Scenario
from whf.text import escape

MOST_CHANGES = 12

_ACTIONS = {
    "Go back to these numbers": variants.restore,
    "Make this the baseline": variants.make_baseline,
    "Remove": variants.remove,
}


def buttons() -> None:
    """Keep the changes made since the baseline, or drop them."""
    scenario = state.scenario()
    pinned = scenario.variants
    kept = any(not changes(variant, scenario, 1) for variant in pinned)
    label = "Keep as variant" if pinned else "Pin as baseline"
    widgets.button(
        label, f"{widgets.OF_RESULT}pin", variants.pin, icon=":material/keep:", disabled=kept
    )
    if pinned:
        back, same = partial(variants.restore, index=0), not changes(pinned[0], scenario, 1)
        widgets.button("Back to baseline", "back", back, icon=":material/history:", disabled=same)


def summary() -> None:
    """What has changed since the baseline."""
    scenario = state.scenario()
    messages.show_refusal(f"{widgets.OF_RESULT}pin")
    if not scenario.variants:
        st.markdown("**Change any input** to see what it does. The first change pins a baseline.")
    elif listed := _changes(scenario.variants[0], scenario):
        st.markdown(f"**Changed from the baseline.** {'; '.join(listed)}")
    else:
        st.markdown("**This is the baseline.** Change any input to compare with it.")


def table(calls: Calls) -> None:
    """A row for each variant: its name, its value, how it differs, and a menu."""
    scenario, display = calls.scenario, calls.display
    cases = range(1, len(scenario.variants) + 1)
    found = [running.solved(scenario, calls.quantity, case) for case in cases]
    st.markdown("**Variants**", help="They are saved with the scenario, in its file and its link.")
    for index, (variant, outcome) in enumerate(zip(scenario.variants, found, strict=True)):
        with st.container(horizontal=True, vertical_alignment="center", key=f"variant-{index}"):
            with st.container(width=170):
                write = partial(_renamed, index)
                field = Field(f"variant name {index}", variant.name, write)
                widgets.text(f"Name of variant {index + 1}", field, label_visibility="collapsed")
            st.markdown(_value(display, outcome.estimate, found[0].estimate, index), width=180)
            listed = "; ".join(_changes(scenario.variants[0], variant)) or "Same as the baseline"
            about = escape.markdown(outcome.refusal) or (listed if index else "The baseline")
            st.caption(about, width="stretch")
            actions = [name for name in _ACTIONS if index or "baseline" not in name]
            key = f"variant menu {index}"
            st.menu_button("Options", actions, key=key, on_click=partial(_act, key, index))
    estimates = [outcome.estimate for outcome in found if outcome.estimate]
    if missed := [estimate for estimate in estimates if not estimate.converged]:
        running.show_doubts(display, False, [e.value for e in missed], [e.error for e in missed])


def _value(
    display: wording.Display, own: Approximation | None, base: Approximation | None, index: int
) -> str:
    if own is None:
        return "No value"
    gap = f" ({display.difference(own.minus(base))})" if base and index else ""
    return f"**{escape.markdown(display.value(own))}** {escape.markdown(gap)}"


def _changes(before: Scenario, after: Scenario) -> list[str]:
    """Each difference between the two, as Markdown."""
    listed = [escape.markdown(wording.change(c)) for c in changes(before, after, MOST_CHANGES + 1)]
    return listed if len(listed) <= MOST_CHANGES else [*listed[:MOST_CHANGES], "and more"]


def _renamed(index: int, scenario: Scenario, name: str) -> Scenario:
    return variants.rename(scenario, index, name)


def _act(key: str, index: int) -> None:
    state.edit(key, partial(_ACTIONS[state.entered(key)], index=index))
