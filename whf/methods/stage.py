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
from scipy.linalg import lapack

from whf.checks import Array
from whf.factorization.factors import lambda_plus, rising_first
from whf.methods.profile import Profile, adjoint, schur


class Stages:
    """A run of stages under one generator. The last axis of `q` counts them; the rest is batch.

    All that does not depend on the profile is worked out here, for every stage at once. G⁺ and
    the Sylvester matrix are kept in Schur form, and the other matrices in the matching bases.
    `root` finds Λ from Q; another is needed only where Re q < 0.
    """

    def __init__(
        self,
        generator: Array,
        rates: Array,
        c: float | Array,
        q: Array,
        root: Callable[[Array, int], Array] = lambda_plus,
    ) -> None:
        moving, up = rising_first(rates)
        resting, eye = np.flatnonzero(rates == 0), np.eye(len(rates))
        killed = generator - (np.expand_dims(c, -1) + q)[..., None, None] * eye
        q = q[..., None, None]
        # The values in resting states follow from the rest: y = lift·y_moving + rest·u.
        lift, self.rest = eye[:, moving], None
        feed = q * eye[moving]
        if len(resting):
            stay = np.linalg.inv(-killed[..., resting[:, None], resting])
            stay = eye[:, resting] @ stay @ eye[resting]
            lift, self.rest = lift + stay @ generator[:, moving], q * stay
            feed = feed + generator[moving] @ self.rest
        speed = np.abs(rates[moving, None])
        Q, feed = times(killed[..., moving, :], lift) / speed, feed / speed
        plus, cross = root(Q, up), Q[..., :up, up:]
        self.g_plus, U = schur(Q[..., :up, :up] + times(cross, plus))
        self.sylvester, W = schur(Q[..., up:, up:] + times(plus, cross))
        self.forcing = -times(adjoint(W), feed[..., up:, :] + times(plus, feed[..., :up, :]))
        self.start = adjoint(U)
        self.feed_up = times(self.start, feed[..., :up, :])
        self.feed_across = times(times(self.start, cross), W)
        self.new_terms = times(lift[..., :up] + times(lift[..., up:], plus), U)
        self.old_terms = times(lift[..., up:], W)
        self.rising = moving[:up]

    def apply(self, u: Profile, keep: Array | None = None, laps: int = 1) -> Profile:
        """Go through the stages `laps` times. Stage k gives keep[k]·u + (1 − keep[k])·y."""
        *batch, count, up, _ = self.g_plus.shape
        edge = count * laps * up
        at_barrier = u.C[..., self.rising, :] @ u.b
        out = u.widened(edge, tuple(batch))
        for k in list(range(count)) * laps:
            stage = np.s_[..., k, :, :]
            new, old = slice(edge - up, edge), slice(edge, None)
            C, kept = out.C[..., old], 0 if keep is None else keep[k]
            Y = _sylvester(self.sylvester[stage], out.H[..., old, old], self.forcing[stage] @ C)
            out.H[..., new, new] = self.g_plus[stage]
            out.H[..., new, old] = times(self.feed_across[stage], Y) + self.feed_up[stage] @ C
            out.b[..., new, :] = times(self.start[stage], at_barrier)
            y = times(self.old_terms[stage], Y)
            if self.rest is not None:
                y = y + self.rest[stage] @ C
            out.C[..., old] = kept * C + (1 - kept) * y
            out.C[..., new] = (1 - kept) * self.new_terms[stage]
            edge -= up
        return out


def times(a: Array, b: Array) -> Array:
    """a @ b, but quick for the stacks of numbers and outer products that two states give."""
    return a * b if a.shape[-1] == 1 else a @ b


def _sylvester(T: Array, H: Array, R: Array) -> Array:
    """Y with T Y + Y H = R, for upper triangular T and H."""
    batch, (rows, columns) = R.shape[:-2], R.shape[-2:]
    Y = np.empty_like(R)
    if not R.size:
        return Y
    if columns > 64:  # halve it, so that most of the work is matrix products
        first, second = np.s_[: columns // 2], np.s_[columns // 2 :]
        Y[..., first] = _sylvester(T, H[..., first, first], R[..., first])
        known = R[..., second] - Y[..., first] @ H[..., first, second]
        Y[..., second] = _sylvester(T, H[..., second, second], known)
        return Y
    if np.prod(batch) <= 2 * rows * columns:  # loop over whichever is shorter
        T = np.broadcast_to(T, (*batch, rows, rows))
        for k in np.ndindex(batch):
            solution, scale, _ = lapack.ztrsyl(T[k], H[k], R[k])
            Y[k] = solution / scale
        return Y
    for i in reversed(range(rows)):
        y = Y[..., i, :]
        known = R[..., i, :] - (T[..., i, i + 1 :, None] * Y[..., i + 1 :, :]).sum(axis=-2)
        pivots = 1 / (T[..., i, i, None] + H.diagonal(axis1=-2, axis2=-1))
        for j in range(columns):
            above = np.einsum("...k,...k", y[..., :j], H[..., :j, j])
            y[..., j] = (known[..., j] - above) * pivots[..., j]
    return Y
