"""Step 1: upload or paste a record, see how it was read, and say what its values mean."""

import streamlit as st

from whf import checks, limits
from whf.dashboard import charts, state, widgets
from whf.dashboard.data import preview
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.choices import PASTED, Source
from whf.dashboard.data.figures import record_figure
from whf.dashboard.data.screen import fields, reading
from whf.errors import ModelError
from whf.fitting import sampling, units
from whf.fitting.meanings import MEANINGS
from whf.text import escape, words

EXAMPLE = (
    "A worked example: the daily flow of Wildcat Creek, Indiana, from the U.S. Geological Survey "
    "(gauge 03335000)."
)


def show_record(bench: Bench) -> bool:
    """Returns whether the record could be read."""
    with st.container():  # always there, since a chart that changes its place may be left blank
        if bench.waiting:
            _show_waiting(bench, bench.waiting)
    inputs, outputs = fields.step(1, "Your record")
    with inputs:
        _sources(bench)
    with outputs:
        read = _show_reading(bench)
    with inputs:
        if len(bench.reading.seen.names) - len(bench.reading.seen.time) > 1:
            reading.show_column(bench)
        if bench.reading.seen.meaning and (not read or not sampling.holds_names(bench.record)):
            _meaning_and_units(bench, read)
    return read


def _sources(bench: Bench) -> None:
    # New keys empty the upload box once its file is taken, so it never shows one not in use.
    file_key, text_key = (f"data-{kind}-{bench.offers}" for kind in ("file", "text"))

    def upload() -> None:
        if file := state.entered(file_key):
            fields.offer(bench, Source(file.name, file.getvalue()))

    def paste() -> None:
        if (text := state.entered(text_key) or "").strip():
            fields.offer(bench, Source(PASTED, text))

    st.file_uploader(
        "Dates and values, as CSV, TSV, xlsx or USGS RDB",
        key=file_key,
        on_change=upload,
        max_upload_size=limits.RECORD_BYTES // 10**6,
    )
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Paste instead", icon=":material/content_paste:"):
            hint = "date, flow\n2020-01-01, 4.2\n2020-01-02, 3.9\n…"
            st.text_area(
                "Dates and values",
                bench.pasted,
                220,
                key=text_key,
                placeholder=hint,
                on_change=paste,
                width=380,
            )
            # The box sends its text on losing the focus, and then that has been read already.
            st.button("Read it", on_click=fields.offer_pasted, args=(bench,))
        if bench.source.data is not None:
            st.button(
                "Example", icon=":material/water:", on_click=fields.offer, args=(bench, Source())
            )


def _show_waiting(bench: Bench, waiting: Bench) -> None:
    """A new file that cannot be used yet. The record in use stays as it is, below."""
    with st.container(border=True, gap="xsmall", key="data-waiting"):
        if error := waiting.why_unusable:
            reading.show_refusal(waiting, error)
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            text = f"“{bench.source.title}” stays in use below, with its settings as they were."
            st.caption(escape.markdown(text), width="stretch")
            fields.button("Discard this file", "data-discard", bench, Bench.discard)
        reading.show_choices(waiting, failed=True)


def _show_reading(bench: Bench) -> bool:
    """Plot the record and return True, or say why it cannot be read and offer any fixes."""
    try:
        record = bench.record
    except ModelError as error:
        reading.show_refusal(bench, error)
        reading.show_choices(bench, failed=True)
        return False
    name, column = (escape.markdown(str(text)[:80]) for text in (bench.source.name, record.name))
    st.markdown(EXAMPLE if bench.source.data is None else f"**{name}**, column “{column}”")
    unit = bench.units[0]
    figure = bench.kept(
        "record figure", (bench.reading_key, unit), lambda: record_figure(record, unit)
    )
    table = record.reset_index(name=words.with_unit("value", unit))
    with st.container(horizontal=True, wrap=False, gap="small", key="data-read"):
        st.html(preview.first_lines(bench.reading.seen), width="content")
        charts.show_chart(figure, "record", "The record", data=table)
    fields.show_notes(record.attrs["notes"] or ["Every row was read as it stands."])
    reading.show_choices(bench, failed=False)
    return True


def _meaning_and_units(bench: Bench, read: bool) -> None:
    suggested, chosen = bench.reading.seen.meaning, bench.choices.reading.get("meaning")
    if suggested is None:
        return
    if not chosen and not suggested.sure:
        because = f", since {suggested.why}" if suggested.why else ""
        text = f"What does a value mean? It was taken as {MEANINGS[suggested.meaning]}{because}."
        st.info(escape.markdown(text), icon=":material/help:")
    hint = "A rate is in kW or m³/s, and an amount in kWh, mm or a count. A meter shows a total."
    field = fields.field("meaning", chosen or suggested.meaning, bench.set_meaning)
    widgets.choice("Each value is", field, MEANINGS, help=hint)
    unit, level_unit = bench.units if read else (bench.choices.unit or "", "")
    listed = ["", *units.RATES, *units.AMOUNTS, unit]
    left, right = st.columns(2, gap="xsmall")
    with left:
        widgets.choice(
            "The record is in",
            fields.field(
                "unit", unit, lambda new: bench.set_unit(checks.text(new, "The unit")[:40])
            ),
            {name: name or "Other" for name in listed},
            help="Choose a unit, or type any: 1000 m3/day, requests, or requests/s.",
            accept_new_options=True,
        )
    if level_unit:
        with right:
            field = fields.chosen(bench, "level_unit", level_unit)
            widgets.choice("The tank is in", field, units.level_units(unit))
