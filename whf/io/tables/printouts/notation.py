"""What the notations share: ways to spell a number, and what may stand around a matrix."""

import re

from whf.errors import ModelError
from whf.io.numbers import parse_number, readings
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Row, Sheet, check_cells

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−", "0123456789-+-")
_SPELLINGS = [
    (r"(?<=[\d.])`++[\d.]*+", ""),  # Mathematica's precision
    (r"(?<=[\d.])\*\^", "e"),
    (r"(?<=[\d.])f(?=-?\d)", "e"),  # Julia's Float32
    (r"(?<=\d)//(?=\d)", "/"),  # Julia's rationals
    (r"(?<=[\d.]) ?[*×x·] ?10 ?(?:\^|\*\*) ?(?:\(([-+−]?\d++)\)|([-+−]?\d++))", r"e\1\2"),
    (r"(?<![\d.])10(?:\^|\*\*)(?:\(([-+−]?\d++)\)|([-+−]?\d++))", r"1e\1\2"),
    (r"\b(?:np\.)?(?:float|int)\d++\(([^()]++)\)", r"\1"),
    (r"\b(?:Fraction|Rational)[(\[]([-\d]++), ?(\d++)[)\]]", r"\1/\2"),
    (r"(?<![\w)\]])(?<!, )\(([\d.]++/[\d.]++)\)", r"\1"),  # -(2/5)
]
_ASSIGNMENT = re.compile(r"\A[^=\n]{0,80}?(?:=|<-)")
_CALL = re.compile(r"@?([A-Za-z][\w.]*+)(?:\{[\w, {}]*\})?\s*+[(\[]?")
_CONSTRUCTOR = re.compile(
    r"(?:as\.?)?(?:array|mat|tensor)|\w*matrix\w*|\w+_array|dataframe|sparse|full|sym|double"
    r"|(?:float|int)\d*|rational|n|print|disp"
)
_TRANSPOSED = re.compile(r"\.?'|′|\.T\b|\.transpose\(\)|// ?Transpose|\^ ?T\b|ᵀ")
_HARMLESS = re.compile(
    r",\s*+(?:dtype\s*+=\s*+)?[\w.'\"]*(?:float|int|double|object)[\w'\"]*+"
    r"|, shape=\([\d, ]++\)|(?m:^(?:print|disp|display)\(\w++\)|^[A-Za-z]\w*+$)"
    r"|// ?(?:MatrixForm|TableForm|Grid|N)\b|[)\];]|[.,](?=\s*+\Z)"
)


def plain_powers(text: str) -> str:
    """The text with 10^-3 for 10⁻³."""
    return re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)


def plain_numbers(text: str) -> str:
    """The text with `1.5*^-3`, `2×10^-3`, `1//3` and the like as `parse_number` reads them."""
    text = plain_powers(text)
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text)
    return text


def unbracketed(code: str) -> str:
    """In code, (2) is 2, and not the accountant's −2."""
    return re.sub(r"(?<![\w)])\(([-\d.]+)\)(?!\d)", r"\1", code)


def number(text: str) -> float | None:
    """The value of a factor, whose decimal mark is a point."""
    plain = plain_numbers(text.strip()).strip("() ")
    return parse_number(plain, "The factor", decimal=".") if "." in readings(plain) else None


def framed(cells: list[list[Cell]], before: str, after: str, reading: Reading) -> Sheet:
    """The matrix of an expression like `Q = 0.1 * np.array(…).T`, with its factor and transposes.

    `before` and `after` are the text on either side of the matrix. Anything else in them could
    change its meaning, and is refused.
    """
    check_cells(sum(map(len, cells)))
    before = _ASSIGNMENT.sub("", before).strip()
    transposes = len(_TRANSPOSED.findall(after))
    factor, times, calls = before.rpartition("*") if "*" in before else _leading_factor(before)
    for name in _CALL.findall(calls):
        last = name.rpartition(".")[2].lower()
        if last in ("t", "transpose"):
            transposes += 1
        elif not _CONSTRUCTOR.fullmatch(last):
            reading.note(f"“{name[:30]}” was not run: the numbers in it were read as they stand.")
    scale = number(factor.rstrip(". ") or "1") if times or factor else 1.0
    if scale is None or _CALL.sub("", calls).strip("( \n"):
        raise _not_run("preceded", before)
    rest = _HARMLESS.sub("", _TRANSPOSED.sub("", after)).strip()
    if rest:
        operation = re.fullmatch(r"\.?([*/×])(.+)", rest)
        value = operation and number(operation[2])
        if not operation or not value or (operation[1] == "/" and "/" in operation[2]):
            raise _not_run("followed", after.strip(" \n);"))
        scale *= 1 / value if operation[1] == "/" else value
    rows = [Row(k + 1, row) for k, row in enumerate(cells)]
    return Sheet(rows, delimiter=" ", scale=scale, transposed=transposes % 2 == 1)


def _leading_factor(before: str) -> tuple[str, str, str]:
    """A factor with no sign of multiplication, as in print: `1/10 (…)`, or a bare minus."""
    if before[:1] in ("-", "−") and number(before.rstrip("( ")) is None:
        return "-1", "", before[1:]
    return (before.rstrip("( "), "", "") if re.match(r"[-−(]*[\d.]", before) else ("", "", before)


def _not_run(side: str, code: str) -> ModelError:
    return ModelError(
        f"The matrix is {side} by “{code[:40]}”. Code is never run here, "
        "so give one matrix alone, or paste it as it prints."
    )
