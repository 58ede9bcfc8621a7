from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from whf.io import link
from whf.presets import PRESETS
from whf.studies.pages import PAGES

APP = Path(__file__).parents[2] / "app.py"


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_opens_on_every_page_without_an_error(preset):
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.query_params[link.PARAMETER] = link.encode(PRESETS[preset].with_view(paths=100))
    for page in PAGES:
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception and not app.error, page
        assert app.session_state.session.scenario.model == PRESETS[preset].model
        asks = "Compute" in [button.label for button in app.button]
        assert app.session_state.charts or asks or page == "data", page
