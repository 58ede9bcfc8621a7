from dataclasses import replace

import pytest

import whf
from tests.cases import PAPER
from whf import ModelError
from whf.io.tables import Reading, parse_generator, parse_schedule
from whf.io.tables.applying import pasted_generator, with_generator, with_schedule

BASE = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 4), regime_names=("a", "b", "c"))
HEADER = "regime,start time,from,to,rate\n"


def generator(text, scenario=BASE):
    reading = Reading()
    return with_generator(scenario, parse_generator(text, reading), 1, reading), str(reading.notes)


def schedule(text, scenario=BASE):
    reading = Reading()
    return with_schedule(scenario, parse_schedule(HEADER + text, reading), reading), str(
        reading.notes
    )


def test_a_generator_is_matched_to_the_states_by_name():
    new, _ = generator(",E-,e+\nE-,-7,7\ne+,4,-4")
    assert new.model.generators[1].tolist() == [[-4, 4], [7, -7]]
    assert new == generator("-4,4\n7,-7")[0]
    assert new.with_model(PAPER) == BASE


def test_a_renamed_state_takes_the_place_that_is_left():
    new, notes = generator(",e-,up\ne-,-7,7\nup,4,-4")
    assert new.model.states == ("up", "e-") and "renamed" in notes
    assert new.model.generators[1].tolist() == [[-4, 4], [7, -7]]


def test_another_size_makes_a_new_model():
    new, notes = generator(",e-,x,y\ne-,,1,1\nx,1,,1\ny,1,1,")
    assert new.model.generators.shape == (1, 3, 3) and new.tank.capacity == 4
    assert new.model.rates.tolist() == [-3, -1, 1] and "“x”, “y” is set to" in notes


def test_a_schedule_keeps_the_rates_and_says_what_it_could_not_keep():
    seasonal = BASE.with_model(replace(PAPER, rates=[[1, -1], [2, -2], [3, -3]], period=10))
    new, notes = schedule("x,0,e-,e+,1\nx,0,e+,e-,2\ny,13,e-,e+,5", seasonal)
    assert new.model.generators.tolist() == [[[-2, 2], [1, -1]], [[0, 0], [5, -5]]]
    assert new.model.rates.tolist() == [[1, -1], [2, -2]] and "check them" in notes
    assert new.model.period is None and "period, 10, is removed" in notes
    assert new.regime_names == ("x", "y")


def test_replacing_pipes_and_taps_is_noted():
    plumbing = whf.Plumbing(whf.Valves(1, 2, 1, 1), whf.Valves(1, 1))
    new, notes = generator("-4,4\n7,-7", BASE.with_plumbing(plumbing, [1], None))
    assert new.plumbing is None and "pipes and taps" in notes


@pytest.mark.parametrize(
    "text",
    [
        "{{-4, 4}, {3, -3}}",
        "     [,1] [,2]\n[1,]   -4    4\n[2,]    3   -3\n",
        "-4 4\r\n3 -3",
        "\te-\te+\ne-\t-3\t3\ne+\t4\t-4",
    ],
)
def test_a_printout_pasted_over_a_grid_is_the_whole_matrix(text):
    assert pasted_generator(text, PAPER).tolist() == [[-4, 4], [3, -3]]


@pytest.mark.parametrize("text", ["-4\t4\n3\t-3\n", "1\n2", "1 + 2 + 3 + 4", "0,25", "1\tx", ""])
def test_a_grid_keeps_its_own_entries_and_blocks(text):
    assert pasted_generator(text, PAPER) is None


@pytest.mark.parametrize("text", ["[0.9 0.1; 0.2 0.8]", "[-1 1 0; 0 -1 1; 0 0 0]"])
def test_a_paste_that_needs_a_preview_points_to_import(text):
    with pytest.raises(ModelError, match="under Import"):
        pasted_generator(text, PAPER)
