"""From results to Plotly figures, for pages, reports and notebooks. Nothing here needs Streamlit.

`base` and `palette` hold what all figures share. The rest go by the name of their page.
"""

from whf.figures.base import (
    CURRENT,
    MOST_BANDS,
    Z95,
    base_figure,
    base_layout,
    line,
    mark_x,
    marker,
    shade_regimes,
    simulated_points,
)

__all__ = [
    "CURRENT",
    "MOST_BANDS",
    "Z95",
    "base_figure",
    "base_layout",
    "line",
    "mark_x",
    "marker",
    "shade_regimes",
    "simulated_points",
]
