"""A drawing of the tank that plays one simulated path. The browser does the animating."""

from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from whf.checks import Array
from whf.dashboard import state, work
from whf.dashboard.compute.call import Call
from whf.dashboard.tank.compute.bands import trigger_steps
from whf.dashboard.tank.compute.outlook import events_per_time, example_path
from whf.dashboard.tank.compute.question import Question
from whf.figures import MOST_BANDS, palette
from whf.figures.palette import EVENT_COLOURS
from whf.methods.simulation import SamplePath
from whf.methods.simulation.paths import KILLED
from whf.model.events import WALLS
from whf.scenario import Scenario

MOST_POINTS = 3_000  # more than a screen can tell apart
MOST_EVENTS = 10_000  # on a path; a longer one is played only so far


def show_drawing(question: Question) -> None:
    scenario, view = question.scenario, question.scenario.view.tank
    seed = (scenario.view.seed, abs(view.path))
    until = scenario.horizon / max(
        scenario.horizon * events_per_time(question.tank) / MOST_EVENTS, 1
    )
    args = question.tank, question.event, until, scenario.start, seed, view.eventful
    path = work.run("Simulating a path", Call(example_path, *args))
    if not question.wording.stores and 0 < path.passage < np.inf:
        path = _up_to_passage(path)  # a price does not bounce off its barrier

    def another(eventful: bool) -> None:
        take = (view.path + 1) % 2**32
        state.edit("path", lambda old: old.with_view("tank", path=take, eventful=eventful))

    st.components.v2.component("whf_tank", **_sources())(
        key="tank-drawing",
        data=_picture(question, path) | _words(question, path),
        on_random_change=lambda: another(False),
        on_eventful_change=lambda: another(True),
    )


def _up_to_passage(path: SamplePath) -> SamplePath:
    end = np.searchsorted(path.times, path.passage, "right")
    parts = ("times", "levels", "states", "regimes")
    return replace(path, **{part: getattr(path, part)[:end] for part in parts})


def _words(question: Question, path: SamplePath) -> dict[str, Any]:
    """The texts and colours for drawing.js. `take` numbers the path, so that a new one replays."""
    view, (*_, does, does_not) = (
        question.scenario.view.tank,
        question.wording.events[question.event],
    )
    passed = path.passage < np.inf
    spared = f"None of the paths tried {does}" if view.eventful else f"This one {does_not}"
    title = f"A future that {does}" if view.eventful and passed else "A random future"
    if path.passage != path.times[-1] < question.scenario.horizon:
        title += f", up to {question.time(path.times[-1], 2)}"
    return {
        "take": view.path,
        "title": title,
        "eventful": f"One that {does}",
        "outcome": f"{does.capitalize()} {question.moment(path.passage)}" if passed else spared,
        "passageAtTop": passes_at_lid(question, path),
        "vessel": question.wording.stores,
        "colours": {"water": palette.BLUE, "event": EVENT_COLOURS[question.event]},
    }


def passes_at_lid(question: Question, path: SamplePath) -> bool:
    """Whether the event is at the lid. For "either", that is where the path is just after it."""
    if question.event not in WALLS:
        return False
    walls = WALLS[question.event]
    if not walls.rear_counts or path.passage == np.inf:
        return walls.direction > 0
    return 2 * _level_at_passage(path) > (question.tank.capacity or np.inf)


def _level_at_passage(path: SamplePath) -> float:
    return float(path.levels[np.searchsorted(path.times, path.passage, "right") - 1])


def _picture(question: Question, path: SamplePath) -> dict[str, Any]:
    """The tank and the path for drawing.js, thinned to `MOST_POINTS`."""
    scenario, tank = question.scenario, question.tank
    shown = np.unique(np.linspace(0, len(path.times) - 1, MOST_POINTS).round().astype(int))
    states, regimes = path.states[shown], np.array(question.regimes_ahead)[path.regimes[shown]]
    stretches = list(islice(tank.ahead.model.schedule(path.times[-1]), MOST_BANDS + 1))
    return {
        "times": path.times[shown].tolist(),
        "levels": path.levels[shown].tolist(),
        "states": states.tolist(),
        "regimes": regimes.tolist(),
        **_valves(scenario, states, regimes),
        "stateNames": [(name, palette.colour(i)) for i, name in enumerate(scenario.model.states)],
        "regimeNames": scenario.regime_labels if len(stretches) > 1 else [],
        "bands": [span for _, *span in stretches[1::2] if len(stretches) <= MOST_BANDS],
        "zones": _zones(question, float(path.times[-1])),
        "top": tank.capacity or 1.15 * float(tank.triggers.max(initial=path.levels.max())) or 1.0,
        "lid": tank.capacity is not None,
        "timeUnit": scenario.time_unit,
        "levelUnit": scenario.level_unit,
        "passage": path.passage if path.passage < np.inf else None,
        "passageLevel": None if question.event in WALLS else _level_at_passage(path),
    }


def _zones(question: Question, until: float) -> list[dict[str, Any]]:
    """Each zone's band against time, and its trigger in each of the model's regimes."""
    tank = question.tank
    steps = trigger_steps(tank.ahead, until)
    return [
        {
            "name": question.wording.zones.name(k),
            "colour": palette.ZONE_COLOURS[k],
            "outline": steps.outline(k),
            "triggers": tank.triggers[:, k].tolist(),
        }
        for k in range(len(tank.zones))
    ]


def _valves(scenario: Scenario, states: Array, regimes: Array) -> dict[str, Any]:
    """How many pipes and taps there are, and how many of each are running at each point."""
    alive, model, plumbing = states != KILLED, scenario.model, scenario.plumbing
    if not plumbing:
        flows = scenario.flows or (model.regime_rates, -model.regime_rates)
        pipe, tap = ((1 * alive * (flow[regimes, states] > 0)).tolist() for flow in flows)
        return {"pipes": (1, pipe), "taps": (1, tap)}
    running = {}
    for name, opened in zip(("pipes", "taps"), np.transpose(plumbing.open_valves), strict=True):
        valves = getattr(plumbing, name)
        flowing = np.broadcast_to(valves.flow, len(model.generators))[regimes] > 0
        running[name] = (valves.count, (opened[states] * flowing).tolist())
    return running


@cache
def _sources() -> dict[str, Any]:
    here = Path(__file__)
    return {kind: here.with_suffix(f".{kind}").read_text("utf-8") for kind in ("html", "css", "js")}
