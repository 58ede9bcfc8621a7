"""One computation in the background, which can be watched, paused and stopped."""

import inspect
import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import count
from typing import Any, Generic, TypeVar

from whf.dashboard.workers.pool import Pool, is_brief
from whf.dashboard.workers.process import Worker, WorkerDied

KILL_AFTER = 1.0  # seconds for an interrupted worker to give up, which saves starting another

T = TypeVar("T")


def later(seconds: float, action: Callable[[], None]) -> None:
    """Do something after a while, unless the program has ended by then."""
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()


@dataclass(frozen=True)
class Parts:
    """What a job had done when it was stopped, from which another job of the same call resumes.

    A call is pure, so it submits the same parts in the same order each time. A part is therefore
    known by its place in that order.
    """

    answers: dict[int, tuple[Any, float]] = field(default_factory=dict)  # with processor seconds
    elapsed: float = 0.0  # seconds on the clock


class Job(Generic[T]):
    """Start `call` in a worker of `pool`.

    If its function has a parameter `progress`, it is given one. If it has a parameter `executor`,
    and is not known to be brief, the function itself runs in a thread, and what it submits runs in
    the workers.

    Parameters
    ----------
    pool
        Where the workers come from.
    call
        A top-level function with its arguments, all of which can be pickled.
    estimate
        Roughly the seconds that it takes. Shorter jobs start first.
    earlier
        The `parts` of a stopped job of the same call, which are not computed again.

    Attributes
    ----------
    future : Future
        The answer, the function's error, `WorkerDied`, or `CancelledError` after `stop`.
    share : float
        How much is done, from 0 to 1, as far as the function reports it.
    seconds : float
        The processor time that the workers have reported so far.
    """

    def __init__(
        self, pool: Pool, call: partial[T], estimate: float = 0.0, earlier: Parts | None = None
    ) -> None:
        self._earlier = earlier or Parts()
        self._answers = dict(self._earlier.answers)
        self.future: Future[T] = Future()
        self.share = self.seconds = 0.0
        self.started = time.monotonic()
        self._pool, self._estimate = pool, estimate
        self._stopped, self._lock = threading.Event(), threading.Lock()
        self._workers: set[Worker] = set()
        self._has_parts = "executor" in _parameters(call.func) and not is_brief(estimate)
        self._paused_at: float | None = None
        self._idle = 0.0  # the seconds on the clock for which it has been paused
        self._pace = 0.0  # the processor seconds that all of it would take, judging by `share`
        self._loss: WorkerDied | None = None  # set if any of its workers died
        threading.Thread(target=self._run, args=(call,), daemon=True).start()

    @property
    def projected(self) -> float:
        """The seconds that all of it takes on free cores at the pace so far; 0 if unknown."""
        return self._pace / (self._pool.cores if self._has_parts else 1)

    @property
    def elapsed(self) -> float:
        """The seconds on the clock so far, with those of any job that this one resumes."""
        return self._earlier.elapsed + time.monotonic() - self.started - self._idle

    @property
    def can_pause(self) -> bool:
        """Whether it is one call, under way in one worker. A job in parts keeps those instead."""
        return bool(self._workers) and not self._has_parts

    @property
    def parts(self) -> Parts:
        """What has been done so far."""
        with self._lock:  # after a loss the function may have gone another way
            return Parts() if self._loss else Parts(dict(self._answers), self.elapsed)

    def pause(self) -> None:
        """Hold the computation where it is. Its worker keeps its memory, and uses no processor."""
        with self._lock:
            self._paused_at = self._paused_at or time.monotonic()
            for worker in self._workers:
                worker.tell("pause")

    def resume(self) -> None:
        """Go on from a `pause`, if there was one."""
        with self._lock:
            if self._paused_at is not None:
                self._idle += time.monotonic() - self._paused_at
                self._paused_at = None
                for worker in self._workers:
                    worker.tell("resume")

    def stop(self) -> None:
        """End the computation. A worker that does not let go of it is killed."""
        with self._lock:
            self._stopped.set()
            for worker in self._workers:
                worker.tell("cancel")
            if self._workers:
                later(KILL_AFTER, self._kill)

    def _kill(self) -> None:
        with self._lock:
            for worker in self._workers:
                worker.kill()

    def _run(self, call: partial[T]) -> None:
        reports = "progress" in _parameters(call.func)
        try:
            if self._has_parts:
                self.future.set_result(self._in_parts(call, reports))
            else:
                self.future.set_result(self._in_worker(call, reports)[0])
        except Exception as error:
            self.future.set_exception(CancelledError() if self._stopped.is_set() else error)

    def _in_parts(self, call: partial[T], reports: bool) -> T:
        """Run the call in this thread, with an executor that sends its parts to the workers."""
        executor = _Executor(self._pool.cores, self._part)
        try:
            answer = call(executor=executor, **({"progress": self._advance} if reports else {}))
        finally:
            executor.shutdown(wait=False, cancel_futures=True)
        if self._loss:  # the function may have made do without that part
            raise self._loss
        return answer

    def _part(self, place: int, call: Callable[[], Any]) -> Any:
        """The answer to the part that was submitted at this place in the order."""
        with self._lock:
            if done := self._answers.get(place):
                self.seconds += done[1]
                return done[0]
        done = self._in_worker(call)
        with self._lock:
            self._answers[place] = done
        return done[0]

    def _in_worker(self, call: Callable[..., Any], reports: bool = False) -> tuple[Any, float]:
        """Borrow a worker, and wait for its answer and its processor seconds.

        `reports` says that the call takes `progress`.
        """
        message, counted = pickle.dumps((call, reports)), 0.0

        def report(share: float | None, seconds: float) -> None:
            nonlocal counted
            with self._lock:
                self.seconds, counted = self.seconds + seconds - counted, seconds
            if share is not None:
                self._note(share)

        with self._pool.worker(self._estimate, self._stopped) as worker:
            with self._lock:
                if self._stopped.is_set():
                    raise CancelledError
                self._workers.add(worker)
            try:
                answer = worker.call(message, report)
                return answer, counted
            except WorkerDied as loss:
                self._loss = loss
                raise
            finally:
                with self._lock:
                    self._workers.remove(worker)

    def _advance(self, share: float) -> None:
        """The `progress` of a call that runs in this thread, and the point at which it stops."""
        if self._stopped.is_set():
            raise CancelledError
        self._note(share)

    def _note(self, share: float) -> None:
        if share > self.share:
            self.share = min(share, 1.0)
            self._pace = self.seconds / self.share


class _Executor(ThreadPoolExecutor):
    """Each of its threads waits for a worker, so one job never takes more than the cores."""

    def __init__(self, threads: int, part: Callable[[int, Callable[[], Any]], Any]) -> None:
        super().__init__(threads)
        self._part, self._places = part, count()

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return super().submit(self._part, next(self._places), partial(function, *args, **kwargs))


@cache
def _parameters(function: Callable[..., Any]) -> frozenset[str]:
    return frozenset(inspect.signature(function).parameters)
