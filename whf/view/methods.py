"""Choices on one page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MethodsView:
    pass
