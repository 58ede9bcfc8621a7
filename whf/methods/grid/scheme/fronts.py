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
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme import radau
from whf.methods.grid.scheme.field import Field, Fronts
from whf.methods.grid.scheme.mesh import COINCIDE, Mesh
from whf.methods.grid.scheme.operator import INWARD, WALLS, Operator
from whf.methods.grid.scheme.triggers import landed, start_at_triggers

# These choose which fronts are tracked. The mesh takes up the others, so they bear on how fast the
# solution converges, and not on its limit.
MOST_DECAY = 5.0  # e-folds in one step; a front that decays faster is all but gone within it
MOST_RISE = 20.0  # of a corner over the distance of one step; a steeper one is a thin layer
CORNER_ERROR = 0.06  # of smearing a corner over a cell, as a share of its rise across that cell
MOST_ENTRIES = 20_000  # in the sizes of all the fronts together, to bound the time of a step
LARGE_CORNER = 100  # thresholds: it is worth ending a leg where such a corner meets a trigger
LEAST_ROOM = 64  # fronts, however many entries each has


def start(field: Field, operator: Operator, dt: float, event: bool) -> tuple[Field, Fronts]:
    """Apply the operator's conditions. Where they clash with the field, a front sets out.

    Returns the field with its new face values, and the fronts that it now has. Unless there has
    been an `event`, only a jump that has just come to a trigger sets out.
    """
    field = landed(field, corners=event)  # a corner on a trigger sets out from it anew
    field, fronts = start_at_walls(field, operator) if event else (field, field.fronts)
    if not field.mesh.zoned:
        return field, fronts
    forced = {each: _forced_corners(each, operator.top_speed * dt) for each in {*operator.by_zone}}
    by_zone = np.array([forced[each] for each in operator.by_zone])
    field, from_triggers = start_at_triggers(field, operator, by_zone, corners=event)
    return field, fronts.plus(from_triggers)


def start_at_walls(field: Field, operator: Operator) -> tuple[Field, Fronts]:
    """As `start`, for the walls alone."""
    fronts, ends, before = field.fronts, field.mesh.ends, field.faces[WALLS]
    prescribed, inflow = operator.prescribed[WALLS], operator.inflow[WALLS]

    # A jump that has reached a wall passes through it, in the states that flow out there.
    at_wall = fronts.position == ends[:, None]  # (wall, front)
    exits = (at_wall[:, :, None] & (operator.outflow | operator.flat)[WALLS, None])[..., None]
    gone = INWARD[..., None] * (exits * fronts.size[:, 0]).sum(axis=1)
    walls = np.where(prescribed[..., None], field.boundary_data, before - gone)
    kept = fronts.size.copy()
    kept[:, 0] *= ~exits.any(axis=0)
    kept[at_wall.any(axis=0), 1] = 0  # the new corner takes its place

    # Behind a new front the equation gives the slope at the wall: V ∂w/∂x = B w + f − ∂w/∂t.
    evolving = operator.evolving[:, None, None] * field.boundary_data
    source = 0.0 if field.source_weights is None else operator.source * field.source_weights
    velocity = np.where(prescribed & inflow, operator.velocities[WALLS], np.inf)[..., None]
    slope_behind = (operator.coupling @ (walls - evolving) + source) / velocity

    sizes = np.stack([walls - before, field.face_slopes()[WALLS] - slope_behind], axis=1)
    sizes *= (INWARD * inflow)[:, None, :, None]
    sides, faces = INWARD.flatten(), field.faces.copy()
    if operator.zones and operator.zones.stopping_wall is not None:
        sides[operator.zones.stopping_wall] *= -1  # to touch that wall is to pass it
    faces[WALLS] = walls
    return replace(field, faces=faces), replace(fronts, size=kept).plus(Fronts(ends, sizes, sides))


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
        self.mesh, self._parts = mesh, []
        rule = _Rule(dt, operator.top_speed, threshold, spacing, splits)
        stops = np.flatnonzero(operator.in_force) if mesh.zoned else np.zeros(0, int)
        bounds = [mesh.ends[0], *mesh.triggers[stops], mesh.ends[1]]
        between = mesh.triggers[stops].searchsorted(fronts.position)
        for k in np.unique(between).tolist() or [0]:
            uniform = operator.by_zone[stops[k - 1] + 1 if k else 0]
            own = fronts.where(between == k) if len(stops) else fronts
            self._parts.append(_Part(own, mesh, np.array(bounds[k : k + 2]), uniform, rule))

        def joined(name: str) -> Array:
            return np.concatenate([getattr(part, name) for part in self._parts])

        self.position, self.side = joined("position"), joined("side")
        self.velocity, self.own = joined("velocity"), joined("own")
        self.dropped = max(part.dropped for part in self._parts)
        self._slices = list(starmap(slice, pairwise(np.cumsum([0, *map(len, self._parts)]))))

    def __len__(self) -> int:
        return len(self.position)

    def next_arrival(self, corners: bool = False) -> float:
        """How long until a jump reaches a wall, or a trigger that is in force.

        If `corners` count, a large one that reaches such a trigger does too.
        """
        return min(part.next_arrival(corners) for part in self._parts)

    def evolved(self, dt: float, steps: int) -> Array:
        """The `own` parts at every (node, step)."""
        found = [part.evolved(dt, steps) for part in self._parts if len(part)]
        return found[0] if len(found) == 1 else np.concatenate(found, axis=2)

    def after(self, elapsed: Array, own: Array) -> Fronts:
        """The whole fronts after the times `elapsed` (…), given their `own` parts then."""
        size = own.copy()
        for part, members in zip(self._parts, self._slices, strict=True):
            size[..., members, 1, :, :] += part.forced_corners @ own[..., members, 0, :, :]
        travelled = elapsed[..., None] * self.velocity
        position = self.position + travelled
        slack = COINCIDE * (np.abs(self.position) + np.abs(travelled))
        for wall in self.mesh.ends:
            position[np.abs(position - wall) <= slack] = wall
        if self.mesh.zoned:  # on a trigger, a front has either just left it or not yet crossed it
            triggers = self.mesh.triggers
            nearest = triggers[((triggers[:-1] + triggers[1:]) / 2).searchsorted(position)]
            has_left = np.abs(self.position - nearest) <= COINCIDE * np.abs(nearest)
            above = np.where(has_left, self.velocity > 0, self.position > nearest)
            upon = (np.abs(position - nearest) <= slack) & (self.velocity != 0)
            position[upon] = np.where(above, np.nextafter(nearest, np.inf), nearest)[upon]
        return Fronts(position, size, self.side)


class _Rule(NamedTuple):
    """What chooses the fronts to track: the arguments of `TrackedFronts`, and the top speed."""

    dt: float
    fastest: float
    threshold: float
    spacing: float
    splits: bool


class _Part:
    """The tracked fronts between two `ends`, where the operator has one set of velocities.

    With each front's jump and corner stacked, own′ = `matrix` · own.
    """

    def __init__(
        self, fronts: Fronts, mesh: Mesh, ends: Array, operator: Operator, rule: _Rule
    ) -> None:
        self.ends, (dt, fastest, threshold, spacing, splits) = ends, rule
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
        jump *= _stays_inside(fronts.position, velocities, ends, time=0.0)
        if not splits:
            corner *= (jump > 0) | ~jump.any(axis=1, keepdims=True)
        # A leg ends when a jump reaches a wall, but not when a corner does. A corner that exits
        # before the step's first Radau stage is seen at no stage, so tracking it would make the
        # same error in every coarse run. It is left to the mesh.
        corner *= _stays_inside(fronts.position, velocities, ends, time=radau.NODES[1] * dt)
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
        to_trigger = (ends != mesh.ends)[(self.velocity > 0).astype(int)]
        self.large = to_trigger & (error[ranked[:room]] > LARGE_CORNER * threshold)

    def __len__(self) -> int:
        return len(self.position)

    def next_arrival(self, corners: bool) -> float:
        moving = (self.has_jump | corners & self.large) & (self.velocity != 0)
        distance = self.ends[(self.velocity > 0).astype(int)] - self.position
        return float((distance[moving] / self.velocity[moving]).min(initial=np.inf))

    def evolved(self, dt: float, steps: int) -> Array:
        stacked = self.own.reshape(-1, len(self.matrix), self.own.shape[-1])
        own = radau.evolve(radau.propagators(self.matrix, dt), stacked, steps)
        return own.reshape(own.shape[:2] + self.own.shape)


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


def _stays_inside(positions: Array, velocities: Array, ends: Array, time: float) -> Array:
    """For each (front, velocity), whether it stays between the ends for longer than `time`."""
    x, (low, high) = positions[:, None], ends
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
