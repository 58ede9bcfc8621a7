import pytest

from whf.presets import PRESETS
from whf.studies.pages import PAGES


@pytest.mark.smoke
def test_every_page_draws(app):
    """Plotly's script comes with its package, so the browser is part of each version's check."""
    app.open("/methods", PRESETS["reservoir"].with_view(paths=100))
    for page in PAGES.values():
        app.go_to(page.title)
        assert not app.page.get_by_test_id("stAlertContentError").count(), page.title
        if page.title != "Data":  # which waits for a record
            app.page.locator(".js-plotly-plot .main-svg").first.wait_for()
