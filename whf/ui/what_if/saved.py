"""The baseline and the other variants: pinning, listing and managing them."""

from functools import partial

import streamlit as st

from whf.analysis import variants
from whf.analysis.changes import changes
from whf.analysis.quantities import Estimate, Quantity
from whf.scenario import Scenario
from whf.ui import escape, messages, state, widgets
from whf.ui.what_if import running, wording
from whf.ui.widgets import Field

MOST_CHANGES = 12

_ACTIONS = {
    "Go back to these numbers": variants.restore,
    "Make this the baseline": variants.make_baseline,
    "Remove": variants.remove,
}


def pinned() -> None:
    """What has changed since the baseline, with the buttons that keep or drop the changes."""
    scenario = state.scenario()
    if not scenario.variants:
        st.caption("Change any number above. What was there is pinned as your baseline.")
        widgets.button("Pin as baseline", "pin", variants.pin, icon=":material/keep:")
        return
    listed = _changes(scenario.variants[0], scenario)
    with st.container(key="changes"):
        if listed:
            st.markdown("**Changed from the baseline**\n" + "".join(f"\n- {c}" for c in listed))
        else:
            st.caption("Nothing has changed from the baseline yet. Change any number above.")
    kept = any(not changes(variant, scenario, 1) for variant in scenario.variants)
    with st.container(horizontal=True):
        widgets.button(
            "Keep as variant", "pin", variants.pin, icon=":material/keep:", disabled=kept
        )
        back = partial(variants.restore, index=0)
        widgets.button("Back to baseline", "back", back, disabled=not listed)
    messages.show_refusal("pin")


def table(quantity: Quantity) -> None:
    scenario = state.scenario()
    problem = variants.problem(scenario)
    found = [running.outcome(problem, variant, quantity) for variant in scenario.variants]
    st.markdown("**Variants** :gray[are saved with the scenario, in its file and its link.]")
    for index, (variant, outcome) in enumerate(zip(scenario.variants, found, strict=True)):
        with st.container(horizontal=True, vertical_alignment="center", key=f"variant-{index}"):
            with st.container(width=170):
                write = partial(_renamed, index)
                field = Field(f"variant name {index}", variant.name, write)
                widgets.text(f"Name of variant {index + 1}", field, label_visibility="collapsed")
            st.markdown(_value(quantity, outcome.estimate, found[0].estimate, index), width=170)
            listed = "; ".join(_changes(scenario.variants[0], variant)) or "Same as the baseline"
            about = escape.markdown(outcome.refusal) or (listed if index else "The baseline")
            st.caption(about, width="stretch")
            actions = [name for name in _ACTIONS if index or "baseline" not in name]
            key = f"variant menu {index}"
            st.menu_button("Options", actions, key=key, on_click=partial(_act, key, index))
    estimates = [outcome.estimate for outcome in found if outcome.estimate]
    if missed := [estimate.error for estimate in estimates if not estimate.converged]:
        running.show_doubts(quantity, False, max(missed))


def _value(quantity: Quantity, own: Estimate | None, base: Estimate | None, index: int) -> str:
    if own is None:
        return "No value"
    gap = f" :gray[{wording.difference(quantity, own.minus(base))}]" if base and index else ""
    return f"**{wording.value(quantity, own)}**{gap}"


def _changes(before: Scenario, after: Scenario) -> list[str]:
    """As Markdown."""
    listed = [escape.markdown(wording.change(c)) for c in changes(before, after, MOST_CHANGES + 1)]
    return listed if len(listed) <= MOST_CHANGES else [*listed[:MOST_CHANGES], "and more"]


def _renamed(index: int, scenario: Scenario, name: str) -> Scenario:
    return variants.rename(scenario, index, name)


def _act(key: str, index: int) -> None:
    state.edit(key, partial(_ACTIONS[st.session_state[key]], index=index))
