import re

import pytest

from tests.dashboard.driver import asks, opened, ran
from whf.dashboard.data.compute.bench import Bench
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
