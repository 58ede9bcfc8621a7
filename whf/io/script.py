"""A Python script that holds a scenario and recomputes what a page shows of it."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Sequence

from whf.io import json_text
from whf.io.scenario_file import to_json
from whf.scenario import Scenario

_SCRIPT = '''\
"""Reproduces the numbers on a page of the whf dashboard. It needs the whf package."""

import sys

{imports}

scenario = from_json({scenario})


def show(title, table):
    print(title, table, "", sep="\\n")


pd.set_option("display.max_rows", None, "display.max_columns", None, "display.width", 200)
pd.set_option("display.float_format", "{{:.10g}}".format)
sys.stdout.reconfigure(encoding="utf-8")

{steps}'''


def python_script(scenario: Scenario, recipes: Sequence[Callable[..., None]]) -> str:
    """The recipes' own source, with what it imports. A user's text appears only through `repr`."""
    steps = "\n".join(map(_body, recipes))
    used = set(re.findall(r"\w+", steps))
    imports = {line for recipe in recipes for line in _imports(recipe, used)}
    imports |= {"import pandas as pd", "from whf.io.scenario_file import from_json"}
    return _SCRIPT.format(
        imports="\n".join(sorted(imports, key=lambda line: (line.startswith("from"), line))),
        scenario=json_text.layout(to_json(scenario), leaf=repr),
        steps=steps,
    )


def _body(recipe: Callable[..., None]) -> str:
    """A recipe is a `def` line, a one-line docstring, and then its steps."""
    lines, _ = inspect.getsourcelines(recipe)
    return f"# {recipe.__doc__}\n{textwrap.dedent(''.join(lines[2:]))}"


def _imports(recipe: Callable[..., None], used: set[str]) -> list[str]:
    module = ast.parse(inspect.getsource(inspect.getmodule(recipe) or recipe))
    statements = [node for node in module.body if isinstance(node, ast.Import | ast.ImportFrom)]
    for statement in statements:
        statement.names = [
            alias for alias in statement.names if (alias.asname or alias.name) in used
        ]
    return [ast.unparse(statement) for statement in statements if statement.names]
