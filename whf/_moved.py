"""Released names that have moved, kept importable at their old paths."""

import pkgutil
import sys
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MODULES = {
    "whf.analysis.accuracy": "whf.studies.methods.accuracy",
    "whf.analysis.choices": "whf.studies.what_if.choices",
    "whf.analysis.cost": "whf.studies.methods.cost",
    "whf.analysis.entry": "whf.studies.entry",
    "whf.analysis.exploration": "whf.studies.explore.exploration",
    "whf.analysis.lesson": "whf.studies.learn",
    "whf.analysis.lesson.blocks": "whf.studies.learn.blocks",
    "whf.analysis.lesson.choices": "whf.studies.learn.choices",
    "whf.analysis.lesson.nodes": "whf.studies.learn.nodes",
    "whf.analysis.lesson.paths": "whf.studies.learn.paths",
    "whf.analysis.lesson.shortcut": "whf.studies.learn.shortcut",
    "whf.analysis.lesson.spectrum": "whf.studies.learn.spectrum",
    "whf.analysis.outlook": "whf.studies.tank.outlook",
    "whf.methods.randomised": "whf.methods.inversion.randomised",
}
"""Old path: new path. A package comes before its modules."""

NAMES: dict[str, str] = {}
"""Old path: new path, for a name that was renamed or that left its module."""


SHADOWED = ("changes", "curves", "heat_map", "ignoring_time", "inputs", "quantities")
"""Modules of `whf.analysis` whose names it has given to their main functions."""


def install() -> None:
    """Make the old paths resolve. A moved module is loaded only when one of its names is read."""
    for old in MODULES:
        stand_in = sys.modules[old] = ModuleType(old)
        stand_in.__spec__ = ModuleSpec(old, None)
        parent, _, name = old.rpartition(".")
        setattr(sys.modules[parent], name, stand_in)
    for old in {*MODULES, *(name.rpartition(".")[0] for name in NAMES)}:
        vars(pkgutil.resolve_name(old))["__getattr__"] = partial(_moved, old)
    for name in SHADOWED:  # so that `whf.analysis.curves.curve` still leads somewhere
        members = vars(sys.modules[f"whf.analysis.{name}"]).items()
        function = getattr(sys.modules["whf.analysis"], name)
        vars(function).update(item for item in members if not item[0].startswith("_"))


def _moved(module: str, name: str) -> Any:
    if f"{module}.{name}" in NAMES:
        return pkgutil.resolve_name(NAMES[f"{module}.{name}"])
    if module in MODULES and not name.startswith("__"):
        return getattr(pkgutil.resolve_name(MODULES[module]), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")
