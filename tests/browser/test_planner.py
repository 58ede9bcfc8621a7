"""A water planner builds a reservoir from New, with no arithmetic, and asks their questions."""

import re

import numpy as np
import pytest

import whf
from whf.presets import PRESETS

RIVER = whf.from_spells([60, 30, 4], [[0, 1, 0], [0.7, 0, 0.3], [0, 1, 0]])
SUPPLY = whf.Supply([3, 22, 150], [12, 12, 18, 12])
MODEL = SUPPLY.model([RIVER] * 4, [90, 182, 274], 365, ["Low", "Normal", "Flood"])
DAM = whf.Tank(MODEL, 5000, 5000)


def numbers(app, row):
    """The first number in each cell of a row of the supply table."""
    cells = app.widget("supply").locator("tr", has_text=row).locator("td").all_inner_texts()[1:]
    found = (re.search(r"\d[\d,.]*", cell) for cell in cells)
    return [float(match[0].replace(",", "")) for match in found if match]


def test_a_reservoir_from_nothing(tab):
    tab.show(PRESETS["paper"], "/tank").click("New")
    tab.fill("new states", "Low, Normal, Flood")
    tab.fill("new unit", "ML")
    tab.click("Create")
    tab.fill("view.paths", "0")
    tab.fill("tank.capacity", "5,000.0")
    tab.fill("steady", "12")
    tab.fill_cell("regimes", 2, 2, "18")
    tab.paste("states", 0, 1, "3\n22\n150")
    tab.paste("spells-0", 0, 0, "60\t\t100\t0\n30\t70\t\t30\n4\t0\t100\t")
    tab.fill("view.paths", "500")
    built = tab.scenario()
    assert not tab.alerts() and (built.supply, built.start) == (SUPPLY, "as usual")
    assert built.model.generators == pytest.approx(MODEL.generators)
    assert (built.tank.level, built.tank.capacity, built.description) == (5000, 5000, "")

    # The share of time without water, and the volume short.
    settled = DAM.long_run()
    tab.pick("view.tank.panel", "Supply")
    by_time, simulated, *_ = numbers(tab, "Reliability by time")
    assert 100 - by_time == pytest.approx(100 * float(settled.time_short), abs=0.02)
    assert 0.2 < 100 - by_time == pytest.approx(100 - simulated, rel=0.4)
    assert numbers(tab, "Reliability by year")[0] == pytest.approx(
        100 - 100 * float(settled.periods_short), abs=0.02
    )
    short, demand = 365 * float(settled.shortfall), 12 * 273 + 18 * 92
    assert numbers(tab, "Shortfall")[0] == pytest.approx(short, rel=0.02)
    assert numbers(tab, "by volume")[0] == pytest.approx(100 - 100 * short / demand, abs=0.02)

    # The settled yearly cycle.
    tab.pick("view.tank.panel", "Long run")
    mean, dots = (t for t in tab.traces("cycle") if t["name"].startswith("Mean"))
    exact = settled.level_distribution(mean["x"], [0]).mean.values[:, 0]
    assert mean["y"] == pytest.approx(exact, abs=25)
    assert dots["y"] == pytest.approx(np.interp(dots["x"], mean["x"], exact), abs=250)
    assert "most often short in August" in tab.text()
    assert tab.widget("cycle").locator(".xtick").all_text_contents()[:3] == ["Dec", "Jan", "Feb"]

    # The risk by starting month, for a reservoir that is down to a fifth.
    tab.fill("tank.level", "1000")
    tab.pick("view.tank.panel", "By starting time")
    line, dots = tab.traces("starting")
    june = whf.Tank(MODEL.starting_at(line["x"][6]), 1000, 5000)
    risk = float(june.probability("empty", [365], start="as usual"))
    assert line["y"][6] == pytest.approx(risk, abs=2e-3)
    assert dots["y"] == pytest.approx(line["y"][:12], abs=0.09)
    assert re.search("highest for a start in (May|June)", tab.text()) and not tab.alerts()
