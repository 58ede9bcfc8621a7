"""Imports point one way, as docs/architecture.md draws them."""

import ast
from pathlib import Path

import pytest

import whf

PACKAGE = Path(whf.__file__).parent
LAYERS = [
    "errors escape words digits limits checks",
    "generator labels model model_checks result plumbing spells supply view",
    "factorization workers",
    "methods",
    "passage tank",
    "scenario editing calendar",
    "fitting",
    "analysis io presets",
    "studies",
    "figures",
    "ui",
    "cli_fit cli",
]
HEIGHT = {name: k for k, layer in enumerate(LAYERS) for name in layer.split()}


def imported(path):
    """What loads with the file. `Scenario.save` alone reaches upwards, when it is called."""
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("part", HEIGHT)
def test_a_part_imports_nothing_above_it(part):
    files = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]
    assert files
    for path in files:
        for top, *rest in imported(path):
            assert top != "streamlit" or part == "ui", path
            assert top != "plotly" or part in ("figures", "ui"), path
            assert top != "whf" or not rest or HEIGHT.get(rest[0], 0) <= HEIGHT[part], path


def test_every_part_has_a_layer():
    assert {p.stem for p in PACKAGE.iterdir() if not p.name.startswith(("_", "py."))} == set(HEIGHT)
