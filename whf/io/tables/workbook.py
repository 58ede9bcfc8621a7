"""The cells of an xlsx workbook. Formulas are never run: their stored results are read."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from whf.errors import ModelError
from whf.io import disk
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Row, Sheet, check_cells, listing

_XLSX, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # the bytes that each starts with
SIGNATURES = (_XLSX, _OLD_EXCEL)


def read_sheets(data: bytes, reading: Reading) -> list[Sheet]:
    if data.startswith(_OLD_EXCEL):
        raise ModelError("This is an old .xls workbook, or has a password. Save it as plain xlsx.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        disk.check_size(size, "Unpacked, the workbook")
        sheets = list(_sheets(data, reading))
    except ModelError:
        raise
    except Exception:  # openpyxl reports a damaged file with errors of a dozen types
        raise ModelError("The file is damaged, or not an xlsx workbook. Save it as xlsx.") from None
    if reading.sheet is None:
        return sheets
    names = [sheet.name for sheet in sheets]
    if reading.sheet not in names:
        raise ModelError(f"There is no sheet “{reading.sheet}”, only {listing(names)}.")
    return [sheets[names.index(reading.sheet)]]


def _sheets(data: bytes, reading: Reading) -> Iterator[Sheet]:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    # A formula that was never computed has no result, and must not pass for a blank.
    results, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    count = 0
    for computed, written in zip(results.worksheets, formulas.worksheets, strict=True):
        if computed.sheet_state != "visible" and computed.title != reading.sheet:
            reading.note(f"The hidden sheet “{computed.title}” was skipped.", "skipped")
            continue
        computed.reset_dimensions()  # the size that a sheet declares is often wrong
        written.reset_dimensions()
        rows = []
        for line, pair in enumerate(zip(computed.rows, written.values, strict=True), start=1):
            check_cells(count := count + 1 + len(pair[0]))
            rows.append(Row(line, [_cell(*both) for both in zip(*pair, strict=True)]))
        yield Sheet([row for row in rows if row.filled], computed.title)


def _cell(computed: Any, written: Any) -> Cell:
    never_computed = computed.value is None and computed.data_type != "str"
    value = written if never_computed else computed.value
    if type(value) in (int, float):
        return float(value)
    return "" if value is None else str(value).strip()
