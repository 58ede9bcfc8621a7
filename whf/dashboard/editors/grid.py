"""A table of text cells that edits the scenario.

`st.data_editor` cannot lock or mark single cells, sorts rows on a stray click, and drops without
a word the part of a paste that does not fit. This small component does none of that.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from whf.dashboard import messages, state
from whf.errors import ModelError
from whf.io.numbers import readings
from whf.io.sums import worked_out
from whf.scenario import Scenario

Cell = tuple[int, int]
Typed = dict[Cell, str]
Label = str | tuple[str, str]  # plain text, with or without a colour


@dataclass(frozen=True)
class Drafts:
    """A grid's refused text. It holds only while the grid keeps its shape."""

    shape: Cell
    cells: Typed = field(default_factory=dict)
    block: bool = False  # whether it was pasted, and so is taken whole or not at all


def grid(
    key: str,
    label: str,
    rows: Sequence[Label],
    columns: Sequence[Label],
    cells: Sequence[Sequence[str]],
    write: Callable[[Scenario, Typed], Scenario],
    *,
    corner: str = "",
    locked: Collection[Cell] = (),
    words: Sequence[int] = (),
    remove: tuple[str, Callable[[Scenario, int], Scenario]] | None = None,
    fewest: int = 1,
    beside: str = "",
    whole: Callable[[Scenario, str], Scenario | None] | None = None,
) -> None:
    """Show `cells`, and hand whatever is typed or pasted over them to `write`.

    A typed sum such as 2-12 is worked out first. Text that `write` refuses stays in its cell,
    marked, and is handed over again with the next edit, so two cells can be put right together.
    It does not hold up an entry that is right by itself.

    Parameters
    ----------
    key, label
        The component's key, and its name for screen readers.
    rows, columns, cells
        The headings, and the text of each cell.
    write
        Given the scenario and the new text by (row, column), returns the changed scenario.
    corner
        The text above the rows' headings.
    locked
        Cells that take no typing, though a pasted block may cover them.
    words
        The columns that are not numbers.
    remove, fewest
        What a row is called and how to remove one, and how many must stay. By default, all do.
    beside
        Markup for a picture beside the table.
    whole
        Is offered each text before `write`, and may take it as the whole table, as it does a
        printed matrix. It returns None to decline.
    """
    shape = len(rows), len(columns)
    shown, drafts = [list(row) for row in cells], _drafts(state.refusal(key), shape).cells
    for (i, j), text in drafts.items():
        shown[i][j] = text
    seen, store = state.session().seen, f"whf {state.session().name} {key}"

    def apply() -> None:
        # The browser sends each edit again until it hears, through "seen", that it has arrived.
        for edit in (state.entered(key) or {}).get("edits") or []:
            # After a restart of the server, it also repeats those of the session before.
            if edit["store"] != store or edit["id"] <= seen.get(key, 0):
                continue
            seen[key] = edit["id"]
            if remove and "remove" in edit:
                state.restructure(key, remove[1], edit["remove"])
            else:
                _write(key, edit, shape, words, write, whole)

    data = {
        "label": label,
        "corner": corner,
        "beside": beside,
        "rows": [_coloured(row) for row in rows],
        "columns": [_coloured(column) for column in columns],
        "cells": shown,
        "locked": list(locked),
        "refused": list(drafts),
        "words": list(words),
        "removable": remove[0] if remove and len(rows) > fewest else "",
        "store": store,
        "seen": seen.get(key, 0),
    }
    component = st.components.v2.component("whf_grid", **_sources())
    component(key=key, data=data, on_edits_change=state.on_typing(key, apply))
    messages.show_refusal(key)


def pasted(block: str, at: Cell, shape: Cell, words: Sequence[int] = ()) -> Typed:
    """The cells that a block of rows covers when its corner is put `at`."""
    lines = _split(re.split(r"\r\n|\r|\n", block.rstrip("\r\n")), at[1], words)
    height, width = len(lines), max(map(len, lines))
    room = shape[0] - at[0], shape[1] - at[1]
    if height > room[0] or width > room[1]:
        raise ModelError(
            f"The pasted block is {height} × {width}, but from that cell there is room for "
            f"{room[0]} × {room[1]}. Paste it without labels into the first cell, or import it."
        )
    if any(len(line) != width for line in lines):
        raise ModelError("The rows of the pasted block differ in length, so it was not used.")
    typed = {(at[0] + i, at[1] + j): t for i, line in enumerate(lines) for j, t in enumerate(line)}
    _check_decimal_marks([text for (_, j), text in typed.items() if j not in words])
    return typed


def _split(rows: list[str], first: int, words: Sequence[int]) -> list[list[str]]:
    """Each row's cells, from the column `first`. They are parted by tabs, semicolons or commas.

    Without tabs, a mark parts cells only where that gives numbers, and the rows as they are do not.
    So a column of 0,25 and 0,5 stays a column, and so does one of names with commas in them.
    """
    if not any("\t" in row for row in rows) and not all(map(readings, rows)):
        for mark in (";", ", ", ","):
            lines = [[cell.strip() for cell in row.split(mark)] for row in rows]
            numbers = (t for line in lines for j, t in enumerate(line, first) if j not in words)
            if min(map(len, lines)) > 1 and all(readings(text) for text in numbers if text):
                return lines
    return [row.split("\t") for row in rows]


def _check_decimal_marks(texts: list[str]) -> None:
    """Beside 0,25 the cell 1.250 may well mean 1250, though alone it would not."""
    found = {text: readings(text) for text in texts}
    comma = next((text for text in texts if list(found[text]) == [","]), None)
    for text in texts:
        if comma and "." in text and len(set(found[text].values())) > 1:
            raise ModelError(
                f"The pasted block has a decimal comma in “{comma.strip()}”, so “{text.strip()}” "
                "could be read in two ways. Use one decimal mark, and no thousands separator."
            )


def _write(
    key: str,
    edit: dict[str, Any],
    shape: Cell,
    words: Sequence[int],
    write: Callable[[Scenario, Typed], Scenario],
    whole: Callable[[Scenario, str], Scenario | None] | None,
) -> None:
    """Apply one edit from the browser, together with any text that is still refused."""
    now, at = state.entered("session"), (edit["row"], edit["column"])
    if at[0] >= shape[0] or at[1] >= shape[1]:
        return
    earlier = _drafts(now.refusals.get(key), shape)
    # Only typed text can be a sum: in a pasted block, 2-12 is more likely a date.
    text = (
        edit.get("text", "") if at[1] in words else worked_out(state.as_read(edit.get("text", "")))
    )
    others = {cell: draft for cell, draft in earlier.cells.items() if cell != at}

    if "text" in edit and others and not (earlier.block and at in earlier.cells):
        together = _complaint(write, now.scenario, others | {at: text})
        if together and not _complaint(write, now.scenario, {at: text}):
            state.edit(f"{key} {at}", lambda old: write(old, {at: text}))
            why = _complaint(write, now.scenario, others) or together
            rest = replace(earlier, cells=others)
            now.refusals[key] = state.Refusal(why, rest, lambda old: write(old, others))
            return

    drafts = Drafts(shape, dict(earlier.cells), earlier.block or "block" in edit)

    def change(old: Scenario) -> Scenario:
        if whole and (replaced := whole(old, edit.get("block", text))):
            return replaced
        new = pasted(edit["block"], at, shape, words) if "block" in edit else {at: text}
        drafts.cells.update(new)
        return write(old, drafts.cells)

    state.edit(key, change, drafts)


def _complaint(
    write: Callable[[Scenario, Typed], Scenario], scenario: Scenario, typed: Typed
) -> str:
    """Why `write` would refuse these cells, or "" if it would take them."""
    bench = state.entered("session").bench
    before = bench.saved()  # the Data page's tables write there, and this is only a trial
    try:
        write(scenario, typed)
    except ModelError as error:
        return error.plain
    finally:
        bench.restore(before)
    return ""


def refused_cells(key: str) -> Typed:
    """The text that the grid `key` has refused, by cell."""
    refusal = state.refusal(key)
    return refusal.typed.cells if refusal and isinstance(refusal.typed, Drafts) else {}


def _drafts(refusal: state.Refusal | None, shape: Cell) -> Drafts:
    """The refused text, unless the grid has changed shape since it was typed."""
    drafts = refusal.typed if refusal else None
    if isinstance(drafts, Drafts) and drafts.shape == shape and drafts.cells:
        return drafts
    return Drafts(shape)


def _coloured(label: Label) -> tuple[str, str]:
    return (label, "") if isinstance(label, str) else label


@cache
def _sources() -> dict[str, Any]:
    here = Path(__file__)
    files = {kind: here.with_suffix(f".{kind}").read_text("utf-8") for kind in ("js", "css")}
    frame = '<div class="frame" tabindex="-1"><table></table></div>'
    return {"html": f"<section>{frame}<aside></aside><footer></footer></section>", **files}
