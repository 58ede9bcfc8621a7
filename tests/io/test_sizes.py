"""What is too large is refused before any model is built."""

import base64
import json
import zlib
from pathlib import Path

import pytest

from whf import Model, ModelError, Plumbing, limits
from whf.io import link

LARGE = json.loads((Path(__file__).parents[1] / "data/faults/large_variants.json").read_text())
SMALL = {"model": LARGE["model"]}
PLUMBED = LARGE["variants"][0]
QUOTED = json.loads(json.dumps(LARGE).replace('"count": 24', '"count": "48/2"'))
SUPPLIED = {"model": {"generators": [[[0] * 61] * 61], "inflow": [1] * 61, "demand": 1}}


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
    ],
    ids=range(8),
)
def test_a_link_is_sized_before_it_is_built(data, dashboard, cause, monkeypatch):
    for kind, method in ((Model, "__init__"), (Plumbing, "model")):
        monkeypatch.setattr(kind, method, lambda *_, **__: pytest.fail("A model was built."))
    with pytest.raises(ModelError, match=cause):
        link.decode(token(data), dashboard=dashboard)


def test_the_limit_has_room_for_all_that_the_dashboard_can_save():
    each = limits.DASHBOARD_STATES**2 * limits.DASHBOARD_REGIMES
    assert (1 + limits.VARIANTS) * each <= limits.SCENARIO_ENTRIES
