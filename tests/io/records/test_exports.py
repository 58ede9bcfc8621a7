"""Small files in the forms of real exports, each with its right result in `expected.json`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import whf
from tests.io.records.files import notes
from whf import ModelError

FOLDER = Path(__file__).parents[2] / "data" / "records"
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text("utf-8"))}
REFUSED = {
    "two_sensors.csv": "“entity_id” holds “sensor.roof_power”, “sensor.hall_temperature”",
    "two_sites_in_turn.csv": "2 series. The column “site_no”",
    "flow_and_level.csv": "“PARAM” holds “1”, “2”.*where={'PARAM': '1'}",
    "day_by_hour.csv": "times run along the rows.*one row for each time",
    "service_reply.json": "is JSON.*as CSV",
}
READ = [
    name for name, case in CASES.items() if "length" in case["right"] and name != "day_by_hour.csv"
]


def read(name, **options):
    return whf.read_record(FOLDER / name, **CASES[name]["arguments"], **options)


@pytest.mark.parametrize("name", READ)
def test_it_reads_rightly(name):
    right = CASES[name]["right"]
    record = read(name, **({"where": {"PARAM": 1}} if name in REFUSED else {}))
    ends = record.index[[0, -1]]
    assert list(ends.normalize() if "tolerance" in right else ends) == [
        pd.Timestamp(right[end]) for end in ("first", "last")
    ]
    assert (len(record), record.isna().sum()) == (right["length"], right["gaps"])
    found = [*record.iloc[:3], record.iloc[-1], record.mean()]
    np.testing.assert_allclose(
        found, [*right["first_values"], right["last_value"], right["mean"]], 1e-6
    )
    assert record.attrs["unit"] == right.get("unit", record.attrs["unit"])
    assert record.name != "last"


@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused_for_its_true_cause(name):
    with pytest.raises(ModelError, match=REFUSED[name]):
        read(name)


def test_a_meters_register_gives_its_differences():
    record = read("meter_register.csv")
    assert record.mean() == pytest.approx(0.9462, abs=1e-4) and "only rise" in notes(record)
    assert whf.fit(record, level_unit="kWh").mean == pytest.approx(0.9462, rel=1e-3)


def test_a_log_on_change_keeps_its_long_spells():
    record = read("logged_on_change.csv")
    assert record.mean() == pytest.approx(144.44, rel=0.05) and not record.hasnans
    assert list(record.index[[0, -1]].astype(str)) == ["2024-05-13 00:00:00", "2024-05-13 11:04:00"]


def test_monthly_totals_are_spread_over_their_own_months():
    fitted = whf.fit(read("monthly_totals.csv"), level_unit="ML", cycle="year")
    assert fitted.to_frame().iloc[1].mean() == pytest.approx(10.03, rel=0.01)
    assert fitted.replay(demand=9.9, capacity=1).time_short == 0


def test_an_hours_total_on_quarter_rows_is_an_hours_amount():
    fitted = whf.fit(read("hourly_on_quarter_rows.csv"), unit="kWh", level_unit="kWh", cycle="none")
    assert fitted.replay(demand=0, capacity=1e-9).spill == pytest.approx(2.221, abs=1e-3)


def test_a_later_table_is_read_from_its_header():
    assert "second table starts on line 51" in notes(read("three_tables.csv"))
    assert len(read("three_tables.csv", header=51)) == 12


def test_a_probability_a_little_below_zero_is_zero():
    found = whf.read_generator(FOLDER / "probability_minus_1e-12.csv", step=1, approximate=True)
    assert "negative entry in row 1" in " ".join(found.attrs["notes"])


def test_a_negative_probability_is_named(tmp_path):
    (tmp_path / "p.csv").write_text("0.9,0.2,-0.1\n0.05,0.9,0.05\n0.01,0.09,0.9")
    with pytest.raises(ModelError, match="-0.1 in row 1, column 3"):
        whf.read_generator(tmp_path / "p.csv", step=1)
