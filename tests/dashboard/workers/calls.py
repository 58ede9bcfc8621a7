"""Functions for workers to call."""

import os
import signal
import sys
import time
from pathlib import Path

from whf.errors import ModelError


def imported():
    print("a stray line")
    return {name.partition(".")[0] for name in sys.modules}


def refuse():
    raise ModelError("No such state.")


def die():
    os._exit(1)


def wait_for(path, progress):
    """Says which process it is, and goes on until the file is removed."""
    path.with_suffix(".new").write_text(str(os.getpid()))
    path.with_suffix(".new").rename(path)
    while path.exists():
        progress(0.5)
        time.sleep(0.02)
    return "done"


def count_while(folder):
    """Notes each start, and then adds a line to "ticks" for as long as "hold" exists."""
    with (folder / "runs").open("a") as runs:
        runs.write("started")
    while (folder / "hold").exists():
        with (folder / "ticks").open("a") as ticks:
            ticks.write("tick\n")
        time.sleep(0.01)
    return "counted"


def held(path, function, *args, progress, **keywords):
    """The function's answer, kept back until the file exists, so that the job cannot end early."""
    answer = function(*args, progress=progress, **keywords)
    while not path.exists():
        time.sleep(0.02)
    return answer


def sleep_after_touching(path):
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    path.touch()
    time.sleep(600)


def processes(count, executor):
    return set(executor.map(_process, range(count)))


def _process(_):
    return os.getpid()


def make_do(executor):
    return executor.submit(die).exception() and "a partial answer"


def burn(seconds, progress):
    start = time.process_time()
    while (spent := time.process_time() - start) < seconds:
        progress(spent / seconds)
    return "burnt"


def standard_input_is_the_null_device():
    return os.path.samestat(os.fstat(0), Path(os.devnull).stat())


def noted_parts(folder, executor):
    """Three parts in turn, each of which counts its runs. The last waits while "hold" exists."""
    return [executor.submit(_noted, folder, k).result() for k in range(3)]


def _noted(folder, k):
    with (folder / "runs").open("a") as runs:
        runs.write(str(k))
    while k == 2 and (folder / "hold").exists():
        time.sleep(0.02)
    return 10 * k
