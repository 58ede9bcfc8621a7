"""A real server and a real Chromium, shared by the browser tests."""

import os

import pytest

from tests.browser.driver import App, chromium_path, launch, serve


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        if os.environ.get("CI"):
            pytest.fail("Chromium is not on PATH, and CI must run the browser tests.")
        pytest.skip("Chromium is not on PATH, so the browser tests are skipped.")
    with launch() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The dashboard's address. Its log must stay free of warnings and tracebacks."""
    log = tmp_path_factory.mktemp("server") / "log.txt"
    with serve(log) as url:
        yield url
    text = log.read_text()
    assert "Traceback" not in text and "warning" not in text.lower(), text


@pytest.fixture
def new_app(browser, server):
    """Makes fresh browser sessions, each with nothing open yet."""
    apps = []

    def make(url=server, **options):
        apps.append(App(browser, url, **options))
        return apps[-1]

    yield make
    for app in apps:
        app.page.context.close()


@pytest.fixture
def app(new_app):
    return new_app()
