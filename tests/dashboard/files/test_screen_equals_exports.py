"""What each page and panel headlines is in its script and its report, and its tables are named."""

import html
import re
from dataclasses import replace

import pytest

import whf
from tests.dashboard.driver import computed, opened
from tests.dashboard.test_scripts import PINNED, SEASONAL, TANK, VIEWS
from whf.dashboard.files.chart_data import wide_table
from whf.dashboard.files.report import report
from whf.dashboard.pages import PAGES
from whf.presets import PRESETS
from whf.scenario import editing

LESS_DEMAND = editing.change_model(replace(PINNED, c=0.5), rates=[2.25, -2.75])
ZONED = replace(TANK, tank=replace(TANK.tank, zones=[whf.Zone(0.5, 1)], start_time=1))
# The Data page has tests of its own. Studies of speed differ from run to run.
CASES = {n: v for n, v in VIEWS.items() if n not in ("data", "methods time", "methods cost")} | {
    "explore totals": PRESETS["reserves"].with_view("explore", show="totals", points=2),
    "explore usual start": replace(TANK, start="as usual").with_view(
        "explore", show="tank", points=2, entries=("transform:empty",)
    ),
    "explore risk": TANK.with_view("explore", show="risk", points=2),
    "tank supply that never settles": replace(
        editing.change_model(SEASONAL, rates=[9, -1]), tank=None
    ).with_view("tank", panel="supply"),
    "explore zones": ZONED.with_view(
        "explore", show="risk", over="zone1.trigger", points=2, entries=("risk:zone 1",)
    ),
    "explore transforms of zones": ZONED.with_view("explore", show="tank", points=2),
    "what_if trigger": ZONED.with_view(
        "what_if", quantity="total_time_below:zone 1", question="target", target=0.1
    ),
    "what_if extra demand": LESS_DEMAND.with_view(
        "what_if", question="target", unknown="extra_demand", target=0.6
    ),
}
NUMBER = r"[-−]?\d[\d,]*\.?\d*(?:e[-+]?\d+)?"


def value(text):
    return float(text.replace("−", "-").replace(",", ""))


def is_among(text, percent, printed):
    """Whether some printed number is this one, to its last digit. A yield is rounded down."""
    last = 10.0 ** -len(text.partition(".")[2])
    return any(abs(x * (100 if percent else 1) - value(text)) <= 1.5 * last for x in printed)


@pytest.mark.filterwarnings("ignore:The (gaver|stehfest) method reached")  # as the pages show
@pytest.mark.parametrize("name", CASES)
def test_exports_equal_the_screen(name, capsys):
    stem = name.split()[0]
    scenario = replace(CASES[name], time_unit="days", level_unit="ML").with_view(paths=20)
    screen = computed(opened(stem, scenario)).session_state
    for key, chart in screen.charts.items():
        for column in map(str, wide_table(chart).columns):
            assert column not in ("", "x", "y") and "′" not in column, key
            if re.match(r"Time|.*(switch|Starting) time|Mean|Median|Shortfall|Spill", column):
                assert re.search(r"\((days|ML)\)", column), (key, column)
    if stem in ("learn", "methods"):  # these have formulas and tables, and no headline
        return
    page, headlines = PAGES[stem], screen.headlines
    script = page.script(scenario, headlines)
    made = html.unescape(report(page.subject(scenario), [], page.tables, [], headlines))
    assert headlines and all(text in made and text[:30] in script for text in headlines)

    exec(script, {})
    printed = [value(text) for text in re.findall(NUMBER, capsys.readouterr().out)]
    for text in headlines:
        answer = re.search(rf"(?:^|: |is |met |holds |by \+?)({NUMBER})(%?)(?!.* changes)", text)
        assert is_among(answer[1].rstrip("."), answer[2], printed), text


def test_the_risk_by_starting_month_names_the_months():
    scenario = replace(PRESETS["river"], horizon=20).with_view(paths=0)
    app = computed(opened("tank", scenario.with_view("tank", panel="starting")))
    table = wide_table(app.session_state.charts["starting"])
    assert list(table.columns[:2]) == ["Starting month", "Starting time (days)"]
    assert table["Starting month"].tolist()[::11] == ["January", "December"]


def test_a_headline_cannot_add_a_statement_to_the_script():
    script = PAGES["explore"].script(VIEWS["explore"], ["a\nraise SystemExit\r\x00"])
    assert "\n#   a raise SystemExit\n" in script
