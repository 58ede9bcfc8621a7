"""Remove what a program prints around a matrix: prompts, headings, a scale line and ruled lines.

Lines are blanked rather than dropped, so that messages give the line numbers that the user sees.
"""

import re
from typing import NamedTuple

from whf.errors import ModelError
from whf.io.tables.printouts.notation import number, plain_powers

_OUTPUT_MARK = re.compile(r"^(?:##|#>)(?: |$)", re.MULTILINE)  # knitr and reprex
_PROMPT = re.compile(
    r" *+(?:>>>|>>|julia>|octave:\d++>|-->|In ?\[\d*+\]:=?"
    r"|>(?= *+$| [A-Za-z][^,\t]*+$| [A-Za-z].*\())"  # R's, but not a label like "> 5 mm"
)
_CONTINUED = re.compile(r" *+(?:\+|\.\.\.:?)(?= )")
_LABEL = re.compile(r"^ *+(?:Out ?\[\d*+\](?://\w++)?[=:]|```\w*+$)", re.MULTILINE)
_SHAPE = r"(\d{1,9}) ?[×x] ?(\d{1,9})"
_HEADING = re.compile(
    rf"(?:[\w.]++ *+= *+)?{_SHAPE}(?: ++[A-Za-z].*+)?"  # MATLAB, Julia and R's Matrix
    r"|[A-Za-z][\w.]*+(?:[({][\d:, ]++[)}])? *+=|\$[\w.]++|\d++-element \w++\{.*:"
    r"|Compressed Column Sparse \(rows = (\d{1,9}), cols = (\d{1,9}).*"
    r"|<.* sparse (?:matrix|array) of .*|with \d++ stored elements.*?(?:\((\d{1,9}), (\d{1,9})\))?>"
)
_ASIDE = re.compile(
    r"(?=.*?(?:[-=_─━═]{3}|[|+]-))[-=_+|: \t─-╿]++"  # a ruled line
    r"|\[\d++ rows x \d++ columns\]|# A tibble: .*|(?:<\w++> *+)++"
    r"|[│|]?(?: *+(?:Float|Int)\d\d\??| *+String\d*+| *+[│|])++"  # the columns' types in Julia
    r"|[⎡⎢⎣⎛⎜⎝] *+[⎤⎥⎦⎞⎟⎠]"
)
_SCALE = re.compile(
    r"(?:[A-Za-z][\w.]*+ *+= *+)?([-\d.][^*×\t]{0,20}?) *+[*×][,;]*+|[*×x] *+(1[0.e]\S++)"
)
_POWER = re.compile(r"10(?:\^|<sup>)[{(]?([-−+]?\d\d?)(?:[})]|</sup>)?|1(?:\.0++)?e([-+]?\d{1,3})")
_LEFT_OUT = re.compile(r"[⋮⋱⋯]|[\d.,] ++(?:…|\.\.\.,?) ++[-\d]|<<\d++>>|reached .*max\.print")
_ROW_LEFT_OUT = re.compile(r"\d[\],]*+\n *+(?:\.\.\.?,? *+)++\n")
_FIT = re.compile(
    r"^(?:Maximum likelihood estimates|-2 \* log-likelihood|Call:\n *+\w++\()"
    r"|^\w[\w ]{0,40} - \w[\w ]{0,40} -?[\d.]++ ++\([-\d., e]++\)",
    re.MULTILINE,
)
_INTERVAL = re.compile(r"(?<=\d) ++\( *+[-\d.e+]++, *+[-\d.e+]++\)")


class Output(NamedTuple):
    """What is left of a printout, and what its headings said."""

    text: str
    scale: float = 1.0
    size: int | None = None  # the number of states
    printed: bool = False  # by a program, which may have rounded the entries


def unwrap(text: str) -> Output:
    """The matrix alone. Raises `ModelError` if the printout is abridged, or of something else."""
    bare = _LABEL.sub("", _OUTPUT_MARK.sub("", _marked_output(text)))
    _check_whole(bare)
    lines = _without_commands(_INTERVAL.sub(lambda m: " " * len(m[0]), bare).split("\n"))
    scale, size, printed, begun = 1.0, None, bare != text, False
    for k, line in enumerate(map(str.strip, lines)):
        if not line or len(line) > 2000:
            begun |= bool(line)
            continue
        if heading := _HEADING.fullmatch(line):
            if begun:
                raise ModelError(f"Line {k + 1} starts a second matrix; give one at a time.")
            shape = [int(side) for side in heading.groups() if side]
            size = shape[0] if shape else size
        elif (factor := _factor(line, begun)) is not None:
            scale *= factor
        elif not _ASIDE.fullmatch(line):
            begun |= bool(re.search(r"\d[\s,;]++[-\d]", line))
            continue
        lines[k], printed = "", printed or not _ASIDE.fullmatch(line)
    matrix = _without_boxes("\n".join(lines))
    if re.search("(?i)sparse|diagonal", bare[:300]) and size:  # where a dot is a 0
        matrix = re.sub(r"(?<!\S)[.⋅](?!\S)", "0", matrix)
    return Output(matrix, scale, size, printed)


def _marked_output(text: str) -> str:
    """Where a report marks the output, the other lines are the code that made it."""
    lines = text.split("\n")
    marked = [line if _OUTPUT_MARK.match(line) else "" for line in lines]
    rows = sum(bool(re.search(r"\d ++[-\d.]++ *+$", line[-80:])) for line in marked)
    return "\n".join(marked) if rows > 1 else text


def _check_whole(text: str) -> None:
    if _FIT.search(text):
        raise ModelError(
            "This is the printout of a fitted model, not a matrix. Print its generator alone: "
            'in R\'s msm, with qmatrix.msm(fit, ci = "none").'
        )
    if _LEFT_OUT.search(text) or _ROW_LEFT_OUT.search(text):
        raise ModelError(
            "The printout leaves out some rows or columns, and has dots in their place. "
            "Print the whole matrix, or save it as CSV."
        )
    if "GridBox[" in text or "SparseArray[" in text:
        raise ModelError(
            "This is one of Mathematica's inner forms. Copy the result of InputForm[Normal[…]]."
        )


def _without_commands(lines: list[str]) -> list[str]:
    """A session's output if it shows any, or else its commands without their prompts."""
    commands, output = [""] * len(lines), lines.copy()
    depth, prompted = 0, False  # brackets left open by the command so far
    for k, line in enumerate(lines):
        prompt = _PROMPT.match(line)
        if line.strip() and not prompt and not prompted:
            break
        if prompt or depth > 0:
            mark = prompt or _CONTINUED.match(line)
            commands[k], output[k] = line[mark.end() :] if mark else line, ""
            depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
            prompted = True
    if prompted and not any(re.search(r"\d", line) for line in output):
        return commands
    return ["" if _PROMPT.fullmatch(line.rstrip()) else line for line in output]


def _factor(line: str, begun: bool) -> float | None:
    """The scale on a line like `1.0e+03 *` or `× 10⁻³`, or None for any other line."""
    line = plain_powers(line)
    # Copied from a live script, 10³ arrives as 103.
    if power := re.fullmatch(r"10(-?\d\d?) ×", line) or _POWER.fullmatch(line.rstrip(" *×x")):
        alone = line[-1] not in "*×x"
        return (
            None if alone and begun else float(f"1e{power[power.lastindex or 1]}".replace("−", "-"))
        )
    found = _SCALE.fullmatch(line)
    if not found or (begun and found[1]):  # "2 *" is then a row, with a mark on its diagonal
        return None
    if (factor := number(found[1] or found[2])) is None:
        raise ModelError(f"The line “{line}” seems to scale the matrix; multiply it out.")
    return factor


def _without_boxes(text: str) -> str:
    """Tall brackets go. Bars between all columns stay as bars, and a single one becomes a space."""
    text = re.sub(r"[⎡⎢⎣⎛⎜⎝⎤⎥⎦⎞⎟⎠]", " ", text).replace(" ╲ ", "\\")
    text = re.sub(
        r"(?m)^ *+\(( [^()\n]++(?<= ))\) *+$|^ *+\|( [^|\n]++(?<= ))\| *+$", r"\1\2", text
    )
    text = re.sub(r"\A\s*+\(([-\d.e/\s]++)\)\s*+\Z", r"\1", text)  # MatrixForm, as plain text
    single = all(line.count("│") < 2 for line in text.split("\n"))
    return re.sub(r"[│┃║┆]", " " if single else "|", text)
