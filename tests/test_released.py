"""What each release offered keeps working: names, exported scripts, examples, files and links.

The files in each folder of `data/released` were written by that release. Never regenerate them.
"""

import importlib
import json
import re
import tempfile
from dataclasses import fields, is_dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import whf
from tests.cases import PAPER
from whf.io import link

RELEASED = Path(__file__).parent / "data" / "released"
FIRST, SECOND = RELEASED / "0.1", RELEASED / "0.2"
NAMES = {name for path in RELEASED.glob("*/names.txt") for name in path.read_text("utf-8").split()}
FIRST_SHOWN = json.loads((FIRST / "shown.json").read_text("utf-8"))
SECOND_SHOWN = json.loads((SECOND / "shown.json").read_text("utf-8"))
EXAMPLES = sorted((SECOND / "docs").glob("*.py.txt"))
UNSTATED = 1e-4  # the error allowed in a number that is shown without one
ROUNDING = 1e-9  # relative; the recorded values have ten digits


@pytest.mark.parametrize("name", sorted(NAMES))
def test_a_released_name_imports(name):
    module, _, member = name.rpartition(".")
    imported = {}
    exec(f"from {module} import {member}", imported)
    assert importlib.import_module(module)
    assert reduce(getattr, name.split(".")[1:], whf) is imported[member]


@pytest.mark.parametrize("name", FIRST_SHOWN)
def test_a_script_of_0_1_shows_what_it_did(name, monkeypatch):
    monkeypatch.setattr(
        "whf.dashboard.methods.compute.cost.SWITCHES", (1, 2)
    )  # more would take seconds
    shown = []

    def keep(title, table, *rest, **options):
        shown.append(table if isinstance(table, pd.DataFrame) else table.to_frame())

    script = (FIRST / "scripts" / f"{name}.py.txt").read_text("utf-8")
    with pd.option_context("display.max_rows", 60, "display.float_format", None):
        exec(script, {"print": keep})
    assert len(shown) == FIRST_SHOWN[name]["tables"]
    first = shown[0].get("value", shown[0]).to_numpy().ravel()
    assert first == pytest.approx(FIRST_SHOWN[name]["first"], abs=1e-4)


def numbers(shown, place):
    """Each array in something printed: its place, its values, and the errors that it states."""
    if isinstance(shown, pd.DataFrame) and "seconds" in shown:
        # Runs of the methods. How far one method's study goes depends on the machine's speed.
        runs = shown if shown["method"].nunique() > 1 else shown.head(2)
        yield place, runs["value"], runs["error"].fillna(UNSTATED)
    elif isinstance(shown, float | list | np.ndarray | pd.Series | pd.DataFrame):
        yield place, np.real(shown), UNSTATED
    elif hasattr(shown, "low"):  # simulated, so a later release may draw other paths
        yield place, shown.values, shown.high - shown.low
    elif hasattr(shown, "errors") and hasattr(shown, "values"):
        yield place, shown.values, getattr(shown, "bounds", shown.errors)
    elif hasattr(shown, "error") and hasattr(shown, "value"):
        yield place, shown.value, shown.error
    elif isinstance(shown, whf.Fit):
        yield from numbers(shown.generators, f"{place}.generators")
        yield from numbers(shown.values, f"{place}.values")
    elif is_dataclass(shown) or hasattr(shown, "_fields"):
        for name in getattr(shown, "_fields", None) or [field.name for field in fields(shown)]:
            if not name.startswith("_") and name not in ("tank", "tol", "level", "levels"):
                yield from numbers(getattr(shown, name), f"{place}.{name}")


def run(script):
    """How often a script prints, and {"print.argument.field": (values, errors)} of what."""
    printed = []
    namespace = {"print": lambda *items, **options: printed.append(items)}
    exec(script, namespace)
    found = {}
    for line, items in enumerate(printed):
        for k, item in enumerate(items):
            assert str(item)
            for place, values, errors in numbers(item, f"{line}.{k}"):
                found[place] = thinned(values, errors)
    if "fan" in namespace:  # which is printed as text
        levels = namespace["law"].levels
        found["fan"] = thinned(list(namespace["fan"].values()), np.diff(levels).max())
    return len(printed), found


def thinned(values, errors, most=12):
    """Evenly spread values, from the first to the last, and their errors."""
    values, errors = np.broadcast_arrays(np.asarray(values, float), np.asarray(errors, float))
    kept = np.linspace(0, values.size - 1, min(values.size, most)).round().astype(int)
    return values.ravel()[kept], errors.ravel()[kept]


@pytest.mark.filterwarnings("ignore:The (gaver|stehfest) method reached")  # as the pages show
@pytest.mark.parametrize("name", SECOND_SHOWN)
def test_a_script_of_0_2_shows_what_it_did(name):
    prints, found = run((SECOND / "scripts" / f"{name}.py.txt").read_text("utf-8"))
    assert prints == SECOND_SHOWN[name]["prints"]
    for place, recorded in SECOND_SHOWN[name]["numbers"].items():
        (then, old_errors), (now, errors) = np.array(recorded, float), found[place]
        assert now.shape == then.shape, place
        allowed = np.nan_to_num(old_errors + errors) + 1e-12
        close = np.isclose(now, then, rtol=ROUNDING, atol=allowed, equal_nan=True)
        assert close.all(), f"{place}: {now} was {then}, within {allowed}"


@pytest.mark.parametrize("page", sorted({path.name.rpartition("-")[0] for path in EXAMPLES}))
def test_the_examples_of_0_2_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    blocks = {p.name: p.read_text("utf-8") for p in EXAMPLES if p.name.startswith(f"{page}-")}
    namespace = {}
    for name, block in blocks.items():  # each continues the one before
        exec(compile(block, name, "exec"), namespace)
    assert namespace["whf"] is whf
    if page == "tutorial":  # whose comments are its output
        promised = re.findall(r"^print\(.*\)  # (.*)", "\n".join(blocks.values()), re.MULTILINE)
        assert promised and set(promised) <= set(capsys.readouterr().out.splitlines())


def opened(path):
    if path.suffix == ".link":
        return link.decode(path.read_text("utf-8").strip(), dashboard=True)
    return whf.load(path)


@pytest.mark.parametrize("suffix", ["json", "link"])
def test_version_1_opens(suffix):
    plumbing = whf.Plumbing(whf.Valves(2, 1.5, (1 / 3, 2), 1), whf.Valves(1, (1, 2)))
    model = plumbing.model([4], 10)
    scenario = whf.Scenario(
        model,
        c=0.25,
        level=0.5,
        tank=whf.Tank(model, 2, 6),
        plumbing=plumbing,
        start=1,
        horizon=20,
        name="Réservoir",
        description="Two pipes and a tap.",
        time_unit="days",
        level_unit="m³",
        regime_names=("Dry", "Wet"),
        variants=(whf.Scenario(PAPER, name="Baseline"),),
    )
    assert opened(FIRST / f"version_1.{suffix}") == (
        scenario.with_view(paths=500, seed=7, regime=1)
        .with_view("explore", show="totals", over="c", high=2.0)
        .with_view("tank", event="full", panel="level")
        .with_view("what_if", quantity="risk:empty", question="heat", across="capacity")
        .with_view("learn", step=2, batches=(1, 100), example=True)
        .with_view("methods", study="order")
    )


@pytest.mark.parametrize("suffix", ["json", "link"])
class TestVersion2:
    """Between them, the five scenarios use every key of the format."""

    @pytest.fixture
    def scenario(self, suffix):
        return lambda name: opened(SECOND / "scenarios" / f"{name}.{suffix}")

    @pytest.mark.parametrize("name", ["plumbing", "supply", "variants", "view", "fitted"])
    def test_saving_again_drops_nothing(self, scenario, name, tmp_path):
        scenario(name).save(tmp_path / "again.json")
        released = (SECOND / "scenarios" / f"{name}.json").read_text("utf-8")
        assert json.loads((tmp_path / "again.json").read_text("utf-8")) == json.loads(released)

    def test_plumbing(self, scenario):
        found = scenario("plumbing")
        assert found.plumbing == whf.Plumbing(
            whf.Valves(2, (1.5, 2), (1 / 3, 2), 1), whf.Valves(1, (1, 2), 0.5, (0.25, 3))
        )
        assert (found.model.states, found.model.period) == (tuple("abcdef"), 10)
        assert list(found.start) == [0.5, 0.25, 0.25, 0, 0, 0]
        assert (found.c, found.level, found.horizon) == (0.25, 0.5, 20)
        assert (found.tank.level, found.tank.capacity) == (2, 6)
        assert (found.name, found.time_unit, found.level_unit) == ("Réservoir", "days", "m³")
        assert found.regime_names == ("Dry", "Wet")

    def test_supply(self, scenario):
        found = scenario("supply")
        assert found.supply == whf.Supply([12, 18], [[4, 30], [5, 25.5]], "demand", 0.8)
        assert found.model.rates == pytest.approx(np.array([[5.6, -20.4], [9.4, -11.1]]))
        assert found.start == "as usual"

    def test_variants(self, scenario):
        found = scenario("variants")
        assert found.model.rates.tolist() == [[2, -3], [1, -0.5]]
        assert (found.start, found.tank.capacity) == (1, None)
        plumbed, supplied, rated, always_open = found.variants
        assert plumbed == scenario("plumbing")
        assert supplied == scenario("supply").with_view("tank", log=True)
        assert rated.model == found.model
        assert always_open.model.rates.tolist() == [-4, -1, 2]

    def test_view(self, scenario):
        view = scenario("view").view
        assert (view.paths, view.seed, view.spells, view.together) == (500, 7, False, True)
        assert (view.explore.show, view.explore.low, view.explore.log) == ("tank", 0.1, True)
        assert (view.tank.panel, view.tank.path, view.tank.log) == ("supply", 3, False)
        assert (view.what_if.question, view.what_if.storage_high) == ("yield", 8)
        assert (view.learn.step, view.learn.batches, view.learn.stages) == (6, (1, 100), 4)
        assert view.methods.study == "cost"

    def test_fitted(self, scenario):
        found = scenario("fitted")
        assert found.model.period == 365.2425
        assert (found.supply.random, found.start, found.time_unit) == ("inflow", "as usual", "days")
