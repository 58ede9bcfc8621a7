"""A damaged file is read, with its damage noted, or is refused. Nothing else may happen."""

import os
import random

import pandas as pd
import pytest

from tests.io.records.files import DAYS, HOURS, flows, rdb, read, table
from whf import ModelError

ROUNDS = int(os.environ.get("WHF_FUZZ_ROUNDS", "25"))
FILES = [
    table(DAYS),
    table(DAYS, "%d/%m/%y", header="", between="\t"),
    table(HOURS, "%m/%d/%Y,%I:%M %p", header="Date,Time,kW"),
    table(HOURS, "%Y-%m-%dT%H:%M:%S+01:00", header="time;kW", between=";").replace(".", ","),
    table(HOURS, "%Y %m %d %H", header="year month day hour kW", between=" "),
    table(HOURS, lambda t: str(int(t.timestamp())), header="time,kW"),
    "# Units: kWh\n" + table(HOURS, "A1,%Y-%m-%d %H:%M", header="site,time,value"),
    table(HOURS, "%Y,%m,%d,%H", header=""),
    rdb(pd.Series(flows(80), DAYS)),
]
PIECES = [*',;\t "\n#-:./+eE09\0é²٣', "", "99999", "NaN", "1e999", "24:00", "\n\n", "=A1", "Z"]


@pytest.mark.parametrize("which", range(len(FILES)))
def test_damage_stays_in_its_rows(which):
    whole, rng = read(FILES[which]), random.Random(which)
    for _ in range(ROUNDS):
        text, edits = FILES[which], rng.randint(1, 3)
        for _ in range(edits):
            at = int(len(text) * rng.random() ** 2)
            text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 1, 1, 5]) :]
        try:
            record = read(text)
        except ModelError:
            continue
        same = record.reindex(whole.index) == whole
        assert (~same).sum() <= 3 * edits, text
        assert record.count() == len(record) or record.attrs["notes"], text
