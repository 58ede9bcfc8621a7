"""The choices on screen that are not part of the problem, page by page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class View:
    paths: int = 2_000
    seed: int = 1
