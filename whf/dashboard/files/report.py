"""One HTML file with a page's charts, its numbers and the model. It needs no network."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from pathlib import Path
from string import Template

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from whf.checks import Array
from whf.dashboard import work
from whf.dashboard.charts import Chart
from whf.dashboard.compute.report import report_tables
from whf.dashboard.files import html_tables
from whf.dashboard.files.chart_data import chart_table
from whf.dashboard.pages import Tables
from whf.dashboard.workers import Job, WorkerDied
from whf.io.numbers import format_number
from whf.io.results import Answer
from whf.io.scenario_file import dumps
from whf.methods.simulation import Estimate
from whf.model.zones import AnyZone, Restriction
from whf.result import Result
from whf.scenario import Scenario
from whf.scenario.dates import Dates
from whf.text.digits import show

MOST_SECONDS = 120
MOST_ROWS = 2_000  # of a chart's data
# No link out and no upload. The toolbar stands at the side, clear of the legend.
OFFLINE = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
}


def report(
    scenario: Scenario,
    charts: Sequence[Chart],
    tables: Callable[[Scenario], Tables],
    warnings: Sequence[str],
    headlines: Sequence[str] = (),
) -> str:
    """The report's HTML, from the charts on screen and the page's own `tables`."""
    folder = Path(__file__).parent
    numbers, refusals = _numbers(scenario, tables)
    return Template((folder / "report.html").read_text("utf-8")).substitute(
        style=(folder / "tables.css").read_text("utf-8"),
        regime_names=(folder.parent / "browser/regimes.js").read_text("utf-8"),
        title=escape(scenario.name.strip() or "Untitled scenario"),
        description=escape(scenario.description),
        headlines="".join(f'<p class="headline">{escape(text)}</p>' for text in headlines),
        warnings="".join(f'<p class="warning">{escape(w)}</p>' for w in [*warnings, *refusals]),
        charts="".join(_chart(chart, first=not k) for k, chart in enumerate(charts)),
        numbers=numbers,
        settings=_settings(scenario),
        regimes=html_tables.regimes(scenario),
        file=escape(dumps(scenario)),
    )


def _numbers(scenario: Scenario, tables: Callable[[Scenario], Tables]) -> tuple[str, list[str]]:
    """The page's tables as HTML, and the reasons for any that are missing.

    A worker computes them. A download has no Stop button, so this waits `MOST_SECONDS` at most.
    """
    job = Job(work.POOL, partial(report_tables, tables, scenario))
    try:
        found, refusals = job.future.result(MOST_SECONDS)
    except TimeoutError:
        job.stop()
        return "", ["The tables of results would take too long. The Python script gives them."]
    except WorkerDied as error:
        return "", [error.plain]
    return "".join(_table(*table) for table in found), refusals


def _table(title: str, found: Result | Estimate | pd.DataFrame) -> str:
    """Values get the digits that they have. A table with no column `value` is already text."""
    if isinstance(found, Result):
        answer = Answer("", title, found)
        return html_tables.table(answer.table, f"{title}: {answer.accuracy}")
    if isinstance(found, Estimate):
        doubt = "" if found.converged else "; paths were cut off, so these may be too low"
        return html_tables.table(found.to_text(), f"{title} (95% intervals{doubt})")
    if "value" not in found:
        return html_tables.table(found, title, index=False)
    digits = [show(row.value, row.error, 12) for row in found.itertuples()]
    errors = found["error"].map("{:.1e}".format)
    return html_tables.table(found.assign(value=digits, error=errors), title, index=False)


def _chart(chart: Chart, first: bool) -> str:
    figure = go.Figure(chart.figure).update_layout(template="plotly_white")
    figure.update_layout(modebar_orientation="v", margin_r=36)
    figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    plot = figure.to_html(full_html=False, include_plotlyjs=first, config=OFFLINE)
    data = chart_table(chart)
    cut = f"The first {MOST_ROWS:,} lines" if len(data) > MOST_ROWS else ""
    table = html_tables.table(data[:MOST_ROWS], cut, index=False)
    return (
        f"<h2>{escape(chart.title)}</h2>{plot}"
        "<details><summary>The chart’s data</summary>"
        f'<div class="whf-tables">{table}</div></details>'
    )


def _settings(scenario: Scenario) -> str:
    model, tank = scenario.model, scenario.tank
    settings: dict[str, float | str | None] = {
        "Discount rate c": scenario.c,
        "Barrier level": scenario.level,
        "Period": model.period,
        "Smoothing": model.smoothing or None,
        "Simulated paths": scenario.view.paths,
        "Seed": scenario.view.seed,
        "Unit of time": scenario.time_unit or None,
        "Unit of level": scenario.level_unit or None,
    }
    if tank:
        said = scenario.wording
        settings[said.start_level] = tank.level
        settings[said.capacity] = tank.capacity or said.no_lid
        if dates := Dates.of(scenario):
            settings[f"Start {dates.noun}"] = dates.text(tank.start_time)
        settings["Start time"] = tank.start_time or None
        settings["Start state"] = scenario.start_label
        settings["Horizon"] = scenario.horizon
    given = {
        k: v if isinstance(v, str) else format_number(v)
        for k, v in settings.items()
        if v is not None
    }
    by_state = {"The level’s rate": model.rates}
    if model.volatility.any():
        by_state["The volatility"] = model.volatility
    for k, kind in enumerate(model.jumps, 1):
        by_state[f"Jumps {k}: the rate"] = kind.rate
        by_state[f"Jumps {k}, of shape {kind.shape}: the mean size"] = kind.mean
    zones, said = tank.zones if tank else (), scenario.wording
    for k, zone in enumerate(zones):
        by_state[f"{said.zones.label(k)}: what is added to the level’s rate"] = zone.add
    tables = [_by_state(scenario, name, values) for name, values in by_state.items()]
    rules = _rules(scenario, zones) if zones else ""
    return html_tables.table(pd.DataFrame({"": given}), "Settings") + rules + "".join(tables)


def _rules(scenario: Scenario, zones: Sequence[AnyZone]) -> str:
    """Each trigger, and a restriction's shares. There is one row if all regimes are alike."""
    columns, regimes = {}, len(scenario.model.generators)
    for k, zone in enumerate(zones):
        name, unit = scenario.wording.zones.label(k), scenario.level_unit
        columns[f"{name}: at or below{unit and f' ({unit})'}"] = zone.below
        if isinstance(zone, Restriction):
            columns[f"{name}: % of the capacity"] = 100 * zone.share
            columns[f"{name}: % cut from the demand"] = 100 * zone.cut
    full = {name: np.full(regimes, values) for name, values in columns.items()}
    frame = pd.DataFrame(full, scenario.regime_labels).map(lambda value: float(f"{value:.12g}"))
    if len(frame.drop_duplicates()) == 1:
        frame = frame[:1].set_axis(["Every regime"])
    return html_tables.table(frame.T, scenario.wording.zones.title)


def _by_state(scenario: Scenario, name: str, values: Array) -> str:
    """With a row for each regime, or one row if all are alike."""
    full = np.broadcast_to(values, scenario.model.regime_rates.shape)
    rows = scenario.regime_labels if (full != full[0]).any() else ["Every regime"]
    frame = pd.DataFrame(full[: len(rows)], rows, scenario.model.states)
    return html_tables.table(frame, f"{name} in each state")
