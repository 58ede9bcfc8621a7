"""A real server and a real Chromium, shared by the browser tests."""

import os

import pytest

from tests.browser.driver import App, chromium_path, launch, server_process
from whf.ui import reloading

VIEWPORT = {"width": 1366, "height": 768}


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        if os.environ.get("CI"):
            pytest.fail("Chromium is not on PATH, and CI must run the browser tests.")
        pytest.skip("Chromium is not on PATH, so the browser tests are skipped.")
    with launch() as browser:
        yield browser


@pytest.fixture(scope="session")
def server_and_process(browser, tmp_path_factory):
    """The dashboard's address and process. Its log must stay free of warnings and tracebacks."""
    log = tmp_path_factory.mktemp("server") / "log.txt"
    with server_process(log) as running:
        yield running
    text = log.read_text()
    assert "Traceback" not in text and "warning" not in text.lower(), text


@pytest.fixture(scope="session")
def server(server_and_process):
    return server_and_process[0]


@pytest.fixture(scope="session")
def warm_context(browser, server):
    """A context whose renderer and cache outlive each tab. Pages open in it much sooner."""
    with browser.new_context(viewport=VIEWPORT) as context:
        context.new_page().goto(f"{server}/_stcore/health")
        yield context


@pytest.fixture
def new_app(browser, server, warm_context):
    """Makes fresh tabs of one browser, each with nothing open yet."""
    before = warm_context.pages
    warm_context.clear_cookies(name=reloading.COOKIE)  # or a tab could resume an earlier session
    yield lambda url=server, **options: App(browser, url, context=warm_context, **options)
    for page in warm_context.pages:
        if page not in before:
            page.close()


@pytest.fixture
def app(new_app):
    """A tab of its own, for a test of loading, or one that leaves something behind in the page."""
    return new_app()


@pytest.fixture(scope="session")
def lasting_tab(browser, server, warm_context):
    return App(browser, server, context=warm_context)


@pytest.fixture
def tab(lasting_tab, request):
    """The tab that tests hand on, to save loading pages. Start with `tab.show(scenario)`."""
    failures = request.session.testsfailed
    yield lasting_tab
    if request.session.testsfailed > failures:
        lasting_tab.page.goto("about:blank")
    lasting_tab.page.keyboard.press("Escape")  # closes any menu
    lasting_tab.page.set_viewport_size(VIEWPORT)
