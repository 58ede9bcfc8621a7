import pytest

from whf.presets import PRESETS
from whf.studies.pages import PAGES


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_opens_on_every_page_without_an_error(app, preset):
    app.open("/", PRESETS[preset])
    for title in (page.title for page in PAGES.values()):
        app.go_to(title)
        assert PRESETS[preset].name in app.text()
        assert not app.page.get_by_test_id("stAlertContentError").all_inner_texts(), title
        waiting = app.page.get_by_role("button", name="Run every method")
        app.page.locator(".js-plotly-plot").or_(waiting).first.wait_for()
