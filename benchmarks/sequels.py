"""The cost of noise, jumps and smoothing, against plain models and against simulation."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import whf
from benchmarks.measure import against, duration, faster, medians, peak_bytes, repeats_for, row
from benchmarks.seasonal import DATA, SAMPLE, WEEK, YEAR
from tests.cases import reference, tank_of

CASES = {case["name"]: case for case in reference("sequels")}
RISKS = {
    "a seasonal ruin risk over 3 years": "seasonal claims of two sizes",
    "a regime-switching barrier risk, with jumps": "noise, jumps both ways and killing",
}


def rows() -> Iterator[str]:
    river, solar = (whf.load(DATA / "models" / f"{name}.json") for name in ("river", "solar"))
    year = _risk(river, YEAR)
    for work, name in RISKS.items():
        tank, time = tank_of(CASES[name]), CASES[name]["times"][-1:]
        exact = partial(tank.probability, "empty", time, start=0)
        sample = partial(tank.simulate_probability, "empty", time, start=0, paths=SAMPLE, seed=1)
        ours, plain, simulated = medians(exact, year, sample, repeats=7)
        paths = float(exact()) * (1 - float(exact())) * (1.96 / 0.001) ** 2
        yield against(f"{work}, against the river's in 1 year", ours, plain)
        yield faster("the same, against simulation to ±0.001", ours, simulated * paths / SAMPLE)

    peak = 0
    for name, scenario, time in (("river", river, YEAR), ("solar battery", solar, WEEK)):
        model = scenario.model
        regime = model.period / len(model.generators)
        move = np.abs(model.rates).mean() * regime / 10  # usual, in a tenth of a regime
        for label, further in {
            "smoothed over a regime": {"smoothing": regime},
            "with noise": {"volatility": move / np.sqrt(regime / 10)},
            "with jumps": {"jumps": [whf.Jumps(0.5 / regime, -move)]},
        }.items():
            changed = _risk(scenario, time, **further)
            times = medians(changed, _risk(scenario, time), **repeats_for(scenario.model))
            yield against(f"the {name}'s risk {label}, against without", *times)
            peak = max(peak, peak_bytes(changed))
    yield row("the most memory of those six", f"{peak / 1e6:.0f} MB")

    times = np.linspace(0, 10 * YEAR, 200)
    answers = (
        partial(river.tank.density, "empty", times, start=river.start),
        partial(river.tank.std_time, "empty", start=river.start),
    )
    for work, answer in zip(("density at 200 times", "standard deviation"), answers, strict=True):
        yield row(f"the river's {work}", duration(*medians(answer, repeats=1, warm=False)))


def _risk(scenario: whf.Scenario, time: float, **further: object) -> partial:
    tank = replace(scenario.tank, model=replace(scenario.model, **further))
    return partial(tank.probability, "empty", [time], start=scenario.start)
