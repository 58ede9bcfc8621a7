"""What the Learn page exports: its script, and the tables of its report."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from whf.io.script import MODEL, Call, Code, assign, shown
from whf.presets import DEFAULT, PRESETS
from whf.scenario import Scenario
from whf.studies.learn import shortcut
from whf.studies.learn.choices import Choices
from whf.studies.learn.paths import window


def subject(scenario: Scenario) -> Scenario:
    """The paper's example may stand in for the user's model."""
    return (
        replace(PRESETS[DEFAULT], view=scenario.view) if scenario.view.learn.example else scenario
    )


def steps(scenario: Scenario) -> Iterator[str]:
    chosen, view = Choices(scenario, scenario.view.learn), scenario.view.learn
    if not chosen.entries:
        return
    entry, model = chosen.entry, scenario.model
    question = MODEL, entry.sign, entry.c
    yield shown("true", "The true values", Call("whf.pi", *question))
    if view.step == 2:
        regime = (Code(f"model.{name}[{chosen.regime}]") for name in ("generators", "regime_rates"))
        yield shown("factors", "One regime's factors", Call("whf.factorize", *regime, chosen.c))
    elif view.step == 3:
        times = float(f"{window(entry):.1g}") * np.arange(1, shortcut.POINTS + 1) / shortcut.POINTS
        yield assign("first_switches", times)
        yield _MOVED.format(sign=entry.sign, c=entry.c)
    elif view.step == 4:
        yield "from whf.methods.inversion.randomised import block_factors, randomised_generator"
        yield assign("q", chosen.haste / np.diff(model.switch_times, prepend=0))
        chain = Call("randomised_generator", Code("model.generators"), Code("np.array(q)"))
        yield shown("chain", "The randomised chain", chain)
        rates = Code(f"{entry.sign}model.regime_rates[0]")
        factors = Call(
            "block_factors", Code("model.generators"), rates, entry.c, Code("np.array(q)")
        )
        yield shown("factors", "Its factors Λ and G", factors)
    elif view.step == 5:
        run = Call("whf.pi", *question, method=view.method, order=view.order)
        yield shown("inverted", "One method at one order", run)
    else:
        at = *question, chosen.level
        yield shown("passage", "At the chosen level", Call("whf.first_passage", *at))
        paths = max(sum(chosen.batches), 2)
        estimate = Call("whf.simulate", *at, paths=paths, seed=scenario.view.seed)
        yield shown("estimate", "Its estimate, from other paths than the page's", estimate)


_MOVED = """\
for first in first_switches:
    times = model.switch_times * first / model.switch_times[0]
    moved = whf.Model(model.generators, times, model.rates, model.states)
    print(f"First switch at {{first}}", whf.pi(moved, "{sign}", {c}), sep="\\n")"""


def tables(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    chosen = Choices(scenario, scenario.view.learn)
    if chosen.entries:
        yield chosen.entry.label, pd.DataFrame([chosen.entry.solve()])
