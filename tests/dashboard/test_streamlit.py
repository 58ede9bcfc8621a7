"""docs/streamlit.md is complete and true, as far as can be told without a browser."""

import re
from functools import cache
from pathlib import Path

import pytest
import streamlit

import whf
from tests.dashboard.streamlit_page import BEHAVIOURS, SELECTORS
from whf.dashboard import server

SELECTOR = re.compile(
    r"""
      \[ [a-z-]+ \*?= [^\]\s]+ \]  # an attribute with a value
    | \[ data-[a-z-]+ \]           # or without one
    | \.? \b st[A-Z] [\w-]*        # Streamlit's way of naming
    | \.katex [\w-]* | (?<=\ ) \.base \b
    """,
    re.VERBOSE,
)
# Attributes that we or Plotly set, classes made from keys, a test id that is passed on, and a key
# of the browser's storage.
NOT_STREAMLITS = re.compile(
    r"\[(aria-|class|data-(cell|line|live)|scope|style|data-testid=\$)|stActiveTheme"
)


def selectors_in(text):
    found = {selector.replace('"', "") for selector in SELECTOR.findall(text)}
    return {selector for selector in found if not NOT_STREAMLITS.match(selector)}


@cache
def front_end_words():
    files = (Path(streamlit.__file__).parent / "static").rglob("*")
    texts = (path.read_text("utf-8") for path in files if path.suffix in (".js", ".css", ".html"))
    return {word for text in texts for word in re.findall(r"[\w-]+", text)}


def test_the_page_lists_exactly_the_selectors_in_use():
    app = server.script()
    files = [
        app,
        *app.with_name("pages").iterdir(),
        *Path(whf.__file__).with_name("dashboard").rglob("*"),
    ]
    sources = (path for path in files if path.suffix in (".py", ".js", ".css", ".html"))
    assert selectors_in("\n".join(path.read_text("utf-8") for path in sources)) == set(SELECTORS)


@pytest.mark.parametrize("selector", SELECTORS)
def test_a_listed_name_is_in_the_installed_streamlit(selector):
    assert set(re.findall(r"[\w-]+", selector)) - front_end_words() == set()


def test_each_behaviour_names_a_browser_test():
    files = (Path(__file__).parents[1] / "browser").glob("test_*.py")
    tests = "\n".join(path.read_text("utf-8") for path in files)
    assert BEHAVIOURS
    for row in BEHAVIOURS:
        assert f"def {row.rpartition('| ')[2].strip('`')}(" in tests, row


def test_the_range_ends_at_a_minor_version():
    settings = (Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8")
    assert re.search(r'"streamlit>=[\d.]+,<\d+\.\d+"', settings)
