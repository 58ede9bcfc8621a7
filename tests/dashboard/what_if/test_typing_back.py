"""An answer that the page states can be typed into its box, and then meets the target."""

import random
import re
from dataclasses import replace

import pytest

import whf
from tests.cases import PAPER
from tests.dashboard.driver import computed, opened, ran
from whf.analysis import variants
from whf.dashboard.what_if.compute import choices
from whf.presets import PRESETS

TANK = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3), horizon=1)


def enter(app, key, text):
    """Into the input's box, which may have been replaced by one with a serial number."""
    key = f"input {key}".replace("+", "_plus")
    (box,) = (box for box in app.text_input if box.key.partition("--")[0] == key)
    box.set_value(text)
    assert not computed(ran(app)).error, text
    return app.session_state.session.scenario


def solve_and_type_back(scenario, key):
    """Aim at the value that the quantity has a little way off. False if that does not move it."""
    quantity = choices.chosen_quantity(scenario)
    item = choices.offered_inputs(scenario, quantity)[key]
    there = quantity.evaluate(item.set(scenario, item.low + 0.37 * (item.high - item.low)))
    target = float(f"{there.value:.3g}")
    view = {"question": "target", "unknown": key, "target": target}
    app = computed(opened("what_if", scenario.with_view("what_if", **view)))
    stated = re.search(r".*: (.+) or (more|less) keeps", app.session_state.headlines[-1])
    if stated:
        met = quantity.evaluate(enter(app, key, stated[1]))
        margin = (met.value - target) * (1 if quantity.definition.more_is_better else -1)
        assert -met.error <= margin < 0.1 * target, stated[0]
    return bool(stated)


@pytest.mark.parametrize("name", PRESETS)
def test_a_stated_answer_meets_its_target(name):
    scenario = PRESETS[name]
    keys = list(choices.chosen_quantity(scenario).inputs(scenario))
    usual = choices.chosen_axis(scenario, choices.chosen_quantity(scenario), "unknown").input.key
    assert solve_and_type_back(scenario, usual)
    assert any(solve_and_type_back(scenario, key) for key in random.Random(0).sample(keys, 6))


@pytest.mark.parametrize("key", ["extra_demand", "capacity", "size"])
def test_inputs_that_count_from_elsewhere_or_move_others(key):
    full = replace(TANK, tank=whf.Tank(PAPER, 1.5, 1.5), horizon=2)
    less = whf.analysis.inputs(full)["extra_demand"].set(variants.pin(full), -0.3)
    assert solve_and_type_back(less, key)


def test_a_stated_yield_is_met():
    scenario = PRESETS["reservoir"].with_view("what_if", question="yield", storage_high=70)
    app = computed(opened("what_if", scenario))
    stated = re.findall(r"([\d.,]+ \S+) for (\d+)%", app.session_state.headlines[-1])
    assert len(stated) == 3
    ran(app.get_by_key("view.what_if.question").set_value("shortcuts").root)
    for demand, percent in stated:
        met = whf.analysis.Quantity("reliability_time").evaluate(enter(app, "r-", demand))
        assert 0 <= met.value - int(percent) / 100 < 0.01


def test_a_box_takes_a_number_as_it_is_printed_and_leaves_few_digits():
    scenario = replace(TANK, tank=whf.Tank(PAPER, 45, 70), level_unit="ML", time_unit="days")
    app = opened("what_if", scenario.with_view("what_if", edited="size"))
    assert enter(app, "size", "114").tank.level == 73.2857
    assert enter(app, "horizon", "2 days").horizon == 2
    assert enter(app, "capacity", "5,000 ML").tank.capacity == 5000
    assert "5000" in [box.value for box in app.text_input] and "5000" in app.toast[0].value
