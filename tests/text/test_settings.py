from dataclasses import replace

import pytest

from whf import Zone, limits
from whf.analysis import Quantity
from whf.figures.palette import EVENT_COLOURS
from whf.io import scenario_file
from whf.model.events import WALLS, zone_event
from whf.presets import PRESETS
from whf.text.settings import SETTINGS


@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_a_setting_has_other_words_for_each_event(setting):
    events = {*WALLS, *map(zone_event, range(limits.ZONES))}
    assert set(setting.events) == events == set(EVENT_COLOURS)
    for part in ("name", "label", "happens"):
        assert len({getattr(said, part) for said in setting.events.values()}) == len(events)


def test_a_zone_is_worded_by_the_setting_and_by_its_kind():
    river = PRESETS["river"].with_restrictions([(0.6, 0.1), (0.4, 0.25)])
    assert river.wording.events["zone 2"].name == "reaching stage 2"
    zoned = replace(river, tank=replace(river.tank, zones=[Zone(1)]))
    assert zoned.wording.events["zone 1"].happens == "reaches zone 1"
    reserve = replace(zoned, setting="reserve")
    assert reserve.wording.events["zone 1"].name == "falling to dividend threshold 1"


def test_a_setting_changes_the_words_and_not_the_number():
    reserve, risk = PRESETS["reserves"], Quantity("risk", "empty")
    tank = replace(reserve, setting="tank")
    assert (risk.label(reserve), risk.label(tank)) == ("Risk of ruin", "Risk of running dry")
    assert risk.evaluate(reserve) == risk.evaluate(tank)


def test_only_a_setting_other_than_the_default_needs_version_3():
    plain = PRESETS["paper"]
    saved = scenario_file.to_json(plain)
    assert saved["version"] == 1 and "setting" not in saved
    priced = replace(plain, setting="price")
    for scenario in (priced, replace(plain, variants=[priced])):
        assert scenario_file.to_json(scenario)["version"] == 3
        assert scenario_file.loads(scenario_file.dumps(scenario)) == scenario
