"""Front tracking: where jumps and corners start, and how they travel.

Put w = a·[x < p] + b·max(p − x, 0), with p moving at the velocity v, into ∂w/∂t + V ∂w/∂x = B w,
and match the terms at p. The delta functions say that a jump a can only be in the states whose
velocity is v. The steps then say that, in those states and in each other state j,

    a′ = B a,       b_j = (B a)_j / (v − v_j).

So a jump decays as its paths change velocity, and forces a corner in every other state. The ramps
say that the corner in the jump's own states follows b′ = B b. The part of a front that lies in the
states of its own velocity is called its *own* part; it determines the rest.

A jump forces a corner in the phases of the level's jumps too, with 0 in place of v, since no time
passes in them. It forces none in a noisy state, where only the curvature jumps.

With these tracked exactly, what is left for the mesh has a continuous slope.

Source: that each jump travels at an eigenvalue of V, in the matching eigenvectors, is the solution
of the linear Riemann problem. See the introduction to Clawpack's book on Riemann problems.
"""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme import radau
from whf.methods.grid.scheme.field import COINCIDE, Field, Fronts
from whf.methods.grid.scheme.mesh import Mesh
from whf.methods.grid.scheme.operator import INWARD, Operator

# These choose which fronts are tracked. The mesh takes up the others, so they bear on how fast the
# solution converges, and not on its limit.
MOST_DECAY = 5.0  # e-folds in one step; a front that decays faster is all but gone within it
MOST_RISE = 20.0  # of a corner over the distance of one step; a steeper one is a thin layer
CORNER_ERROR = 0.06  # of smearing a corner over a cell, as a share of its rise across that cell
MOST_ENTRIES = 20_000  # in the sizes of all the fronts together, to bound the time of a step
LEAST_ROOM = 64  # fronts, however many entries each has


def start_at_walls(field: Field, operator: Operator) -> tuple[Field, Fronts]:
    """Apply a new operator's conditions. Where they clash with the field, a front sets out.

    Returns the field with its new wall values, and the fronts that it now has.
    """
    mesh, fronts, ends = field.mesh, field.fronts, field.mesh.ends

    # A jump that has reached a wall passes through it, in the states that flow out there.
    at_wall = fronts.position == ends[:, None]  # (wall, front)
    exits = (at_wall[:, :, None] & (operator.outflow | operator.flat)[:, None])[..., None]
    gone = INWARD[..., None] * (exits * fronts.size[:, 0]).sum(axis=1)
    walls = np.where(operator.prescribed[..., None], field.boundary_data, field.walls - gone)
    kept = fronts.size.copy()
    kept[:, 0] *= ~exits.any(axis=0)
    kept[at_wall.any(axis=0), 1] = 0  # the new corner takes its place

    # Behind a new front the equation gives the slope at the wall: V ∂w/∂x = B w + f − ∂w/∂t.
    evolving = operator.evolving[:, None, None] * field.boundary_data
    source = 0.0 if field.source_weights is None else operator.source * field.source_weights
    velocity = np.where(operator.prescribed & operator.inflow, operator.velocity, np.inf)[..., None]
    slope_behind = (operator.coupling @ (walls - evolving) + source) / velocity
    covering = np.array([fronts.position > ends[0], fronts.position >= ends[1]])  # (wall, front)
    corners = np.einsum("wf,fij->wij", covering, fronts.size[:, 1])
    slope_ahead = mesh.wall_slopes(field.smooth) - corners

    sizes = np.stack([walls - field.walls, slope_ahead - slope_behind], axis=1)
    sizes *= (INWARD * operator.inflow)[:, None, :, None]
    new = Fronts(ends, sizes, INWARD.ravel())
    return replace(field, walls=walls), replace(fronts, size=kept).plus(new)


class TrackedFronts:
    """The fronts that are worth tracking through a leg, one for each position and velocity.

    Parameters
    ----------
    dt
        About the length of a step.
    threshold
        A front is left to the mesh if smearing it would cause less error than this.
    spacing
        About the time between one front's start and the next.
    splits
        Whether a jump may shed corners. Those from the slices of a ramp stand for a smooth bend.

    Attributes
    ----------
    own : (front, 2, state, column)
        Each front's own jump and corner.
    matrix
        With the two stacked, own′ = matrix · own.
    dropped : float
        An estimate of the error from fronts over the threshold for which there is no room.
    """

    def __init__(
        self,
        fronts: Fronts,
        mesh: Mesh,
        operator: Operator,
        dt: float,
        threshold: float,
        spacing: float,
        splits: bool = True,
    ) -> None:
        self.ends, fastest = mesh.ends, operator.top_speed
        self.forced_corners = _forced_corners(operator, fastest * dt)
        within = operator.coupling * operator.same_velocity
        fed_back = operator.coupling @ self.forced_corners * operator.same_velocity
        self.matrix = np.block([[within, np.zeros_like(within)], [fed_back, within]])

        fronts = _merged(fronts)
        own = fronts.size.copy()
        own[:, 1] -= self.forced_corners @ own[:, 0]
        own[:, 1] *= np.abs(own[:, 1]) * (fastest * dt) < MOST_RISE

        # Each front splits into a candidate for each velocity. Take those that matter most.
        velocities = np.unique(operator.velocity[operator.carries_fronts])
        members = (velocities[:, None] == operator.velocity) & operator.carries_fronts
        jump, corner = _candidate_sizes(own, members, operator, dt)
        jump *= _stays_inside(fronts.position, velocities, mesh, time=0.0)
        if not splits:
            corner *= (jump > 0) | ~jump.any(axis=1, keepdims=True)
        # A leg ends when a jump reaches a wall, but not when a corner does. A corner that exits
        # before the step's first Radau stage is seen at no stage, so tracking it would make the
        # same error in every coarse run. It is left to the mesh.
        corner *= _stays_inside(fronts.position, velocities, mesh, time=radau.NODES[1] * dt)
        width = mesh.width_at(fronts.position)[:, None]
        error = (jump + CORNER_ERROR * corner * width).ravel()
        ranked = np.argsort(-error)[: (error > threshold).sum()]
        room = max(LEAST_ROOM, MOST_ENTRIES // (own.shape[-2] * own.shape[-1]))

        # Fronts closer together than the cells make a ripple, which every mesh flattens alike. Its
        # height is half of a jump, or an eighth of a corner's rise from one front to the next.
        ripple = jump / 2 + corner * np.minimum(width, spacing * fastest) / 8
        self.dropped = float(ripple.ravel()[ranked[room:]].max(initial=0))

        front, velocity = np.divmod(ranked[:room], len(velocities) or 1)
        self.position, self.side = fronts.position[front], fronts.side[front]
        self.velocity = velocities[velocity]
        self.own = own[front] * members[velocity, None, :, None]
        self.has_jump = jump[front, velocity] > threshold
        self.own[~self.has_jump, 0] = 0

    def __len__(self) -> int:
        return len(self.position)

    def next_arrival(self) -> float:
        """How long until a jump reaches a wall."""
        moving = self.has_jump & (self.velocity != 0)
        distance = self.ends[(self.velocity > 0).astype(int)] - self.position
        return float((distance[moving] / self.velocity[moving]).min(initial=np.inf))

    def after(self, elapsed: Array, own: Array) -> Fronts:
        """The whole fronts after the times `elapsed` (…), given their `own` parts then."""
        size = own.copy()
        size[..., 1, :, :] += self.forced_corners @ own[..., 0, :, :]
        travelled = elapsed[..., None] * self.velocity
        position = self.position + travelled
        slack = COINCIDE * (np.abs(self.position) + np.abs(travelled))
        for wall in self.ends:
            position[np.abs(position - wall) <= slack] = wall
        return Fronts(position, size, self.side)


def _forced_corners(operator: Operator, step_distance: float) -> Array:
    """The matrix that gives the corners b_j = (B a)_j / (v − v_j) from a jump a.

    Between close velocities that corner is too steep to be one on the scale of a step, and tracking
    it would leave the mesh a larger remainder. It is left out.
    """
    gap = operator.mass[:, None] * operator.velocity - operator.velocity[:, None]
    gentle = np.abs(operator.coupling) * step_distance < MOST_RISE * np.abs(gap)
    gentle &= operator.carries_fronts & ~operator.noisy[:, None]
    return np.divide(operator.coupling, gap, out=np.zeros_like(gap), where=gentle)


def _candidate_sizes(
    own: Array, members: Array, operator: Operator, dt: float
) -> tuple[Array, Array]:
    """The largest jump and corner of each (front, velocity), or 0 where they die within a step.

    A jump lasts as long as any of its paths keep their velocity. A corner is lost as soon as one of
    its states exchanges quickly with the others.
    """
    by_state = np.abs(own).max(axis=-1).swapaxes(0, 1)
    jump, corner = (by_state[:, :, None] * members).max(axis=-1)
    jump_lasts = (members * operator.jump_decay_rates).max(axis=1) * dt <= MOST_DECAY
    corner_lasts = (members * operator.exchange_rates).max(axis=1) * dt <= MOST_DECAY
    return jump * jump_lasts, corner * corner_lasts


def _stays_inside(positions: Array, velocities: Array, mesh: Mesh, time: float) -> Array:
    """For each (front, velocity), whether it stays between the walls for longer than `time`."""
    x, (low, high) = positions[:, None], mesh.ends
    then = x + time * velocities
    above = np.where(velocities < 0, then > low, x >= low)
    below = np.where(velocities > 0, then < high, x <= high)
    return above & below


def _merged(fronts: Fronts) -> Fronts:
    """One front for each position and side."""
    order = np.lexsort((fronts.position, fronts.side))
    position, side = fronts.position[order], fronts.side[order]
    new = np.abs(np.diff(position, prepend=-np.inf)) > COINCIDE * np.abs(position)
    first = np.flatnonzero(new | (np.diff(side, prepend=0) != 0))
    return Fronts(position[first], np.add.reduceat(fronts.size[order], first), side[first])
