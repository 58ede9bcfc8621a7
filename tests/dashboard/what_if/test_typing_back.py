"""An answer that the page states can be typed into its box, and then meets the target."""

import random
import re
from dataclasses import replace
from itertools import product

import pytest

import whf
from tests.cases import PAPER
from tests.dashboard.driver import computed, opened, ran
from whf.analysis import Approximation, Solution, quantities, targets, variants
from whf.analysis.input.scalars import dates_of
from whf.dashboard.compute.edits import with_input
from whf.dashboard.what_if.compute import choices, wording
from whf.dashboard.what_if.compute.boxes import boxes
from whf.io.amounts import parse_amount
from whf.presets import PRESETS
from whf.text import escape

TANK = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3), horizon=1)
EXAMPLES = dict(PRESETS) | {
    f"{name}, {variant.name}": variant
    for name, example in PRESETS.items()
    for variant in example.variants[1:]
}
# Where a made-up quantity passes its target, and its error, as shares of the input's range. Near an
# end, rounding to the error would leave the range.
CROSSINGS = [(0.37, 1e-7), (0.0061, 3e-3), (0.9939, 3e-3)]


def search(item, place, error, rising):
    """The outcome of a search in which the quantity is a straight line, which needs no solve."""
    width, sign = item.high - item.low, 1 if rising else -1

    def line(x):
        return Approximation(0.5 + sign * ((x - item.low) / width - place) / 4, error / 4)

    scan = targets._Scan(line, 0.5, limit=0.0)
    for x in item.points(3).tolist():
        scan.at(x)
    crossings = tuple(scan.crossing(*bracket, 1e-8 * width) for bracket in scan.brackets())
    return line, Solution(0.5, crossings, scan.curve())


def targets_of(scenario):
    """Each input with each way in which a target is met, and the first quantity that has both."""
    found, seen = {}, set()
    for q in quantities(scenario).values():
        if (q.kind, q.side) not in seen:  # the states of a matrix's entry change no input
            seen.add((q.kind, q.side))
            for item in choices.offered_inputs(scenario, q).values():
                found.setdefault((item, q.definition.more_is_better), q)
    return found


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_stated_answer_is_taken_by_its_box_and_is_on_the_safe_side(name):
    scenario, typed_back = EXAMPLES[name], {}
    for (item, over), q in targets_of(scenario).items():
        view = {"quantity": q.key, "question": "target", "unknown": item.key}
        own, rules, _ = boxes(scenario.with_view("what_if", **view), q)
        (box,) = (box for box in (*own, *rules) if box.key == item.key)
        for (place, error), rising in product(CROSSINGS, (True, False)):
            line, found = search(item, place, error, rising)
            verdict = escape.plain(
                wording.target_verdict(wording.Display(scenario, q), item, found)
            )
            stated = re.search(rf"{re.escape(box.label)}: (.+?)(?: or (\w+))? keeps", verdict)
            ways = ("more", "later") if rising == over else ("less", "earlier")
            assert stated[2] in ways or (item.key == "start_time" and error > 1e-3), verdict
            if dates := dates_of(box, scenario):  # the end of the cycle is its beginning
                typed = dates.time(stated[1], box.label) or item.high * (place > 0.5)
            else:
                typed = parse_amount(stated[1], box.title, box.unit)
            if (item, typed) not in typed_back:
                typed_back[item, typed] = item.get(with_input(box, scenario, typed))
            value = typed_back[item, typed]
            assert value == pytest.approx(typed, abs=1e-11 * item.scale), verdict
            margin = (line(value).value - 0.5) * (1 if over else -1)
            assert line(value).error <= margin < (0.01 if dates else 30 * max(error, 1e-4)), verdict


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
    stated = re.search(
        r".*: (.+) or (more|less|later|earlier) keeps", app.session_state.headlines[-1]
    )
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
