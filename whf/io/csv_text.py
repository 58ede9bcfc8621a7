"""CSV that a spreadsheet opens without running any of it."""

import csv
import io
import math
import re
from collections.abc import Iterable


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    file = io.StringIO()
    # Quoting all text keeps a name in one cell even where the separator is taken to be ";".
    writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_inert(cell) for cell in row] for row in rows)
    return file.getvalue()


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """With the byte-order mark that Excel needs to recognise UTF-8."""
    return csv_text(rows).encode("utf-8-sig")


def _inert(cell: object) -> object:
    if isinstance(cell, str):
        return f"'{cell}" if re.match(r"\s*'*[=+\-@]", cell) else cell
    if isinstance(cell, float):
        return "" if math.isnan(cell) else float(cell)
    return cell
