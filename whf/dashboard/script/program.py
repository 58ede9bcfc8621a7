"""A short Python program that recomputes what a page shows, from documented calls.

A page writes only its own steps, each one or more statements. They may use `whf`, `np`, `pd`,
whatever `whf.analysis` exports, and the variables `model`, `tank` and `scenario`. Those that they
do use are imported or defined above them.
"""

import ast
from collections.abc import Iterable
from textwrap import wrap
from typing import Any

from whf import analysis
from whf.dashboard.script.formatting import CallText, Code, constructor, source
from whf.scenario import Scenario

MODEL = Code("model")

_HEADER = '"""Reproduces the numbers on a page of the whf dashboard."""'
_LIBRARIES = {"np": "import numpy as np", "pd": "import pandas as pd"}
# Fields of a scenario that no number depends on. As keywords that are None, they are left out.
_NOT_THE_PROBLEM = dict.fromkeys(("name", "description", "view", "variants"))


def assign(name: str, value: Any) -> str:
    """The step `name = value`."""
    return source(value, f"{name} = ")


def shown(name: str, title: str, value: Any) -> str:
    """The step `name = value`, and one that prints it under a title."""
    return assign(name, value) + "\n" + source(CallText("print", title, Code(name), sep="\n"))


def built(case: Scenario, beside: Scenario) -> CallText:
    """The call that builds a scenario, using `model` and `tank` where it has those of `beside`."""
    same: dict[str, Code | CallText] = {
        name: Code(name)
        for name in ("model", "tank")
        if getattr(case, name) is not None and getattr(case, name) == getattr(beside, name)
    }
    if case.tank and "tank" not in same:
        # A scenario puts its tank on its own model, so that need not be written out twice.
        same["tank"] = constructor(case.tank, model=MODEL)
    return constructor(case, **_NOT_THE_PROBLEM, **same)


def python_script(scenario: Scenario, steps: Iterable[str], headlines: Iterable[str] = ()) -> str:
    """The steps as a whole program. A step that is an import goes to the top."""
    blocks = list(steps)
    own_imports = [step for step in blocks if step.startswith("from ")]
    blocks = [step for step in blocks if step not in own_imports]
    definitions = {
        "scenario": built(scenario, scenario),
        "tank": scenario.tank and constructor(scenario.tank, model=MODEL),
        "model": scenario.model,
    }
    used = _free_names("\n".join(blocks))
    for name, value in definitions.items():
        if name in used:
            blocks.insert(0, assign(name, value))
            used |= _free_names(blocks[0])
    if wanted := sorted(used & set(analysis.__all__)):
        own_imports.append(f"from whf.analysis import {', '.join(wanted)}")
    imports = sorted(set(own_imports))
    groups = (
        [line for line in imports if not line.startswith("from whf")],  # the standard library
        [line for name, line in _LIBRARIES.items() if name in used],
        ["import whf", *(line for line in imports if line.startswith("from whf"))],
    )
    parts = [_HEADER, *map("\n".join, groups), _quoted(headlines), *blocks]
    return "\n\n".join(filter(None, parts)) + "\n"


def _quoted(headlines: Iterable[str]) -> str:
    """As comments. They hold users' names, so nothing that could end a line is let through."""
    texts = ("".join(c if c.isprintable() else " " for c in text) for text in headlines)
    lines = [line for text in texts for line in wrap(text, 92, subsequent_indent="  ")]
    return "\n#   ".join(["# The page showed:", *lines]) if lines else ""


def _free_names(code: str) -> set[str]:
    """The names that the code reads and does not itself define."""
    names = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)]
    return {n.id for n in names} - {n.id for n in names if isinstance(n.ctx, ast.Store)}
