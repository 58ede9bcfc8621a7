"""Keep the rows of one series. Those of several sites, sensors or quantities are never merged.

A column is a key, which tells series apart, if its name says so or if the times show it. The user
then chooses one of its values with `where`.
"""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import sampling
from whf.io.records import columns
from whf.io.records.body import Body
from whf.io.records.layout import Layout
from whf.io.records.reading import RecordReading
from whf.io.tables import Unclear
from whf.io.tables.sheet import folded, is_number, listing, readings_of

MOST_OFFERED = 8  # values of a key, in a message
MOST_LISTED = 500  # and for a page to choose from
SHARED, SIDE_BY_SIDE = ", which share their times", ", which run side by side in time"
MOST_TURNS = 20  # rows that go back in time more often than this are shuffled, not stacked


def chosen_keys(found: Layout, reading: RecordReading) -> dict[int, list[object]]:
    """The values to keep, by the position of their column."""
    return {
        found.position(name, "where"): list(kept)
        if isinstance(kept, list | tuple | set)
        else [kept]
        for name, kept in (reading.where or {}).items()
    }


def kept(found: Layout, body: Body, keys: Collection[int], reading: RecordReading) -> Body:
    """The rows that `where` asks for. A key that its name gives away must be among its choices."""
    chosen = chosen_keys(found, reading)
    for j in keys:
        if columns.names_series(found.names[j]):  # a site may be named on its first row alone
            body.cells[j] = pd.Series(body.cells[j]).replace("", None).ffill().fillna("").to_numpy()
        if 1 < len(values := _values(body.cells[j])) <= MOST_LISTED or j in chosen:
            reading.seen.keys[found.names[j]] = values[:MOST_LISTED]
    for j, wanted in chosen.items():
        values = _values(body.cells[j])
        matches = [v for v in values if any(_same(v, each) for each in wanted)]
        if not matches:
            raise ModelError(
                f"No row has {listing(list(map(str, wanted)))} in the column "
                f"“{found.names[j][:40]}”. It holds {listing(values)}."
            )
        body = body[pd.Series(body.cells[j]).isin(matches).to_numpy()]
        reading.tell(f"Only the rows with {listing(matches)} in “{found.names[j][:40]}” were kept.")
    for j in set(keys) - set(chosen):
        count = len([value for value in _values(body.cells[j]) if value])
        if columns.names_series(found.names[j]) and 1 < count <= len(body.lines) / 2:
            raise _several(found, body, j, reading, "")
    return body


def check_one(
    found: Layout, body: Body, keys: Collection[int], rows: pd.Series, reading: RecordReading
) -> None:
    """Refuse rows whose times show them to be several series. `rows` holds their values."""
    # The hour that repeats when the clocks go back is no second series.
    usable = rows.index.notna() & ~sampling.near_clock_change(rows.index)
    times, lines = rows.index.asi8[usable], body.lines[usable]
    codes = {
        j: pd.factorize(body.cells[j][usable])[0]
        for j in set(keys) - set(chosen_keys(found, reading))
    }
    codes = {j: each for j, each in codes.items() if 0 < each.max(initial=0) < len(times) / 2}
    differing = ~pd.DataFrame({"t": times, "x": rows.to_numpy()[usable]}).duplicated().to_numpy()
    for j in sorted(codes, key=lambda j: codes[j].max()):
        label = not columns.is_flag(found.names[j]) and not is_number(body.cells[j][0])
        if why := _splits(times[differing], codes[j][differing], label):
            raise _several(found, body, j, reading, why)
    for start in _restarts(times[differing]):
        line = int(lines[differing][start])
        raise Unclear(
            f"{found.table.place(line)} goes back to times that earlier rows cover, with other "
            "values, so a second table or series starts there. These times have several different "
            "values.",
            {
                "Read the rows before it": {"lines": ((reading.lines or (None,))[0], line - 1)},
                "Read the rows from there": {"lines": (line, (reading.lines or (0, None))[1])},
            },
        )
    for j, each in codes.items():
        changes = np.flatnonzero(np.diff(each)) + 1
        if len(changes) == each.max() < MOST_OFFERED and not columns.is_flag(found.names[j]):
            reading.tell(
                f"The column “{found.names[j][:40]}” holds {listing(_values(body.cells[j]))} in "
                f"turn, first changing on line {lines[changes[0]]}. If these are different sites "
                "or quantities, keep the rows of one."
            )


def _splits(times: Array, codes: Array, label: bool) -> str:
    """Why the groups of rows that share a code are separate series, or "" if they are not."""
    repeats = pd.Index(times).duplicated().sum()
    if repeats >= 3 and not pd.DataFrame({"t": times, "code": codes}).duplicated().any():
        return SHARED
    groups = [np.sort(each.to_numpy()) for _, each in pd.Series(times).groupby(codes)]
    groups = [each for each in groups if len(each) >= 5]
    if not label or len(groups) < 2 or sum(map(len, groups)) < 0.9 * len(times):
        return ""
    main, *others = sorted(groups, key=len, reverse=True)
    in_blocks, gaps = np.count_nonzero(np.diff(codes)) <= codes.max(), np.diff(main)
    for other in others:
        # Rows of one series with a changing label would fall in each other's long gaps.
        after = np.searchsorted(main, other[(other > main[0]) & (other < main[-1])])
        between = np.sum(gaps[after - 1] <= 1.5 * np.median(gaps)) >= 0.5 * len(other)
        if (in_blocks and len(after) >= 3) or (between and _evenness(other) > 0.75):
            return SIDE_BY_SIDE
    return ""


def _evenness(times: Array) -> float:
    steps = np.diff(times)
    return float(np.mean(np.abs(steps - np.median(steps)) <= 0.1 * np.median(steps)))


def _restarts(times: Array) -> Iterator[int]:
    """Where a run of rows starts that mostly falls on the steps of earlier ones."""
    steps = np.diff(times)
    if (steps < 0).sum() > (steps > 0).sum():  # newest first
        times, steps = -times, -steps
    turns = np.flatnonzero(steps < 0) + 1
    if not 0 < len(turns) <= MOST_TURNS:
        return
    for start, end in zip(turns, [*turns[1:], len(times)], strict=True):
        earlier, run = np.unique(times[:start]), times[start:end]
        if min(len(earlier), len(run)) < 3:
            continue
        after = np.searchsorted(earlier, run).clip(1, len(earlier) - 1)
        apart = np.minimum(np.abs(run - earlier[after]), np.abs(run - earlier[after - 1]))
        shared = np.sum(apart <= np.median(np.diff(earlier)) / 2)
        if shared >= max(3, min(len(run), len(earlier)) / 2):
            yield int(start)


def _several(found: Layout, body: Body, key: int, reading: RecordReading, why: str) -> Unclear:
    name, values, before = found.names[key], _values(body.cells[key]), dict(reading.where or {})
    fixes = {
        f"Keep “{value[:40]}”": {"where": before | {name: value}} for value in values[:MOST_OFFERED]
    }
    shared = why == SHARED or pd.Index(body.texts).duplicated().sum() >= 3
    if not shared and len(values) <= MOST_OFFERED:
        fixes["Join them, as they are one series"] = {"where": before | {name: values}}
    return Unclear(
        f"The rows belong to {len(values):,} series{why}. The column “{name[:40]}” holds "
        f"{listing(values)}. Which is the record?",
        fixes,
    )


def _values(cells: Array) -> list[str]:
    return list(pd.unique(cells))


def _same(cell: str, wanted: object) -> bool:
    if isinstance(wanted, str):
        return folded(cell) == folded(wanted)
    return readings_of(cell).get(".", cell) == wanted
