import xml.etree.ElementTree as xml
from dataclasses import replace

import pytest

import whf
from tests.cases import PAPER, random_model
from whf.ui.editors import diagram
from whf.ui.editors.generator import write_generator
from whf.ui.editors.grid import pasted
from whf.ui.editors.regimes import write_regimes
from whf.ui.editors.states import write_states

SCENARIO = whf.Scenario(PAPER)


def paste(block, at=(0, 0)):
    return write_generator(1, SCENARIO, pasted(block, at, (2, 2))).model


@pytest.mark.parametrize(
    "block",
    ["-0.25\t0.25\n2\t-2", "−0,25\t0,25\r\n2\t-2\r\n", "\t1/4\n2e0\t\n", "0\t.25\r2\t0"],
)
def test_pasted_blocks_give_the_same_generator(block):
    model = paste(block)
    assert model.generators[1].tolist() == [[-0.25, 0.25], [2, -2]]
    assert model.generators[0].tolist() == PAPER.generators[0].tolist()


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        ("-2\t1\n2\t-1", "Regime 2.*transposed"),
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
