"""Speed on models the size of a fit: horizons, the long run, slopes, and simulation beside them."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import whf
from benchmarks.measure import against, duration, faster, medians, peak_bytes, row
from tests.cases import ONE, fitted_size_model, seldom_empty_battery
from whf.analysis import Quantity, slopes
from whf.analysis.input import find_input
from whf.presets import PRESETS

DATA = Path(__file__).parents[1] / "tests" / "data"
SAMPLE = 20_000  # paths that are timed; the time for ±0.001 follows in proportion
YEAR = 365.2425
WEEK = 168  # hours; for the first three days, the solar battery's risk is exactly 0


def rows() -> Iterator[str]:
    river = whf.load(DATA / "models" / "river.json")
    risks = [
        partial(river.tank.probability, "empty", [n * YEAR], start=river.start)
        for n in (1, 10, 100)
    ]
    every = partial(slopes, river, Quantity("risk", "empty"))
    whole = partial(river.tank.probability, "empty", [YEAR])
    year, decade, century, all_starts, settled, sloped = medians(
        *risks, whole, river.tank.long_run, every, repeats=9
    )
    yield row("the river's risk in 1 year", duration(year))
    yield against("in 100 years, against 10", century, decade)
    yield against("its long run, against a year's risk from every state", settled, all_starts)
    yield against("the same, from one", settled, year)
    yield against("its slopes in all 232 inputs, against the risk", sloped, decade)
    for case in json.loads((DATA / "seasonal.json").read_text())[:3]:
        yield _against_simulation(case)
    link = whf.load(DATA / "models" / "link.json").tank
    rare = partial(link.probability, "full", [86400], start=0, rtol=1e-2)
    yield row("the link's risk of 1.5e-14, to 1%", duration(*medians(rare, repeats=3)))
    yield from _against_a_risk()
    for name in ("reservoir", "solar_battery"):
        yield from _sweeps(name)
    yield _large("30 states over 50 years", _wide_river(), 50 * 365)
    yield _large("8,760 hourly regimes of 4 states", _hourly_year(), 8760)


def _against_simulation(case: dict) -> str:
    scenario, time, risk = (
        whf.load(DATA / "models" / case["file"]),
        case["times"][-1:],
        case["values"][-1],
    )
    exact = partial(scenario.tank.probability, "empty", time, start=scenario.start)
    sample = partial(
        scenario.tank.simulate_probability,
        "empty",
        time,
        start=scenario.start,
        paths=SAMPLE,
        seed=1,
    )
    ours, theirs = medians(exact, sample, repeats=1)
    paths = risk * (1 - risk) * (1.96 / 0.001) ** 2
    work = f"{Path(case['file']).stem}'s last reference risk, against simulation to ±0.001"
    return faster(work, ours, theirs * paths / SAMPLE)


def _against_a_risk() -> Iterator[str]:
    """Answers on models whose atoms last, each beside a risk on the same model."""
    sinking = whf.Tank(whf.Model([ONE] * 2, [12], [[-1], [0.99]], period=24), 50.03, 100)
    mean, risk = partial(sinking.mean_time, "empty"), partial(sinking.probability, "empty", [7700])
    work = "a mean time of 317 periods with nothing random, against the risk by then"
    yield against(work, *medians(mean, risk, repeats=3))

    safe = seldom_empty_battery()
    month = partial(safe.probability, "empty", [720], start=0)
    work = "the long run of a solar battery that is seldom empty, against a month's risk"
    yield against(work, *medians(safe.long_run, month, repeats=3))

    battery = whf.load(DATA / "models" / "battery.json")
    median = partial(battery.tank.quantile, "empty", [0.5], start=battery.start)
    week, by_then = (
        partial(battery.tank.probability, "empty", [time], start=battery.start)
        for time in (168, float(median()))
    )
    whole, short, long = medians(median, week, by_then, repeats=3)
    yield against("the battery's median time to empty, against the risk by then", whole, long)
    yield against("the same, against a week's risk", whole, short)


def _sweeps(name: str) -> Iterator[str]:
    scenario = PRESETS[name]
    for over in ("s1", "c"):
        points = find_input(scenario, over).points(33)
        sweep = partial(
            whf.sweep, scenario.model, "-", scenario.c, over=over, points=points, tol=1e-4
        )
        yield row(
            f"33-point sweep of Π in {over}, {name.replace('_', ' ')}",
            duration(*medians(sweep, repeats=3)),
        )


def _large(work: str, tank: whf.Tank, time: float) -> str:
    risk = partial(tank.probability, "empty", [time], start=1)
    seconds, peak = medians(risk, repeats=1, warm=False)[0], peak_bytes(risk)
    return row(work, f"{duration(seconds)}, {peak / 1e6:.0f} MB")


def _wide_river() -> whf.Tank:
    return whf.Tank(fitted_size_model(np.random.default_rng(0), 30), 300, 400)


def _hourly_year() -> whf.Tank:
    hours = np.arange(8760)
    sun = np.sin(2 * np.pi * (hours - 6) / 24).clip(0) * (
        1 + 0.5 * np.sin(2 * np.pi * hours / 8760)
    )
    weather = np.array([[-4, 2, 1, 1], [2, -6, 2, 2], [1, 3, -6, 2], [1, 1, 2, -4]]) / 20
    generators = weather * (1 + 0.2 * np.sin(hours / 100))[:, None, None]
    model = whf.Model(generators, hours[1:], np.outer(sun, [0.5, 2, 3.5, 5]) - 0.6, period=8760)
    return whf.Tank(model, 30, 40)
