from dataclasses import replace

import numpy as np
import pytest

import whf
from whf.presets import PRESETS
from whf.scenario.dates import Dates


def dates(period, unit, first=""):
    model = whf.Model([[[0]], [[0]]], [period / 2], [1], period=period)
    return Dates.of(whf.Scenario(model, time_unit=unit, regime_names=(first, "")))


YEAR, WEEK, DAY = Dates.of(PRESETS["river"]), dates(168, "hours"), dates(1440, "min", "06:00")


@pytest.mark.parametrize(
    "text", ["1 August", "aug 1", "August", "1st of Aug. 2024", "Aug 1, 2024", "2024-08-01"]
)
def test_a_date_may_be_written_in_many_ways(text):
    assert YEAR.time(text, "It") == PRESETS["river"].model.switch_times[6]


@pytest.mark.parametrize(
    ("cycle", "text", "time"),
    [
        (dates(12, "months", "October"), "1 January", 12 * 92 / 365.25),
        (WEEK, "fri 6 pm", 114),
        (WEEK, "Tuesday", 24),
        (DAY, "6", 0),
        (DAY, "5:30", 1410),
        (DAY, "12 am", 1080),
        (DAY, "18h", 720),
    ],
)
def test_a_time_counts_from_the_first_regime(cycle, text, time):
    assert cycle.time(text, "It") == pytest.approx(time)


@pytest.mark.parametrize(
    ("cycle", "distinct"), [(YEAR, 366), (dates(1, "years", "Dec"), 366), (DAY, 1440), (WEEK, 2016)]
)
def test_what_is_shown_can_be_typed_back(cycle, distinct):
    times = np.linspace(0, 2 * cycle.calendar.period, 4033)
    texts = set(map(cycle.text, times))
    assert len(texts) >= distinct
    assert all(cycle.text(cycle.time(text, "It")) == text for text in texts)


@pytest.mark.parametrize(
    ("cycle", "text", "why"),
    [
        (YEAR, "1/8", "write it as 1 August"),
        (YEAR, "212", "write it as 1 August"),
        (YEAR, "", "write it as 1 August"),
        (YEAR, "ju", "write it as 1 August"),
        (YEAR, "2024-13-01", "write it as 1 August"),
        (YEAR, "31 June", "the days of June run from 1 to 30"),
        (WEEK, "18:30", "write it as Friday"),
        (DAY, "24:00", "the times of a day run from 00:00 to 23:59"),
        (DAY, "6.5", "write it as 18:30"),
    ],
)
def test_other_text_is_refused_with_an_example(cycle, text, why):
    with pytest.raises(whf.ModelError, match=f"The start cannot be “{text}”: {why}"):
        cycle.time(text, "The start")


def test_a_cycle_whose_beginning_is_unknown_has_no_dates():
    assert dates(365, "days", "Spring") is None
    assert Dates.of(replace(PRESETS["river"], time_unit="")) is None
