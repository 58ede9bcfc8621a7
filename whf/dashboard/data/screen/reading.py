"""How a file was read: its first lines, the reader's refusals, and the choices that correct it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from whf import limits
from whf.dashboard import widgets
from whf.dashboard.data import preview
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.screen import fields
from whf.dashboard.files.importing import ENCODINGS
from whf.errors import ModelError
from whf.io.records.reading import DATE_ORDERS, DELIMITERS
from whf.io.tables import Unclear
from whf.io.tables.cells import needs_code_page
from whf.text import escape

MOST_KEYS = 3  # columns by which rows can be kept


def show_refusal(bench: Bench, error: ModelError) -> None:
    """Why the file cannot be used, with a button for each answer to a question."""
    name = f"**{escape.markdown(bench.source.name[:80])}**"
    if not isinstance(error, Unclear):
        st.error(f"{name}: {escape.markdown(error.plain)}", icon=":material/error:")
        return
    st.warning(f"{name}: {escape.markdown(error.cause)}", icon=":material/help:")
    with st.container(horizontal=True, gap="xsmall"):
        for k, (label, fix) in enumerate(error.fixes.items()):
            fields.button(
                escape.markdown(label),
                f"data-fix-{k}" if bench.is_waiting else f"data-refix-{k}",
                bench,
                Bench.read_with,
                fix,
            )


def show_choices(bench: Bench, failed: bool) -> None:
    """Each control shows what the reader chose, until the visitor chooses otherwise."""
    seen = bench.reading.seen
    if not seen.rows and not any(bench.choices.reading.values()):
        return
    with st.expander("Change the reading", expanded=failed):
        if seen.rows:
            st.html(preview.first_lines(seen, whole=True))
        controls = [_header, _time_columns, _time_format, show_column, *_keys(bench), _lines]
        controls += [_date_order, _missing, _decimal, _sheet if seen.sheets else _delimiter]
        if bench.source.data is not None and bench.kept(
            "code page", None, lambda: needs_code_page(bench.source.content)
        ):
            controls.append(_encoding)
        if not bench.is_waiting:  # the column of the record in use is chosen beside its units
            controls.remove(show_column)
        for start in range(0, len(controls), 3):
            for column, control in zip(st.columns(3, gap="xsmall"), controls[start:], strict=False):
                with column:
                    control(bench)
        forget = fields.key(bench, "forget")
        fields.button("Forget my choices", forget, bench, Bench.forget_reading, type="tertiary")


def show_column(bench: Bench) -> None:
    seen = bench.reading.seen
    names = {name: name for j, name in enumerate(seen.names) if j not in seen.time}
    current = "" if seen.value is None else seen.names[seen.value]
    options = names if current else {"": "Choose…"} | names
    widgets.choice("Column of values", fields.option(bench, "column", current), options)


def _header(bench: Bench) -> None:
    seen, chosen = bench.reading.seen, bench.choices.reading.get("header")
    current = seen.header if chosen is None else chosen
    # Lines of the file's start that could be a header, and those that start later tables.
    above = [row for row in seen.rows if row.line < seen.first + preview.MOST_LINES]
    lines = {row.line: preview.line_text(row) for row in [*above, *seen.later_headers]}
    options = {0: "None"} | {current: f"Line {current}"} | lines | {0: "None"}
    hint = "The line with the columns' names. The table under it is read."
    field = fields.option(bench, "header", current, convert=_line_number)
    widgets.choice(
        "Header", field, dict(sorted(options.items())), help=hint, accept_new_options=True
    )


def _line_number(chosen: int | str) -> int:
    """A line that is not in the list may be typed."""
    digits = str(chosen).casefold().removeprefix("line").strip()
    if not digits.isdecimal() or len(digits) > 8:
        raise ModelError(f"“{str(chosen)[:40]}” is not a line's number.")
    return int(digits)


def _time_columns(bench: Bench) -> None:
    seen = bench.reading.seen
    chosen = bench.choices.reading.get("time_column")
    current = [seen.names[j] for j in seen.time] if chosen is None else chosen
    field = fields.option(bench, "time_column", current, convert=list)
    hint = "One column, or several in the order of the format: year, month, day, hour and minute."
    widgets.several("Time", field, seen.names, help=hint, placeholder="Choose its columns")


def _time_format(bench: Bench) -> None:
    hint = (
        "`%Y` or `%y` year, `%m` month, `%b` month's name, `%d` day, `%j` day of the year, `%H` "
        "hour, `%M` minute, `%S` second, with a space between columns: `%d.%m.%Y %H`. "
        "For numbers: `hours since 1990-01-01`."
    )
    field = fields.option(bench, "time_format", bench.choices.reading.get("time_format", ""))
    widgets.text("Format of the time", field, placeholder="automatic", help=hint)


def _keys(bench: Bench) -> list[Callable[[Bench], None]]:
    """Controls for the rows to keep: by which column, and which of its values."""
    keys, where = bench.reading.seen.keys, bench.choices.reading.get("where", {})

    def values_of(name: str) -> Callable[[Bench], None]:
        def with_values(kept: tuple[str, ...]) -> dict[str, Any]:
            return {k: v for k, v in (where | {name: list(kept)}).items() if v}

        def show(_: Bench) -> None:
            kept = where.get(name, [])
            shown = [kept] if isinstance(kept, str) else kept
            field = fields.option(
                bench, "where", shown, with_values, f"where{list(keys).index(name)}"
            )
            label = escape.markdown(f"Keep the rows whose “{name[:30]}” is")
            widgets.several(
                label, field, {v: v or "(blank)" for v in keys[name]}, placeholder="Any"
            )

        return show

    return [
        values_of(name) for name in sorted(keys, key=lambda name: name not in where)[:MOST_KEYS]
    ]


def _lines(bench: Bench) -> None:
    lines = bench.choices.reading.get("lines", (None, None))
    for k, (column, label) in enumerate(
        zip(st.columns(2, gap="xsmall"), ("From line", "To line"), strict=True)
    ):

        def with_end(line: int | None, k: int = k) -> tuple[int | None, ...]:
            ends = list(bench.choices.reading.get("lines", (None, None)))
            ends[k] = line
            return tuple(ends) if any(ends) else ()

        field = fields.option(bench, "lines", lines[k], with_end, f"line{k}")
        with column:
            whole = (1, limits.RECORD_BYTES)
            widgets.number(
                label, field, optional=True, whole=whole, placeholder=("first", "last")[k]
            )


def _missing(bench: Bench) -> None:
    hint = "By default, numbers such as −9999 that lie far outside the rest."
    field = fields.option(bench, "missing", bench.choices.reading.get("missing"))
    widgets.number("Missing value", field, optional=True, placeholder="automatic", help=hint)


def _date_order(bench: Bench) -> None:
    _one_of(bench, "Dates", "date_order", DATE_ORDERS)


def _decimal(bench: Bench) -> None:
    _one_of(bench, "Decimal mark", "decimal", {".": "point: 1.5", ",": "comma: 1,5"})


def _delimiter(bench: Bench) -> None:
    _one_of(bench, "Separator", "delimiter", DELIMITERS, accept_new_options=True)


def _sheet(bench: Bench) -> None:
    _one_of(bench, "Sheet", "sheet", {name: name for name in bench.sheets})


def _encoding(bench: Bench) -> None:
    _one_of(bench, "Alphabet", "encoding", ENCODINGS)


def _one_of(bench: Bench, label: str, option: str, names: dict[Any, str], **more: Any) -> None:
    current = bench.choices.reading.get(option, "")
    listed = {"": "automatic"} | {current: current} | names | {"": "automatic"}
    widgets.choice(label, fields.option(bench, option, current), listed, **more)
