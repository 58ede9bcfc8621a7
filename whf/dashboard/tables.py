"""A table of sentences or figures on a page."""

import pandas as pd
from streamlit.delta_generator import DeltaGenerator

from whf.text import escape


def show_table(slot: DeltaGenerator, columns: dict[str, list[str]] | pd.DataFrame) -> None:
    """A table of plain text. Unlike a data frame's, its cells wrap."""
    table = pd.DataFrame(columns).map(escape.markdown)
    # Streamlit wants distinct titles, and Markdown ignores the spaces that make them so.
    titles = [escape.markdown(title) + " " * k for k, title in enumerate(table.columns)]
    slot.table(table.set_axis(titles, axis=1), hide_index=True)
