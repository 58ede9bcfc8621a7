"""`work.run` on a page of its own. Stopping is in tests/browser/test_long_work.py."""

import os
import time
from concurrent.futures import CancelledError
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import whf
from tests.cases import PAPER
from tests.dashboard.driver import asks, opened
from tests.dashboard.workers import calls
from tests.dashboard.workers.test_jobs import until
from whf.dashboard import messages, work
from whf.dashboard.compute.call import Call
from whf.dashboard.compute.entry import chosen_entry
from whf.dashboard.methods.compute import accuracy
from whf.dashboard.state import Session
from whf.presets import PRESETS

ROOT = Path(__file__).parents[2]


def page(function, args, options):
    import streamlit as st

    from whf.dashboard import charts, messages, state, work
    from whf.dashboard.compute.call import Call
    from whf.presets import PRESETS

    state.begin(lambda: state.Session(PRESETS["paper"], PRESETS["paper"]))
    charts.forget()
    work.begin("test")
    for _ in range(2):
        with messages.guard():
            st.text(work.run("Solving", Call(function, *args), advice="Ask for less.", **options))
    st.caption("The end")


def ran(function, *args, **options):
    app = AppTest.from_function(page, args=(function, args, options), default_timeout=120).run()
    assert app.exception or app.caption[0].value == "The end"
    return app


def test_quick_work_runs_at_once_in_another_process_and_is_remembered():
    first, second = (int(text.value) for text in ran(os.getpid).text)
    assert first == second != os.getpid() and work.ready(Call(os.getpid))


def test_long_work_is_offered_once_and_runs_when_asked_for():
    app = ran(divmod, 9, 2, seconds=40)
    assert not app.text and len(app.button) == 1 and "40 seconds" in app.markdown[0].value
    app.button[0].click().run()
    assert app.text[0].value == "(4, 1)" and not app.button
    assert ran(divmod, 9, 2, seconds=40).text  # for anyone, now that it is known


def test_work_with_no_estimate_is_judged_by_its_pace(monkeypatch):
    monkeypatch.setattr(work, "TRIAL", 0.2)
    app = ran(calls.burn, 300)
    assert not app.text and "about 5 minutes" in app.markdown[0].value


def test_endless_work_and_the_librarys_refusals_are_explained():
    assert "Ask for less" in ran(divmod, 11, 2, seconds=1e6).warning[0].value
    assert "No such state" in ran(calls.refuse).error[0].value
    assert work.ready(Call(calls.refuse))


def test_a_dead_worker_is_a_message_and_is_not_remembered():
    app = ran(calls.die)
    assert "ended unexpectedly" in app.markdown[0].value and not work.ready(Call(calls.die))
    assert [button.label for button in app.button] == ["Try again"]


def test_the_tank_page_draws_its_theory_and_asks_before_a_long_simulation():
    scenario = whf.load(ROOT / "tests/data/faults/long_work.json")
    app = opened("tank", Session(scenario, scenario))
    assert "risk" in app.session_state.charts and asks(app)


def test_a_function_that_needs_streamlit_is_turned_away():
    assert "import Streamlit" in ran(messages.warn, "text").exception[0].message


def test_stopped_work_resumes_from_the_parts_that_were_done(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "GRACE", 0)
    runs, hold = tmp_path / "runs", tmp_path / "hold"
    runs.touch()
    hold.touch()
    with work._watching(Call(calls.noted_parts, tmp_path), 0) as job:
        until(lambda: runs.read_text() == "012")
    until(job.future.done)
    hold.unlink()
    assert ran(calls.noted_parts, tmp_path).text[0].value == "[0, 10, 20]"
    assert runs.read_text() == "0122"


def stopped_midway(call, started):
    """The call's job, once Stop has paused it."""
    with work._watching(call, 0, may_return=lambda: True) as job:
        until(lambda: started(job))
    until(lambda: job in work._paused or job.future.done())
    return job


def counting(folder):
    folder.mkdir()
    (folder / "hold").touch()
    return stopped_midway(Call(calls.count_while, folder), lambda _: (folder / "ticks").exists())


def test_other_stopped_work_is_paused_and_only_the_latest_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "GRACE", 0)
    monkeypatch.setattr(work.POOL, "most_paused", 1)
    first, second = counting(tmp_path / "first"), counting(tmp_path / "second")
    with pytest.raises(CancelledError):
        first.future.result(60)

    def stands_still(ticks=tmp_path / "second" / "ticks"):
        before = ticks.read_text()
        time.sleep(0.3)
        return ticks.read_text() == before

    until(stands_still)
    (tmp_path / "second" / "hold").unlink()
    assert stands_still() and not second.future.done()
    assert ran(calls.count_while, tmp_path / "second").text[0].value == "counted"
    assert (tmp_path / "second" / "runs").read_text() == "started" and not work._paused


def test_a_stopped_study_of_the_methods_goes_on_to_the_same_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "GRACE", 0)
    monkeypatch.setattr(work.POOL, "most_paused", 1)
    entry = chosen_entry(PRESETS["paper"])
    call = Call(
        calls.held,
        tmp_path / "go",
        accuracy.convergence,
        entry,
        methods=("simulation",),
        patience=float("inf"),
    )
    job = stopped_midway(call, lambda job: job.share > 0)
    with work._watching(call, 0) as resumed:
        (tmp_path / "go").touch()
        assert resumed is job
        trials = job.future.result(120)["simulation"]
    assert [trial.order for trial in trials] == list(accuracy.ORDERS["simulation"])
    assert trials[-1].value == accuracy.single_run(entry, "simulation", trials[-1].order).value


def test_a_stopped_simulation_goes_on_to_the_same_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "GRACE", 0)
    monkeypatch.setattr(work.POOL, "most_paused", 1)
    call = Call(calls.held, tmp_path / "go", whf.simulate, PAPER, "-", 0.5, paths=500_000, seed=7)
    job = stopped_midway(call, lambda job: job.share > 0)
    with work._watching(call, 0) as resumed:
        (tmp_path / "go").touch()
        assert resumed is job
        direct = whf.simulate(PAPER, "-", 0.5, paths=500_000, seed=7)
        assert (job.future.result(120).values == direct.values).all()
