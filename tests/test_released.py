"""What release 0.1 offered keeps working: its importable names, and the scripts that it exported.

The files under `data/released` were written by that release. Never regenerate them.
"""

import importlib
import json
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest

import whf

RELEASED = Path(__file__).parent / "data" / "released"
NAMES = (RELEASED / "names.txt").read_text("utf-8").split()
SHOWN = json.loads((RELEASED / "shown.json").read_text("utf-8"))


@pytest.mark.parametrize("name", NAMES)
def test_a_released_name_imports(name):
    module, _, member = name.rpartition(".")
    imported = {}
    exec(f"from {module} import {member}", imported)
    assert importlib.import_module(module)
    assert reduce(getattr, name.split(".")[1:], whf) is imported[member]


@pytest.mark.parametrize("name", SHOWN)
def test_a_released_script_shows_what_it_did(name, monkeypatch):
    monkeypatch.setattr("whf.studies.methods.cost.SWITCHES", (1, 2))  # more would take seconds
    shown = []

    def keep(title, table, *rest, **options):
        shown.append(table if isinstance(table, pd.DataFrame) else table.to_frame())

    script = (RELEASED / "scripts" / f"{name}.py.txt").read_text("utf-8")
    with pd.option_context("display.max_rows", 60, "display.float_format", None):
        exec(script, {"print": keep})
    assert len(shown) == SHOWN[name]["tables"]
    first = shown[0].get("value", shown[0]).to_numpy().ravel()
    assert first == pytest.approx(SHOWN[name]["first"], abs=1e-4)
