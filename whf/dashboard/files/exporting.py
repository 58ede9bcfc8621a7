"""Save the scenario, or export what the page shows. A file is made only when it is asked for."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from whf.dashboard import charts, state
from whf.dashboard.files.chart_data import chart_table, wide_table
from whf.dashboard.files.images import IMAGES, choose_size, save_image
from whf.dashboard.files.report import report
from whf.dashboard.pages import PAGES
from whf.dashboard.saving import scenario_download
from whf.errors import ModelError
from whf.io.csv_text import csv_bytes
from whf.io.parameters import csv_with_parameters
from whf.scenario import Scenario
from whf.text import escape

WIDTH = 460
ICON = ":material/download:"


def export_menu(page: str) -> None:
    """The contents of the Save menu, for the page that has just been drawn."""
    own = charts.exported_as()  # the Data page shows a scenario of its own
    exported = own or PAGES[page]
    drawn, warnings = dict(charts.on_page()), list(dict.fromkeys(charts.warnings_on_page()))
    with st.container(width=WIDTH, gap="xsmall"):
        try:
            subject = exported.subject(state.scenario())
        except ModelError as error:
            st.info(escape.markdown(error.plain))
            _charts(drawn, _stem(state.session().bench.source.title), None, warnings)
            return
        scenario = subject if own else state.scenario()
        stem, headlines = _stem(scenario.name), list(charts.headlines_on_page())
        what = "the fitted model and its tank" if own else "everything on screen"
        with _row(f"**Scenario**: {what}, to open again"):
            scenario_download("JSON", scenario, f"{stem}.json", key="save-scenario", icon=ICON)
        with _row("**Report**: this page as one file that works offline"):
            made = partial(
                report, subject, list(drawn.values()), exported.tables, warnings, headlines
            )
            _download("HTML", made, f"{stem}-{page}.html", "save-report")
        with _row("**Script** that reproduces this page's numbers"):
            made = partial(exported.script, scenario, headlines)
            _download("Python", made, f"reproduce_{page}.py", "save-script")
        _charts(drawn, stem, subject, warnings)
        if own:
            st.caption("A link holds no record. To share the model, first use it on every page.")
        elif st.query_params:
            st.caption("To share it, copy the address bar: it holds the scenario and this page.")
        else:
            st.caption("This scenario is too large for a link, so share its file.")


def _charts(
    drawn: dict[str, charts.Chart], stem: str, subject: Scenario | None, warnings: list[str]
) -> None:
    size = choose_size() if drawn else None
    for key, chart in drawn.items():
        st.markdown(f"**Chart**: {escape.markdown(chart.title)}")
        with st.container(horizontal=True, gap="xsmall"):
            for kind in IMAGES:
                icon = ":material/image:"
                if st.button(kind.upper(), f"save-{kind}-{key}", icon=icon) and size:
                    save_image(key, f"{stem}-{key}", kind, size)
            wide = partial(_wide_csv, chart)
            _download("Plain table", wide, f"{stem}-{key}-table.csv", f"save-table-{key}")
            if subject:
                long = partial(_csv, chart, subject, warnings)
                _download("CSV with settings", long, f"{stem}-{key}.csv", f"save-csv-{key}")


def _row(text: str) -> st.delta_generator.DeltaGenerator:
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False)
    row.markdown(text, width="stretch")
    return row


def _download(label: str, make: Callable[[], str | bytes], name: str, key: str) -> None:
    st.download_button(label, make, name, key=key, icon=ICON, on_click="ignore")


def _csv(chart: charts.Chart, scenario: Scenario, warnings: list[str]) -> bytes:
    return csv_with_parameters(chart_table(chart), chart.title, scenario, warnings)


def _wide_csv(chart: charts.Chart) -> bytes:
    table = wide_table(chart)
    return csv_bytes([table.columns, *table.itertuples(index=False)])


def _stem(name: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", name.lower()))[:60] or "scenario"
