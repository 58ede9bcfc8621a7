"""The tables of a flow for each regime and of restrictions. Each takes room only when asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf import limits
from whf.dashboard import state
from whf.dashboard.data.compute import rules
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.screen import fields
from whf.dashboard.editors.grid import Typed, grid
from whf.dashboard.editors.rules import RESTRICTIONS_HINT
from whf.figures.palette import ZONE_COLOURS
from whf.io.numbers import format_number
from whf.text.settings import RESTRICTIONS


def show_rules(bench: Bench, side: str, unit: str) -> None:
    """`side` is the steady one, and `unit` that of its flow."""
    cycle = bench.fitted.cycle
    title = f"{side.capitalize()} by {rules.regime_word(cycle)}"
    if bench.is_by_regime:
        with _heading(title, "A column can be pasted from a spreadsheet."):
            _button("Remove", "pattern-off", "close", _set, by_regime=False)
        _pattern(bench, title, side, unit)
    if stages := bench.choices.stages:
        with _heading(RESTRICTIONS.title, RESTRICTIONS_HINT):
            _button("Stage", "stage-add", "add", _add_stage, disabled=len(stages) >= limits.ZONES)
            _button("Remove", "stages-off", "close", _set, stages=())
        _stages(stages)
    with st.container(horizontal=True, gap="small"):
        if cycle.regimes > 1 and not bench.is_by_regime:
            _button(title, "pattern-on", "add", _set, by_regime=True)
        if not stages:
            _button(RESTRICTIONS.title, "stage-add", "add", _add_stage)


def _pattern(bench: Bench, title: str, side: str, unit: str) -> None:
    cycle = bench.fitted.cycle

    def write(now: Bench, cells: Typed) -> None:
        if now.has_tank and now.is_by_regime and now.fitted.cycle == cycle:
            (flows,) = now.flows.values()
            now.type_in(pattern=rules.typed_pattern(flows, cells, cycle, side))

    grid(
        f"{fields.PREFIX}pattern",
        title,
        cycle.regime_names,
        [f"{side.capitalize()} ({unit})"],
        [[format_number(flow)] for flow in bench.flows[side]],
        fields.on_bench(write),
    )


def _stages(stages: rules.Stages) -> None:
    def write(now: Bench, cells: Typed) -> None:
        # An entry can arrive after the change that removed its row.
        cells = {at: text for at, text in cells.items() if at[0] < len(now.choices.stages)}
        _set(now, stages=rules.typed_stages(now.choices.stages, cells))

    def remove(now: Bench, row: int) -> None:
        _set(now, stages=now.choices.stages[:row] + now.choices.stages[row + 1 :])

    grid(
        f"{fields.PREFIX}stages",
        RESTRICTIONS.title,
        [(RESTRICTIONS.label(k), ZONE_COLOURS[k]) for k in range(len(stages))],
        ["Trigger (% full)", "Cut (% of demand)"],
        [[format_number(rules.percentage_of(share)) for share in stage] for stage in stages],
        fields.on_bench(write),
        remove=(RESTRICTIONS.noun, fields.on_bench(remove)),
    )


def _add_stage(bench: Bench) -> None:
    _set(bench, stages=rules.with_stage(bench.choices.stages))


def _set(bench: Bench, **choices: Any) -> None:
    bench.choices = replace(bench.choices, **choices)


def _heading(title: str, hint: str) -> DeltaGenerator:
    row = st.container(horizontal=True, vertical_alignment="center", gap="small", wrap=False)
    row.markdown(f"**{title}**", help=hint, width="stretch")
    return row


def _button(
    label: str,
    key: str,
    icon: str,
    change: Callable[..., None],
    disabled: bool = False,
    **choices: Any,
) -> None:
    """A change of a table's shape."""
    st.button(
        label,
        f"data-{key}",
        icon=f":material/{icon}:",
        type="tertiary",
        disabled=disabled,
        on_click=state.restructure,
        args=(f"data-{key}", fields.on_bench(partial(change, **choices))),
    )
