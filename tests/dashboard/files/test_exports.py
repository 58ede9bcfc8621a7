"""Exports hold the numbers that a page really draws."""

import io
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

import whf
from tests.cases import PAPER, PAPER_VALUE, random_model
from tests.dashboard import driver
from tests.io.sheets import HOSTILE
from whf.dashboard.files.chart_data import chart_table
from whf.dashboard.files.report import report
from whf.dashboard.pages import PAGES
from whf.io.parameters import csv_with_parameters
from whf.io.scenario_file import loads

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
    return driver.computed(driver.opened(page, scenario)).session_state.charts


def run(script):
    """The script's variables, once it has run."""
    variables = {"print": lambda *values, **options: None}
    exec(script, variables)
    return variables


@pytest.mark.parametrize(
    ("page", "scenario", "chart", "computed"),
    [
        (
            "explore",
            PLAIN.with_view("explore", over="c", points=5),
            "sweep",
            lambda v: [
                *(c.values for c in v["theory"].values()),
                *(c.values for c in v["simulated"].values()),
            ],
        ),
        (
            "explore",
            TANK.with_view("explore", show="tank", over="capacity", points=3),
            "sweep",
            lambda v: [c.values for c in v["theory"].values()],
        ),
        ("what_if", PINNED, "compare", lambda v: [v["line"].values, v["line_1"].values]),
        (
            "what_if",
            PLAIN.with_view("what_if", question="ranking", share=0.05),
            "ranking",
            lambda v: [
                [
                    e.value * (abs(e.value) > e.error)
                    for e in (one.up.effect for one in v["ranking"][:12])
                ]
            ],
        ),
        (
            "what_if",
            PLAIN.with_view("what_if", question="heat", cells=7),
            "heat",
            lambda v: [v["grid"].values],
        ),
        (
            "what_if",
            PINNED.with_view("what_if", question="target"),
            "target",
            lambda v: [v["solution"].curve.values],
        ),
        ("learn", PLAIN, "estimate", lambda v: [v["running"].values]),
        ("learn", PLAIN.with_view("learn", step=3), "shortcut", lambda v: [v["truth"], v["blend"]]),
        (
            "learn",
            PLAIN.with_view("learn", step=5),
            "work",
            lambda v: [v["errors"][rule] for rule in ("gaver", "talbot")],
        ),
        (
            "methods",
            PLAIN.with_view("methods", study="order"),
            "by-order",
            lambda v: [v["errors"][rule] for rule in ("gaver", "stehfest", "talbot")],
        ),
        ("methods", PLAIN, "errors", lambda v: [v["table"].true_error, v["table"].error]),
    ],
)
def test_a_scripts_variables_are_the_series_on_the_chart(page, scenario, chart, computed):
    traces = charts_on(page, scenario)[chart].figure.data
    drawn = [t.z if t.type == "heatmap" else t.x if t.type == "bar" else t.y for t in traces]
    expected = computed(run(PAGES[page].script(scenario)))
    assert expected
    for series in map(np.asarray, expected):
        alike = [np.asarray(d, float) for d in drawn if np.shape(d) == series.shape]
        assert series.size > 2
        assert any(np.allclose(d, series, rtol=0, atol=1e-9, equal_nan=True) for d in alike)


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
    text = report(scenario, [], PAGES[page].tables, [])
    cells = np.array(re.findall(r"<td>(0\.\d+)</td>", text), float)
    assert np.abs(cells - (risk if page == "tank" else PAPER_VALUE)).min() < 1e-3


def test_a_report_states_the_noise_the_jumps_and_the_smoothing():
    model = replace(PAPER, volatility=[0, 0.375], jumps=[whf.Jumps(0.625, -0.875)], smoothing=1.125)
    page = report(whf.Scenario(model), [], PAGES["explore"].tables, [])
    cells = re.findall(r"<td[^>]*>([^<]*)</td>", page.replace("−", "-"))
    assert {"0.375", "0.625", "-0.875", "1.125"} <= set(cells)


def test_a_report_holds_the_scenario_and_escapes_it():
    charts = list(charts_on("explore", NASTY).values())
    page = report(NASTY, charts, PAGES["explore"].tables, ["<b>x</b> is rough"])
    assert "<b>x</b>" not in page and "&lt;b&gt;x&lt;/b&gt; is rough" in page
    assert loads(unescape(re.search(r'<pre id="scenario">(.*)</pre>', page, re.S)[1])) == NASTY
