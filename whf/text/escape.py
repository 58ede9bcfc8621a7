"""Escape a user's text, so that it is not read as markup.

Do it once, where the text is handed to Streamlit or Plotly.
"""

import html
import re

_JOINER = "\u2060"  # invisible, and breaks up what Streamlit replaces after it has read Markdown


def markdown(text: str) -> str:
    """For Markdown, captions, alerts, and the labels of widgets, radios, pills and tabs."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Emoji codes, addresses, arrows and dashes are recognised even when they are escaped.
    return re.sub(r"(\\[:@<>]|\\-(?=\\[->])|(?<=www))(?=\S)", rf"\1{_JOINER}", escaped)


def plain(text: str) -> str:
    """The plain text of Markdown that has only bold type and what `markdown` escaped."""
    unescaped = re.sub(r"\\([!-/:-@\[-`{-~])|\*\*", lambda found: found[1] or "", text)
    return " ".join(unescaped.replace(_JOINER, "").split())


def plotly(text: str) -> str:
    """For a figure's names, titles, ticks and hover text."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")
