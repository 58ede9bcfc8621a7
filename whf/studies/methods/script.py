"""What the Methods page exports: its script, and the tables of its report."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from whf.analysis.entry import chosen_entry
from whf.io.script import MODEL, Call, assign, shown
from whf.scenario import Scenario
from whf.studies.methods import accuracy

_EACH = """\
for method in methods:
    try:
        print(method, whf.first_passage(*question, method=method), sep="\\n")
    except whf.MethodError as refusal:
        print(method, refusal, sep="\\n")"""


def steps(scenario: Scenario) -> Iterator[str]:
    entry = chosen_entry(scenario)
    question = MODEL, entry.sign, entry.c, entry.level
    yield assign("question", question)
    yield assign("methods", [name for name in accuracy.ORDERS if name != accuracy.SIMULATION])
    yield _EACH
    random = {"paths": accuracy.PAPER_PATHS, "seed": scenario.view.seed}
    yield shown("simulated", "Monte Carlo", Call("whf.simulate", *question, **random))


def tables(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    entry = chosen_entry(scenario)
    yield f"Reference for {entry.label}", pd.DataFrame([accuracy.reference(entry)])
