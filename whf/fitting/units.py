"""The units of a record and of the tank that it fills, and the factor between them.

`unit_text` reads a unit's spelling. A unit that it does not know may still be named by a person, as
"requests" or "requests/s". It is then a kind of its own.
"""

import math
import re

import pandas as pd

from whf.errors import ModelError
from whf.fitting.unit_text import SECONDS, Unit, parse

COUNT = "count"
AMOUNTS = (
    *("ML", "m³", "Mm³", "GL", "L", "acre-ft", "Mgal", "ft³"),
    *("kWh", "Wh", "MWh", "GWh", "Wh/m²", "kWh/m²", "MJ/m²"),
    *("MB", "kB", "GB", "TB", "mm", "cm", "in", COUNT),
)
"""What a tank can be measured in. The first of each kind is the usual one."""
RATES = (
    *("m³/s", "ft³/s", "L/s", "m³/h", "m³/day", "ML/day", "Mgal/day"),
    *("W/m²", "W", "kW", "MW", "kbit/s", "Mbit/s", "Gbit/s", "MB/s"),
)
_PER_TIME = re.compile(rf"(.+?) ?(?:/| per ) ?({'|'.join(SECONDS)})", re.IGNORECASE)


def standard(text: str) -> str:
    """The usual spelling of a unit that `text` spells in full, or "" if it spells none."""
    text, unit = " ".join(text.split()), parse(text)
    if unit is None or text in (*AMOUNTS, *RATES):
        return text if unit else ""
    return next((name for name in (*AMOUNTS, *RATES) if ratio(text, name) == 1), text)


def meant(text: str) -> Unit:
    """The unit that a person means by `text`. One that is not known is a kind of its own."""
    if known := parse(text):
        return known
    if rate := _PER_TIME.fullmatch(text):
        return Unit(rate[1], 1 / _seconds(rate[2]), True)
    return Unit(text, 1.0, False)


def ratio(unit: str, other: str) -> float | None:
    """How many of `other` make one `unit`, or None if they measure different things."""
    a, b = meant(unit), meant(other)
    if (a.kind, a.is_rate) != (b.kind, b.is_rate):
        return None
    return 1.0 if math.isclose(a.size, b.size) else float(f"{a.size / b.size:.14g}")


def in_each_step(unit: str, step: pd.Timedelta) -> str:
    """The amount that a rate is, if it is given per step: ML for ML/month, at monthly steps."""
    rate = None if unit in RATES else _PER_TIME.fullmatch(unit)
    if rate and abs(_seconds(rate[2]) / step.total_seconds() - 1) < 0.02:
        return standard(rate[1])
    return ""


def level_units(unit: str) -> tuple[str, ...]:
    """What a tank that is filled in `unit` can be measured in. The first is the usual one."""
    if not unit:
        return ()
    kind = meant(unit).kind
    same = [name for name in AMOUNTS if meant(name).kind == kind] or [kind]
    return tuple(sorted(same, key=lambda name: name != unit))


def factor(unit: str, level_unit: str, step: pd.Timedelta, time_unit: pd.Timedelta) -> float:
    """What turns a record in `unit` into `level_unit` per `time_unit`."""
    if not unit:
        raise ModelError(f"To measure the tank in {level_unit[:40]}, give the record's unit too.")
    flow, level = meant(unit), meant(level_unit)
    if level.kind != flow.kind or level.is_rate:
        listed = ", ".join(repr(name[:40]) for name in level_units(unit))
        unknown = "" if parse(unit) else ", which is not a known unit"
        raise ModelError(
            f"With a record in {unit[:40]}{unknown}, level_unit is {level_unit[:40]!r}; "
            f"it must be one of {listed}."
        )
    per_second = flow.size if flow.is_rate else flow.size / step.total_seconds()
    return float(f"{per_second * time_unit.total_seconds() / level.size:.14g}")


def per(level_unit: str, time_unit: str) -> str:
    """The unit of a flow: ML/day, or kW for kWh in an hour."""
    power = level_unit.replace("Wh", "W")
    return (
        power if time_unit == "hours" and power != level_unit else f"{level_unit}/{time_unit[:-1]}"
    )


def _seconds(word: str) -> float:
    return next(x for spelt, x in SECONDS.items() if re.fullmatch(spelt, word.lower()))
