import pytest

from tests.ui.driver import asks, opened, ran
from whf.presets import PRESETS
from whf.studies.pages import PAGES


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_opens_on_every_page_without_an_error(preset):
    app = opened("explore", PRESETS[preset].with_view(paths=100))
    for page in PAGES:
        assert not ran(app.switch_page(f"pages/{page}.py")).error, page
        assert app.session_state.session.scenario.model == PRESETS[preset].model
        assert app.session_state.charts or asks(app) or page == "data", page
