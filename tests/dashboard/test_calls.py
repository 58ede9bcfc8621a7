"""A page's screen, script and report make the same calls, and so have the same numbers."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import pytest

import whf
from tests.cases import PAPER, random_model
from tests.dashboard import driver
from tests.dashboard.test_scripts import PINNED, PLAIN, SEASONAL, TANK, VIEWS
from whf.analysis import Quantity
from whf.dashboard import work
from whf.dashboard.compute.call import Call
from whf.dashboard.data import script as data_script
from whf.dashboard.data.compute import sureness
from whf.dashboard.pages import PAGES
from whf.dashboard.script import Writer
from whf.dashboard.tank.compute.outlook import RiskCurve
from whf.tank import stationary

pytestmark = pytest.mark.filterwarnings("ignore::whf.AccuracyWarning")

MANY = whf.Scenario(random_model(0, states=5, regimes=2), level=0.5).with_view(paths=50)
STEADY = whf.Model([[[-2, 2], [1, -1]]], [], [-1, 1])
RARE = whf.Scenario(STEADY, tank=whf.Tank(STEADY, 12, 12), start=1, horizon=50).with_view(paths=50)
SWAPPED = replace(PAPER, generators=PAPER.generators[:, ::-1, ::-1], rates=[-3, 2])
SWAPPED = whf.Scenario(replace(SWAPPED, states=PAPER.states[::-1]), c=2)
CASES = {
    # How far the Methods page's studies go depends on the machine's speed.
    **{name: view for name, view in VIEWS.items() if not name.startswith("methods")},
    "explore totals": MANY.with_view("explore", points=3),
    "explore flows": PLAIN.with_view("explore", over="r+", low=1.0, high=5.0, points=3),
    "tank jumps": replace(TANK, start=1),
    "tank rare": RARE,
    "tank one regime": RARE.with_view("tank", panel="starting"),
    "tank seasonal starting": SEASONAL.with_view("tank", panel="starting"),
    "tank stationary": TANK.with_view("tank", panel="long_run"),
    "what_if swapped": replace(PINNED, variants=(*PINNED.variants, SWAPPED)),
    "learn level": PLAIN.with_view("learn", level=0.5),
    "learn moved": PLAIN.with_view("learn", step=3, switch=0.7),
}
TIMED = ("best", "study")  # a reference is refined for a fixed time, and a study holds its times


@pytest.fixture
def screen(monkeypatch):
    """Opens a page, and gives each call that it ran with its answer."""
    ran, run = [], work.run

    def recorded(label, call, **options):
        ran.append((call, answer := run(label, call, **options)))
        return answer

    def opened(page, scenario):
        driver.computed(driver.opened(page, scenario))
        return ran

    monkeypatch.setattr(work, "run", recorded)
    return opened


def numbers(answer):
    """Every array of values in an answer. Where the screen's is a wrapper, those of its core."""
    if isinstance(answer, RiskCurve | stationary.StationaryLaw):
        answer = answer.result if isinstance(answer, RiskCurve) else answer.cdf
    if isinstance(answer, dict | list | tuple):
        parts = answer.values() if isinstance(answer, dict) else answer
        return [found for part in parts for found in numbers(part)]
    if isinstance(answer, int | float | np.ndarray | pd.Series) or hasattr(answer, "values"):
        return [np.asarray(getattr(answer, "values", answer), float)]
    if is_dataclass(answer):
        names = [f.name for f in fields(answer) if f.name[0] != "_" and f.name != "tank"]
        return numbers([getattr(answer, name) for name in names])
    return []


def run(script):
    variables = {"print": lambda *values, **options: None}
    exec(script, variables)
    return variables


def assert_same(name, on_screen, in_script):
    on_screen, in_script = numbers(on_screen), numbers(in_script)
    assert len(on_screen) == len(in_script) > 0, name
    for shown, computed in zip(on_screen, in_script, strict=True):
        np.testing.assert_allclose(computed, shown, rtol=1e-9, atol=1e-15, err_msg=name)


@pytest.mark.parametrize("name", [name for name in CASES if name != "data"])
def test_the_script_computes_what_the_screen_does(name, screen):
    page = name.split()[0]
    # The first of each name: Storage and yield solves a second quantity, only to time it.
    ran = reversed(screen(page, CASES[name]))
    named = {call.name: answer for call, answer in ran if call.name}
    variables = run(PAGES[page].script(CASES[name]))
    assert named or name == "learn 2"
    assert named.keys() <= variables.keys()
    for key in named.keys() - set(TIMED):
        assert_same(key, named[key], variables[key])


def test_the_data_script_computes_what_the_screen_does(screen):
    variables = run(PAGES["data"].script(PLAIN))
    answers = {
        kind: answer
        for call, found in screen("data", PLAIN)
        if call.func is not sureness.reliabilities
        for kind, answer in zip(call.args[1], found, strict=True)
    }
    ((_, table),) = data_script.tables(data_script.subject(PLAIN))
    assert list(table["value"]) == pytest.approx([a.value for a in answers.values()], rel=1e-9)
    assert len(answers) == 3
    for kind, answer in answers.items():
        assert_same(kind, answer, variables[kind])


# Step 2 shows no true value, and the long run's report adds the tables of the supply.
WITH_MORE = ("data", "learn 2", "tank long_run", "tank seasonal long_run", "tank stationary")


@pytest.mark.parametrize("name", [name for name in CASES if name not in WITH_MORE])
def test_the_report_makes_only_calls_that_the_screen_does(name, screen, monkeypatch):
    page = PAGES[name.split()[0]]
    on_screen = {call.key for call, _ in screen(name.split()[0], CASES[name])}
    made, make = [], Call.__call__
    monkeypatch.setattr(Call, "__call__", lambda call: made.append(call.key) or make(call))
    assert list(page.tables(page.subject(CASES[name])))
    assert made and set(made) <= on_screen


def test_a_name_is_no_part_of_a_calls_key():
    call = Call(whf.pi, PAPER, "-", c=0.5, tol=1e-4)
    assert call.named("down", "Down").key == Call(whf.pi, PAPER, "-", tol=1e-4, c=0.5).key
    assert call.key != Call(whf.pi, PAPER, "-", c=0.5).key and not call.name


@pytest.mark.parametrize(
    ("call", "written"),
    [
        (Call(whf.Tank.long_run, TANK.tank, tol=None), "tank.long_run()"),
        (
            Call(whf.first_passage, PAPER, "-", 0.5, totals=False),
            'whf.first_passage(model, "-", 0.5)',
        ),
        (
            Call(whf.Tank.totals, TANK.tank, (0.0, 1.0, 2.0, 3.0, 4.0)),
            "tank.totals(np.linspace(0, 4, 5))",
        ),
        (
            Call(Quantity.evaluate, Quantity("spill"), whf.analysis.variants.problem(TANK)),
            'Quantity("spill").evaluate(scenario)',
        ),
    ],
)
def test_a_call_is_written_as_a_user_would_type_it(call, written):
    assert Writer(TANK).assign(call.named("found")) == f"found = {written}"


def test_a_value_that_has_no_variable_is_written_in_full():
    other = replace(PAPER, rates=[1, -1])
    statement = Writer(TANK).assign(Call(whf.pi, other, "-", 0.5).named("found"))
    assert run(f"import whf\n{statement}")["found"].values == whf.pi(other, "-", 0.5).values
