"""How much `Fit.start_given` improves an outlook on starting as usual, by the Brier score.

On the first of every other month of a river's record, each start forecasts whether a half-full tank
will run dry within 180 days. The model is fitted without the tenth of the record that holds that
day, and the start is given only the days before it.

`python -m benchmarks.outlook FILE ...` scores other rivers.
"""

import sys
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np
import pandas as pd

import whf
from benchmarks.measure import row
from whf.presets import EXAMPLE_RECORD

DRAFT, STORAGE, DAYS = 0.7, 90, 180  # the demand and the capacity in terms of the mean flow
MONTHS = range(2, 13, 2)


def rows(paths: Sequence[Path] = (EXAMPLE_RECORD,)) -> Iterator[str]:
    for path in paths:
        fitted = whf.fit(whf.read_record(path), cycle="year")
        given, usual, happened = np.array(list(_forecasts(fitted))).T
        scores = [np.mean((forecast - happened) ** 2) for forecast in (given, usual)]
        name = f"{path.name}: Brier score of {len(happened)} outlooks, against the usual start"
        yield row(name, *(f"{s:.4f}" for s in scores), f"{1 - scores[0] / scores[1]:.0%} lower")


def _forecasts(fitted: whf.Fit) -> Iterator[tuple[float, float, bool]]:
    record, demand, capacity = fitted.record, DRAFT * fitted.mean, STORAGE * fitted.mean
    for fit in fitted.refits():
        unseen = record.index[fit.record.isna() & record.notna() & (record.index.day == 1)]
        for month in MONTHS:
            model = fit.model(demand).starting_at(fit.time_of(f"2001-{month:02}-01"))
            risks = whf.Tank(model, capacity / 2, capacity).probability("empty", [DAYS], tol=5e-3)
            for day in unseen[unseen.month == month]:
                before, after = record[:day].iloc[-61:-1], record[day:].iloc[:DAYS]
                if before.count() == 60 and after.count() == DAYS:
                    starts = fit.start_given(before), model.usual_start()
                    ran_dry = _runs_dry(after - demand, capacity)
                    yield *(float(risks.values[0] @ start) for start in starts), ran_dry


def _runs_dry(net: pd.Series, capacity: float) -> bool:
    levels = accumulate(net, lambda x, change: min(x + change, capacity), initial=capacity / 2)
    return min(levels) <= 0


if __name__ == "__main__":
    for line in rows([*map(Path, sys.argv[1:])] or (EXAMPLE_RECORD,)):
        print(line, flush=True)
