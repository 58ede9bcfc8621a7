"""A matrix or table in LaTeX: `pmatrix`, `array`, `tabular`, `\\bordermatrix` and their kin."""

import re
from dataclasses import replace

from whf.errors import ModelError
from whf.io.tables.printouts.notation import framed, plain_numbers
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Sheet, is_number

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"  # braces, nested up to three deep
_OPTION = r"(?:\[[^\]\n]{0,30}\])?"
_OPENING = re.compile(
    rf"\\begin\{{(\w*[mM]atrix\*?)\}}{_OPTION}"
    rf"|\\begin\{{(\w*[aA]rray(?<!eqnarray)|tabular[x*]?|longtable)\}}{_OPTION}(?:\s?{_GROUP}(?<!\d\}})|{_GROUP}){{1,2}}"
    r"|\\[kbp]?(?:border)?matrix\s*+\{"
)
_ROW_END = re.compile(rf"\\\\\*?{_OPTION}|\\cr\b|\\tabularnewline")
_MARKUP = [
    (
        rf"\\(?:begin\{{block\}}|[hv]?phantom|hspace\*?|label|tag|c(?:mid)?(?:line|rule)(?:\(\w+\))?){_GROUP}",
        "",
    ),
    (
        r"\\end\{block\}|\\(?:hline|(?:top|mid|bottom)rule|end\w*head|displaystyle|bf|rm|it|quad|qquad)\b",
        " ",
    ),
    (r"\\(?:left|right|[bB]igg?[lr]?)\b\s?\\?[.()\[\]{}|]?|\\[\[\]()]|\\[,;:!]|\$", ""),
    (
        rf"\\multicolumn\{{1\}}{_GROUP}|\\multirow{_OPTION}{_GROUP}{_GROUP}|\\rotatebox{_OPTION}{_GROUP}",
        "",
    ),
    (r"\\(?:[dtcs]|nice)?frac\s*+(\{[^{}]*+\}|\d)\s*+(\{[^{}]*+\}|\d)", r"\1/\2"),
    (r"\\(?:diagbox|backslashbox)\{([^{}]*+)\}\{([^{}]*+)\}", r"\1 / \2"),
    (r"\\(?:text\w*|math\w*|mbox|boldsymbol|bm|num|emph|operatorname)\s*+(?=\{)", ""),
    (r"\\(?:top|intercal|prime)\b", "T"),
    (r"\\(?:ast|bullet|star)\b", "*"),
    (r"\\times(?![a-z])", "×"),
    (r"\\cdot(?![a-z])", "·"),
    (r"\\(?:text)?backslash\b|\\setminus\b", "/"),
    (r"\\([%_#])", r"\1"),
    (r"\\ |~", " "),
    (r"[{}]", ""),
]
_WRAPPERS = re.compile(
    rf"\\(?:begin|end)\{{(?:equation|align|gather|displaymath|math|table|center|eqnarray)\w*\*?\}}{_OPTION}"
    r"|\\(?:centering|small|footnotesize|nonumber|notag)\b|&"
)
_PROSE = re.compile(r"(?:,|(?<![\\\w])(?:per|for|in|if|where|with)\b).*")  # after the matrix
_CAPTION = re.compile(rf"\\caption({_GROUP})")


def read(text: str, reading: Reading) -> Sheet | None:
    """The matrix, or None if `text` is not LaTeX."""
    if "\\" not in text:
        return None
    code = re.sub(r"(?<!\\)%.*", "", text)
    captions = [_plain(caption) for caption in _CAPTION.findall(code)]
    before, body, after = _parts(_CAPTION.sub("", code))
    if not body:
        return None
    if re.search(r"\\[cvld]?dots", body):
        raise ModelError("The matrix has dots in place of some entries; write them all out.")
    rows = [_row(line) for line in _ROW_END.split(body)]
    rows = [row for row in rows if any(row)]
    for cell in (str(cell) for row in rows for cell in row):
        if re.fullmatch(r"- ?[(\d ]*\\[a-zA-Z]+.*", cell):  # a label has no minus sign
            raise ModelError(f"The entry “{cell[:40]}” is a symbol; put its value in its place.")
    *prose, before = _around(before).rstrip().split("\n")
    after, _, more = _around(after).lstrip().partition("\n")
    if words := _PROSE.search(after):
        after, more = after[: words.start()], f"{words[0]}\n{more}"
    sheet = framed(
        rows, before.replace("×", "*").replace("·", "*"), after.replace("·", "*"), reading
    )
    return replace(sheet, delimiter="&", captions=(*captions, *prose, *more.split("\n")))


def _parts(code: str) -> tuple[str, str, str]:
    """The text before, in and after the matrix. Rows alone, with no environment, are one too."""
    opening = _OPENING.search(code)
    if not opening:
        bare = "&" in code and _ROW_END.search(code)
        return "", code if bare else "", ""
    if name := opening[1] or opening[2]:
        body, closed, after = code[opening.end() :].partition(rf"\end{{{name}}}")
    else:
        group = re.compile(_GROUP).match(code, opening.end() - 1)
        body, closed, after = (group[0][1:-1], "}", code[group.end() :]) if group else ("", "", "")
    if not closed:
        raise ModelError("The matrix is opened but never closed; is it cut short?")
    if _OPENING.search(body + after):
        raise ModelError("The LaTeX holds several matrices; give one at a time.")
    return code[: opening.start()], body, after


def _row(line: str) -> list[Cell]:
    # A heading over several columns keeps the cells after it in their places.
    spans = rf"\\multicolumn\{{(\d\d?)\}}{_GROUP}({_GROUP})"
    line = re.sub(spans, lambda m: m[2] + "&" * (int(m[1]) - 1), line)
    cells = [" ".join(_plain(cell).split()) for cell in re.split(r"(?<!\\)&", line)]
    closed_up = [plain_numbers(re.sub(r"(?<!\d) | (?!\d)", "", cell)) for cell in cells]
    return [new if is_number(new) else old for old, new in zip(cells, closed_up, strict=True)]


def _plain(code: str) -> str:
    code = re.sub(r"(\d)\s*(\\[dt]?frac)", r"\1+\2", code)  # 1\frac12 must not become 11/2
    for pattern, plain in _MARKUP:
        code = re.sub(pattern, plain, code)
    return code


def _around(code: str) -> str:
    return plain_numbers(_plain(_WRAPPERS.sub("", code)).replace("[", "("))
