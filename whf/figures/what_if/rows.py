"""Charts with one named row for each thing."""

from collections.abc import Sequence

import plotly.graph_objects as go

from whf import escape

LONGEST = 44  # characters; more would leave no room for the chart


def name_rows(figure: go.Figure, names: Sequence[str]) -> None:
    """Label y = 0, 1, … from the top. As categories, rows with the same name would merge."""
    half = LONGEST // 2
    short = [name if len(name) <= LONGEST else f"{name[:half]}…{name[-half:]}" for name in names]
    figure.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=[escape.plotly(name) for name in short],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
    )
