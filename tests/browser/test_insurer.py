"""An actuary builds an insurer from New, and finds the capital that keeps ruin under 0.5%."""

import re

import pytest

import whf
from whf.presets import PRESETS

CLAIMS = [[12, 24], [6, 12], [4, 8], [10, 20]]
MODEL = whf.Model(
    [[[-0.5, 0.5], [1.5, -1.5]]] * 4,
    [0.25, 0.5, 0.75],
    [16, 16],
    ["Calm", "Stormy"],
    period=1,
    jumps=[whf.Jumps(CLAIMS, -1.2)],
)


def ruin(capital):
    return whf.Tank(MODEL, capital).probability("empty", [5], start="as usual", rtol=1e-3)


def test_the_capital_that_keeps_five_year_ruin_under_half_a_percent(tab):
    tab.show(PRESETS["paper"], "/tank").click("New")
    tab.pick("new kind", "An insurer")
    tab.fill("new states", "Calm, Stormy")
    tab.fill("new unit", "million")
    tab.click("Create")
    tab.fill("view.paths", "0")
    tab.paste("states", 0, 1, "16\n16")
    tab.fill_cell("generator-0", 0, 1, "0.5")
    tab.fill_cell("generator-0", 1, 0, "1.5")
    tab.paste(
        "jumps1.rate-regimes", 0, 1, "\n".join(f"{calm}\t{stormy}" for calm, stormy in CLAIMS)
    )
    tab.fill("jumps1.mean", "-1.2")
    assert tab.scenario().model == MODEL and not tab.alerts()
    shown = re.search(r"([\d.]+)% chance of ruin within 5 years", tab.text())
    assert float(shown[1]) == pytest.approx(100 * float(ruin(20)), abs=0.1)

    tab.go_to("What if")
    found = re.search(r"capital: ([\d.]+) million or more keeps the answer under 0.5%", tab.text())
    capital = float(found[1])
    enough, less = ruin(capital), ruin(0.97 * capital)
    assert float(enough) + enough.error < 0.005 < float(less) - less.error
    tab.click("Use")
    assert tab.scenario().tank == whf.Tank(MODEL, capital) and not tab.alerts()

    tab.go_to("Tank").widget("setting").scroll_into_view_if_needed()  # scrolling shuts a list
    tab.idle().select("setting", "A water tank")
    assert "chance of running dry within 5 years" in tab.text()
