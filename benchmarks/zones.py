"""The cost of zones against the plain tank, and one regime's long run beside line-solver's."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import whf
from benchmarks import rivals
from benchmarks.measure import against, medians, repeats_for, row
from benchmarks.seasonal import DATA, WEEK, YEAR
from tests.cases import two_states

STAGES = ((0.5, 0.1), (0.25, 0.3))  # at or below this share of the capacity, cut the demand by that
SWING = 0.3  # the share by which changing triggers rise and fall over the cycle
CHANGES = 12  # in a cycle


def rows() -> Iterator[str]:
    for name, file, time in (("river", "river", YEAR), ("solar battery", "solar", WEEK)):
        scenario = whf.load(DATA / "models" / f"{file}.json")
        tanks = [scenario.tank, _restricted(scenario.tank, 0), _restricted(scenario.tank, SWING)]
        for work, answer in _answers(time, scenario.start).items():
            works = (partial(answer, tank) for tank in tanks)
            plain, fixed, changing = medians(*works, **repeats_for(scenario.model))
            yield against(f"the {name}'s {work}: two zones, against none", fixed, plain)
            yield against(f"the same, with {CHANGES} triggers for each", changing, plain)
    for label, volatility in (("", 0), (" with noise", [1, 0.5])):
        model = whf.Model([two_states(2, 1)], [], [2, -3], volatility=volatility)
        yield from _beside_the_peer(label, whf.Tank(model, 2, 4, [whf.Zone(1, [0, 2.5])]))


def _answers(time: float, start: int) -> dict[str, Callable[[whf.Tank], object]]:
    return {
        "risk": lambda tank: tank.probability("empty", [time], start=start),
        "totals": lambda tank: tank.totals([time], start=start),
        "long run": lambda tank: tank.long_run(),
    }


def _restricted(tank: whf.Tank, swing: float) -> whf.Tank:
    """The demand is taken to be the fastest fall. All the triggers of a cycle differ."""
    regimes, demand = len(tank.model.generators), -tank.model.rates.min()
    step = np.arange(regimes) * CHANGES // regimes
    curve = 1 + swing * np.sin(2 * np.pi * (step + 0.2) / CHANGES)
    return replace(
        tank, zones=[whf.Restriction(share * curve, cut, demand) for share, cut in STAGES]
    )


def _beside_the_peer(label: str, tank: whf.Tank) -> Iterator[str]:
    def ours() -> whf.Result:
        return tank.long_run().time_below

    theirs = partial(rivals.time_below, tank)
    found, exact = ours(), theirs()
    yield row(
        f"one regime{label}: the long-run time in a zone, against line-solver's",
        f"{float(found):.9f} ± {found.error:.1g}",
        f"{exact:.9f}",
        f"{abs(float(found) - exact):.0e} apart",
    )
    yield against("the time that each takes", *medians(ours, theirs))
