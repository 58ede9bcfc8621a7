import xml.etree.ElementTree as xml
from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER, random_model
from whf.dashboard.compute.new import SCHEDULES, new_scenario
from whf.dashboard.editors import diagram
from whf.dashboard.editors.generator import write_generator, write_spells
from whf.dashboard.editors.grid import pasted
from whf.dashboard.editors.regimes import write_regimes
from whf.dashboard.editors.spells import spell_cells
from whf.dashboard.editors.states import write_states
from whf.dashboard.editors.supply import set_steady
from whf.dashboard.editors.timeline import rate_svg
from whf.io import link
from whf.io.tables import Reading, parse_generator
from whf.presets import PRESETS, credited
from whf.scenario import editing
from whf.scenario.calendar import Calendar

SCENARIO = whf.Scenario(PAPER)


def paste(block, at=(0, 0)):
    return write_generator(1, SCENARIO, pasted(block, at, (2, 2))).model


@pytest.mark.parametrize(
    "block",
    [
        "-0.25\t0.25\n2\t-2",
        "−0,25\t0,25\r\n2\t-2\r\n",
        "\t1/4\n2e0\t\n",
        "\t.25\r2\t",
        "-0.25,0.25\n2,-2",
        "-0,25; 0,25\n2; -2",
    ],
)
def test_pasted_blocks_give_the_same_generator(block):
    model = paste(block)
    assert model.generators[1].tolist() == [[-0.25, 0.25], [2, -2]]
    assert model.generators[0].tolist() == PAPER.generators[0].tolist()


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        ("-2\t1\n2\t-1", "Regime 2.*transposed"),
        ("-2\t0\n2\t0", "transposed"),
        ("0\t.25\r2\t0", "Recompute the diagonal"),
        ("0.9\t0.1\n0.4\t0.6", "probabilities"),
        ("0\t1\n1\t0", "probabilities"),
        ("\t-1\n1\t", "row 1, column 2.*negative"),
        ("\tx\n1\t", "row 1, column 2.*not a number"),
        ("\t1,234\n1\t", "could mean"),
        ("\t1.250\n0,25\t", "two ways"),
        ("\ta\tb\na\t-1\t1\nb\t1\t-1", "3 × 3.*room for 2 × 2"),
        ("\t1\n1", "differ in length"),
        ("-1 1\n1 -1", "not a number"),
    ],
)
def test_a_doubtful_block_is_refused(block, complaint):
    with pytest.raises(whf.ModelError, match=complaint):
        paste(block)


def test_a_matrix_gets_one_verdict_whether_pasted_or_imported():
    def verdict(read, *args):
        try:
            return read(*args).tolist()
        except whf.ModelError as error:
            return error.plain.replace("The matrix", "Regime 2")

    rng, seen = np.random.default_rng(0), set()
    for _ in range(300):
        matrix = rng.choice([0, 0, 0.5, 1, 2, 0.333], (2, 2))
        sums = matrix.sum(axis=rng.integers(2)) - matrix.diagonal()
        if rng.random() < 0.8:
            np.fill_diagonal(matrix, -sums - rng.choice([0, 0, 0.001, 1], 2))
        text = "\n".join("\t".join(f"{x + 0:g}" for x in row) for row in matrix)
        labelled = "\te+\te-\ne+\t" + text.replace("\n", "\ne-\t")
        imported = verdict(lambda t: parse_generator(t, Reading()).values, labelled)
        assert verdict(lambda t: paste(t).generators[1], text) == imported, text
        seen.add(type(imported))
    assert seen == {list, str}


def test_commas_part_cells_only_where_they_cannot_be_part_of_one():
    assert pasted("0,25\n0,5", (0, 0), (2, 2)) == {(0, 0): "0,25", (1, 0): "0,5"}
    assert pasted("1, 2", (1, 0), (2, 2)) == {(1, 0): "1", (1, 1): "2"}
    assert pasted("low, 2", (0, 0), (2, 2), [0]) == {(0, 0): "low", (0, 1): "2"}
    assert pasted("low, dry\n", (0, 0), (2, 2), [0]) == {(0, 0): "low, dry"}


def test_a_low_diagonal_is_killing_and_survives_other_edits():
    scenario = whf.Scenario(paste("-3\t1\n2\t-2"))
    edited = write_generator(1, scenario, {(0, 1): "5"})
    assert edited.model.generators[1, 0].tolist() == [-7, 5]
    assert not write_generator(1, edited, {(0, 2): ""}).model.killing.any()
    with pytest.raises(whf.ModelError, match=r"e\+ → killed.*0 or more"):
        write_generator(1, edited, {(0, 2): "-1"})


def test_a_rate_belongs_to_one_regime_only_when_rates_change():
    assert write_states(1, SCENARIO, {(0, 1): "0"}).model.rates.tolist() == [0, -3]
    changing = whf.Scenario(replace(PAPER, rates=PAPER.regime_rates))
    model = write_states(1, changing, {(0, 1): "-1", (1, 0): " down "}).model
    assert model.rates[:, 0].tolist() == [2, -1, 2] and model.states == ("e+", "down")


def test_the_end_of_the_last_regime_is_the_period():
    repeating = write_regimes(SCENARIO, {(0, 1): "9", (1, 1): "10", (2, 1): "12"})
    assert (repeating.model.switch_times.tolist(), repeating.model.period) == ([9, 10], 12)
    assert write_regimes(repeating, {(2, 1): ""}).model.period is None
    with pytest.raises(whf.ModelError, match="period"):
        write_regimes(SCENARIO, {(2, 1): "5"})


@pytest.mark.parametrize("size", [1, 2, 3, diagram.MOST_STATES])
def test_the_diagram_has_every_state_and_jump_and_names_stay_text(size):
    names = [f"<b>{i}&" if i else "<i>" for i in range(size)]
    picture = xml.fromstring(diagram.svg(replace(random_model(0, size), states=names), 0))
    assert [title.text.rpartition(":")[0] for title in picture.iter("title")] == names
    assert len(picture.findall("path")) == size * (size - 1)


RIVER = new_scenario("inflow", ["low", "normal", "flood"], SCHEDULES["seasons"])


@pytest.mark.parametrize("kind", ["inflow", "demand", "matrices", "plumbing"])
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_every_new_model_has_chance_in_it_and_opens_from_its_link(kind, schedule):
    new = new_scenario(kind, ["a", "b"], SCHEDULES[schedule])
    assert new.model.rates.min() < 0 < new.model.rates.max()
    assert (Calendar.of(new) is None) == (schedule == "none")
    assert link.decode(link.encode(new)) == new


def test_flows_are_typed_by_state_and_by_regime():
    typed = write_regimes(write_states(0, RIVER, {(0, 1): "4"}), {(2, 2): "18", (0, 1): "80"})
    assert typed.supply == whf.Supply([4, 15, 30], [10, 10, 18, 10])
    assert typed.model.rates[:, 0].tolist() == [-6, -6, -14, -6]
    assert typed.model.switch_times[0] == 80
    assert set_steady(typed, 12).supply.demand == 12 and set_steady(typed, None) == typed
    with pytest.raises(whf.ModelError, match="demand in regime 3 is -1"):
        write_regimes(RIVER, {(2, 2): "-1"})
    with pytest.raises(whf.ModelError, match="inflow of state 1 is -4"):
        write_states(0, RIVER, {(0, 1): "-4"})


def test_spells_go_to_every_regime_until_that_is_turned_off():
    typed = {(0, 0): "50", (0, 2): "80%"}  # the one chance left takes the other 20%
    every = write_spells(1, RIVER, typed).model.generators
    assert every[:, 0] == pytest.approx(np.tile([-0.02, 0.016, 0.004], (4, 1)))
    one = write_spells(1, RIVER.with_view(together=False), typed).model.generators
    assert one[:, 0, 0] == pytest.approx([-0.05, -0.02, -0.05, -0.05])
    assert spell_cells(one[1])[0] == ["50", "", "80", "20"]


def test_a_state_that_lasted_for_ever_can_be_given_spells():
    assert editing.add_state(RIVER).model.usual_start() == pytest.approx([1 / 3] * 3 + [0])
    added = editing.add_state(replace(RIVER, start=0))
    assert spell_cells(added.model.generators[0])[3][0] == "for ever"
    assert write_spells(0, added, {(3, 0): "2"}).model.generators[0, 3, :3] == pytest.approx(1 / 6)
    for typed, cause in [
        ({(3, 1): "100"}, "Give it a length"),
        ({(0, 4): "20"}, "After low, the chances add up to 120%"),
        ({(0, 0): "0"}, "spell of low is 0"),
        ({(0, 1): "5"}, "going elsewhere"),
    ]:
        with pytest.raises(whf.ModelError, match=cause):
            write_spells(0, added, typed)


def test_matrices_become_a_supply_with_the_same_rates():
    for rates in ([2, -3], [[0.1, -0.2], [1, 2], [-1, -4]]):
        supplied = editing.as_supply(whf.Scenario(replace(PAPER, rates=rates)))
        assert supplied.model.rates == pytest.approx(np.array(rates))
    assert supplied.supply == whf.Supply([[0.3, 0], [1, 2], [3, 0]], [0.2, 0, 4])


def test_the_picture_of_the_flows_keeps_a_unit_as_text():
    picture = xml.fromstring(rate_svg(replace(RIVER, level_unit="<b>")))
    texts = [element.text for element in picture if element.text]
    assert {"Inflow by state (<b>/day)", "Mean", "Demand", "Dec", "Jun"} <= set(texts)


def test_an_example_keeps_its_name_only_while_it_is_that_example():
    paper = PRESETS["paper"]
    assert credited(replace(paper, c=2)).name == paper.name
    changed = credited(write_states(0, paper, {(0, 1): "5"}))
    assert changed.name == "The paper's example, changed" and "Bielecki" not in changed.description
    assert credited(write_states(0, changed, {(0, 1): "2"})) == paper
    mine = credited(replace(paper, name="Mine", tank=replace(paper.tank, level=0)))
    assert (mine.name, mine.description) == ("Mine", changed.description)
