"""Open, import, save and export."""

from whf.ui.files.toolbar import menu

__all__ = ["menu"]
