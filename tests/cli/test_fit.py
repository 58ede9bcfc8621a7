import re

import pandas as pd
import pytest

import whf
from tests.fitting.records import YEAR, log_of, made
from whf.cli import main
from whf.io.scenario_file import loads


@pytest.fixture
def record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made(1100, "D", YEAR).rename("flow (m3/s)").to_frame().assign(rain=0).to_csv("river.csv")
    return whf.read_record("river.csv", "flow")


def test_it_writes_the_scenario_that_the_library_gives(record, capsys):
    options = "--column flow --level-unit ML --demand 900 --capacity 5e4 --regimes 4 -o river.json"
    assert main(["fit", "river.csv", *options.split()]) == 0
    assert whf.load("river.json") == whf.fit(record, regimes=4, level_unit="ML").scenario(900, 5e4)
    said = capsys.readouterr()
    assert not said.out and "4 regimes a year" in said.err and "The record is short" in said.err


def test_it_takes_restrictions_and_a_demand_for_each_regime(record, capsys):
    options = "--column flow --regimes 3 --demand 8 9 12 --capacity 400"
    stages = "--restriction 60%,70%,0.5 0.1 --restriction 40% 25%"
    assert main(["fit", "river.csv", *options.split(), *stages.split()]) == 0
    fitted, said = whf.fit(record, regimes=3), capsys.readouterr()
    rules = {"restrictions": [([0.6, 0.7, 0.5], 0.1), (0.4, 0.25)]}
    assert loads(said.out) == fitted.scenario([8, 9, 12], 400, **rules)
    past = fitted.replay([8, 9, 12], 400, **rules)
    assert f"restricted {past.time_below[0] - past.time_short:.1%}" in said.err


def test_with_no_tank_given_it_says_what_it_chose(record, capsys):
    assert main(["fit", "river.csv", "--column", "flow"]) == 0
    said = capsys.readouterr()
    assert loads(said.out).supply.demand == pytest.approx(0.7 * record.mean(), rel=0.05)
    assert "choose it with --demand" in said.err and "choose it with --capacity" in said.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", 'Add --column "flow (m3/s)" or --column rain.'),
        ("--column rain", "constant"),
        ("--column flow --demand 1 2", "each of the 12 regimes"),
        ("--column flow --restriction 60 10", "the share of the capacity is 60"),
        ("--column flow --restriction half 10%", "half"),
        ("--column flow --capacity 0", "above 0"),
        ("--column flow -o river.csv", "the record itself"),
        ("--column flow -o no/where.json", "Cannot write"),
    ],
)
def test_refusals(record, capsys, options, cause):
    assert main(["fit", "river.csv", *options.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_refusal_names_the_flag_that_reads_the_file(record, capsys):
    sites = pd.concat({"A 1": record, "B": 2 * record}, names=["site"]).reset_index()
    sites.to_csv("sites.csv", index=False, date_format="%j of %Y")
    assert main(["fit", "sites.csv"]) == 2
    assert "the time's format with --time-format." in capsys.readouterr().err
    command = ["fit", "sites.csv", "--time-format", "%j of %Y"]
    assert main(command) == 2
    assert 'Add --where "site=A 1" or --where site=B.' in capsys.readouterr().err
    assert main([*command, "--where", "site=B", "--lines", "start", "end"]) == 0
    said = capsys.readouterr()
    assert loads(said.out).supply.demand == pytest.approx(1.4 * record.mean(), rel=0.05)
    assert re.search(r"capacity was set to [\d,.]+ m³/s × days", said.err)


def test_states_need_their_rates(record, capsys):
    log_of([[[-1, 1], [2, -2]]], ["up", "down"], 200).to_csv("log.csv")
    assert main(["fit", "log.csv"]) == 2
    assert "--rates down=0 up=0" in capsys.readouterr().err
    assert main(["fit", "log.csv", "--rates", "up=1", "down=-3"]) == 0
    assert loads(capsys.readouterr().out).model.rates.tolist() == [-3, 1]
