"""A matrix as R code: `rbind(c(…), c(…))`, `matrix(c(…), 2, byrow = TRUE)`, or a `dput`."""

import math
import re

from whf.errors import ModelError
from whf.io.sums import worked_out
from whf.io.tables.printouts.notation import framed, plain_numbers, unbracketed
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Sheet

_CALL = re.compile(r"\b([rc]bind|matrix|Matrix|structure)\((?=\s*+(?:[^=(),]{1,80}=\s*+)?c\()")
_NAMES = r"c\(\s*+[\"'][^()]*+\)"
_NAME_LIST = re.compile(rf"^ *+([\w.]++) *+(?:<-|=) *+({_NAMES});?", re.MULTILINE)
_NAMING = re.compile(
    rf"^ *+(?:(?:row|col|dim)names\([\w.]++\) *+(?:<-|=) *+)++(?:list\()?({_NAMES}|[\w.]++).*", re.M
)
_IDLE = re.compile(r"^ *+(?:library\(.*|print\([\w.]++\)|[A-Za-z][\w.]*+) *+$", re.MULTILINE)
_KEYWORD = re.compile(r"[\"'`]?([^=\"'`(]++)[\"'`]?\s*+=\s*+(.*)", re.DOTALL)
_PARAMETERS = ("data", "nrow", "ncol", "byrow", "dimnames")  # of matrix(), in order


def read(text: str, reading: Reading) -> Sheet | None:
    """The matrix, or None if `text` is not R code for one."""
    code = re.sub(r"#.*", "", text)
    if not (call := _CALL.search(code)):
        return None
    arguments, end = _arguments(code, call.end())
    before, after = code[: call.start()], code[end:]
    if call[1].endswith("bind"):
        rows, names = _bound(arguments)
        by_row = call[1] == "rbind"
    else:
        rows, by_row, dimnames = _filled(arguments, positional=call[1] != "structure")
        names = _names(dimnames, dict(_NAME_LIST.findall(before)))
    if naming := _NAMING.search(after):
        names = _names(naming[1], dict(_NAME_LIST.findall(before + "\n" + after)))
    if len(set(map(len, rows))) > 1:
        raise ModelError(f"The vectors in {call[1]}() differ in length; each needs every state.")
    cells = rows if by_row else [list(column) for column in zip(*rows, strict=True)]
    if len(names) == len(cells) == len(cells[0]):
        cells = [["", *names], *([name, *row] for name, row in zip(names, cells, strict=True))]
    before = _IDLE.sub("", _NAME_LIST.sub("", before)).strip()
    after = _IDLE.sub("", _NAMING.sub("", _NAME_LIST.sub("", after)))
    return framed(cells, before, after, reading)


def _arguments(code: str, start: int) -> tuple[list[tuple[str, str]], int]:
    """The keyword and text of each argument of the call that opens at `start`, and its end."""
    found, depth = [], 0
    for mark in re.compile(r"\"[^\"]*+\"|[(),]").finditer(code, start):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if depth < 0 or (depth == 0 and mark[0] == ","):
            argument, start = code[start : mark.start()].strip(), mark.end()
            named = _KEYWORD.fullmatch(argument)
            found.append((named[1].strip(), named[2]) if named else ("", argument))
        if depth < 0:
            return found, start
    raise ModelError("The matrix's brackets do not pair up; is it cut short?")


def _vector(code: str) -> list[Cell]:
    items, end = _arguments(code, 2) if code.startswith("c(") else ([], 0)
    if end != len(code) or not items:
        raise ModelError(f"“{code[:40]}” is not a plain c(…). Code is never run here: print it.")
    return [
        worked_out(re.sub(r"(?<=\d)L$|\s", "", unbracketed(plain_numbers(text))))
        for _, text in items
    ]


def _bound(arguments: list[tuple[str, str]]) -> tuple[list[list[Cell]], list[str]]:
    names = [name for name, _ in arguments]
    return [_vector(text) for _, text in arguments], names if all(names) else []


def _filled(
    arguments: list[tuple[str, str]], positional: bool
) -> tuple[list[list[Cell]], bool, str]:
    """The data in runs of one row or column, whether they are rows, and the dimnames' code."""
    given = {key.lstrip(".").lower(): text for key, text in arguments if key}
    # R completes a keyword from its start, and gives the other arguments to those left over.
    given = {
        next((p for p in _PARAMETERS if p.startswith(k) and k != "dim"), k): v
        for k, v in given.items()
    }
    free = [name for name in _PARAMETERS if name not in given][: None if positional else 1]
    given |= dict(zip(free, (text for key, text in arguments if not key), strict=False))
    data = _vector(given.get("data", ""))
    size = math.isqrt(len(data))
    shape = re.findall(r"\d+", " ".join(given.get(key, "") for key in ("nrow", "ncol", "dim")))
    if size**2 != len(data) or any(side != str(size) for side in shape):
        raise ModelError(
            f"The {len(data)} numbers do not make a square matrix of the size given. "
            "A generator has one row and one column for each state."
        )
    by_row = given.get("byrow", "F")
    if by_row not in ("T", "TRUE", "1", "F", "FALSE", "0"):
        raise ModelError(f"byrow is “{by_row[:30]}”; write TRUE or FALSE.")
    runs = [data[k : k + size] for k in range(0, len(data), size)]
    return runs, by_row in ("T", "TRUE", "1"), given.get("dimnames", "")


def _names(code: str, variables: dict[str, str]) -> list[str]:
    """The states in a vector of names, or in a list of the rows' and the columns' names."""
    vectors = [variables.get(part, part) for part in re.findall(rf"{_NAMES}|[\w.]+", code)]
    lists = [found for text in vectors if (found := re.findall(r"[\"']([^\"']*)[\"']", text))]
    if len(lists) > 1 and lists[0] != lists[1] and sorted(lists[0]) == sorted(lists[1]):
        raise ModelError("The rows and columns list the states in different orders. Print it.")
    if re.match(r"list\(\s*to\s*=", code):
        raise ModelError("The rows are named “to”, but must be the “from” states. Print it.")
    return lists[0] if lists else []
