"""The cells of an xlsx workbook. Formulas are never run: their stored results are read."""

import io
from collections.abc import Iterator
from typing import Any

from whf import limits
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Row, Sheet, check_cells

_BLANKS_PER_CELL = 10  # so many blanks count as one cell towards the limit


def read_sheets(data: bytes, reading: Reading) -> Iterator[Sheet]:
    """The visible sheets. Cells that are formatted but empty do not make a sheet larger."""
    from openpyxl import load_workbook  # slow to import, and seldom needed

    # A formula that was never computed has no result, and must not pass for a blank.
    results, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    count = passed = 0
    for computed, written in zip(results.worksheets, formulas.worksheets, strict=True):
        if computed.sheet_state != "visible" and computed.title != reading.sheet:
            reading.note(f"The hidden sheet “{computed.title}” was skipped.", "skipped")
            continue
        computed.reset_dimensions()  # the size that a sheet declares is often wrong
        written.reset_dimensions()
        rows = []
        for line, (cells, texts) in enumerate(zip(computed.rows, written.values, strict=True), 1):
            if (passed := passed + 1 + len(texts)) > limits.TABLE_CELLS:
                check_cells(passed // _BLANKS_PER_CELL)
            if texts.count(None) < len(texts):
                width = 1 + max(j for j, text in enumerate(texts) if text is not None)
                check_cells(count := count + 1 + width)
                rows.append(Row(line, list(map(_cell, cells[:width], texts))))
        yield Sheet([row for row in rows if row.filled], computed.title)


def _cell(computed: Any, written: Any) -> Cell:
    never_computed = computed.value is None and computed.data_type != "str"
    value = written if never_computed else computed.value
    if type(value) in (int, float):
        return float(value)
    return "" if value is None else str(value).strip()
