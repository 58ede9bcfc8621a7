"""The `whf fit` command: from a record's file to a scenario file."""

import argparse
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from whf.analysis.reliability import BY_TIME
from whf.dashboard.data.compute.bench import capacity_unit, usual_capacity, usual_steady
from whf.errors import ModelError
from whf.fitting import Fit, Replay, StateFit, fit
from whf.fitting.meanings import MEANINGS
from whf.io.numbers import parse_number
from whf.io.records import read_record
from whf.io.scenario_file import dumps
from whf.io.tables import Unclear
from whf.text import words

READING = (
    *("column", "header", "time_column", "time_format", "date_order", "where", "lines"),
    *("meaning", "unit", "missing", "decimal", "delimiter", "sheet", "encoding"),
)
FITTING = ("cycle", "regimes", "classes", "time_scale", "span", "months", "level_unit")


def run(arguments: list[str]) -> int:
    """The scenario goes to the file or to standard output, and every note to standard error."""
    options = vars(_parser().parse_args(arguments))
    path, output = options["file"], options["output"]
    if output and Path(output).resolve() == Path(path).resolve():
        raise ModelError("--output is the record itself; choose another name.")
    record = _read(path, options)
    fitted = fit(record, **{name: options[name] for name in FITTING})
    notes = [*record.attrs["notes"], fitted.summary, *fitted.notes, *fitted.cautions]
    flows = _flows(fitted, options, notes)
    capacity = options["capacity"]
    if capacity is None:
        capacity = usual_capacity(
            fitted, "demand" if "inflow" in flows else "inflow", flows.get("rates")
        )
        notes.append(
            f"The capacity was set to {words.amount(capacity, capacity_unit(fitted))}; "
            "choose it with --capacity."
        )
    if stages := options["restriction"]:
        if isinstance(fitted, StateFit):
            raise ModelError("--restriction cuts a demand, and a record of state names has none.")
        flows["restrictions"] = [[_shares(text) for text in pair] for pair in stages]
    scenario = fitted.scenario(**flows, capacity=capacity)
    scenario = replace(scenario, name=options["name"] or scenario.name)
    notes.append(_replayed(fitted.replay(**flows, capacity=capacity)))
    print("".join(f"whf: {note}\n" for note in notes), end="", file=sys.stderr)
    if not output:
        sys.stdout.buffer.write(dumps(scenario).encode("utf-8"))
        return 0
    try:
        scenario.save(output)
    except OSError as error:
        raise ModelError(f"Cannot write {output}: {error.strerror}.") from None
    return 0


def _replayed(past: Replay) -> str:
    said = f"Replayed through this tank, the record is short {past.time_short:.1%} of the time."
    if past.time_below is None:
        return said
    full, restricted, _ = BY_TIME.replayed_service(past)
    return (
        f"{said} Its supply is full {full:.1%} of the time and restricted {restricted:.1%}, which "
        f"withholds {past.withheld_share:.1%} of the demand."
    )


def _shares(text: str) -> float | list[float]:
    """A share such as 0.6 or 60%, or one for each regime with commas between them."""
    shares = []
    for part in map(str.strip, text.split(",")):
        number = parse_number(part.removesuffix("%"), "A share of --restriction")
        shares.append(float(f"{number / 100:.15g}") if part.endswith("%") else number)
    return shares if len(shares) > 1 else shares[0]


def _read(path: str, options: dict[str, Any]) -> pd.Series:
    """The record. A refusal names the flags that would help, in place of Python's keywords."""
    reading = {name: options[name] for name in READING}
    reading["where"] = _where(options["where"] or []) or None
    reading["delimiter"] = {"tab": "\t", "space": " "}.get(
        options["delimiter"], options["delimiter"]
    )
    try:
        return read_record(path, **reading)
    except Unclear as unclear:
        ways = [_flag(*option) for fix in unclear.fixes.values() for option in fix.items()]
        raise ModelError(f"{unclear.cause} Add {' or '.join(ways)}.") from None
    except ModelError as error:
        if not error.remedy:
            raise
        advice = re.sub(r"(\w+)=", lambda m: _flag(m[1], []), error.remedy.in_python)
        raise ModelError(f"{error.args[0]} {advice}") from None


def _where(conditions: list[str]) -> dict[str, list[str]]:
    kept: dict[str, list[str]] = {}
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not equals:
            raise ModelError(f"--where is “{condition[:60]}”; write it as COLUMN=VALUE.")
        kept.setdefault(name, []).append(value)
    return kept


def _line(text: str) -> int | None:
    return None if text in ("start", "end") else int(text)


def _flows(fitted: Fit | StateFit, options: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    given = {name: options[name] for name in ("demand", "inflow", "rates") if options[name]}
    if isinstance(fitted, StateFit):
        pairs = [text.rpartition("=") for text in given.get("rates", [])]
        if not pairs or not all(name for name, _, _ in pairs):
            example = " ".join(f"{_quoted(state + '=0')}" for state in fitted.states)
            raise ModelError(f"Give each state's net rate, as in --rates {example}.")
        return {"rates": {name: parse_number(x, f"The rate of {name}") for name, _, x in pairs}}
    if "rates" in given:
        raise ModelError("--rates is for a record of state names. Give --demand or --inflow.")
    if not given:
        given = {"demand": usual_steady(fitted, "inflow")}
        shown, mean = (words.amount(x, fitted.unit) for x in (given["demand"], fitted.mean))
        notes.append(
            f"The demand was set to {shown}, of a mean of {mean}; choose it with --demand."
        )
    return given


def _flag(name: str, value: Any) -> str:
    if name == "where" and value:
        value = [f"{key}={each}" for key, kept in value.items() for each in np.ravel(kept)]
    elif name == "lines" and value:
        value = [value[0] or "start", value[1] or "end"]
    texts = map(str, value if isinstance(value, list) else [value])
    return " ".join([f"--{name.replace('_', '-')}", *map(_quoted, texts)])


def _quoted(text: str) -> str:
    return text if text.replace("=", "").replace("_", "").isalnum() else f'"{text}"'


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="whf fit",
        usage="whf fit FILE [-o SCENARIO] [--demand D] [--capacity C] [options]",
        description="Fit a model to a record, and write it as a scenario for `whf` or `whf solve`.",
    )
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, xlsx or USGS RDB")
    parser.add_argument("-o", "--output", metavar="SCENARIO", help="default: standard output")
    parser.add_argument("--name", help="the scenario's name")
    tank = parser.add_argument_group("the tank")
    flows = tank.add_mutually_exclusive_group().add_argument
    flows("--demand", type=float, nargs="+", metavar="D", help="one, or one for each regime")
    flows("--inflow", type=float, nargs="+", metavar="Q", help="if the record is the demand")
    flows("--rates", nargs="+", metavar="STATE=RATE", help="if the record names states")
    tank.add_argument("--capacity", type=float, metavar="C")
    tank.add_argument(
        "--restriction",
        nargs=2,
        action="append",
        metavar=("SHARE", "CUT"),
        help="60%% 10%% cuts the demand by 10%% at or below 60%% full. Once for each stage, "
        "highest first. Either may list one for each regime, with commas",
    )
    tank.add_argument("--unit", help="the record's, such as m3/s, cfs or kW")
    tank.add_argument(
        "--level-unit", metavar="UNIT", help="such as ML or kWh; flows are then per day or hour"
    )
    add = parser.add_argument_group("reading").add_argument
    add("--column", metavar="NAME", help="the values; a position counts from 0")
    add("--meaning", choices=list(MEANINGS), help="; ".join(map(": ".join, MEANINGS.items())))
    add("--header", type=int, metavar="LINE", help="counted from 1, or 0 for none")
    add("--time-column", action="append", metavar="NAME", help="once for each part of the time")
    add("--time-format", metavar="FORMAT", help='such as "%%d.%%m.%%Y %%H" or "days since 1990"')
    add("--where", nargs="+", action="extend", metavar="COLUMN=VALUE", help="the rows to keep")
    add("--lines", type=_line, nargs=2, metavar=("FIRST", "LAST"), help="numbers, start or end")
    add("--delimiter", metavar="MARK", help="a character, tab or space")
    add("--date-order", choices=["dmy", "mdy", "ymd"])
    add("--missing", type=float, nargs="+", metavar="X", help="the numbers that mark a gap")
    add("--decimal", choices=[".", ","], metavar="MARK")
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME")
    add = parser.add_argument_group("fitting").add_argument
    add("--cycle", choices=["auto", "year", "week", "day", "none"], default="auto")
    add("--regimes", type=int, metavar="N")
    add("--classes", type=int, nargs=2, metavar=("SLOW", "FAST"))
    add("--time-scale", type=float, metavar="H", help="in days for a yearly cycle, else hours")
    add("--span", nargs=2, metavar=("FIRST", "LAST"), help="such as 1990 2019-06")
    add("--months", type=int, nargs="+", metavar="M", help="such as 12 1 2")
    return parser
