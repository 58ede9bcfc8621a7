from dataclasses import replace

import numpy as np
import pytest

from tests.fitting.records import fitted_river, log_of, made
from whf.analysis.quantity import Approximation
from whf.dashboard.data import figures, preview, script
from whf.dashboard.data.compute import calls, reliability, sureness
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.choices import Source
from whf.dashboard.script import python_script
from whf.fitting import jackknife
from whf.presets import PRESETS


def test_the_example_is_what_the_page_opens_on():
    shown, example = script.subject(None), PRESETS["river"]
    assert (shown.tank.capacity, shown.supply.demand) == (example.tank.capacity, 1400)
    np.testing.assert_allclose(shown.supply.inflow, example.supply.inflow, rtol=1e-3)
    np.testing.assert_allclose(shown.model.generators, example.model.generators, 0.02, 1e-4)


def test_a_step_is_redone_only_when_its_inputs_change():
    bench = Bench(Source("a.csv", made(900, "D").rename("flow (m3/s)").to_csv()))
    record, fitted = bench.record, bench.fitted
    assert bench.units == ("m³/s", "ML") and fitted.unit == "ML/day"
    bench.choices.steady = 5
    assert bench.fitted is fitted and bench.flows == {"demand": 5}
    bench.choices.unit = ""
    assert bench.record.equals(record) and bench.level_unit == "value × days"
    assert bench.fitted.mean == pytest.approx(fitted.mean / 86.4, rel=1e-3)


def test_the_script_reads_the_file_and_gives_the_pages_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, column = "it's.csv", '"); 1/0 # $a$'
    made(900, "D").to_frame(column).assign(other=made(900, "D", seed=2)).to_csv(name)
    bench = Bench(Source(name, (tmp_path / name).read_bytes()))
    bench.choices = replace(bench.choices, reading={"column": column}, slow=1, role="demand")
    scenario, found = script.subject(None, bench), {}
    exec(python_script(scenario, script.steps(scenario, bench)), found)
    ((_, table),) = script.tables(scenario, bench)
    assert found["scenario"].tank == scenario.tank and column not in repr(scenario)
    assert table["value"][0] == pytest.approx(found["reliability_time"].value)
    assert table["value"][0] == pytest.approx(
        1 - float(scenario.tank.long_run(tol=reliability.TOL).time_short)
    )
    assert table["replay"][0] == pytest.approx(1 - found["past"].time_short, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "replay", "agrees", "said"),
    [
        (
            (0.10, 0.05, 0.4),
            (0.11, 0.05, 0.4),
            True,
            "1.0 points by time, 0.1 points by volume and",
        ),
        (
            (0.058, 0.04, 0.36),
            (0.062, 0.04, 0.45),
            True,
            "more hopeful by year (64.0% against 55.0%)",
        ),
        ((0.14, 0.1, 0.5), (0.26, 0.1, 0.5), False, "more hopeful by time (86.0% against 74.0%)."),
        ((0.30, 0.1, 0.5), (0.26, 0.1, 0.5), False, "more cautious by time"),
        ((0.10, 0.03, 0.5), (0.10, 0.08, 0.5), False, "more hopeful by volume"),
        ((0.10, 0.05, 0.3), (0.10, 0.05, 0.6), False, "more hopeful by year"),
        ((0.002, 0.001, 0.1), (0.012, 0.001, 0.1), False, "more hopeful by time"),
        ((0.001, 0.001, 0.01), (0, 0, 0), True, "Shortages this rare"),
    ],
    ids=range(8),
)
def test_the_verdict_covers_all_three(model, replay, agrees, said):
    kinds = {"time": "time", "volume": "volume", "period": "year"}.items()
    listed = [
        reliability.Measure(f"reliability_{kind}", by, "", 1 - failed)
        for (kind, by), failed in zip(kinds, replay, strict=True)
    ]
    solved = {each.kind: Approximation(1 - x, 0) for each, x in zip(listed, model, strict=True)}
    found = reliability.verdict(listed, solved, 65)
    assert found[0] == agrees and said in found[1]


def river_bench():
    return Bench(Source("ash.csv", made(900, "D").rename("flow (m3/s)").to_csv()))


@pytest.mark.parametrize("data", [b"", b"\x89PNG\r\n", made(10, "D").to_csv()], ids=range(3))
def test_a_file_that_fails_leaves_the_record_and_the_settings(data):
    bench = river_bench()
    bench.type_in(steady=500.0)
    bench.choices.months = (6, 7)
    before, scenario = bench.saved(), bench.scenario
    bench.offer(Source("bad.csv", data))
    assert bench.waiting.fault and bench.scenario is scenario
    bench.discard()
    assert bench.saved() == before


def test_a_waiting_file_takes_over_once_it_reads_and_undo_brings_back_the_last():
    bench = river_bench()
    bench.type_in(steady=500.0)
    before, scenario = bench.saved(), bench.scenario
    bench.offer(
        Source("two.csv", made(90, "D").to_frame("a").assign(b=made(90, "D", seed=2)).to_csv())
    )
    bench.waiting.read_with({"column": "b"})
    bench.take_if_ready()
    assert (bench.record.name, bench.scenario.name, bench.waiting) == ("b", "two", None)
    assert before.change_to(bench.saved()) == "the opening of the record “two”"
    bench.restore(before)
    assert bench.scenario == scenario


def test_a_change_of_unit_converts_what_was_typed():
    bench = river_bench()
    bench.type_in(steady=700.0, capacity=356_000.0)
    bench.choices.level_unit = "GL"
    assert (bench.flows, bench.capacity, bench.level_unit) == ({"demand": 0.7}, 356, "GL")
    bench.choices.level_unit = "acre-ft"
    assert bench.capacity == pytest.approx(288_614)
    bench.choices.level_unit = "ML"
    assert (bench.flows, bench.capacity) == ({"demand": 700}, 356_000)
    bench.set_unit("cfs")  # the record is smaller than was thought, and the demand is the same
    assert (bench.flows, bench.capacity) == ({"demand": 700}, 356_000)


def test_a_change_of_the_unit_of_time_converts_flows_and_h():
    bench = Bench(Source("a.csv", made(24 * 800, "h").rename("P (kW)").to_csv()))
    bench.choices = replace(bench.choices, cycle="day", time_scale=48, time_scale_in="hours")
    bench.type_in(steady=5.0, capacity=90.0)
    bench.choices.cycle = "year"
    assert (bench.flows, bench.capacity, bench.fitted.time_scale) == ({"demand": 120}, 90, 2)


def test_counts_give_a_capacity_in_counts_whatever_was_typed_first():
    counts = made(4000, "5min").mul(6).round().rename("value")
    bench = Bench(Source("requests.csv", counts.to_csv()))
    assert not bench.reading_options and bench.level_unit == "count"
    bench.set_meaning("rate")
    bench.type_in(steady=50.0, capacity=480.0)
    assert bench.level_unit == "value × hours"
    bench.set_meaning("amount")
    bench.set_unit("requests")
    assert (bench.flows, bench.capacity, bench.level_unit) == ({"demand": 600}, 5760, "requests")


def test_the_script_and_the_report_hold_the_target_and_the_pages_intervals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench = river_bench()
    (tmp_path / "ash.csv").write_text(bench.source.data)
    bench.choices = replace(bench.choices, slow=1, fast=2, reliability=99.9)
    bench.ask_for_size()
    found = {}
    exec(python_script(bench.scenario, script.steps(bench.scenario, bench, sure=True)), found)
    needed = calls.capacity(bench)()
    within = sureness.capacity_interval(needed, sureness.capacities(bench.refitted(needed), 0.999))
    assert found["needed"] == needed and found["needed_interval"] == pytest.approx(within)
    (others,) = sureness.reliabilities(bench.refitted(bench.capacity), ("reliability_time",))
    ends = jackknife.interval(found["reliability_time"].value, others)
    assert found["reliability_time_interval"] == pytest.approx(ends)
    shown = script.Shown(target=99.9, needed=needed, needed_within=within, replay_needs=1.0)
    ((_, table),) = shown.tables(bench.scenario)
    assert table.iloc[0, :2].tolist() == ["99.9%", f"{needed:,.0f} ML"]


def test_a_fitted_scenario_is_known_by_its_marks():
    fitted = [
        PRESETS["river"],
        river_bench().scenario,
        replace(PRESETS["river"], name="", description=""),
    ]
    assert all(map(sureness.is_fitted, fitted))
    assert [stem for stem, each in PRESETS.items() if sureness.is_fitted(each)] == ["river"]


def test_intervals_are_rounded_outwards():
    assert sureness.share_words((0.8699, 0.9701)) == "86% to 98%"
    assert sureness.share_words((0.98549, 0.99951)) == "98.5% to 100%"
    assert sureness.capacity_words((229_000, 571_000), "ML") == "220,000 to 580,000 ML"


def test_the_first_lines_are_marked_and_stay_text():
    bench = Bench(Source("a.csv", "<i>A title\n" + made(90, "D").to_frame("<b>q").to_csv()))
    _ = bench.record
    html = preview.first_lines(bench.reading.seen)
    assert "<b>" not in html and "<i>" not in html and "header, 2" in html
    assert (
        '<td class="whf-time" title="2001-01-01">' in html
        and '"whf-value" title="&lt;b&gt;q"' in html
    )


def test_the_replays_capacity():
    def time_short(capacity):
        return fitted_river().replay(580, capacity).time_short

    found = reliability.replayed_capacity(time_short, 1000, 0.99)
    assert time_short(found) <= 0.01 < time_short(0.998 * found)
    assert reliability.replayed_capacity(time_short, 1000, 0.2) == 0


def test_a_long_record_is_drawn_with_its_extremes_and_its_gaps():
    record = made(100_001, "min")
    record.iloc[500:900] = np.nan
    figure = figures.record_figure(record, "<b>")
    (trace,), (gap,) = figure.data, figure.layout.shapes
    assert len(trace.y) <= figures.MOST_POINTS and np.nanmax(trace.y) == record.max()
    assert len(trace.y) * trace.dx == pytest.approx(100_001 * 60_000, rel=1e-3)
    assert (gap.x0, gap.x1) == tuple(record.index[[500, 900]])
    assert figure.layout.yaxis.title.text == "&lt;b&gt;"


def test_a_log_starts_with_no_rates_and_a_tank():
    bench = Bench(Source("a.csv", log_of([[[-1, 1], [2, -2]]], ["on", "off"], 300).to_csv()))
    assert bench.flows == {"rates": {"off": 0, "on": 0}} and bench.capacity > 0
    assert set(figures.record_figure(bench.record, "").data[0].y) == {"on", "off"}
