"""Independent solves, run one after another or by a `concurrent.futures.Executor`."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from typing import TypeVar

from whf.methods.progress import Progress, silent

POLL = 0.1  # seconds between reports of progress, at each of which the caller may give up

T = TypeVar("T")


def run_tasks(
    tasks: Sequence[Callable[[], T]], executor: Executor | None, progress: Progress = silent
) -> list[T]:
    """The tasks' answers, in order. If one fails, or `progress` does, the rest are cancelled."""
    if executor is None:
        answers = []
        for task in tasks:
            answers.append(task())
            progress(len(answers) / len(tasks))
        return answers
    futures = [executor.submit(task) for task in tasks]
    try:
        waiting = set(futures)
        while waiting:
            done, waiting = wait(waiting, POLL, FIRST_COMPLETED)
            for future in done:
                future.result()
            progress(1 - len(waiting) / len(tasks))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
