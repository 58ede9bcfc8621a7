"""One step back in time, through a stage that lasts an exponential time of rate q.

The stage maps the profile u to the y with q(y − u) = (G − cI) y − V y′ and the same values at the
barrier. Let (Λ, G⁺) factorize G at the killing rate c + q, Q = |V|⁻¹(G − (c + q)I) and
f = q |V|⁻¹ C. Then Y solves the Sylvester equation

    (Q₋₋ + Λ Q₊₋) Y + Y H = −(f₋ + Λ f₊)

and y = [[I, 0], [Λ, Y]] exp([[G⁺, Q₊₋ Y + f₊], [0, H]] x) [u₊(0); b]. With one real stage a regime
this is Steps 1 to 4 of the paper. The rate q may also be complex.
"""

from collections.abc import Callable

import numpy as np

from whf.checks import Array
from whf.factorization.factors import lambda_plus, rising_first
from whf.methods.clock.profile import Profile, adjoint, schur
from whf.methods.clock.sylvester import solve_sylvester


class Stages:
    """A run of stages under one generator. The last axis of `q` counts them; the rest is batch.

    Stage k gives keep[k]·u + (1 − keep[k])·y. All that does not depend on the profile is worked
    out here, for every stage at once. G⁺ and the Sylvester matrix are kept in Schur form, and the
    other matrices in the matching bases. `root` finds Λ; another is needed only where Re q < 0.
    """

    def __init__(
        self,
        generator: Array,
        rates: Array,
        c: float | Array,
        q: Array,
        root: Callable[[Array, int], Array] = lambda_plus,
        keep: Array | float = 0.0,
    ) -> None:
        moving, up = rising_first(rates)
        lift, rest, Q, feed = _censored(generator, rates, np.asarray(c)[..., None] + q, q, moving)
        plus, cross = root(Q, up), Q[..., :up, up:]
        self.g_plus, U = schur(Q[..., :up, :up] + times(cross, plus))
        self.sylvester, W = schur(Q[..., up:, up:] + times(plus, cross))
        self.forcing = -times(adjoint(W), feed[..., up:, :] + times(plus, feed[..., :up, :]))
        self.start, self.rising = adjoint(U), moving[:up]

        # `update` takes C and Y, stacked, to the new rows of H and the new C, stacked.
        size, keep = len(rates), np.asarray(keep)[..., None, None]
        self.update = np.empty((*Q.shape[:-2], up + size, size + len(moving) - up), complex)
        self.update[..., :up, :size] = times(self.start, feed[..., :up, :])
        self.update[..., :up, size:] = times(times(self.start, cross), W)
        self.update[..., up:, :size] = keep * np.eye(size) + (1 - keep) * rest
        self.update[..., up:, size:] = (1 - keep) * times(lift[..., up:], W)
        self.new_columns = (1 - keep) * times(lift[..., :up] + times(lift[..., up:], plus), U)

    def apply(self, u: Profile, laps: int = 1) -> Profile:
        """Go through the stages `laps` times. Each puts its new terms in front of the old."""
        *batch, count, up, _ = self.g_plus.shape
        size, edge = u.C.shape[-2], count * laps * up
        out = u.widened(edge, tuple(batch))
        H, stacked = (
            out.H,
            np.empty((*out.H.shape[:-2], self.update.shape[-1], out.H.shape[-1]), complex),
        )
        C, Y = stacked[..., :size, :], stacked[..., size:, :]

        # What a stage brings by itself can be filled in beforehand.
        order = np.arange(count * laps)[::-1] % count
        block = np.arange(edge).reshape(len(order), up)
        H[..., block[:, :, None], block[:, None]] = self.g_plus[..., order, :, :]
        at_barrier = u.C[..., None, self.rising, :] @ u.b[..., None, :, :]
        out.b[..., block, :] = times(self.start[..., order, :, :], at_barrier)
        C[..., block] = self.new_columns[..., order, :, :].swapaxes(-3, -2)
        C[..., edge:] = u.C

        for k in order[::-1].tolist():
            forcing = self.forcing[..., k, :, :] @ C[..., edge:]
            Y[..., edge:] = solve_sylvester(
                self.sylvester[..., k, :, :], H[..., edge:, edge:], forcing
            )
            new = self.update[..., k, :, :] @ stacked[..., edge:]
            H[..., edge - up : edge, edge:], C[..., edge:] = new[..., :up, :], new[..., up:, :]
            edge -= up
        return Profile(C, H, out.b)


def times(a: Array, b: Array) -> Array:
    """a @ b, but quick for the stacks of numbers and outer products that two states give."""
    return a * b if a.shape[-1] == 1 else a @ b


def _censored(
    generator: Array, rates: Array, killing: Array, q: Array, moving: Array
) -> tuple[Array, Array, Array, Array]:
    """The stage on the moving states alone: lift, rest, Q and f / C.

    The values in states of rate zero follow from the others: y = lift·y_moving + rest·u.
    """
    eye, speed = np.eye(len(rates)), np.abs(rates[moving, None])
    killed, q = generator - killing[..., None, None] * eye, q[..., None, None]
    if len(moving) == len(rates):
        return (
            eye[:, moving],
            0 * eye,
            killed[..., moving[:, None], moving] / speed,
            q * (eye[moving] / speed),
        )
    resting = np.flatnonzero(rates == 0)
    stay = eye[:, resting] @ np.linalg.inv(-killed[..., resting[:, None], resting]) @ eye[resting]
    lift = eye[:, moving] + stay @ generator[:, moving]
    feed = q * (eye[moving] + generator[moving] @ stay)
    return lift, q * stay, killed[..., moving, :] @ lift / speed, feed / speed
