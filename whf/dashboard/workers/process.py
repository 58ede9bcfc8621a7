"""One worker process, seen from its parent."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Literal

from whf.dashboard.workers import threads
from whf.errors import MethodError

Order = Literal["cancel", "pause", "resume"]
"""What a worker can be told about the call that it is making."""


class WorkerDied(MethodError):
    """The process that was computing an answer ended before it had one."""


class Worker:
    """A process that makes one call at a time. Creating it waits until it has imported `modules`.

    Raises
    ------
    WorkerDied
        If the process cannot start.
    """

    def __init__(self, modules: Sequence[str]) -> None:
        # The workers share the cores among them, so each keeps to one.
        settings = dict.fromkeys(threads.VARIABLES, "1")
        settings["PYTHONPATH"] = os.pathsep.join(path or os.curdir for path in sys.path)
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "whf.dashboard.workers", *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
        )
        self._receive()

    @property
    def alive(self) -> bool:
        """Whether the process is still there."""
        return self.process.poll() is None

    def call(self, call: bytes, report: Callable[[float | None, float], None]) -> Any:
        """The answer to a pickled call, or the error that it raised.

        `report` is told the share done (None at the end) and the processor seconds used so far.
        """
        self._send(call)
        while True:
            kind, value, seconds = self._receive()
            report(value if kind == "progress" else None, seconds)
            if kind == "error":
                raise value
            if kind == "answer":
                return value

    def tell(self, order: Order) -> None:
        """At its next line of Python, the call raises `CancelledError`, waits or goes on.

        Any thread may call this.
        """
        self._send(order)

    def kill(self) -> None:
        """End the process at once. Any thread may call this."""
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        """End the process and release its pipes."""
        self.kill()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()

    def _send(self, message: bytes | Order) -> None:
        with suppress(OSError, ValueError):  # reading finds out that the process has gone
            self.process.stdin.write(pickle.dumps(message))  # one write, which threads cannot mix
            self.process.stdin.flush()

    def _receive(self) -> tuple[str, Any, float]:
        try:
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            raise WorkerDied(
                "The process that was computing this ended unexpectedly, perhaps for lack of "
                "memory. Nothing else is lost."
            ) from None
