"""From a file's bytes to a tidy record, step by step."""

from collections.abc import Callable

import pandas as pd

from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import meanings, resampling, sampling, selection, units
from whf.fitting.meanings import MEANINGS, Suggestion
from whf.fitting.wording import counted, interval, moment
from whf.io.records import (
    body,
    cell_units,
    columns,
    layout,
    remarks,
    series,
    table,
    times,
    timing,
    values,
)
from whf.io.records.body import Body
from whf.io.records.layout import Layout
from whf.io.records.reading import RecordReading
from whf.io.tables import Unclear
from whf.io.tables.sheet import listing

FEWEST_VALUES = 3


def parse_record(data: bytes | str, reading: RecordReading) -> pd.Series:
    """`whf.read_record` for a file's bytes, or for pasted text."""
    found = _layout(data, reading)
    column = reading.seen.value = columns.choose(found, reading)
    found = found if reading.time_columns else columns.with_own_dates(found, column)
    _note_layout(found, reading)
    flags, unit_column = columns.flags_of(found, column), columns.units_of(found, column)
    keys = {*columns.keys(found, column), *series.chosen_keys(found, reading)}
    others = {j for j in (flags, unit_column) if j is not None}
    rows = series.kept(found, body.read(found, column, keys | others, reading), keys, reading)
    if len(rows.lines) < FEWEST_VALUES:
        raise _too_little(len(rows.lines))

    def place(row: int) -> str:
        return found.table.place(int(rows.lines[row]))

    def quote(row: int) -> str:
        return f"{place(row)}, “{rows.texts[row][:40]}”,"

    read, reading.seen.unit = _values(found, rows, column, unit_column, place, reading)
    valued = ~pd.isna(read)
    if valued.sum() < FEWEST_VALUES:
        raise _too_little(valued.sum())
    if flags is not None:
        columns.note_flags(rows.cells[flags][valued].tolist(), found.names[flags], reading)
    index = times.from_numbers(rows.fields, valued, quote, reading)
    dated = pd.Series(read, index, read.dtype, found.names[column])
    series.check_one(found, rows, keys, dated, reading)
    return _tidy(sampling.ordered(dated[index.notna()], reading.tell), reading)


def _layout(data: bytes | str, reading: RecordReading) -> Layout:
    tables = table.tables(data, reading)
    if not any(each.sample for each in tables):
        raise ModelError("The file is empty.")
    guess = layout.without_time(tables[0], reading)
    _show(guess, reading)
    if reading.header and not any(row.line == reading.header for row in tables[0].sample):
        raise ModelError(f"{tables[0].place(reading.header)} is blank, so it is not the header.")
    layouts: list[Layout] = []
    refusals = []
    for each in tables:
        try:
            layouts += filter(None, [layout.find(each, reading)])
        except ModelError as refusal:  # another separator or sheet may suit the user's choices
            refusals.append(refusal)
        if layouts and each.lines:
            break
    if not layouts:
        rows = [row for row in tables[0].sample if not table.is_comment(row.cells)]
        if len(rows) < FEWEST_VALUES and not refusals:
            raise _too_little(max(len(rows) - 1, 0))
        raise refusals[0] if refusals else layout.no_time(guess)
    found = layouts[0]
    _show(found, reading)
    if len(layouts) > 1:
        sheets = [each.table.sheet.name for each in layouts]
        raise Unclear(
            f"Which sheet holds the record? There are dates in {listing(sheets)}.",
            {f"Use “{name[:40]}”": {"sheet": name} for name in sheets},
        )
    return found


def _show(found: Layout, reading: RecordReading) -> None:
    seen, first = reading.seen, found.body[0].line
    seen.rows = [row for row in found.table.sample if found.table.is_sampled(row.line, row.line)]
    seen.delimiter, seen.names = found.table.sheet.delimiter, tuple(found.names)
    seen.header, seen.first = found.header.line if found.header else 0, first
    seen.time = found.timing.columns


def _note_layout(found: Layout, reading: RecordReading) -> None:
    reading.seen.time = found.timing.columns
    if skipped := [row for row in found.above if row != found.header]:
        reading.tell(f"Passed over as comments, titles or units: {counted(len(skipped), 'line')}.")
    if len(time := found.timing.columns) > 1:
        reading.tell(f"The time was put together from {listing([found.names[j] for j in time])}.")
    dates = [j for j in range(len(found.names)) if timing.mostly(timing.is_dated, found.body, j)]
    if len(dates) > 1 and "date" in found.timing.roles and not reading.time_columns:
        used = found.names[found.timing.roles["date"]]
        reading.tell(f"Of several columns of dates, “{used[:40]}” was used.")


def _values(
    found: Layout,
    rows: Body,
    column: int,
    unit_column: int | None,
    place: Callable[[int], str],
    reading: RecordReading,
) -> tuple[Array, str]:
    """The column as numbers or as names, and the unit that the file gives it."""
    cells, given = cell_units.split(rows.cells[column])
    if not values.are_amounts([*cells[:400], *cells[:: len(cells) // 2000 + 1]]):
        return values.names(rows.cells[column].tolist(), reading), ""
    read = values.amounts(cells, found.table.sheet, remarks.gap_markers(found), place, reading)
    unit = remarks.unit_of(found, column)
    if given is None and unit_column is not None:
        given = rows.cells[unit_column]
    return (
        (read, unit) if given is None else cell_units.converted(read, given, unit, place, reading)
    )


def _tidy(rows: pd.Series, reading: RecordReading) -> pd.Series:
    """The ordered rows on even steps, with what is known of them in `attrs`."""
    unit, meaning = ("", "rate") if sampling.holds_names(rows) else _meaning(rows, reading)
    record = resampling.on_steps(rows, meaning, reading.tell)
    if record.count() < FEWEST_VALUES:
        raise _too_little(record.count())
    selection.check_varies(record)
    _note_gaps(record, reading)
    meaning = meanings.ON_STEPS[meaning]
    attrs = {"merged_as": meaning} if record.count() < 0.99 * rows.count() - 1 else {}
    if reading.unit is None and (amount := units.in_each_step(unit, sampling.step_of(record))):
        unit, meaning, attrs = amount, "amount", {}
        reading.seen.unit, reading.seen.meaning = (
            unit,
            Suggestion(meaning, f"it is in {unit}", True),
        )
    record = record.rename_axis("time")
    record.attrs = {"notes": reading.notes, "unit": unit, "meaning": meaning} | attrs
    return record


def _meaning(rows: pd.Series, reading: RecordReading) -> tuple[str, str]:
    """The unit and the meaning: as chosen, or else as the file and the values suggest."""
    seen = reading.seen
    unit = seen.unit if reading.unit is None else units.standard(reading.unit) or reading.unit
    suggested = seen.meaning = meanings.suggest(rows, unit)
    if reading.meaning and not meanings.suits(reading.meaning, unit):
        reading.tell(f"The file's unit, {unit}, does not suit {MEANINGS[reading.meaning]}.")
        unit = ""
    if reading.meaning:
        return unit, reading.meaning
    if suggested.why and not suggested.sure:
        reading.tell(
            f"Each value was taken to be {MEANINGS[suggested.meaning]}, since {suggested.why}."
        )
    if suggested.meaning != "total" and meanings.only_rises(rows):
        reading.tell(
            "The values only rise, as a meter's running total does, but were kept as they stand. "
            "If they are such a total, give that as their meaning."
        )
    undecided = not suggested.sure or suggested.meaning == "rate"
    if undecided and suggested.meaning in ("rate", "amount") and meanings.may_be_held(rows):
        reading.tell(
            "The long waits between rows were left as gaps. If a row is logged only on a change, "
            "give the meaning as held until the next row."
        )
    return unit, suggested.meaning


def _note_gaps(record: pd.Series, reading: RecordReading) -> None:
    if sampling.is_log(record):
        return
    sampling.note_doubled_hours(record, reading.tell)
    starts, lengths = sampling.runs(record.isna().to_numpy())
    if len(starts):
        longest = interval(int(lengths.max()) * sampling.step_of(record))
        reading.tell(
            f"In all, {lengths.sum():,} of {len(record):,} steps have no value, in "
            f"{counted(len(starts), 'gap')}. The longest is {longest}, from "
            f"{moment(record.index[starts[lengths.argmax()]])}."
        )


def _too_little(count: int) -> ModelError:
    return ModelError(f"There is too little data: the file has {counted(count, 'dated value')}.")
