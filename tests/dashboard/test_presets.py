import re

import pytest

from tests.dashboard.driver import asks, opened, ran
from whf.analysis import variants
from whf.dashboard.compute.entry import beside_the_tank, chosen_entry
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.learn.compute.lesson import lesson
from whf.dashboard.pages import PAGES
from whf.presets import PRESETS

BENCH = Bench()  # shared, so that the worked example on Data is fitted once


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_opens_on_every_page_without_an_error(preset):
    first = next(iter(PAGES))
    app = opened(first, PRESETS[preset].with_view(paths=100))
    app.session_state.session.bench = BENCH
    for page in PAGES:
        if page != first:
            ran(app.switch_page(f"pages/{page}.py"))
        assert not app.error, page
        assert app.session_state.session.scenario.model == PRESETS[preset].model
        assert app.session_state.charts or asks(app) or page == "data", page


@pytest.mark.parametrize("preset", [name for name in PRESETS if name != "paper"])
def test_a_preset_opens_on_one_risk_on_every_page(preset):
    risks = []
    for page in ("explore", "tank", "what_if"):
        (first, *_) = opened(page, PRESETS[preset].with_view(paths=0)).session_state.headlines
        risks.append(float(re.search(r"([\d.]+)%", first)[1]))
    assert risks[0] == risks[2] == pytest.approx(risks[1], abs=0.6)


@pytest.mark.parametrize("preset", PRESETS)
def test_learn_and_methods_open_on_one_number_and_say_how_it_stands_to_the_tank(preset):
    scenario = PRESETS[preset]
    entry, tank = chosen_entry(scenario), scenario.tank
    assert lesson(scenario).chosen.passage == entry
    note = beside_the_tank(scenario, entry)
    if preset == "paper":
        assert not note
    elif tank.capacity:
        assert "not the risk" in note
    else:
        own = tank.transform("empty", scenario.c, start=entry.start, tol=1e-3)
        assert entry.solve(tol=1e-3).value == pytest.approx(float(own), abs=2e-3)
        assert "at any time" in note


def test_the_rivers_variants_are_itself_with_no_restrictions_and_with_two_stages():
    river = PRESETS["river"]
    plain, stages = (variants.restore(river, k) for k in (0, 1))
    assert plain == river and stages == river.with_restrictions([(0.5, 0.25), (0.25, 0.5)])
