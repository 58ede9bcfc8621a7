"""Who gets a worker next, so that long calls never hold up short ones."""

import math
import os
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass, field

from whf.dashboard.workers.process import Worker, WorkerDied
from whf.dashboard.workers.quota import processor_quota

TURN = 0.3  # seconds for which a call has a core to itself; after that others start beside it
BRIEF = 0.1  # estimated seconds below which a call waits only for others like it
LONG = 2.0  # estimated seconds from which a call leaves some workers free for the short ones
MOST_CORES = 8  # a worker takes about 150 MB
IDLE_SECONDS = 120.0  # after which a worker beyond the usual number ends


def usable_cores() -> int:
    """The cores that this process may run on and has the quota for, up to `MOST_CORES`."""
    allowed = getattr(os, "sched_getaffinity", None)
    visible = len(allowed(0)) if allowed else os.cpu_count() or 1
    return math.ceil(min(visible, processor_quota(), MOST_CORES))


def is_brief(seconds: float) -> bool:
    """Whether a call with this estimate is known to be brief. An estimate of 0 means unknown."""
    return 0 < seconds < BRIEF


@dataclass(eq=False)
class _Request:
    """A call's claim on a worker. `settled` is set once it has one, or once none can be had."""

    seconds: float  # its estimate
    due: float  # requests are served in the order of this time
    settled: threading.Event = field(default_factory=threading.Event)
    worker: Worker | None = None
    started: float = 0.0

    @property
    def brief(self) -> bool:
        return is_brief(self.seconds)


class Pool:
    """Worker processes, started as they are needed and lent out shortest call first.

    Parameters
    ----------
    modules
        What each worker imports before its first call.
    cores
        How many short calls run at once. By default, one for each core.
    most
        How many workers there can be. By default, three for each core and two besides.
    """

    def __init__(
        self, modules: Sequence[str] = (), cores: int | None = None, most: int | None = None
    ) -> None:
        cores = cores or usable_cores()
        self.modules, self.most = modules, most or 3 * cores + 2
        self._kept = min(cores, self.most // 2)  # workers that long calls leave to short ones
        self.cores = max(self._kept, 1)
        # Paused calls keep their workers, and so may have a third of those that long calls can.
        self.most_paused = (self.most - self._kept) // 3
        self._lock = threading.RLock()
        self._waiting: list[_Request] = []
        self._idle: list[tuple[Worker, float]] = []  # each since when, the latest last
        self._busy: list[_Request] = []
        self._starting = 0

    def warm_up(self) -> None:
        """Start a worker in the background, unless one is free or on its way."""
        with self._lock:
            if not (self._idle or self._starting) and len(self._busy) < self.most:
                self._starting += 1
                threading.Thread(target=self._start, daemon=True).start()

    @contextmanager
    def worker(self, seconds: float, stopped: threading.Event) -> Iterator[Worker]:
        """Borrow a worker for a call of about `seconds`, or 0 if that is not known.

        Raises
        ------
        CancelledError
            If `stopped` is set during the wait.
        WorkerDied
            If no worker can be started.
        """
        # A longer call lets shorter ones pass, but only for a while.
        request = _Request(seconds, time.monotonic() + 10 * min(seconds or TURN, TURN))
        with self._lock:
            self._waiting.append(request)
        try:
            self._lend()
            while not (request.settled.wait(TURN / 3) or stopped.is_set()):
                self._lend()
            if stopped.is_set():
                raise CancelledError
            if request.worker is None:
                raise WorkerDied("No process could be started to compute this.")
            yield request.worker
        finally:
            self._release(request)

    def close(self) -> None:
        """End the workers that are free. All of them end with this process in any case."""
        with self._lock:
            while self._idle:
                self._idle.pop()[0].close()

    def _lend(self) -> None:
        """Give idle workers to the waiting requests that may start now."""
        with self._lock:
            now = time.monotonic()
            self._retire(now)
            for request in sorted(self._waiting, key=lambda request: request.due):
                rivals = (other for other in self._busy if other.brief or not request.brief)
                if sum(now - other.started < TURN for other in rivals) >= self.cores:
                    continue
                if request.seconds >= LONG and len(self._busy) >= self.most - self._kept:
                    continue
                if not self._idle:
                    self.warm_up()
                    return
                request.worker, request.started = self._idle.pop()[0], now
                self._busy.append(request)
                self._waiting.remove(request)
                request.settled.set()
                self.warm_up()  # starting takes a second, which the next call should not wait for

    def _release(self, request: _Request) -> None:
        with self._lock:
            if request in self._waiting:
                self._waiting.remove(request)
            if request.worker:
                self._busy.remove(request)
                self._idle.append((request.worker, time.monotonic()))
            self._lend()

    def _retire(self, now: float) -> None:
        """Close idle workers that have died, or that have long been surplus."""
        for worker, since in list(self._idle):
            spare = len(self._idle) > self.cores + 1 and now - since > IDLE_SECONDS
            if spare or not worker.alive:
                self._idle.remove((worker, since))
                worker.close()

    def _start(self) -> None:
        try:
            worker = Worker(self.modules)
        except (WorkerDied, OSError):
            worker = None
        with self._lock:
            self._starting -= 1
            if worker:
                self._idle.append((worker, time.monotonic()))
                self._lend()
            elif not self._busy:  # no worker will come back either, so nobody should wait
                while self._waiting:
                    self._waiting.pop().settled.set()
