from dataclasses import replace

import pytest

from whf.analysis import Quantity
from whf.io import scenario_file
from whf.model.events import WALLS
from whf.presets import PRESETS
from whf.text.settings import SETTINGS


@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_a_setting_has_other_words_for_each_event(setting):
    assert set(setting.events) == set(WALLS)
    for part in ("name", "label", "happens"):
        assert len({getattr(said, part) for said in setting.events.values()}) == len(WALLS)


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
