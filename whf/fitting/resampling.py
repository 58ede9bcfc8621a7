"""Put an ordered record on even steps, in the way that the meaning of its values calls for.

| meaning | a step holds |
|---|---|
| rate | the mean of its rows |
| amount | their sum |
| total | the rise of the running total across it, which is an amount |
| held | the mean over time of readings that each last until the next, which is a rate |

The step is inferred from the gaps between rows. A step that no row speaks for holds NaN, and each
thing that changes a value leaves a note.
"""

import numpy as np
import pandas as pd

from whf import limits
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import sampling
from whf.fitting.sampling import DAY, MONTH, ROUND_STEPS, Note
from whf.fitting.wording import counted, interval, moment

_RUN = 6  # equal steps in a row that show a sampling interval, rather than rows missing by chance
COVERED = 0.95  # the share of a step that its rows must cover, for their sum to be its amount
SPREAD_STEPS = 3  # a total's rise is spread over this many steps, or over a day, and no further
MOST_HELD_STEPS = 500_000  # finer steps would slow the fit, which averages them anyway


def on_steps(series: pd.Series, meaning: str, note: Note) -> pd.Series:
    """The tidy record. Its values are rates or amounts, and resampling it changes nothing."""
    if sampling.is_log(series):
        return series
    if meaning == "total":
        return _from_total(series.dropna(), note)
    if meaning == "held":
        return _from_held(series, note)
    series = _without_spare_rows(series, note)
    if sampling.months_apart(series.index):
        return _by_month(series, note)
    if meaning == "amount" and _by_uneven_periods(series):
        return _from_periods(series, note)
    return _on_grid(series, meaning == "amount", note)


def _without_spare_rows(series: pd.Series, note: Note) -> pd.Series:
    """A column that is filled only on every nth row has a longer step than its table."""
    filled = series.dropna()
    if len(filled) in (0, 1, 2, len(series)):
        return series
    steps = np.diff(filled.index.asi8)
    step = int(np.median(steps))
    monthly = sampling.months_apart(filled.index)
    if step < 1.5 * np.median(np.diff(series.index.asi8)) or not (
        monthly or np.mean(steps % step == 0) > 0.9
    ):
        return series
    every = "month" if monthly == 1 else _length(step).removeprefix("1 ")
    note(f"There is a value only every {every}, so the blank rows between were left out.")
    return filled


def _by_month(series: pd.Series, note: Note) -> pd.Series:
    months = series.index.to_numpy().astype("M8[M]")
    if not (series.index == months).all():
        note("The rows go by calendar months, so each was dated the first of its month.")
    month = np.timedelta64(1, "M")
    grid = np.arange(months[0], months[-1] + month, sampling.months_apart(series.index) * month)
    return _with_gaps(series.set_axis(months.astype("M8[us]")), grid.astype("M8[us]"), note)


def _by_uneven_periods(series: pd.Series) -> bool:
    """Whether the rows are for periods of several days that differ a little, as bills are."""
    days = np.diff(series.index.asi8) / DAY
    usual = np.median(days)
    uneven = (np.abs(days - usual) >= 1) & (days < 1.6 * usual)
    return bool(usual >= 5 and uneven.mean() > 0.1 and days.min() > usual / 2)


def _from_periods(amounts: pd.Series, note: Note) -> pd.Series:
    times = amounts.index.asi8
    step = int(np.median(np.diff(times))) // DAY * DAY
    bounds = np.append(times, times[-1] + step)
    missing = np.diff(bounds) > 1.6 * step  # a row is missing there, so the period is not known
    edges = np.arange(bounds[0], bounds[-1] + 1, step)
    note(
        "The periods differ in length. Each amount was spread from its date to the next, and "
        f"added up over steps of {_length(step)}."
    )
    found = _integrals(bounds, np.where(missing, np.nan, amounts), edges)
    return pd.Series(found, edges[:-1].astype("M8[us]"), name=amounts.name)


def _on_grid(series: pd.Series, summed: bool, note: Note) -> pd.Series:
    times = series.index.asi8
    finest, step = sampling_intervals(np.diff(times))
    snapped = _snapped(times, finest, step)
    _check_span(series, step)
    every, keys = _length(step), snapped.astype("M8[us]")
    if shared := int((np.diff(snapped) == 0).sum()):
        kept = "they were added up" if summed else "their mean was taken"
        note(
            f"The rows are not evenly spaced, so they were put on steps of {every}. "
            f"Where several fell in one step ({counted(shared, 'row')}), "
            f"{'the first was kept' if sampling.holds_names(series) else kept}."
        )
    elif moved := int((snapped != times).sum()):
        note(f"The times of {counted(moved, 'row')} were moved onto even steps of {every}.")
    series = _sums(series, keys, step, note) if summed else sampling.merged(series, keys)
    first, last = series.index.asi8[[0, -1]]
    return _with_gaps(series, np.arange(first, last + 1, step).astype("M8[us]"), note)


def _snapped(times: Array, finest: int, step: int) -> Array:
    """The start of the step that each row belongs to."""
    offset = _grid_offset(times, step)
    snapped = offset + (times - offset + finest // 4) // step * step  # a row may be a little early
    if step % DAY:
        return snapped
    # A daily value keeps its date, whatever the hour of its stamp. But stamps that wander to either
    # side of midnight give some dates two rows, and then the nearest step is the better guide.
    days = times // DAY * DAY
    if (np.diff(days) == 0).any() and (np.abs(times - snapped) <= step // 4).all():
        return snapped
    first_day = offset // DAY * DAY
    return offset + (days - first_day + finest // 4) // step * step


def _sums(series: pd.Series, keys: Array, step: int, note: Note) -> pd.Series:
    """The amount in each step, or NaN where its rows cover less or more than that step."""
    groups = series.groupby(keys)
    sums = groups.sum(min_count=1)
    gaps = np.diff(series.index.asi8)
    # A row covers the time to the next, unless that is a break in an otherwise steady interval.
    before, after = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
    steady = (after == before) | (after == np.append(after[1:], after[-1]))
    covers = np.where(steady, after, np.minimum(before, after))
    covered = pd.Series(covers * series.notna().to_numpy()).groupby(keys).sum()
    finer = pd.Series(steady & (covers <= step / 2)).groupby(keys).any()
    partial = (finer & (covered < COVERED * step)) | (groups.count() < groups.size())
    longer = np.zeros(len(series), bool)
    for start, length in zip(*sampling.runs((after == before) & (after > 1.5 * step)), strict=True):
        longer[max(start - 1, 0) : start + length] = length + 1 >= _RUN
    wrong = (partial | pd.Series(longer).groupby(keys).any()) & sums.notna()
    if wrong.any():
        note(
            f"Left out, since their rows cover less or more than {_length(step)}: "
            f"{counted(wrong.sum(), 'step')}, from {moment(wrong.idxmax())}."
        )
    whole = np.flatnonzero(~wrong)  # a part of a step at either end is no gap in the record
    return sums.mask(wrong).iloc[whole[0] : whole[-1] + 1] if len(whole) > 1 else sums.mask(wrong)


def _from_total(totals: pd.Series, note: Note) -> pd.Series:
    totals = _without_dropouts(totals, note)
    times, rises = totals.index.asi8, _rises(totals, note)
    note("The values are a running total, so each step holds the amount by which it rose.")
    if sampling.months_apart(totals.index) == 1 and np.diff(times).max() < 1.5 * MONTH:
        middles = ((times[1:] + times[:-1]) // 2).astype("M8[us]")
        return pd.Series(rises, middles.astype("M8[M]").astype("M8[us]"), name=totals.name)
    step = sampling_intervals(np.diff(times))[1]
    _check_span(totals, step)
    # Readings a few seconds off the grid still bound a whole step.
    offset, slack = _grid_offset(times, step), step // 20
    edges = np.arange(offset - (offset - times[0] + slack) // step * step, times[-1] + slack, step)
    if len(edges) < 3:
        raise ModelError("There is too little data: the running total spans under two steps.")
    far = np.diff(times) > max(SPREAD_STEPS * step, DAY)
    if not np.array_equal(edges, times):
        note(
            f"The readings are not all {_length(step)} apart. Each rise was spread evenly over its "
            f"time, or left as a gap if that is over {_length(max(SPREAD_STEPS * step, DAY))}."
        )
    amounts = _integrals(times, np.where(far, np.nan, rises), edges)
    return pd.Series(amounts, edges[:-1].astype("M8[us]"), name=totals.name)


def _without_dropouts(totals: pd.Series, note: Note) -> pd.Series:
    """Without the readings of a meter that falls, often to 0, and then comes straight back."""
    values = totals.to_numpy()
    changed = np.append(True, np.diff(values) != 0)
    levels = values[changed]
    dips = np.zeros(len(levels), bool)
    dips[1:-1] = (levels[1:-1] < levels[:-2]) & (levels[2:] >= levels[:-2])
    if dips.any():  # a total that was still small may have started again
        dips[1:-1] &= levels[:-2] > 2 * np.quantile(np.abs(np.diff(levels)), 0.75)
    dropped = dips[np.cumsum(changed) - 1]
    if dropped.any():
        note(
            f"The total falls and comes straight back on {counted(dropped.sum(), 'row')}, from "
            f"{moment(totals.index[dropped.argmax()])}. Those readings were left out."
        )
    if (~dropped).sum() < 3:
        raise ModelError("There is too little data: the running total has under three readings.")
    return totals[~dropped]


def _rises(totals: pd.Series, note: Note) -> Array:
    """The amount between each reading and the next. The total may start again from 0."""
    values = totals.to_numpy()
    rises = np.diff(values).round(
        13 - int(np.log10(np.abs(values).max() + 1e-200))
    )  # less its noise
    falls = rises < 0
    if falls.sum() > (rises > 0).sum() / 2:
        raise ModelError(
            f"The values fall {counted(falls.sum(), 'time')}, first at "
            f"{moment(totals.index[falls.argmax() + 1])}, so they are not a running total."
        )
    resets = falls & (values[1:] >= 0) & (values[1:] <= np.quantile(rises, 0.99))
    if resets.any():
        note(
            f"The total starts again from 0 {counted(resets.sum(), 'time')}, first at "
            f"{moment(totals.index[resets.argmax() + 1])}. What came between the last reading and "
            "each new start is not counted."
        )
    if (unknown := falls & ~resets).any():
        note(
            f"The total falls {counted(unknown.sum(), 'time')}, first at "
            f"{moment(totals.index[unknown.argmax() + 1])}. The steps on either side are gaps."
        )
    unknown |= np.append(unknown[1:], False)  # the reading before a fall may be a spike
    return np.where(unknown, np.nan, np.where(resets, values[1:], rises))


def _from_held(readings: pd.Series, note: Note) -> pd.Series:
    times, values = readings.index.asi8, readings.to_numpy()
    wanted = max(np.quantile(np.diff(times), 0.25), (times[-1] - times[0]) / MOST_HELD_STEPS)
    step = _round_step(wanted)
    edges = np.arange(times[0] // step * step, times[-1] // step * step + step + 1, step)
    # The first reading also stands for the start of its step, and the last for the end of its own.
    bounds = np.concatenate([edges[:1], times[1:], edges[-1:]])
    means = _integrals(bounds, values * (np.diff(bounds) / step), edges)
    longest = int(np.diff(times).argmax())
    note(
        f"Each value was held until the next row, and averaged over steps of {_length(step)}. The "
        f"longest holds for {_length(times[longest + 1] - times[longest])}, from "
        f"{moment(readings.index[longest])}."
    )
    return pd.Series(means, edges[:-1].astype("M8[us]"), name=readings.name)


def _integrals(bounds: Array, amounts: Array, edges: Array) -> Array:
    """The amount between each two `edges`, where `amounts` are spread evenly between `bounds`."""
    cuts = np.union1d(bounds.clip(edges[0], edges[-1]), edges.clip(bounds[0], bounds[-1]))
    piece = np.searchsorted(bounds, cuts[:-1], "right") - 1
    parts = amounts[piece] * (np.diff(cuts) / np.diff(bounds)[piece])
    return np.bincount(np.searchsorted(edges, cuts[:-1], "right") - 1, parts, len(edges) - 1)


def _check_span(series: pd.Series, step: int) -> None:
    times = series.index.asi8
    if (times[-1] - times[0]) // step >= limits.RECORD_ROWS:
        k = np.argmax(np.diff(times))
        raise ModelError(
            f"With its gaps the record spans over {limits.RECORD_ROWS:,} steps. The longest gap is "
            f"from {moment(series.index[k])} to {moment(series.index[k + 1])}: is a date mistyped?"
        )


def _round_step(length: float) -> int:
    """The round step that is nearest to this length, or for over a month, whole days."""
    steps = ROUND_STEPS.as_unit("us").asi8
    nearest = steps[np.abs(np.log(steps / length)).argmin()]
    return int(nearest if length < MONTH else length // DAY * DAY)


def _length(microseconds: int) -> str:
    return interval(pd.Timedelta(int(microseconds), "us"))


def sampling_intervals(steps: Array) -> tuple[int, int]:
    """The finest and the coarsest sampling interval in the record, given the gaps between rows.

    An instrument's interval may change. One counts if it is the commonest gap, or if runs of it
    cover a tenth of the record; any run shows a finer one. Where no gap is common, a round one near
    the median stands in.
    """
    sizes, counts = np.unique(steps, return_counts=True)
    usual = int(sizes[counts.argmax()])
    if 2 * counts.max() < len(steps) and (counts.max() < 2 or (steps % usual != 0).mean() > 0.1):
        usual = _round_step(np.median(steps))
    starts, lengths = sampling.runs(steps[1:] == steps[:-1])
    long = lengths + 1 >= _RUN
    held = pd.Series((lengths + 1) * steps[starts])[long].groupby(steps[starts][long]).sum()
    sustained = held.index[held >= 0.1 * steps.sum()]
    return min([usual, *held.index]), max([usual, *sustained])


def _grid_offset(times: Array, step: int) -> int:
    """The grid's offset from midnight, modulo the step.

    It is the rows' commonest offset if many share one, or else their circular mean if they cluster
    round it, or else 0.
    """
    phases, counts = np.unique(times % step, return_counts=True)
    if counts.max() > max(0.3 * len(times), 1):
        return int(phases[counts.argmax()])
    resultant = np.exp(2j * np.pi * (times % step) / step).mean()
    return (
        int(round(np.angle(resultant) / (2 * np.pi) * 12) * step // 12)
        if abs(resultant) > 0.7
        else 0
    )


def _with_gaps(series: pd.Series, grid: Array, note: Note) -> pd.Series:
    """The series on the whole grid, with a note on the rows that are absent."""
    times = pd.DatetimeIndex(grid)
    absent = times[~times.isin(series.index)]
    if len(absent):
        cause = ""
        if ((absent.month == 2) & (absent.day == 29)).all() and not (
            series.index.is_leap_year & (series.index.day_of_year == 60)
        ).any():
            cause = ", all on leap days"
        elif sampling.near_clock_change(absent).all():
            cause = ", as when the clocks go forward"
        note(
            f"{counted(len(absent), 'row is', 'rows are')} missing{cause}, the first at "
            f"{moment(absent[0])}. Nothing was filled in."
        )
    return series.reindex(times)
