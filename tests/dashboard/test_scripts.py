"""Every page's script is a short program of documented calls, and runs."""

import ast
import re
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

import whf
from tests.cases import PAPER, PAPER_VALUE
from whf.dashboard import server
from whf.dashboard.methods.compute import accuracy
from whf.dashboard.pages import PAGES
from whf.scenario import editing

ROOT = Path(__file__).parents[2]
DOCS = "\n".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
PLAIN = whf.Scenario(PAPER, horizon=1).with_view(paths=50)
TANK = replace(PLAIN, tank=whf.Tank(PAPER, 1, 3))
SEASONAL = editing.as_supply(editing.change_model(TANK, period=9))
PINNED = replace(PLAIN, c=1, variants=(replace(PLAIN, name="Baseline"),))
FULL = editing.change_model(PLAIN, volatility=[0, 1], jumps=[whf.Jumps(1, -0.2)], smoothing=1)
VIEWS = {
    "data": PLAIN,
    "explore": PLAIN.with_view("explore", points=3),
    "explore smoothing": FULL.with_view("explore", over="smoothing", points=2),
    "explore tank": TANK.with_view("explore", show="tank", points=2),
    **{
        f"tank {panel}": PLAIN.with_view("tank", panel=panel)
        for panel in ("risk", "level", "starting", "quantiles", "transforms", "long_run")
    },
    **{
        f"tank seasonal {panel}": SEASONAL.with_view("tank", panel=panel)
        for panel in ("supply", "long_run")
    },
    **{
        f"what_if {question}": PINNED.with_view("what_if", question=question, cells=7, slope="c")
        for question in ("compare", "ranking", "heat", "target", "shortcuts")
    },
    **{f"learn {step}": PLAIN.with_view("learn", step=step) for step in range(1, 7)},
    "what_if slopes": PLAIN.with_view("what_if", question="ranking", slope="*"),
    "what_if yield": TANK.with_view("what_if", question="yield", quantity="shortfall"),
    **{
        f"methods {study}": PLAIN.with_view("methods", study=study)
        for study in ("table", "order", "time", "cost")
    },
}
MOST_STATEMENTS = 25


def test_each_page_has_its_file_and_its_cases():
    assert set(PAGES) == {path.stem for path in server.script().with_name("pages").glob("*.py")}
    assert set(PAGES) == {name.split()[0] for name in VIEWS}


@pytest.mark.filterwarnings("ignore:The (gaver|stehfest) method reached")  # as the pages show
@pytest.mark.parametrize("name", VIEWS)
def test_a_script_is_short_and_documented_and_runs(name, capsys, monkeypatch):
    monkeypatch.setattr(accuracy, "now", lambda: 10 * time.process_time())  # studies end sooner
    script = PAGES[name.split()[0]].script(VIEWS[name])
    tree = ast.parse(script)
    assert len(tree.body) <= MOST_STATEMENTS
    used = set(re.findall(r"\b(?:whf|tank|model)\.(\w+)\(", script))
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("whf"):
            assert node.module in DOCS
            used |= {alias.name for alias in node.names}
    assert used and [word for word in used if not re.search(rf"\b{word}\b", DOCS)] == []
    exec(script, {})
    assert len(re.findall(r"\d\.\d{3}", capsys.readouterr().out)) > 1


@pytest.mark.slow
def test_a_script_runs_on_its_own(tmp_path):
    (tmp_path / "script.py").write_text(PAGES["explore"].script(VIEWS["explore"]), "utf-8")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert f"{PAPER_VALUE:.6f}" in done.stdout.decode()
