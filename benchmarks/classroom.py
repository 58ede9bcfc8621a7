"""A class of 30 editing Explore at once on one local server, for a minute.

Each student is a client of Streamlit's own protocol, so the delays leave out the browser. One
types a new c, waits for the page to finish, looks at it for 2 to 8 seconds, and types again.
"""

import asyncio
import random
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.measure import duration, row
from tests.browser.driver import server_process

STUDENTS = 30
SECONDS = 60
PAUSE = (2, 8)


@dataclass
class Run:
    """What one run of the page sent, and how long its first chart took."""

    chart: float | None = None
    c_field: str = ""
    query: str = ""
    errors: list[str] = field(default_factory=list)


def rows() -> Iterator[str]:
    with TemporaryDirectory() as folder:
        log = Path(folder, "log.txt")
        with server_process(log) as (url, server):
            runs, memory = asyncio.run(asyncio.wait_for(_lesson(url, server.pid), 5 * SECONDS))
        logged = log.read_text()
    errors = sum(len(run.errors) + (run.chart is None) for run in runs)
    errors += logged.count("Traceback") + logged.lower().count("warning")
    work = f"errors in {len(runs)} edits by {STUDENTS} sessions"
    yield row(work, str(errors), aim="0", met=not errors)
    middle, slow = np.percentile([run.chart for run in runs if run.chart], [50, 95])
    yield row("edit to theory line sent: median", duration(middle))
    yield row("the same: 95th percentile", duration(slow))
    growth = memory[-1] / memory[-2]
    shown = ", ".join(f"{megabytes:.0f}" for megabytes in memory) + " MB"
    work = "server memory every 15 s, and its last step"
    yield row(work, shown, ratio=f"{growth:.2f}×", aim="≤ 1.02×", met=growth <= 1.02)


async def _lesson(url: str, pid: int) -> tuple[list[Run], list[float]]:
    address = url.replace("http", "ws") + "/_stcore/stream"
    seats = [await connect(address, max_size=None, proxy=None) for _ in range(STUDENTS)]
    opened = await asyncio.gather(*(_run(seat, BackMsg()) for seat in seats))
    end = time.monotonic() + SECONDS
    students = asyncio.gather(*(_student(*pair, end) for pair in zip(seats, opened, strict=True)))
    memory = [_megabytes(pid)]
    for _ in range(4):
        await asyncio.sleep(SECONDS / 4)
        memory.append(_megabytes(pid))
    return [run for runs in await students for run in runs], memory


async def _student(seat: ClientConnection, last: Run, end: float) -> list[Run]:
    runs = []
    async with seat:
        await asyncio.sleep(random.uniform(0, PAUSE[1]))
        while time.monotonic() < end:
            edit = BackMsg(rerun_script={"query_string": last.query})
            typed = f"{random.uniform(0.2, 1):.6f}"
            edit.rerun_script.widget_states.widgets.add(id=last.c_field, string_value=typed)
            runs.append(last := await _run(seat, edit))
            if not last.query:
                last.errors.append("The edit did not reach the address bar.")
            await asyncio.sleep(random.uniform(*PAUSE))
    return runs


async def _run(seat: ClientConnection, request: BackMsg) -> Run:
    request.rerun_script.SetInParent()
    run, start = Run(), time.monotonic()
    await seat.send(request.SerializeToString())
    while True:
        message = ForwardMsg.FromString(await seat.recv(decode=False))
        element = message.delta.new_element
        if message.HasField("script_finished"):
            return run
        if message.HasField("page_info_changed"):
            run.query = message.page_info_changed.query_string
        if element.HasField("plotly_chart") and run.chart is None:
            run.chart = time.monotonic() - start
        if element.text_input.id.endswith("-c"):
            run.c_field = element.text_input.id
        if element.HasField("exception") or element.alert.format == Alert.ERROR:
            run.errors.append(element.exception.message or element.alert.body)


def _megabytes(pid: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) / 1024
