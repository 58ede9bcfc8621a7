"""E[τ] as the integral of P(τ > t), where every path passes by a known time."""

from whf.checks import Array
from whf.methods.grid.field import Field
from whf.methods.grid.leg import Leg
from whf.methods.grid.passage_time import PassageTime


class Survival(PassageTime):
    """The average of P(τ > s) over the times s up to each that is asked."""

    cumulative = True

    def read(self, leg: Leg, times: Array) -> Array:
        return leg.accrued(_not_yet_passed, times)

    def close_period(self, field: Field) -> tuple[Field, Array]:
        """The paths that have passed add nothing later."""
        left, passed = super().close_period(field)
        return left, 0 * passed


def _not_yet_passed(leg: Leg, times: Array) -> Array:
    walls, given = leg.walls_at(times)
    return (given[:, :1] - walls[:, 1:]).sum(axis=2)
