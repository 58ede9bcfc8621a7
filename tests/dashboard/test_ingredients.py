"""Adding, editing and removing noise, jumps and smoothing."""

from dataclasses import replace

import pytest

import whf
from whf.dashboard.editors.by_state import EVERY, set_layout, write_cells
from whf.dashboard.editors.ingredients import menu_choices
from whf.io import link
from whf.presets import PRESETS
from whf.scenario import editing
from whf.scenario.ingredients import VOLATILITY, jump_parameters

PAPER = PRESETS["paper"]


def after(scenario, *choices):
    for choice in choices:
        scenario = menu_choices(scenario)[choice](scenario)
    return scenario


@pytest.mark.parametrize("name", PRESETS)
def test_any_model_takes_each_ingredient_and_gives_it_up(name):
    model = replace(PRESETS[name].model, volatility=0, jumps=(), smoothing=0)
    plain = PRESETS[name].with_model(model)
    assert list(menu_choices(plain)) == ["Add noise", "Add jumps", "Add smoothing"]
    full = after(plain, *menu_choices(plain), "Add another kind of jumps")
    assert full.model.volatility > 0 and full.model.smoothing > 0 and len(full.model.jumps) == 2
    assert full.builder == plain.builder and link.decode(link.encode(full)) == full
    removals = "Remove noise", "Remove jumps 1", "Remove jumps", "Remove smoothing"
    assert after(full, *removals) == plain


def test_a_value_is_given_once_by_state_or_by_regime():
    noisy = VOLATILITY.set(PAPER, 0.5)
    places = [[(k, i) for i in (EVERY, 0, 1)] for k in range(3)]
    typed = {(1, 2): "3", (1, 0): "2", (2, 1): "", (2, 0): "varies"}
    table = write_cells(VOLATILITY, places, set_layout(VOLATILITY, noisy, 2), typed)
    assert table.model.volatility.tolist() == [[0.5, 0.5], [2, 3], [0, 0.5]]
    assert editing.copy_regime(table, 1).model.volatility[:, 1].tolist() == [0.5, 3, 3, 0.5]
    by_state = set_layout(VOLATILITY, table.with_view(regime=1), 1)
    assert by_state.model.volatility.tolist() == [2, 3]
    assert set_layout(VOLATILITY, by_state, 0).model.volatility.tolist() == 3


@pytest.mark.parametrize(
    ("which", "text", "complaint"),
    [
        (0, "x", r"Rate of jumps in e-, Regime 2.*not a number"),
        (0, "-1", r"the rate in state 2 \(e-\) of regime 2"),
        (1, "", r"the mean in state 2 \(e-\) of regime 2 is 0"),
    ],
)
def test_a_bad_cell_is_refused_by_its_place(which, text, complaint):
    jumping = after(PAPER, "Add jumps")
    with pytest.raises(whf.ModelError, match=complaint):
        write_cells(jump_parameters(jumping.model, 0)[which], [[(1, 1)]], jumping, {(0, 0): text})


def test_the_menu_stops_at_the_most_kinds_of_jumps():
    jumps = [whf.Jumps(1, mean) for mean in range(1, whf.limits.JUMP_KINDS + 1)]
    scenario = editing.change_model(PAPER, jumps=jumps)
    assert "Add another kind of jumps" not in menu_choices(scenario)
    assert after(scenario, "Remove jumps 2").model.jumps == (jumps[0], *jumps[2:])
