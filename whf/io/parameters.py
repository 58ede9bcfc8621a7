"""A table of results as CSV, under the parameters that gave it."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from whf.io.csv_text import csv_text
from whf.io.scenario_file import to_json
from whf.scenario import Scenario


def csv_with_parameters(
    table: pd.DataFrame, title: str, scenario: Scenario, warnings: Sequence[str] = ()
) -> bytes:
    """Parameter lines start with #, so `pandas.read_csv(path, comment="#")` reads the table."""
    data = to_json(scenario)
    # The file leaves out choices that are at their defaults, but these two explain the numbers.
    data["view"] = {"paths": scenario.view.paths, "seed": scenario.view.seed} | data.get("view", {})
    notes = [["chart", title], *(["warning", text] for text in warnings), *_flattened(data, "")]
    head = "".join(f"#,{csv_text([map(_one_line, row)])}" for row in notes)
    body = csv_text([table.columns, *table.itertuples(index=False)])
    return (head + body).encode("utf-8-sig")  # Excel needs the mark to recognise UTF-8


def _flattened(value: Any, key: str) -> Iterator[list[Any]]:
    """A row for each number, text or flat list, such as ["model.generators.1.2", 1, -1]."""
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        value = dict(enumerate(value, start=1))
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}".lstrip("."))
    else:
        yield [key, *value] if isinstance(value, list | tuple) else [key, value]


def _one_line(cell: Any) -> Any:
    return " ".join(cell.split()) if isinstance(cell, str) else cell
