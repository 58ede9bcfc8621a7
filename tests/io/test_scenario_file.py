import base64
import json
import os
import zlib
from dataclasses import replace

import pytest

import whf
from tests.cases import PAPER, random_model
from tests.io.sheets import HOSTILE
from whf import ModelError, limits
from whf.io import link
from whf.io.scenario_file import dumps, load, loads
from whf.presets import DEFAULT, PRESETS

MODEL = {"generators": [[[-2, 2], [1, -1]]], "rates": [2, -3]}
PLAIN = whf.Scenario(PAPER)
PLUMBED = PLAIN.with_plumbing(
    whf.Plumbing(whf.Valves(2, 0.1, (1 / 3, 2), 1), whf.Valves(1, 0.15)), [0.1], 0.7
)
FULL = whf.Scenario(
    replace(random_model(0, states=5, regimes=2), states=HOSTILE, period=9.5),
    c=0,
    level=1e-7,
    tank=whf.Tank(PAPER, 0, 1e20),
    start=4,
    name="Été \U0001f4a7",
    description='[[[[[[[[[[[[[[[[\n"\\',
    time_unit="$a$",
    regime_names=("", "=1+1"),
    variants=(PLAIN, PLUMBED),
).with_view(seed=2**32 - 1, paths=0, regime=1)
RENAMED = PLUMBED.with_model(replace(PLUMBED.model, states=["low", "mid", "high"]))


def text(**keys):
    return json.dumps({"model": MODEL, **keys})


def packed(data):
    return base64.urlsafe_b64encode(zlib.compress(data)).decode()


@pytest.mark.parametrize("scenario", [PLAIN, PLUMBED, RENAMED, FULL, *PRESETS.values()])
def test_files_and_links_round_trip_exactly(scenario, tmp_path):
    scenario.save(tmp_path / "s.json")
    assert load(tmp_path / "s.json") == scenario
    assert link.decode(link.encode(scenario)) == scenario


def test_only_the_model_is_required():
    assert loads(text()) == whf.Scenario(whf.Model(switch_times=[], **MODEL))


def test_a_file_is_easy_to_edit():
    assert "\n        [-2, 2],\n" in dumps(PLAIN)
    edited = dumps(PLAIN).replace("[1, -1]", '["1/3", "-1/3"]')
    assert loads(edited.encode("utf-16")).model.generators[0, 1, 0] == 1 / 3


def test_the_default_preset_is_the_paper():
    assert next(iter(PRESETS)) == DEFAULT and PRESETS[DEFAULT].model == PAPER


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (text(version=4, colour="red"), "version 4"),
        (text(version="one"), "“version” is 'one'"),
        (text(horizn=1), "unknown key, 'horizn'. Did you mean 'horizon'"),
        (text(model=MODEL | {"zzz": 1}), "“model” has an unknown key, 'zzz'"),
        (text(tank={"level": 1, "lid": 2}), "'lid'"),
        (text(view={"explore": {"zzz": 1}}), "view.explore.*'zzz'"),
        (text(view={"seed": "x"}), "seed"),
        (text(variants=[{"model": MODEL, "c": -1}]), "Variant 1: c is -1"),
        (text(variants=[{"model": MODEL, "variants": []}]), "'variants'"),
        (text(model=MODEL | {"rates": [True, -1]}), "rates, entry 1 must be a number"),
        (text(model=MODEL | {"pipes": {}}), "not both"),
        (text(tank={"capacity": 1}), "lacks the key 'level'"),
        (text(c=float("nan")), "c is missing or NaN"),
        (text(c="1,234"), "could mean"),
        (text(name="\ud800"), "control character"),
        (text()[:-1] + ', "c": 1, "c": 2}', "'c' appears twice"),
        (text()[:-1] + ', "c": 1/3}', "fraction in quotes"),
        (text()[:-1] + ', "c": ' + "9" * 5000 + "}", "finite"),
        (text()[:-1] + ",\n}", "line . *, column.*Remove the comma"),
        (text()[:-5], "cut short"),
        ('{"name": "Été"}'.encode("cp1252"), "UTF-8"),
        ("{}", "lacks the key 'model'"),
        ("[]", "in braces"),
        ("[" * 100_000, "nested"),
        (" " * (limits.FILE_BYTES + 1), "over the limit"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_bad_files_name_the_cause(data, cause):
    with pytest.raises(ModelError, match=cause):
        loads(data)


SUPPLIED = {
    "generators": MODEL["generators"] * 2,
    "switch_times": [1],
    "inflow": [5, 0],
    "demand": 3,
}


def ruled(*zones, model=SUPPLIED, **tank):
    return text(model=model, tank={"level": 2, "capacity": 4, "zones": list(zones), **tank})


@pytest.mark.parametrize(
    ("model", "zone", "triggers", "rates"),
    [
        (SUPPLIED, {"share": [0.5, 0.75], "cut": [0.5, 1]}, [2, 3], [[3.5, -1.5], [5, 0]]),
        (SUPPLIED, {"below": 1, "add": [0, 2.5]}, [1, 1], [[2, -0.5], [2, -0.5]]),
        (MODEL, {"share": 0.25, "cut": 0.5, "demand": [2, 4]}, [1], [[3, -1]]),
        (MODEL, {"below": 3, "add": 0}, [3], [[2, -3]]),
    ],
)
def test_rules_and_a_start_time_are_read_and_written_back(model, zone, triggers, rates):
    data = ruled(zone, model=model, start_time=0.5)
    scenario = loads(data)
    assert scenario.tank.triggers[:, 0].tolist() == triggers and scenario.tank.start_time == 0.5
    assert scenario.tank.zone_rates[:, 1].tolist() == rates
    saved = json.loads(dumps(scenario))
    assert saved["version"] == 3 and saved["tank"] == json.loads(data)["tank"]
    assert link.decode(link.encode(scenario)) == scenario


def test_only_rules_or_a_start_time_need_version_3():
    saved = json.loads(dumps(loads(ruled(model=MODEL, start_time=0))))
    assert saved["version"] == 1 and saved["tank"] == {"level": 2, "capacity": 4}
    assert json.loads(dumps(loads(ruled(model=MODEL, start_time="1/2"))))["version"] == 3


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ruled(zones={"below": 1}), "tank.zones must be a list"),
        (ruled([0.6, 0.1]), "tank.zones, entry 1” must be keys and values"),
        (ruled({"below": 2}, {"belwo": 1}), "entry 2” has an unknown key, 'belwo'. Did you mean"),
        (ruled({"add": 1}), "lacks the key 'below'"),
        (ruled({"share": 0.5}), "lacks the key 'cut'"),
        (ruled({"share": 0.5, "cut": 0.1, "add": 1}), "unknown key, 'add'"),
        (ruled({"share": 0.5, "cut": 0.1, "demand": 1}), "unknown key, 'demand'"),
        (ruled({"share": 0.5, "cut": 0.1}, model=MODEL), "lacks the key 'demand'"),
        (ruled({"share": 60, "cut": 0.1}), "Stage 1: the share .* is 60; it must be from 0 to 1"),
        (ruled({"share": 0.5, "cut": 0.1}, capacity=None), "the tank needs a capacity"),
        (ruled({"below": None}), "Zone 1: the trigger"),
        (ruled({"below": True}), "entry 1.below must be a number"),
        (ruled({"below": 5}), "Zone 1: the trigger is 5, which is outside the tank"),
        (ruled({"below": [1, 2, 3]}), "one for each of the 2 regimes"),
        (ruled({"below": 1, "add": [1, 2, 3]}), "Zone 1: the add"),
        (ruled({"below": 2}, {"below": [1, 2]}), "Zone 2: the trigger in regime 2 .* highest down"),
        (ruled(*[{"below": 1}] * (limits.ZONES + 1)), f"reduce them to {limits.ZONES}"),
        (ruled(start_time=-1), "starting time is -1"),
        (ruled(start_time="1 August"), "tank.start_time.*not a number"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_bad_rules_name_the_cause(data, cause):
    with pytest.raises(ModelError, match=cause):
        loads(data)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ModelError, match="absent.json"):
        load(tmp_path / "absent.json")


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    PLAIN.save(tmp_path / "s.json")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space.*s.json"):
        FULL.save(tmp_path / "s.json")
    assert load(tmp_path / "s.json") == PLAIN and len(list(tmp_path.iterdir())) == 1


def test_a_link_cut_anywhere_is_refused():
    token = link.encode(PLAIN)
    for end in range(len(token)):
        with pytest.raises(ModelError, match="cut short"):
            link.decode(token[:end])


def test_limits_on_links():
    for regimes in (10, 30, 300):
        with pytest.raises(ModelError, match="too large for a link.*file"):
            link.encode(whf.Scenario(random_model(0, states=30, regimes=regimes)))
    with pytest.raises(ModelError, match="Unpacked, the link is over"):
        link.decode(packed(b" " * (limits.FILE_BYTES + 1)))
