"""Step 2: one generator's eigenvalues, and the two sides of the Wiener-Hopf identity."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from whf.checks import Array
from whf.dashboard.compute.entry import Entry, beyond_paper
from whf.errors import MethodError
from whf.factorization.factors import Factorization, factors, rising_first
from whf.model import Model


@dataclass(frozen=True)
class Identity:
    """`matrix` @ `basis` = `basis` @ `blocks`, over the moving `states`, rising ones first."""

    states: Array
    matrix: Array  # V⁻¹(G − cI), with resting states censored out
    basis: Array
    blocks: Array
    factors: Factorization

    @property
    def mismatch(self) -> float:
        """The largest difference between the two sides."""
        return float(np.abs(self.matrix @ self.basis - self.basis @ self.blocks).max(initial=0))

    @property
    def halves(self) -> tuple[Array, Array]:
        """The matrix's eigenvalues: as many as there are rising states, then the rest."""
        values = np.sort_complex(np.linalg.eigvals(self.matrix))
        return values[: len(self.factors.g_plus)], values[len(self.factors.g_plus) :]

    def first_return(self, entry: Entry) -> float | None:
        """The entry's value in Λ, or None if its start does not move away from the barrier here."""
        rising = np.arange(len(self.states)) < len(self.factors.g_plus)
        towards = rising == (entry.sign == "+")
        row = self.basis[~towards & (self.states == entry.start)]
        return float(row[:, towards & np.isin(self.states, entry.ends)].sum()) if len(row) else None


def identity(model: Model, regime: int, c: float) -> Identity:
    """The paper's factorization. Raises `MethodError` for a model that is beyond it."""
    if extras := beyond_paper(model, "or"):
        raise MethodError(f"The paper's factorization cannot take {extras}.")
    generator, rates = model.generators[regime], model.regime_rates[regime]
    found, (moving, up) = factors(generator, rates, c), rising_first(rates)
    killed, resting = generator - c * np.eye(len(rates)), rates == 0
    # The pseudo-inverse allows for resting states that are never left.
    detours = killed[:, resting] @ np.linalg.pinv(killed[resting][:, resting]) @ killed[resting]
    matrix = (killed - detours)[moving][:, moving] / rates[moving, None]
    basis = np.eye(len(moving))
    basis[up:, :up], basis[:up, up:] = found.lambda_plus, found.lambda_minus
    return Identity(moving, matrix, basis, block_diag(found.g_plus, -found.g_minus), found)


def trails(model: Model, regime: int, highest: float) -> tuple[Array, Array]:
    """Where the two halves of the spectrum go as c runs from 0 to `highest`."""
    halves = [identity(model, regime, c).halves for c in np.linspace(0, highest, 41)]
    return np.concatenate([h[0] for h in halves]), np.concatenate([h[1] for h in halves])
