"""A file and a link written by the first release must open for ever. Never write them again."""

from pathlib import Path

import whf
from tests.cases import PAPER
from whf.io import link

DATA = Path(__file__).parents[1] / "data"


def expected():
    plumbing = whf.Plumbing(whf.Valves(2, 1.5, (1 / 3, 2), 1), whf.Valves(1, (1, 2)))
    model = plumbing.model([4], 10)
    scenario = whf.Scenario(
        model,
        c=0.25,
        level=0.5,
        tank=whf.Tank(model, 2, 6),
        plumbing=plumbing,
        start=1,
        horizon=20,
        name="Réservoir",
        description="Two pipes and a tap.",
        time_unit="days",
        level_unit="m³",
        regime_names=("Dry", "Wet"),
        variants=(whf.Scenario(PAPER, name="Baseline"),),
    )
    return (
        scenario.with_view(paths=500, seed=7, regime=1)
        .with_view("explore", show="totals", over="c", high=2.0)
        .with_view("tank", event="full", panel="level")
        .with_view("what_if", quantity="risk:empty", question="heat", across="capacity")
        .with_view("learn", step=2, batches=(1, 100), example=True)
        .with_view("methods", study="order")
    )


def test_the_file():
    assert whf.load(DATA / "version_1.json") == expected()


def test_the_link():
    assert link.decode((DATA / "version_1.link").read_text().strip()) == expected()
