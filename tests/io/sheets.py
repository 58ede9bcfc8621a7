"""Workbooks and awkward names for the tests of reading and writing."""

import io

from openpyxl import Workbook

HOSTILE = ["<b>x</b>", "$a$", "[x](y)", "=1+1", "\"'\\"]


def xlsx(**sheets):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
