"""What the Tank page exports: its script, and the tables of its report."""

from whf.dashboard.tank.script.program import steps
from whf.dashboard.tank.script.report import tables

__all__ = ["steps", "tables"]
