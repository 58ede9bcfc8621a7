"""What is too large is refused before any model is built."""

import base64
import json
import zlib
from pathlib import Path

import pytest

from whf import Model, ModelError, Plumbing, Scenario, Valves, limits
from whf.io import link, scenario_file

LARGE = json.loads((Path(__file__).parents[1] / "data/faults/large_variants.json").read_text())
SMALL = {"model": LARGE["model"]}
PLUMBED = LARGE["variants"][0]
QUOTED = json.loads(json.dumps(LARGE).replace('"count": 24', '"count": "48/2"'))
SUPPLIED = {"model": {"generators": [[[0] * 61] * 61], "inflow": [1] * 61, "demand": 1}}


def idle(states, regimes):
    """A scenario whose matrices are all 0, so that it packs into a short link."""
    matrices = [[[0] * states] * states] * regimes
    times = list(range(1, regimes))
    return {"model": {"generators": matrices, "switch_times": times, "rates": [1] * states}}


def plumbed(count, regimes):
    pipes = {"count": count, "flow": 1, "opening": 1, "closing": 1}
    times = list(range(1, regimes))
    return {"model": {"pipes": pipes, "taps": {"count": 1, "flow": 1}, "switch_times": times}}


def token(data):
    return base64.urlsafe_b64encode(zlib.compress(json.dumps(data).encode())).decode()


@pytest.mark.parametrize(
    ("data", "dashboard", "cause"),
    [
        (LARGE, False, "240,000,004 matrix entries together"),
        (QUOTED, False, "240,000,004 matrix entries together"),
        (SMALL | {"variants": [PLUMBED] * 1000}, False, "1,000 variants"),
        (PLUMBED, True, "500 states, and the dashboard takes 60"),
        (SMALL | {"variants": [SUPPLIED]}, True, "61 states"),
        ({"model": SMALL["model"] | {"switch_times": [1] * 2000}}, True, "2,001 regimes"),
        ({"model": {"generators": [[]] * 1_000_000}}, False, "too many values"),
        ({"model": {"rates": ["1/3"] * 200_000}}, False, "too many values"),
        (idle(10, 2100), False, "210,000 matrix entries, and the limit for a link is 200,000"),
        (idle(50, 81), True, "202,500 matrix entries"),
        (SMALL | {"variants": [SMALL, idle(50, 81)]}, False, "202,500 matrix entries"),
        (plumbed(500, 1) | {"variants": [SMALL]}, False, "501 states"),
        (SMALL | {"variants": [SMALL, plumbed(499, 81)]}, False, "20,250,000 matrix entries"),
    ],
    ids=range(13),
)
def test_a_link_is_sized_before_it_is_built(data, dashboard, cause, monkeypatch):
    for kind, method in ((Model, "__init__"), (Plumbing, "model")):
        monkeypatch.setattr(kind, method, lambda *_, **__: pytest.fail("A model was built."))
    with pytest.raises(ModelError, match=cause):
        link.decode(token(data), dashboard=dashboard)


def test_the_limit_has_room_for_all_that_the_dashboard_can_save():
    each = limits.DASHBOARD_STATES**2 * limits.DASHBOARD_REGIMES
    assert (1 + limits.VARIANTS) * each <= limits.SCENARIO_ENTRIES


def test_the_largest_links_that_whf_writes_open():
    """The limit on entries is for each model by itself, and pipes and taps are exempt from it."""
    full = scenario_file.from_json(idle(50, 80))
    assert full.model.generators.size == limits.LINK_ENTRIES
    valves = Plumbing(Valves(49, 1, 1, 1), Valves(1, 1))
    pipes = full.with_plumbing(valves, range(1, 100), None)
    assert pipes.model.generators.size > limits.LINK_ENTRIES
    scenario = Scenario(full.model, variants=(full, pipes))
    assert link.decode(link.encode(scenario), dashboard=True) == scenario


def test_what_is_too_large_for_a_link_opens_as_a_file():
    scenario = scenario_file.loads(json.dumps(idle(50, 81)), dashboard=True)
    with pytest.raises(ModelError, match="too large for a link.*200,000 matrix entries"):
        link.encode(scenario)


LONG, HUGE = "x" * (limits.TEXT_CHARACTERS + 1), 2 * limits.MAGNITUDE
ONE = idle(1, 1)["model"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"model": ONE | {"generators": [[[0]]] * (limits.REGIMES + 1)}}, "10,001 regimes"),
        ({"model": ONE, "variants": [plumbed(1, limits.REGIMES + 1)]}, "10,001 regimes"),
        (plumbed(500, 1), "501 states"),
        (plumbed(499, 81), "too large"),
        ({"model": ONE, "description": LONG}, "2,000 characters"),
        ({"model": ONE, "level_unit": LONG}, "2,000 characters"),
        ({"model": ONE, "regime_names": [LONG]}, "2,000 characters"),
        ({"model": ONE | {"states": [LONG]}}, "2,000 characters"),
        ({"model": ONE | {"rates": [HUGE]}}, r"at most 1e\+100"),
        ({"model": ONE, "tank": {"level": 1, "capacity": HUGE}}, r"at most 1e\+100"),
        ({"model": ONE, "view": {"explore": {"high": HUGE}}}, "finite"),
        ({"model": ONE, "view": {"paths": limits.DASHBOARD_PATHS + 1}}, "number of paths"),
        ({"model": ONE, "start": json.loads("[" * 12 + "]" * 12)}, "nested"),
    ],
    ids=range(13),
)
def test_the_limits_of_a_file_hold_for_a_link_too(data, cause):
    with pytest.raises(ModelError, match=cause):
        scenario_file.loads(json.dumps(data))
    with pytest.raises(ModelError, match=cause):
        link.decode(token(data))


def test_a_link_of_too_many_characters_is_refused():
    names = [f"{k**9 % 1_000_003:x}{k**7 % 999_983:x}" for k in range(4000)]
    data = idle(1, len(names)) | {"regime_names": names}
    assert scenario_file.from_json(data).regime_names == tuple(names)
    with pytest.raises(ModelError, match="30,000 characters"):
        link.decode(token(data))
