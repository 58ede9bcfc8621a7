"""A scenario as versioned JSON. Only "model" is required; what is left out takes its default."""

import difflib
from collections.abc import Collection
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from whf.errors import ModelError
from whf.io import disk, json_text, sizes
from whf.io.numbers import parse_number
from whf.model import Jumps, Model, OneStart
from whf.model.fields import not_default
from whf.model.plumbing import Plumbing, Valves
from whf.model.supply import Supply
from whf.model.zones import AnyZone, Restriction, Zone
from whf.scenario.scenario import TEXTS, Scenario
from whf.scenario.view import View, field_types
from whf.tank import Tank
from whf.text.settings import DEFAULT as DEFAULT_SETTING

VERSION = 3  # the newest; a scenario is saved as the oldest version that can hold it

Json = dict[str, Any]
_NUMBERS = ("c", "level", "horizon")
_KEYS = (*TEXTS, *_NUMBERS, "setting", "model", "tank", "start", "regime_names", "view")
_SUPPLY_KEYS = tuple(field.name for field in fields(Supply))
# The fields of a model that are saved alike, whichever way its generators and rates are described.
_SHARED_FIELDS = {f.name: f.default for f in fields(Model) if f.name not in ("generators", "rates")}
_MODEL_KEYS = ("generators", "rates", "pipes", "taps", *_SHARED_FIELDS, *_SUPPLY_KEYS)
_TANK_NUMBERS = tuple(field.name for field in fields(Tank) if field.name not in ("model", "zones"))
# The version that brought each field of a model or a tank. One that is not here needs the newest.
_SINCE = {"states": 1, "switch_times": 1, "period": 1, "level": 1, "capacity": 1, "exact_rows": 3}
# The choices on screen that version 1 has. Its readers refuse any other.
_VERSION_1_VIEW = {
    "paths": "",
    "seed": "",
    "regime": "",
    "explore": "show entries over low high points killing",
    "tank": "event panel path eventful",
    "what_if": "quantity question edited against against_low against_high across across_low "
    "across_high up up_low up_high unknown unknown_low unknown_high share group batches slope "
    "cells target window",
    "learn": "step example entry batches level regime c switch diagonals haste method order",
    "methods": "study entry",
}


def load(path: disk.FilePath) -> Scenario:
    """Open a scenario file, of any version.

    Parameters
    ----------
    path : str or path-like
        A JSON file, as `Scenario.save` and the dashboard write them.

    Returns
    -------
    Scenario

    Raises
    ------
    ModelError
        If the file cannot be read, or is not a scenario. The message names the place.
    """
    return loads(disk.read(path))


def loads(text: str | bytes, *, dashboard: bool = False) -> Scenario:
    disk.check_size(len(text))
    if isinstance(text, bytes) and disk.guess_encoding(text) == disk.WESTERN:
        raise ModelError("The file is not Unicode text. A scenario is JSON, saved as UTF-8.")
    return from_json(json_text.parse(disk.decode(text)), dashboard=dashboard)


def save(scenario: Scenario, path: disk.FilePath) -> None:
    data = dumps(scenario).encode()
    disk.check_size(len(data), "The scenario's file")  # or it could not be opened again
    disk.write(path, data)


def dumps(scenario: Scenario) -> str:
    return json_text.layout(to_json(scenario)) + "\n"


def to_json(scenario: Scenario) -> Json:
    version = max(map(_oldest_version, (scenario, *scenario.variants)))
    data = {"version": version, **_write_scenario(scenario)}
    if scenario.variants:
        data["variants"] = [_write_scenario(variant) for variant in scenario.variants]
    return data


def from_json(data: Any, *, dashboard: bool = False) -> Scenario:
    if isinstance(data, dict):  # first, because a newer file may well have unknown keys
        _check_version(data.get("version", VERSION))
    _check_keys(data, "The scenario", ("version", *_KEYS, "variants"), required=["model"])
    sizes.check_scenario(data, dashboard)
    variants = data.get("variants", [])
    if not isinstance(variants, list):
        raise ModelError("“variants” must be a list of scenarios.")
    read = tuple(_read_variant(variant, k) for k, variant in enumerate(variants))
    return replace(_read_scenario(data), variants=read)


def _oldest_version(scenario: Scenario) -> int:
    if scenario.setting != DEFAULT_SETTING:
        return 3
    saved = {**_write_shared_fields(scenario.model), **_write_tank(scenario)}
    return max(1 if _fits_version_1(scenario) else 2, *(_SINCE.get(key, VERSION) for key in saved))


def _fits_version_1(scenario: Scenario) -> bool:
    for key, value in _write_choices(scenario.view).items():
        within = set(value) if isinstance(value, dict) else set()
        if key not in _VERSION_1_VIEW or not within <= set(_VERSION_1_VIEW[key].split()):
            return False
    return scenario.supply is None and isinstance(scenario.start, int)


def _write_scenario(scenario: Scenario) -> Json:
    data = {
        **{key: getattr(scenario, key) for key in TEXTS},
        "setting": None if scenario.setting == DEFAULT_SETTING else scenario.setting,
        "model": _write_model(scenario),
        "regime_names": list(scenario.regime_names),
        "tank": _write_tank(scenario),
        "start": _write_start(scenario.start, scenario.model),
        **{key: _plain(getattr(scenario, key)) for key in _NUMBERS},
        "view": _write_choices(scenario.view),
    }
    return {key: value for key, value in data.items() if value not in ("", None, [], {})}


def _write_start(start: OneStart, model: Model) -> Any:
    if isinstance(start, int):
        return model.states[start]
    return start if isinstance(start, str) else _plain(start)


def _write_model(scenario: Scenario) -> Json:
    model, plumbing, supply = scenario.model, scenario.plumbing, scenario.supply
    data = _write_shared_fields(model)
    if supply:
        data |= {"random": supply.random, "inflow": _plain(supply.inflow)}
        data |= {"scale": _plain(supply.scale)} if supply.scale != 1 else {}
        return data | {"demand": _plain(supply.demand), "generators": _plain(model.generators)}
    if not plumbing:
        return data | {"rates": _plain(model.rates), "generators": _plain(model.generators)}
    if model.states == plumbing.model(model.switch_times, model.period).states:
        del data["states"]  # so that the counts can be edited without them
    for side, valves in vars(plumbing).items():
        data[side] = {key: _plain(v) for key, v in vars(valves).items() if v is not None}
    return data


def _write_shared_fields(model: Model) -> Json:
    """The states' names, and then each other shared field that is not at its default."""
    data: Json = {"states": list(model.states)}
    for name, value in not_default(model).items():
        if name in _SHARED_FIELDS and name not in data:
            data[name] = _write_field(value)
    return data


def _write_field(value: Any) -> Any:
    if isinstance(value, tuple):
        return [{key: _plain(v) for key, v in not_default(part).items()} for part in value]
    return value if isinstance(value, bool) else _plain(value)


def _write_tank(scenario: Scenario) -> Json:
    """The capacity is written even if it is None, to show that there is no lid."""
    if (tank := scenario.tank) is None:
        return {}
    given = {"capacity", *not_default(tank)}
    data = {name: _plain(getattr(tank, name)) for name in _TANK_NUMBERS if name in given}
    zones = [_write_zone(zone, with_demand=scenario.builder is None) for zone in tank.zones]
    return data | ({"zones": zones} if zones else {})


def _write_zone(zone: AnyZone, with_demand: bool) -> Json:
    """A restriction takes the tank's capacity, and the scenario's demand if it has one."""
    left_out = {"capacity"} if with_demand else {"capacity", "demand"}
    return {key: _plain(value) for key, value in vars(zone).items() if key not in left_out}


def _write_choices(choices: Any) -> Json:
    """Only what differs from the defaults, which keeps files readable and links short."""
    default = type(choices)()
    changed = {k: v for k, v in vars(choices).items() if v != getattr(default, k)}
    return {k: _write_choices(v) if is_dataclass(v) else v for k, v in changed.items()}


def _plain(numbers: Any) -> Any:
    """Nested lists of numbers, with 2 for 2.0."""
    if numbers is None:
        return None
    values = np.asarray(numbers, dtype=float)
    whole = (values % 1 == 0) & (np.abs(values) < 1e15)
    return np.where(whole, np.where(whole, values, 0).astype(int), values.astype(object)).tolist()


def _read_variant(data: Any, index: int) -> Scenario:
    try:
        return _read_scenario(_check_keys(data, "It", _KEYS, required=["model"]))
    except ModelError as error:
        raise ModelError(f"Variant {index + 1}: {error}") from None


def _read_scenario(data: Json) -> Scenario:
    model, given = _read_model(data["model"])
    given |= {key: data[key] for key in (*TEXTS, "setting", "regime_names", "start") if key in data}
    if isinstance(given.get("start"), list):
        given["start"] = _numbers(given["start"], "start")
    given |= {key: _numbers(data[key], key) for key in _NUMBERS if key in data}
    if data.get("tank") is not None:
        has_demand = "supply" in given or "plumbing" in given
        given["tank"] = _read_tank(data["tank"], model, has_demand)
    view = _read_choices(View, data.get("view", {}), "view")
    return Scenario(model, view=view, **given)


def _read_tank(data: Any, model: Model, has_demand: bool) -> Tank:
    given = dict(_check_keys(data, "“tank”", (*_TANK_NUMBERS, "zones"), required=["level"]))
    if not isinstance(listed := given.pop("zones", []), list):
        raise ModelError("tank.zones must be a list, from the highest trigger down.")
    zones = [_read_zone(z, f"tank.zones, entry {k + 1}", has_demand) for k, z in enumerate(listed)]
    return Tank(model, zones=zones, **_numbers_by_key(given, "tank"))


def _read_zone(data: Any, place: str, has_demand: bool) -> AnyZone:
    if isinstance(data, dict) and data.keys() & {"share", "cut"}:
        keys = ["share", "cut"] if has_demand else ["share", "cut", "demand"]
        _check_keys(data, f"“{place}”", keys, required=keys)
        return Restriction(**{"demand": 0.0, **_numbers_by_key(data, place)})
    _check_keys(data, f"“{place}”", ["below", "add"], required=["below"])
    return Zone(**_numbers_by_key(data, place))


def _read_model(data: Any) -> tuple[Model, Json]:
    """The model, and the scenario's field for the way in which it is described."""
    _check_keys(data, "“model”", _MODEL_KEYS)
    plumbed, supplied = "pipes" in data or "taps" in data, any(k in data for k in _SUPPLY_KEYS)
    if plumbed and ("generators" in data or "rates" in data):
        raise ModelError("“model” takes generators and rates, or pipes and taps, but not both.")
    if supplied and (plumbed or "rates" in data):
        other = "pipes and taps" if plumbed else "rates"
        raise ModelError(f"“model” takes an inflow and a demand, or {other}, but not both.")
    flows = ["inflow", "demand"] if supplied else ["rates"]
    needed = ["pipes", "taps"] if plumbed else ["generators", *flows]
    _check_keys(data, "“model”", _MODEL_KEYS, required=needed)
    shared = {name: _read_field(name, data[name]) for name in _SHARED_FIELDS if name in data}
    shared.setdefault("switch_times", [])
    if plumbed:
        plumbing = Plumbing(*(_read_valves(data[key], f"model.{key}") for key in needed))
        model = plumbing.model(shared.pop("switch_times"), shared.pop("period", None))
        others: Json = {name: value for name, value in shared.items() if value is not None}
        return replace(model, **others) if others else model, {"plumbing": plumbing}
    generators, *given = (_numbers(data[key], f"model.{key}") for key in needed)
    if not supplied:
        return Model(generators, rates=given[0], **shared), {}
    scale = _numbers(data.get("scale", 1), "model.scale")
    supply = Supply(given[0], given[1], data.get("random", "inflow"), scale)
    return supply.model(generators, **shared), {"supply": supply}


def _read_field(name: str, value: Any) -> Any:
    if name == "jumps":
        return _read_jumps(value)
    if not isinstance(_SHARED_FIELDS[name], bool):
        return value if name == "states" else _numbers(value, f"model.{name}")
    if not isinstance(value, bool):
        raise ModelError(f"model.{name} must be true or false, not {repr(value)[:40]}.")
    return value


def _read_jumps(data: Any) -> list[Jumps]:
    if not isinstance(data, list):
        raise ModelError("model.jumps must be a list, with a rate and a mean for each kind.")
    places = {f"model.jumps, entry {k + 1}": kind for k, kind in enumerate(data)}
    for place, kind in places.items():
        _check_keys(kind, f"“{place}”", [f.name for f in fields(Jumps)], required=["rate", "mean"])
    return [Jumps(**_numbers_by_key(kind, place)) for place, kind in places.items()]


def _read_valves(data: Any, place: str) -> Valves:
    _check_keys(data, f"“{place}”", [f.name for f in fields(Valves)], required=["count", "flow"])
    return Valves(**_numbers_by_key(data, place))


def _read_choices(kind: Any, data: Any, place: str) -> Any:
    types = field_types(kind)
    given = _check_keys(data, f"“{place}”", types)
    pages = [key for key in given if is_dataclass(types[key])]
    return kind(**given | {k: _read_choices(types[k], given[k], f"{place}.{k}") for k in pages})


def _numbers_by_key(data: Json, place: str) -> Json:
    return {key: _numbers(value, f"{place}.{key}") for key, value in data.items()}


def _numbers(value: Any, place: str) -> Any:
    """The value with texts like "1/3" read as numbers. The model checks shapes and ranges."""
    if isinstance(value, list):
        if all(type(item) in (int, float) for item in value):
            return value
        return [_numbers(item, f"{place}, entry {k + 1}") for k, item in enumerate(value)]
    if isinstance(value, bool | dict):
        raise ModelError(f"{place} must be a number, not {repr(value)[:40]}.")
    return parse_number(value, place) if isinstance(value, str) else value


def _check_version(version: Any) -> None:
    if type(version) not in (int, float) or not version >= 1:
        wanted = f"a number from 1 to {VERSION}, without quotes"
        raise ModelError(f"“version” is {repr(version)[:40]}; it must be {wanted}.")
    if version > VERSION:
        raise ModelError(
            f"This scenario is version {version}, and this whf reads up to version {VERSION}. "
            "Upgrade whf to open it."
        )


def _check_keys(
    data: Any, place: str, known: Collection[str], required: Collection[str] = ()
) -> Json:
    if not isinstance(data, dict):
        raise ModelError(f"{place} must be keys and values in braces, not {repr(data)[:40]}.")
    for key in data:
        if key not in known:
            close = difflib.get_close_matches(key[:60].lower(), known, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"It takes: {', '.join(known)}."
            raise ModelError(f"{place} has an unknown key, {key[:60]!r}. {hint}")
    for key in required:
        if key not in data:
            raise ModelError(f"{place} lacks the key {key!r}.")
    return data
