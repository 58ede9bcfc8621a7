from dataclasses import replace

import pytest

from whf.dashboard import history
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.choices import Source
from whf.dashboard.history import History, Step, describe
from whf.presets import PRESETS
from whf.scenario import editing

PAPER = PRESETS["paper"]


@pytest.mark.parametrize(
    ("after", "said"),
    [
        (replace(PAPER, c=2), "the change of Discount rate c from 0.5 to 2"),
        (replace(PAPER, c=2, level=1), "the change of Discount rate c from 0.5 to 2, and more"),
        (editing.remove_state(PAPER, 1), "the removal of “e-”"),
        (editing.add_regime(PAPER), "the addition of a regime"),
        (editing.change_model(PAPER, states=["up", "e-"]), "the renaming of “e+” as “up”"),
        (replace(PAPER, time_unit="h"), "the change to the unit of time"),
    ],
)
def test_a_step_is_described_by_what_it_changed(after, said):
    assert describe(PAPER, after) == said


def test_the_steps_keep_few_large_files_and_count_each_once(monkeypatch):
    monkeypatch.setattr(history, "MOST_RECORD_BYTES", 250)
    steps = History()
    for name in "abc":
        saved = Bench(Source(name, bytes(100))).saved()
        for _ in range(3):
            steps.add(Step("", PAPER, PAPER, {}, saved))
    assert [step.bench.source.name for step in steps.past] == list("bbbccc")
