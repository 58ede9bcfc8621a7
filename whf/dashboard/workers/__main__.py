"""A worker's entry point: read calls from standard input, and write their outcomes back.

Unlike `multiprocessing`'s spawned processes, it never imports the parent's main script.
"""

import _thread
import gc
import importlib
import inspect
import os
import pickle
import signal
import sys
import threading
import time
import traceback
import warnings
from concurrent.futures import CancelledError
from itertools import count
from queue import SimpleQueue

from whf.dashboard.workers.process import Order
from whf.errors import AccuracyWarning, MethodError, ModelWarning

REPORT_SECONDS = 0.1  # between two reports of progress


class _Interrupted(BaseException):
    """Not an `Exception`, so that no computation catches it."""


class _Loop:
    """The parent sends a pickled call, or an `Order` for the last one. Calls count from 1."""

    def __init__(self) -> None:
        # On Windows, loading a compiled library inspects standard input, and hangs for as long as
        # another thread is blocked on reading it (numpy/numpy#24290). So the pipe is moved away.
        self.messages = os.fdopen(os.dup(0), "rb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        self.replies = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # a stray print must not get into the replies
        self.calls: SimpleQueue[bytes] = SimpleQueue()
        self.running, self.unwanted = 0, -1  # the numbers of the current and the cancelled call
        self.paused = -1  # the number of a call that is to wait where it is
        self.started = self.due = 0.0
        signal.signal(signal.SIGINT, self.check)  # Ctrl+C alone does nothing: it is for the parent
        threading.Thread(target=self.listen, daemon=True).start()

    def listen(self) -> None:
        """In a thread of its own, so that a busy worker hears its parent, and ends with it."""
        received = 0
        try:
            while True:
                message: bytes | Order = pickle.load(self.messages)
                if isinstance(message, bytes):
                    received += 1
                    self.calls.put(message)
                    continue
                if message == "cancel":
                    self.unwanted = received
                self.paused = received if message == "pause" else -1
                _thread.interrupt_main()
        finally:
            os._exit(0)

    def check(self, *_: object) -> None:
        """Hold the running call while it is paused, and end it if cancelled. It handles SIGINT.

        An import that was cut short would spoil later calls. So during one the call goes on, and
        the parent kills the worker.
        """
        while self.running == self.paused:
            time.sleep(REPORT_SECONDS)
        if self.running == self.unwanted and not _importing():
            self.running = 0
            raise _Interrupted

    def serve(self) -> None:
        self.send("ready", None)
        for number in count(1):
            call = self.calls.get()
            self.started, self.due = time.process_time(), time.monotonic() + REPORT_SECONDS
            try:
                self.send("answer", self.answer(number, call))
            except _Interrupted:
                self.send("error", CancelledError())
            except MemoryError:
                self.send("error", MethodError("There is not enough memory to compute this."))
            except Exception as error:
                error.add_note(f"In the worker:\n{traceback.format_exc()}")
                self.send("error", error)

    def answer(self, number: int, call: bytes) -> object:
        function, reports = pickle.loads(call)
        try:
            self.running = number
            self.check()
            return function(progress=self.progress) if reports else function()
        finally:
            self.running = 0

    def progress(self, share: float) -> None:
        if time.monotonic() >= self.due:
            self.send("progress", float(share))
            self.due = time.monotonic() + REPORT_SECONDS

    def send(self, kind: str, value: object) -> None:
        message = pickle.dumps((kind, value, time.process_time() - self.started))
        try:
            self.replies.write(message)
            self.replies.flush()
        except OSError:  # the parent has gone
            os._exit(0)


def _importing() -> bool:
    frames = traceback.walk_stack(inspect.currentframe())
    return any(frame.f_code.co_name == "_find_and_load" for frame, _ in frames)


def main(modules: list[str]) -> None:
    """Import `modules`, say "ready", and answer calls until the parent closes the pipe."""
    loop = _Loop()
    for category in (AccuracyWarning, ModelWarning):  # results and models carry these themselves
        warnings.simplefilter("ignore", category)
    for module in modules:
        importlib.import_module(module)
    gc.freeze()
    if hasattr(os, "nice"):  # Windows has none
        os.nice(5)  # on a full machine, drawing pages comes first
    loop.serve()


if __name__ == "__main__":
    main(sys.argv[1:])
