"""What can go wrong: bad input, a method out of its depth, a missed tolerance."""

from typing import NamedTuple


class Remedy(NamedTuple):
    """What to do about an error, where that depends on who is told.

    Parameters
    ----------
    in_python : str
        A sentence for a programmer. It may name functions and arguments.
    plain : str, optional
        A sentence for someone with no code to change, as on a page. By default, nothing.
    """

    in_python: str
    plain: str = ""


USE_GRID = Remedy("Use method='grid'.")
USE_CLOCK_OR_GRID = Remedy("Use method='clock' or method='grid'.", "See the clock or the grid.")
USE_SIMULATION = Remedy("Or use simulation.", "Or use simulation.")
USE_THEORY = Remedy("Or rely on the theory (method='auto').", "Or rely on the theory.")


class _Refusal(Exception):
    remedy: Remedy | None = None

    def __init__(self, *args: object, remedy: Remedy | None = None) -> None:
        super().__init__(*args)
        self.remedy = remedy

    @property
    def plain(self) -> str:
        """The message with no advice that only a programmer could follow."""
        return f"{super().__str__()} {self.remedy.plain if self.remedy else ''}".strip()

    def __str__(self) -> str:
        return super().__str__() + (f" {self.remedy.in_python}" if self.remedy else "")


class ModelError(_Refusal, ValueError):
    """The input is not a valid problem. The message names the place and the cause.

    Attributes
    ----------
    remedy : Remedy or None
        What to do instead, if the cause does not say. `str(error)` ends with its `in_python`.
    plain : str
        The message as a page shows it.
    """


class MethodError(_Refusal, RuntimeError):
    """The method cannot give a meaningful answer. The message says what to use or reduce.

    Attributes
    ----------
    remedy : Remedy or None
        What to do instead, if the cause does not say. `str(error)` ends with its `in_python`.
    plain : str
        The message as a page shows it.
    """


class AccuracyWarning(UserWarning):
    """A result missed its tolerance. Its `.error` says by how much."""


class ModelWarning(UserWarning):
    """The input is a valid problem, but looks like a slip. The message says what to change."""
