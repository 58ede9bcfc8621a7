"""How long work tells its caller how far it has got."""

from collections.abc import Callable

Progress = Callable[[float], object]
"""Called now and then with the share of the work that is done, from 0 to 1."""


def silent(share: float) -> None:
    """A `Progress` that nobody watches."""


def part(progress: Progress, done: int, parts: int) -> Progress:
    """The progress of one among equal `parts` of some work, `done` of which are behind us."""
    return lambda share: progress((done + share) / parts)
