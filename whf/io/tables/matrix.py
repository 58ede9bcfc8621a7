"""One generator from a table: its numbers, its diagonal, and what to do if they are off."""

import re
from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.errors import ModelError
from whf.io.tables import probabilities
from whf.io.tables.layout import Layout, find_matrix
from whf.io.tables.reading import Fixes, Reading, Unclear
from whf.io.tables.scale import scaled
from whf.io.tables.sheet import NO_VALUE, Numbers, Sheet, folded, is_number
from whf.model.arguments import state_names
from whf.model.doubts import lost_killing
from whf.model.generator import (
    ROUNDING,
    check_generator,
    killing_rates,
    off_diagonal,
    square,
    with_diagonal,
)

_DECIMALS = re.compile(r"-?\d*+\.(\d{3,}+)")  # fewer digits were more likely typed than rounded
RECOMPUTE: Fixes = {"Recompute the diagonal": {"diagonal": "recompute"}}
KEEP_KILLING: Fixes = {"Keep it as killing": {"diagonal": "keep"}}
_TRANSPOSE: Fixes = {"Transpose it": {"transpose": True}}


@dataclass(frozen=True, eq=False)
class Matrix:
    values: Array
    states: tuple[str, ...]
    named: bool  # False if the table has no labels, and `states` are the default ones


def with_numbers(sheets: list[Sheet], reading: Reading) -> list[Sheet]:
    """The sheets that are more than notes."""
    kept = [s for s in sheets if any(is_number(cell) for row in s.rows for cell in row.cells)]
    names = {sheet.name for sheet in kept or sheets}
    for sheet in sheets:
        if sheet.name not in names:
            reading.note(f"Sheet “{sheet.name}” was skipped: it holds no numbers.", "skipped")
    return kept or sheets[:1]


def read_matrix(sheet: Sheet, reading: Reading) -> Matrix:
    layout = find_matrix(sheet, reading)
    name = f"Sheet “{sheet.name}”" if sheet.name else "The matrix"
    states = state_names(layout.names, len(layout.rows))
    values = square(_values(sheet, layout, reading), name)
    if reading.transpose is None and layout.rows_are_to:
        raise Unclear(
            "The corner or a heading calls the rows “to”, so the columns may be the 'from' states.",
            _TRANSPOSE | {"Keep it as it is": {"transpose": False}},
        )
    if sheet.printed and reading.diagonal is None:
        values = _unrounded(values, layout, reading)
    values = scaled(values, sheet, layout.captions, reading)
    if bool(reading.transpose) != sheet.transposed:
        values = values.T
    values = _fill_blanks(values, name, states, reading)
    return Matrix(complete(values, name, states, reading), states, layout.names is not None)


def complete(values: Array, name: str, states: tuple[str, ...], reading: Reading) -> Array:
    """The checked generator. NaN on the diagonal stands for whatever makes its row sum to 0."""
    if reading.step or (reading.diagonal != "recompute" and probabilities.total(values)):
        values = probabilities.to_generator(values, name, reading)
    automatic = np.isnan(values.diagonal()) | (reading.diagonal == "recompute")
    values = np.where(np.diag(automatic), with_diagonal(values), values) + 0.0
    try:
        given, values = values, check_generator(values, name, states, reading.diagonal == "keep")
    except ModelError as error:
        raise _with_fixes(error, values, name) from None
    if reading.diagonal is None and (lost := lost_killing(given, name, states)):
        reading.note(lost)
    killing = killing_rates(values)
    for i in np.flatnonzero(killing):
        row = f"{name}, row {i + 1} ({states[i]}) sums to {-killing[i]:g}"
        if reading.diagonal is None and killing[i] <= _rounding(values[i]):
            raise Unclear(
                f"{row}. That looks like rounding, but as it stands it would kill paths.",
                RECOMPUTE | KEEP_KILLING,
            )
        reading.note(f"{row}, so paths in that state are killed at that rate.", "killing")
    return values


def _values(sheet: Sheet, layout: Layout, reading: Reading) -> Array:
    """The numbers, with NaN for blanks."""
    cells = [[row.cell(j) for j in layout.columns] for row in layout.rows]
    numbers = Numbers((cell for row in cells for cell in row), sheet, reading)
    values = np.full((len(cells), len(cells)), np.nan)
    for i, row in enumerate(cells):
        place = sheet.place(layout.rows[i])
        for j, cell in enumerate(row):
            if cell not in NO_VALUE and not (i == j and folded(cell) in ("na", "nan", "x")):
                values[i, j] = numbers.read(cell, f"{place}, column {layout.columns[j] + 1}")
    return values


def _unrounded(values: Array, layout: Layout, reading: Reading) -> Array:
    """A printout whose rows miss 0 by no more than its last digits, with the diagonal mended."""
    texts = [[str(row.cell(j)) for j in layout.columns] for row in layout.rows]
    digits = np.array(
        [[len(m[1]) if (m := _DECIMALS.fullmatch(x)) else np.inf for x in row] for row in texts]
    )
    slack = np.minimum((0.5 * 10.0**-digits).sum(axis=1), 0.01 * np.abs(values.diagonal()))
    misses = np.abs(np.nansum(values, axis=1))
    rounded = (misses > ROUNDING * np.abs(values.diagonal())) & (misses <= slack * (1 + 1e-9))
    if rounded.any():
        reading.note("The printout is rounded, so the diagonal was set to make each row sum to 0.")
    if any(re.fullmatch(r"-?0\.0000", x) for row in texts for x in row) and "0" in sum(texts, []):
        reading.note("An entry printed as 0.0000 was read as 0. Print more digits to keep it.")
    return np.where(np.diag(rounded), with_diagonal(np.nan_to_num(values)), values)


def _fill_blanks(values: Array, name: str, states: tuple[str, ...], reading: Reading) -> Array:
    """A blank rate is 0 where the row's diagonal entry confirms it; otherwise ask."""
    blank = np.isnan(off_diagonal(values))
    filled = np.where(blank, 0.0, values)
    confirmed = np.abs(filled.sum(axis=1)) <= ROUNDING * np.abs(filled.diagonal())
    confirmed |= probabilities.total(filled) is not None
    for i, j in np.argwhere(blank & ~confirmed[:, None] & (not reading.blanks_are_zero)):
        raise Unclear(
            f"{name} has no rate from {states[i]} to {states[j]} (row {i + 1}, column {j + 1}).",
            {"Read blanks as 0": {"blanks_are_zero": True}},
        )
    return filled


def _with_fixes(error: ModelError, values: Array, name: str) -> ModelError:
    """The error, with a mend only where that could give the model that was meant."""
    if (off_diagonal(values) < 0).any() or not np.isfinite(values).all():
        return error
    if probabilities.total(values.T) and values.trace():
        return Unclear(
            f"{name} has columns that sum to {probabilities.total(values.T):g}, so these look "
            "like transition probabilities, with the columns as the 'from' states.",
            _TRANSPOSE,
        )
    exits = -with_diagonal(values).diagonal()
    if (values >= 0).all() and values.trace() and not np.allclose(values.diagonal(), exits, 0.02):
        return ModelError(
            f"{name} has no negative entry, so it may hold counts or probabilities, not rates. "
            "If the entries off the diagonal are rates, leave the diagonal blank."
        )
    misses = [np.abs(values.sum(axis=axis)) for axis in (0, 1)]
    columns_fit = (misses[0] <= [_rounding(column) for column in values.T]).all()
    transposed = columns_fit and misses[0].sum() < misses[1].sum()
    return Unclear(str(error), _TRANSPOSE if transposed else RECOMPUTE)


def _rounding(row: Array) -> float:
    """How far from 0 rounding could move the sum: half of each last decimal, or else 1%."""
    decimals = [np.format_float_positional(x).partition(".")[2] for x in row if x % 1]
    halves = sum(0.5 * 10.0 ** -len(digits) for digits in decimals) if len(decimals) > 1 else 0.0
    return max(halves * (1 + 1e-9), 0.01 * np.abs(row).max())
