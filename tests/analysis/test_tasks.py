import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

import whf
from tests.analysis.test_kinds import SEASONAL
from tests.cases import PAPER
from whf.analysis import Quantity, heat_map, ignoring_time, inputs, sensitivities, solve_for
from whf.analysis.tasks import run_tasks
from whf.presets import PRESETS

SCENARIO, FALLS = whf.Scenario(PAPER), Quantity("passage", "-", 0, 1)


def answers(executor):
    question, options = (SCENARIO, FALLS), {"executor": executor}
    return [
        heat_map(*question, "r+", [1, 2], "s1", [1, 9, 3], **options).values,
        heat_map(*question, "r+", [1, 2], "r-", [2, 3], **options).values,
        [one.size for one in sensitivities(*question, ["c", "r-"], **options)],
        solve_for(*question, "r+", 0.6, points=3, **options).curve.values,
        [held.estimate.value for held in ignoring_time(*question, **options).held],
    ]


@pytest.mark.slow
def test_worker_processes_do_every_solve_and_give_the_same_answers(monkeypatch):
    here = answers(None)
    monkeypatch.setattr(Quantity, "solve", None)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for ours, theirs in zip(here, answers(pool), strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12)


@pytest.mark.parametrize("scenario", [SEASONAL, *PRESETS.values()])
def test_every_input_can_be_sent_to_a_worker(scenario):
    for item in pickle.loads(pickle.dumps(inputs(scenario))).values():
        assert item.get(scenario) == pytest.approx(item.value)


def test_giving_up_cancels_what_has_not_started():
    release, ran = Event(), []

    def give_up(share):
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            run_tasks([release.wait, lambda: ran.append(1)], pool, give_up)
        release.set()
    assert not ran
