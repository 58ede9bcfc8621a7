"""Write the calls that a page makes as statements of its script."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from textwrap import indent
from typing import Any

import numpy as np

import whf
from whf.analysis import Input, Quantity, variants
from whf.dashboard.compute.call import Call
from whf.dashboard.compute.entry import Entry
from whf.dashboard.script.formatting import CallText, source
from whf.dashboard.script.program import MODEL, Code, assign, built, shown
from whf.scenario import Scenario


class Writer:
    """Writes calls in terms of the variables that the script has defined.

    An argument that equals a variable's value is written as that variable's name, and any other
    in full. `model`, `tank` and `scenario` are known from the start, because `python_script`
    defines them.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.variables: dict[str, Any] = {"scenario": variants.problem(scenario)}
        self.variables["model"] = scenario.model
        if scenario.tank:
            self.variables["tank"] = scenario.tank

    def define(self, name: str, value: Any, written_as: Any = None) -> str:
        """The statement `name = value`. `written_as` is a clearer expression for the same value."""
        statement = assign(name, self._argument(value) if written_as is None else written_as)
        self.variables[name] = value
        return statement

    def define_entry(self, entry: Entry) -> list[str]:
        """The statements that define `entry`, which Learn and Methods study, on `model`."""
        place = {"c": entry.c, "level": entry.level, "start": entry.start, "end": entry.end}
        built = CallText("Entry", MODEL, entry.sign, **place)
        return [import_of(Entry), self.define("entry", entry, built)]

    def assign(self, call: Call[Any]) -> str:
        """The statement that makes the call and keeps its answer under the call's name."""
        return assign(call.name, self.expression(call))

    def show(self, call: Call[Any]) -> str:
        """As `assign`, followed by a statement that prints the answer under the call's title."""
        return shown(call.name, call.title, self.expression(call))

    def expression(self, call: Call[Any]) -> CallText:
        """The call as a user would type it: `tank.long_run()`, and not `Tank.long_run(tank)`."""
        name, args = call.func.__name__, [self._argument(value) for value in call.args]
        if call.func.__qualname__ != name:  # a method, whose first argument is its object
            name = f"{source(args.pop(0))}.{name}"
        elif getattr(whf, name, None) is call.func:
            name = f"whf.{name}"
        parameters = inspect.signature(call.func).parameters
        keywords = {
            key: self._argument(value)
            for key, value in call.keywords.items()
            if not (value is False and parameters[key].default is False)
        }
        return CallText(name, *args, **keywords)

    def _argument(self, value: Any) -> Any:
        for name, known in reversed(self.variables.items()):  # of two equal ones, the newer
            if type(value) is type(known) and value == known:
                return Code(name)
        if isinstance(value, Scenario):
            return built(value, self.scenario)
        if isinstance(value, Input):
            return value.key
        if isinstance(value, Quantity):
            named = filter(None, (value.kind, value.side))
            return CallText("Quantity", *named, start=value.start, end=value.end)
        if isinstance(value, tuple):
            if all(isinstance(item, float) for item in value):
                return np.array(value)  # so that even steps are written as np.linspace
            return [self._argument(item) for item in value]
        return value


def block(header: str, *body: str) -> str:
    """A compound statement, such as an `if`, with the statements of its body indented."""
    return "\n".join([header, *(indent(statement, "    ") for statement in body)])


def import_of(*members: Callable[..., Any]) -> str:
    """The statements that import these functions or classes, a line for each module."""
    names = defaultdict(list)
    for member in members:
        names[member.__module__].append(member.__name__)
    return "\n".join(f"from {m} import {', '.join(sorted(names[m]))}" for m in sorted(names))
