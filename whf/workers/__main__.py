"""A worker's entry point: read calls from standard input, and write their outcomes back.

Unlike `multiprocessing`'s spawned processes, it never imports the parent's main script.
"""

import gc
import importlib
import os
import pickle
import signal
import sys
import threading
import time
import traceback
import warnings
from queue import SimpleQueue
from typing import IO

from whf.errors import AccuracyWarning, ModelWarning

REPORT_SECONDS = 0.1  # between two reports of progress


def main(modules: list[str]) -> None:
    """Import `modules`, say "ready", and answer calls until the parent closes the pipe."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not get into the replies
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent
    warnings.simplefilter("ignore", AccuracyWarning)  # the results carry it
    warnings.simplefilter("ignore", ModelWarning)  # and the models this
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    for module in modules:
        importlib.import_module(module)
    gc.freeze()
    _send(replies, "ready", None, 0.0)
    while True:
        _answer(calls.get(), replies)


def _listen(calls: SimpleQueue[bytes]) -> None:
    """In a thread of its own, so that a busy worker also ends with its parent."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _answer(call: bytes, replies: IO[bytes]) -> None:
    started, due = time.process_time(), time.monotonic() + REPORT_SECONDS

    def progress(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            _send(replies, "progress", float(share), time.process_time() - started)
            due = time.monotonic() + REPORT_SECONDS

    try:
        function, reports = pickle.loads(call)
        answer = function(progress=progress) if reports else function()
        _send(replies, "answer", answer, time.process_time() - started)
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        _send(replies, "error", error, time.process_time() - started)


def _send(replies: IO[bytes], kind: str, value: object, seconds: float) -> None:
    message = pickle.dumps((kind, value, seconds))
    try:
        replies.write(message)
        replies.flush()
    except OSError:  # the parent has gone
        os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1:])
