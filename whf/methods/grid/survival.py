"""E[τ] as the integral of P(τ > t), where every path passes by a known time."""

from whf.checks import Array
from whf.methods.grid.field import Field
from whf.methods.grid.leg import Leg
from whf.methods.grid.passage_time import PassageTime


class Survival(PassageTime):
    """The average of P(τ > s) over the times s up to each that is asked."""

    cumulative = True

    def read(self, leg: Leg, times: Array) -> Array:
        stages = leg.stage_times
        walls, given = leg.walls_at(stages.ravel())
        left = (given[:, :1] - walls[:, 1:]).sum(axis=2)
        return leg.integral(left.reshape(*stages.shape, *left.shape[1:]), times)

    def close_period(self, field: Field) -> tuple[Field, Array]:
        """The paths that have passed add nothing later."""
        left, passed = super().close_period(field)
        return left, 0 * passed
