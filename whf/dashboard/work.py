"""The one way for a page to compute anything that may take long.

Streamlit runs a page's script again after every edit, in a thread of the server. Computing there
would hold up other visitors and could not be interrupted. So `run` answers a call from the shared
cache if it can, and otherwise sends it to a worker process and shows its progress while it waits.
"""

import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NoReturn, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.dashboard import address, cache, server, state
from whf.dashboard.compute.call import Call
from whf.dashboard.messages import Waiting
from whf.dashboard.widgets import OF_RESULT
from whf.dashboard.workers import Job, Parts, Pool, WorkerDied, later
from whf.errors import MethodError, ModelError
from whf.text import escape, words

ASK = 10.0  # estimated seconds beyond which work waits for the visitor to press Compute
LONGEST = 1800.0  # estimated seconds beyond which work is refused
TRIAL = 2.0  # seconds after which a job's reported progress is trusted over its estimate
PATIENCE = 0.5  # seconds before progress is shown
GRACE = 0.6  # seconds for which abandoned work goes on, in case the next run wants it too
KEPT = 600.0  # seconds for which stopped work waits in its worker for Continue
POLL = 0.02  # seconds between checks for a newer edit

T = TypeVar("T")

POOL = Pool(["whf.analysis"], most=server.most_workers())

_lock = threading.RLock()
_jobs: dict[Hashable, Job[Any]] = {}  # by `Call.key`, so that visitors who ask the same share one
_watchers: Counter[Job[Any]] = Counter()  # how many runs of a page are waiting for each job
_paused: dict[Job[Any], tuple[Hashable, float]] = {}  # each one's key, and when it was paused


@dataclass(frozen=True)
class _Outcome:
    """What the cache keeps of a call: its answer or its refusal, and its processor time."""

    answer: Any
    error: BaseException | None
    seconds: float


@dataclass
class _Visit:
    """What one visitor has decided about long work. A call is known by the hash of its key."""

    status: DeltaGenerator  # where progress is shown
    showing: object = None  # the page and the scenario of the latest run
    stopped: bool = False  # Stop was pressed, which holds until the page or the scenario changes
    allowed: set[int] = field(default_factory=set)  # calls for which Compute was pressed
    measured: dict[int, float] = field(default_factory=dict)  # seconds, projected from a trial
    offered: set[int] = field(default_factory=set)  # calls that have a button in this run


def run(
    label: str, call: Call[T], *, seconds: float | Callable[[], float] = 0.0, advice: str = ""
) -> T:
    """The answer to a call, from the cache or else from a worker process.

    Work of over `ASK` seconds waits for a button. While it runs, the page shows its progress and
    can stop it, and a newer edit abandons it. The answer is shared between visitors, so callers
    must not change it. After Stop, a function that takes an `executor` resumes from the parts that
    were done, and any other is paused in its worker.

    Parameters
    ----------
    label
        What is going on, in plain text, such as "Simulating the risk".
    call
        Of a function of the library or of a `compute` folder. The function's parameters
        `progress` and `executor`, if it has them, are filled in as `workers.Job` describes.
    seconds
        An estimate, or a function that gives one and is called only if need be. A function that
        reports its progress is also judged by its pace in the first `TRIAL` seconds.
    advice
        A sentence on how to make the work quicker.

    Raises
    ------
    Waiting
        If the page now shows a button in place of the answer. `messages.guard` takes this as
        the end of its block.
    MethodError
        If the work would take over `LONGEST` seconds. The function's own errors pass through.
    """
    outcome = cache.find(call.key) or _compute(label, call, seconds, advice)
    if outcome.error:
        raise copy(outcome.error)
    return outcome.answer


def ready(call: Call[Any]) -> bool:
    """Whether `run` would answer this call at once, from the cache."""
    return cache.find(call.key) is not None


def known(call: Call[T]) -> T | None:
    """The answer to this call if `run` has already found it, or else None."""
    outcome = cache.find(call.key)
    return outcome.answer if outcome else None


def took(call: Call[Any]) -> float:
    """The processor seconds that `run` needed for this call, or 0: a basis for estimates."""
    outcome = cache.find(call.key)
    return outcome.seconds if outcome else 0.0


def begin(page: str) -> None:
    """Start a run of `page`. The shell calls this where progress is to appear."""
    POOL.warm_up()
    status, showing = st.container(key="status").empty(), (page, state.scenario())
    visit = st.session_state.setdefault("work", _Visit(status))
    visit.stopped = visit.stopped and visit.showing == showing
    visit.status, visit.showing, visit.offered = status, showing, set()


def stop() -> None:
    """A callback that stops this visitor's work, and leaves a Continue button in its place."""
    visit = state.entered("work")
    visit.stopped = True
    visit.allowed.clear()


def _compute(
    label: str, call: Call[Any], seconds: float | Callable[[], float], advice: str
) -> _Outcome:
    """Run a call that is not in the cache, or put a button in its place and raise `Waiting`."""
    module = call.func.__module__
    if module.startswith("whf.dashboard.") and ".compute." not in module:
        raise TypeError(f"{call.func} would make the workers import Streamlit; move it.")
    visit, name = st.session_state.work, hash(call.key)
    if name in visit.offered or (visit.stopped and visit.offered):  # its button is already there
        raise Waiting
    if visit.stopped:
        _offer(name, "Continue", f"{label} was stopped. {advice}")
    estimate = visit.measured.get(name) or (seconds() if callable(seconds) else seconds)
    if estimate > LONGEST:
        raise MethodError(f"{label} would take about {words.duration(estimate)}. {advice}".strip())
    if estimate > ASK and name not in visit.allowed:
        _offer(name, "Compute", f"{label} takes about {words.duration(estimate)}. {advice}")
    with _watching(call, estimate, lambda: visit.stopped) as job:
        finished = _wait(job, label, estimate, may_be_long=name in visit.allowed)
    if not finished:  # it is far slower than estimated, so decide again by its measured pace
        visit.measured[name] = job.projected
        return _compute(label, call, seconds, advice)
    if isinstance(error := job.future.exception(), WorkerDied):
        _offer(name, "Try again", f"{label} failed. {error.plain}")
    if error and not isinstance(error, ModelError | MethodError):
        raise error
    return _outcome(job)


def _wait(job: Job[Any], label: str, estimate: float, may_be_long: bool) -> bool:
    """Show the job's progress until it ends. False if it proves too long to run unasked."""
    visit, bar = st.session_state.work, None
    due = time.monotonic() + (0 if estimate > 2 * PATIENCE else PATIENCE)
    while not wait([job.future], POLL).done:
        st.session_state.get("work")  # here Streamlit ends the run if there is a newer edit
        if not may_be_long and job.seconds > TRIAL and job.projected > 1.5 * ASK:
            break
        if time.monotonic() >= due:
            address.write()
            bar = bar or _status_bar(visit, job)
            _show_progress(bar, job, label, estimate)
            due = time.monotonic() + PATIENCE
    if bar:
        visit.status.empty()
    return job.future.done()


def _status_bar(visit: _Visit, job: Job[Any]) -> DeltaGenerator:
    """Draw the Stop button, and return the place for the progress bar beside it."""
    row = visit.status.container(horizontal=True, vertical_alignment="center", wrap=False)
    bar = row.empty()
    row.button("Stop", key=f"stop {job.started}", icon=":material/stop:", on_click=stop)
    return bar


def _show_progress(bar: DeltaGenerator, job: Job[Any], label: str, estimate: float) -> None:
    spent = job.elapsed
    share = job.share or (spent / estimate if spent < estimate else 0.0)
    if spent < TRIAL:
        clock = ""
    elif (left := spent / share - spent if share else 0.0) > TRIAL:
        clock = f" about {words.duration(left)} left"
    else:
        clock = f" {words.duration(spent)} so far"
    bar.progress(share, escape.markdown(f"{label}…{clock}"))


def _offer(name: int, button: str, text: str) -> NoReturn:
    """Show a button that allows the call, in place of its answer, and raise `Waiting`."""
    visit = st.session_state.work

    def allow() -> None:
        visit.stopped = False
        visit.allowed.add(name)

    visit.offered.add(name)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        icon = ":material/play_arrow:"
        st.button(button, f"{OF_RESULT}ask {name}", type="primary", icon=icon, on_click=allow)
        st.markdown(escape.markdown(text), width="stretch")
    raise Waiting


@contextmanager
def _watching(
    call: Call[Any], estimate: float, may_return: Callable[[], bool] = lambda: False
) -> Iterator[Job[Any]]:
    """Start the call's job, or join it. It is stopped soon after its last watcher has left.

    If that watcher `may_return` for it, it is paused instead.
    """
    key = call.key
    with _lock:
        if (job := _jobs.get(key)) is None:
            job = _jobs[key] = Job(POOL, call, estimate, cache.find((Parts, key)))
            job.future.add_done_callback(lambda _: _finish(key, job))
        _watchers[job] += 1
        _paused.pop(job, None)
        job.resume()
    try:
        yield job
    finally:
        if job.future.done():
            _finish(key, job)  # now, so that the answer is in the cache when `run` returns
            _leave(key, job)
        else:
            later(GRACE, lambda: _leave(key, job, may_return()))


def _leave(key: Hashable, job: Job[Any], may_return: bool = False) -> None:
    """Count one watcher less, and pause or stop the job if that was the last."""
    with _lock:
        _watchers[job] -= 1
        if _watchers[job]:
            return
        del _watchers[job]
        if may_return and job.can_pause:
            job.pause()
            _paused[job] = key, time.monotonic()
            _end_paused()
            later(KEPT + GRACE, _end_paused)
        else:
            _finish(key, job)
            job.stop()


def _end_paused() -> None:
    """Stop the paused jobs that have waited too long, and the oldest if there are too many."""
    with _lock:
        for job, (key, since) in list(_paused.items()):
            if len(_paused) > POOL.most_paused or time.monotonic() - since > KEPT:
                del _paused[job]
                _finish(key, job)
                job.stop()


def _finish(key: Hashable, job: Job[Any]) -> None:
    """Take the job off the list. Cache its answer or its refusal, or else the parts it has done."""
    with _lock:
        if _jobs.get(key) is not job:
            return
        del _jobs[key]
        if job.future.done():
            error = job.future.exception()
            refused = isinstance(error, ModelError | MethodError) and type(error) is not WorkerDied
            if error is None or refused:
                cache.keep(key, _outcome(job))
                return
        if (parts := job.parts).answers:
            cache.keep((Parts, key), parts)


def _outcome(job: Job[Any]) -> _Outcome:
    error = job.future.exception()
    return _Outcome(None if error else job.future.result(), copy(error), job.seconds)
