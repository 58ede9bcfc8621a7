"""Where jumps and corners are born, and how they travel.

A jump a belongs to states of one velocity v and travels with them. It drags a corner
b_j = (B a)_j / (v − v_j) along in every other state j, and those corners feed one in its own
states. With both carried exactly, what the mesh must follow has a continuous slope.
"""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.methods.grid.field import COINCIDE, Field, Fronts
from whf.methods.grid.flow import INWARD, Flow, Wall
from whf.methods.grid.mesh import Mesh
from whf.methods.grid.stacks import times_each

MOST_ENTRIES = 20_000  # in the sizes of all the fronts carried
LEAST_ROOM = 64  # fronts, however large each is
STIFF = 5.0  # a front that decays by more e-folds than this in one step is left to the mesh
STEEP = 20.0  # the most that a corner may rise over the distance of one step
BLUR = 0.06  # what blurring a corner costs, as a share of its rise over one cell


def born_at_walls(field: Field, flow: Flow) -> tuple[Field, Fronts]:
    """Apply a new flow's wall conditions. Where they clash with the field, a front sets out.

    Returns the field with its new wall values, and the fronts that it now has.
    """
    mesh, fronts, ends = field.mesh, field.fronts, field.mesh.ends
    at_wall = fronts.position == ends[:, None]  # (wall, front)
    leaves = (at_wall[:, :, None] & flow.exiting[:, None])[..., None]
    gone = INWARD[..., None] * (leaves * fronts.size[:, 0]).sum(axis=1)
    walls = np.where(flow.given[..., None], field.given, field.walls - gone)

    # Behind the new front, the equation itself says what the slope at the wall must be.
    drift = flow.is_(Wall.DRIFTING)[..., None] * field.given
    source = 0.0 if field.forcing is None else flow.source * field.forcing
    velocity = np.where(flow.given, flow.velocity, np.inf)[..., None]
    behind = (flow.coupling @ (walls - drift) + source) / velocity
    covering = np.array([fronts.position > ends[0], fronts.position >= ends[1]])
    ahead = mesh.wall_slopes(field.smooth) - np.einsum("wf,fij->wij", covering, fronts.size[:, 1])
    born = np.stack([walls - field.walls, ahead - behind], axis=1)
    born *= (INWARD * flow.entering)[:, None, :, None]

    kept = fronts.size.copy()
    kept[:, 0] *= ~leaves.any(axis=0)
    kept[at_wall.any(axis=0), 1] = 0  # the new corner takes its place
    new = Fronts(ends, born, INWARD.ravel())
    return replace(field, walls=walls), replace(fronts, size=kept).plus(new)


class Travel:
    """The fronts worth carrying through steps of about `dt`, one for each position and velocity.

    New ones are born about `spacing` apart in time. `lost` bounds the error from those for which
    there is no room.
    """

    def __init__(
        self, fronts: Fronts, mesh: Mesh, flow: Flow, dt: float, negligible: float, spacing: float
    ) -> None:
        v = flow.velocity
        # A corner too steep for the steps is really a narrow layer, and carrying it does harm.
        stride, gap = np.abs(v).max() * dt, v - v[:, None]
        gentle = np.abs(flow.coupling) * stride < STEEP * np.abs(gap)
        self.drag = np.divide(flow.coupling, gap, out=np.zeros_like(gap), where=gentle)
        within = flow.coupling * flow.alike
        fed = flow.coupling @ self.drag * flow.alike
        self.matrix = np.block([[within, np.zeros_like(within)], [fed, within]])
        self.ends = low, high = mesh.ends

        fronts, velocities = _merged(fronts), np.unique(v)
        members = velocities[:, None] == v
        own = fronts.size.copy()
        own[:, 1] -= times_each(self.drag, own[:, 0])
        own[:, 1] *= np.abs(own[:, 1]) * stride < STEEP

        # The candidates' sizes, shaped (front, velocity).
        x, width = fronts.position[:, None], mesh.width_at(fronts.position)[:, None]
        above = (x > low) | (x == low) & (velocities >= 0)
        below = (x < high) | (x == high) & (velocities <= 0)
        lasts, smooth = (
            (members * a).max(axis=1) * dt <= STIFF for a in (flow.fading, flow.leaving)
        )
        by_state = np.abs(own).max(axis=-1).swapaxes(0, 1)
        jump, corner = (by_state[:, :, None] * members).max(axis=-1) * (above & below)
        # Beside a fast state a corner is a layer, but a jump stays for as long as its paths do.
        jump, corner = jump * lasts, corner * smooth

        weight = (jump + BLUR * corner * width).ravel()
        ranked = np.argsort(-weight)[: (weight > negligible).sum()]
        room = max(LEAST_ROOM, MOST_ENTRIES // (own.shape[-2] * own.shape[-1]))
        # Many fronts close together make a ripple that every mesh smooths away alike.
        ripple = jump / 2 + corner * np.minimum(width, spacing * np.abs(v).max()) / 8
        self.lost = float(ripple.ravel()[ranked[room:]].max(initial=0))
        front, velocity = np.divmod(ranked[:room], len(velocities))
        self.position, self.side = fronts.position[front], fronts.side[front]
        self.velocity = velocities[velocity]
        self.own = own[front] * members[velocity, None, :, None]
        self.jumps = jump[front, velocity] > negligible
        self.own[~self.jumps, 0] = 0

    def __len__(self) -> int:
        return len(self.position)

    def next_arrival(self) -> float:
        """How long until a jump reaches a wall."""
        moving = self.jumps & (self.velocity != 0)
        distance = self.ends[(self.velocity > 0).astype(int)] - self.position
        return float((distance[moving] / self.velocity[moving]).min(initial=np.inf))

    def fronts(self, own: Array, elapsed: Array) -> Fronts:
        """The fronts after the times `elapsed`, given their own parts then."""
        size = own.copy()
        size[..., 1, :, :] += times_each(self.drag, own[..., 0, :, :])
        travelled = elapsed[..., None] * self.velocity
        position = self.position + travelled
        slack = COINCIDE * (np.abs(self.position) + np.abs(travelled))
        for wall in self.ends:
            position[np.abs(position - wall) <= slack] = wall
        return Fronts(position, size, self.side)


def _merged(fronts: Fronts) -> Fronts:
    """One front for each position and side."""
    order = np.lexsort((fronts.position, fronts.side))
    position, side = fronts.position[order], fronts.side[order]
    new = np.abs(np.diff(position, prepend=-np.inf)) > COINCIDE * np.abs(position)
    first = np.flatnonzero(new | (np.diff(side, prepend=0) != 0))
    return Fronts(position[first], np.add.reduceat(fronts.size[order], first), side[first])
