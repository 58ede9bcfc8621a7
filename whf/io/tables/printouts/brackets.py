"""A matrix in brackets: `np.array([[-2, 2], [1, -1]])`, `[-2 2; 1 -1]` or `{{-2, 2}, {1, -1}}`."""

import re

from whf.errors import ModelError
from whf.io.sums import worked_out
from whf.io.tables.printouts.notation import framed, plain_numbers, unbracketed
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Sheet

_COMMENT = re.compile(
    r"\(\*.{0,500}?\*\)|[#%].*|^(?:import|from \S+ import|using|clear|clc)\b.*", re.M
)
_OPENING = re.compile(r"\[[\s\[]{0,200}+[-+−]?\(?[.\d]")
_ROWS_OF_TUPLES = re.compile(r"[(\[]\s*+\((?=[-+−.\d][^(),]*+,)")
_LONGEST_PREFIX = 200


def read(text: str, reading: Reading) -> Sheet | None:
    """The matrix, or None if `text` is not one in brackets."""
    code = _square_brackets(_COMMENT.sub("", text).strip())
    code = plain_numbers(code) if "[" in code[: 2 * _LONGEST_PREFIX] else code
    opening = _OPENING.search(code, 0, 2 * _LONGEST_PREFIX)
    if not opening:
        return None
    start = opening.start()
    while start and re.match(r"\w\[\s*\[\s*\[", code[start - 1 :]):  # MatrixForm[{{…}}]
        start = code.index("[", start + 1)
    before = code[:start]
    if re.search(r"[,;\t|]", re.sub(r"\{.*\}", "", before)):  # a table, with brackets in a label
        return None
    end = _end(code, start)
    body, after = code[start:end], code[end:]
    if not re.search(r"[;\n]|\].*\[", body) and "\n" in after.strip():  # a title like "Rates [1/h]"
        return None
    *titles, before = before.rstrip().split("\n")
    for title in filter(str.strip, titles):
        reading.note(f"The line “{title[:60]}” was skipped.", "skipped")
    return framed(_cells(body), before, after, reading)


def _square_brackets(code: str) -> str:
    code = re.sub(r"(?<=matrix\()(['\"])([^'\"]++)\1", r"[\2]", code)  # np.matrix("1 2; 3 4")
    # What comes before the matrix in these calls is its size, or a start.
    code = re.sub(
        r"(?<=Matrix\()\d++, ?\d++,|(?<=MarkovProcess\[)(?:\d++|\{[^{}]*+\}),\s*+", "", code
    )
    if "\n" not in code and re.fullmatch(r"[-−+\d.eE/ ]++(;[-−+\d.eE/ ]*+)++", code):
        return f"[{code}]" if re.search(r"\d +[-−\d]", code) else code
    if re.search(r"\{\s*+\{", code):
        return code.replace("\\\n", "").translate(str.maketrans("{}", "[]"))
    if tuples := _ROWS_OF_TUPLES.search(code, 0, _LONGEST_PREFIX):
        head, tail = code[: tuples.start()], code[tuples.start() :]
        return head + tail.translate(str.maketrans("()", "[]"))
    return code


def _end(code: str, start: int) -> int:
    """Where the matrix closes. Symbolic toolboxes bracket each row, and not the whole."""
    depth = 0
    for bracket in re.compile(r"\[|\](\s*+(?=\[))?").finditer(code, start):
        depth += 1 if bracket[0] == "[" else -1
        if not depth and bracket[1] is None:
            return bracket.end()
    raise ModelError("The matrix's brackets do not pair up; is it cut short?")


def _cells(body: str) -> list[list[Cell]]:
    inner = re.sub(r"\.\.\. *\n", " ", body[1:-1])
    lines = re.split(r"[\];]" if "]" in inner else r"[;\n]", inner)
    joined = ("/".join(map(str.strip, line.split("/"))) for line in lines)
    rows = (re.findall(r"[^\s,\[]+", unbracketed(line)) for line in joined)
    return [list(map(worked_out, row)) for row in rows if row]
