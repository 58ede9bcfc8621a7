"""Exports hold the numbers that a page really draws."""

import io
import re
import subprocess
import sys
from dataclasses import replace
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import whf
from tests.cases import PAPER, PAPER_VALUE, random_model
from tests.io.sheets import HOSTILE
from whf.io import link
from whf.io.parameters import csv_with_parameters
from whf.io.scenario_file import loads
from whf.io.script import python_script
from whf.studies.pages import recipes
from whf.ui.files.chart_data import chart_table
from whf.ui.files.exporting import shown_scenario
from whf.ui.files.report import report

ROOT = Path(__file__).parents[3]
PLAIN = whf.Scenario(PAPER, horizon=3).with_view(paths=200, seed=7)
TANK = replace(PLAIN, tank=whf.Tank(PAPER, 1, 3))
PINNED = replace(PLAIN, c=1, variants=(replace(PLAIN, name="Baseline"),))
NASTY = whf.Scenario(
    replace(random_model(0, states=5, regimes=2), states=HOSTILE),
    name='</title><b>x</b>"""\n;=1+1',
    description="</script><b>x</b> ${title}",
    time_unit="'''\\",
    regime_names=("=1+1", "<b>x</b>"),
).with_view(paths=50)


def charts_on(page, scenario):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.switch_page(f"pages/{page}.py")
    app.query_params[link.PARAMETER] = link.encode(scenario)
    app.run()
    for button in app.button:
        if button.proto.icon == ":material/play_arrow:":  # long work waits to be asked for
            button.click().run()
    assert not app.exception
    return app.session_state.charts


def script_for(page, scenario):
    subject = shown_scenario(page, scenario)
    numbers, curves = recipes(page, subject)
    return python_script(subject, numbers + curves)


def run(script):
    """The numbers that the script shows, and the scenario that it holds."""
    shown = []

    def keep(title, table, *rest, **options):
        frame = table if isinstance(table, pd.DataFrame) else table.to_frame()
        shown.extend(frame.select_dtypes("number").to_numpy(float).ravel())

    names = {"print": keep}
    with pd.option_context(
        "display.max_rows",
        60,
        "display.max_columns",
        0,
        "display.width",
        80,
        "display.float_format",
        None,
    ):
        exec(script, names)
    return np.array(shown), names["scenario"]


@pytest.mark.parametrize(
    ("page", "scenario", "chart", "column"),
    [
        ("explore", PLAIN.with_view("explore", over="c", points=5), "sweep", 2),
        ("explore", TANK.with_view("explore", show="tank", over="capacity", points=3), "sweep", 2),
        ("tank", PLAIN, "risk", 2),
        ("tank", TANK.with_view("tank", event="full"), "risk", 2),
        ("tank", TANK.with_view("tank", panel="level"), "fan", 2),
        ("what_if", PINNED, "compare", 2),
        (
            "what_if",
            PLAIN.with_view("what_if", question="ranking", share=0.05),
            "ranking",
            "change",
        ),
        ("what_if", PLAIN.with_view("what_if", question="heat", cells=7), "heat", "value"),
        ("what_if", PINNED.with_view("what_if", question="target"), "target", 2),
        ("learn", PLAIN.with_view("learn", batches=(1, 100)), "estimate", 2),
        ("learn", PLAIN.with_view("learn", step=3), "shortcut", 2),
        (
            "learn",
            NASTY.with_view("learn", step=4, diagonals=3, haste=2, example=True),
            "record",
            "value",
        ),
        ("methods", PLAIN, "errors", "value"),
    ],
)
def test_the_script_reproduces_the_chart(page, scenario, chart, column):
    table = chart_table(charts_on(page, scenario)[chart])
    drawn = (table[column] if isinstance(column, str) else table.iloc[:, column]).dropna()
    printed, _ = run(script_for(page, scenario))
    assert len(drawn) > 3
    missing = [x for x in drawn if not np.isclose(printed, x, rtol=0, atol=1e-9).any()]
    assert not missing, table[table.isin(missing).any(axis=1)]


@pytest.mark.parametrize(
    ("page", "choices"),
    [("tank", {"panel": panel}) for panel in ("quantiles", "transforms", "long_run")]
    + [("what_if", {"question": "shortcuts"}), ("learn", {"step": 2}), ("learn", {"step": 5})],
)
def test_the_other_scripts_run(page, choices):
    scenario = TANK.with_view(page, **choices)
    printed, held = run(script_for(page, scenario))
    assert held == scenario and np.isfinite(printed).sum() > 5


def test_a_script_runs_on_its_own(tmp_path):
    (tmp_path / "script.py").write_text(script_for("explore", PLAIN), "utf-8")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert f"{PAPER_VALUE:.6f}" in done.stdout.decode()


def test_names_stay_text_in_a_script():
    assert run(python_script(NASTY, []))[1] == NASTY


def test_a_csv_has_its_parameters_and_no_formula():
    chart = charts_on("explore", NASTY)["sweep"]
    table = chart_table(chart)
    data = csv_with_parameters(table, chart.title, NASTY, ["Roughly"])
    read = pd.read_csv(io.BytesIO(data), comment="#")
    assert np.allclose(read.iloc[:, 1:3], table.iloc[:, 1:3], rtol=1e-12, atol=0)
    assert any("<b>x</b>" in name for name in read["series"])
    text = data.decode("utf-8-sig")
    assert {'#,"c",0.5', '#,"view.seed",1', '#,"warning","Roughly"'} <= set(text.splitlines())
    assert '"\'=1+1"' in text and not re.search(r'(^|,)"?=', text, re.MULTILINE)


@pytest.mark.parametrize("page", ["explore", "tank", "what_if", "learn", "methods"])
def test_a_report_lists_the_pages_headline(page):
    scenario = TANK.with_view("what_if", quantity="passage:-:1:2")
    risk = TANK.tank.probability("empty", TANK.horizon).values[0, 0]
    text = report(scenario, [], recipes(page, scenario)[0], [])
    cells = np.array(re.findall(r"<td>(0\.\d+)</td>", text), float)
    assert np.abs(cells - (risk if page == "tank" else PAPER_VALUE)).min() < 1e-3


def test_a_report_holds_the_scenario_and_escapes_it():
    charts = list(charts_on("explore", NASTY).values())
    page = report(NASTY, charts, recipes("explore", NASTY)[0], ["<b>x</b> is rough"])
    assert "<b>x</b>" not in page and "&lt;b&gt;x&lt;/b&gt; is rough" in page
    assert loads(unescape(re.search(r'<pre id="scenario">(.*)</pre>', page, re.S)[1])) == NASTY
