"""JSON that is laid out for people, and read back strictly."""

import json
import re
from functools import partial
from typing import Any

import numpy as np

from whf import limits
from whf.errors import ModelError

_NOT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]++', re.DOTALL)
_json = partial(json.dumps, ensure_ascii=False)


def parse(text: str) -> Any:
    brackets = np.frombuffer(_NOT_BRACKETS.sub("", text).encode(), np.uint8)
    if np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0) > limits.NESTING:
        raise ModelError(f"Brackets are nested more than {limits.NESTING} deep; reduce them.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise ModelError(
            f"This is not a scenario: the JSON breaks at line {error.lineno}, "
            f"column {error.colno}. {_cause(error)}"
        ) from None


def layout(value: Any, indent: str = "") -> str:
    """One key a line and one row of a matrix a line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_json(key)}: {layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        lines = [inner + layout(item, inner) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return _json(value)


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) < 200 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ModelError(f"The key {key[:60]!r} appears twice; keep one.")
        found[key] = value
    return found


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not after:
        return "The text ends too soon; is it empty or cut short?"
    if re.match(r",\s*[\]}]", before[-1:] + after) or re.match(r",\s*[\]}]", after):
        return "Remove the comma before the closing bracket."
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments; put notes in “description”."
    if after[0] == "/":
        return 'Put a fraction in quotes: "1/3".'
    if after[0] in "'“”„‘’":
        return 'Use straight double quotes (").'
    return f"{error.msg.removesuffix(' at')}, at {after[:20]!r}."
