"""Import one generator or a whole schedule: choose a table, mend it, look at it, then accept it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from whf import limits
from whf.dashboard import messages, state
from whf.dashboard.files import preview
from whf.errors import ModelError
from whf.io import disk
from whf.io.numbers import parse_number
from whf.io.tables import Reading, Unclear, parse_generator, parse_schedule, templates
from whf.io.tables.applying import with_generator, with_schedule
from whf.io.tables.cells import needs_code_page
from whf.scenario import Scenario
from whf.text import escape

GENERATOR, SCHEDULE = "One generator", "A whole schedule"
ENCODINGS = {
    disk.WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gbk": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Western European (old Mac)",
}
_HINTS = {
    GENERATOR: "A square table of rates, with rows as the “from” states. Labels and the diagonal "
    "are optional. Upload CSV or xlsx, or paste the matrix as R, MATLAB, Mathematica, "
    "LaTeX, Julia or Python writes it. A list of from, to and rate works too.",
    SCHEDULE: "A long table with the columns regime, start time, from, to and rate, or a workbook "
    "with a sheet for each regime. The easiest start is your current model:",
}
_EXAMPLES = {
    GENERATOR: ", dry, wet\ndry, -2, 2\nwet, 1/3, -1/3",
    SCHEDULE: "regime, start time, from, to, rate\nwinter, 0, dry, wet, 2\n…",
}


@st.dialog("Import rates", width="large")
def import_dialog() -> None:
    scenario = state.scenario()
    left, right = st.columns([2, 3], gap="medium")
    with left:
        kind = st.segmented_control(
            "What to import",
            [GENERATOR, SCHEDULE],
            default=GENERATOR,
            required=True,
            key="import-kind",
            label_visibility="collapsed",
        )
        st.caption(_HINTS[kind])
        with st.container():
            regime = _regime_picker(scenario) if kind == GENERATOR else None
            if regime is None:
                _templates(scenario)
        data = _source(kind)
    with right.container(key="import-preview", gap="xsmall"):
        if data is None:
            st.info("A preview appears here. Nothing changes until you accept it.")
        else:
            _preview(scenario, data, regime)


def _regime_picker(scenario: Scenario) -> int:
    names = [f"{k + 1}. {name}" for k, name in enumerate(scenario.regime_labels)]
    index = min(scenario.view.regime, len(names) - 1)
    return st.selectbox("It replaces", range(len(names)), index, names.__getitem__)


def _templates(scenario: Scenario) -> None:
    with st.container(horizontal=True), messages.guard():
        templates.check_size(scenario)
        for label, write, name in (
            ("Long table (CSV)", templates.long_csv, "schedule.csv"),
            ("Workbook (xlsx)", templates.workbook, "schedule.xlsx"),
        ):
            data: Callable[[], bytes] = partial(write, scenario)
            st.download_button(label, data, name, icon=":material/download:", on_click="ignore")


def _source(kind: str) -> bytes | str | None:
    file = st.file_uploader(
        "Upload a file", key="import-file", max_upload_size=limits.FILE_BYTES // 10**6
    )
    pasted = st.text_area(
        "Or paste it",
        key="import-text",
        placeholder=_EXAMPLES[kind],
        height=110,
        disabled=file is not None,
    )
    # The box sends its text on losing the focus, so this button need do nothing itself.
    st.button("Preview", disabled=file is not None)
    if file is not None:
        return file.getvalue()
    return pasted if pasted.strip() else None


def _preview(scenario: Scenario, data: bytes | str, regime: int | None) -> None:
    """Show what importing `data` would do, with a button to accept it, or ask what is unclear.

    `regime` is the one to replace, or None for the whole schedule.
    """
    fixes = _fixes_of((hash(data), regime is None))
    options = {key: value for fix in fixes.values() for key, value in fix.items()}
    encoding = choose_encoding(data)
    if fixes:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(escape.markdown(f"Your choices: {'; '.join(fixes)}."), width="content")
            st.button("Take them back", type="tertiary", on_click=fixes.clear)
    try:
        if "step" in options:
            options["step"] = _step(scenario)
        reading = Reading(**options, encoding=encoding)
        new = state.check_size(_imported(scenario, data, regime, reading))
    except Unclear as unclear:
        st.warning(escape.markdown(unclear.cause), icon=":material/help:")
        with st.container(horizontal=True):
            for name, fix in unclear.fixes.items():
                st.button(escape.markdown(name), on_click=fixes.update, args=({name: fix},))
        return
    except ModelError as error:
        st.error(escape.markdown(str(error)), icon=":material/error:")
        return
    label = preview.show(scenario, new, regime)
    if notes := [*reading.notes, *new.model.doubts]:
        listed = "\n".join(f"- {escape.markdown(note)}" for note in notes)
        st.info(listed if len(notes) > 1 else listed[2:])
    if st.button(escape.markdown(label), type="primary", key="import-accept"):
        state.session().refusals.clear()  # they were about the numbers just replaced
        state.edit("import", lambda _: new)
        st.rerun()


def _imported(
    scenario: Scenario, data: bytes | str, regime: int | None, reading: Reading
) -> Scenario:
    if regime is None:
        return with_schedule(
            scenario, parse_schedule(data, reading, scenario.model.states), reading
        )
    new = with_generator(scenario, parse_generator(data, reading), regime, reading)
    return new.with_view(regime=min(regime, len(new.model.generators) - 1))


def _fixes_of(table: object) -> dict[str, dict[str, Any]]:
    """The fixes chosen so far. They are forgotten when the table changes."""
    if st.session_state.get("import fixes", (None,))[0] != table:
        st.session_state["import fixes"] = table, {}
    return st.session_state["import fixes"][1]


def _step(scenario: Scenario) -> float:
    """The time that a table of probabilities covers."""
    unit = f", in {escape.markdown(scenario.time_unit)}" if scenario.time_unit else ""
    text = st.text_input(f"The step that the probabilities cover{unit}", "1", key="import-step")
    return parse_number(text, "The step")


def choose_encoding(data: bytes | str) -> str | None:
    """A list of code pages, shown only for text whose bytes do not show its alphabet."""
    if not needs_code_page(data):
        return None
    label = "This file is not Unicode. If the names look wrong, choose its alphabet"
    return st.selectbox(label, list(ENCODINGS), format_func=ENCODINGS.__getitem__)
