"""A generator from the transition probabilities over one step: the Q with exp(Q × step) = P."""

import warnings

import numpy as np
from scipy.linalg import expm, logm

from whf.checks import Array
from whf.errors import ModelError
from whf.io.tables.reading import Reading, Unclear
from whf.model.generator import off_diagonal, with_diagonal

_SUM_SLACK = 0.02  # how far from 1 rounding may leave a row's sum
_EXACT = 1e-9  # the largest miss in any probability that counts as none


def total(values: Array) -> float | None:
    """1 or 100, if every row holds probabilities that sum to that."""
    sums = values.sum(axis=1)
    fits = [whole for whole in (1.0, 100.0) if np.allclose(sums / whole, 1, 0, _SUM_SLACK)]
    return fits[0] if fits and (values >= 0).all() else None


def with_staying(values: Array, name: str) -> Array:
    """Listed probabilities, with NaN on the diagonal replaced by what the row leaves."""
    staying = np.maximum(1 - off_diagonal(values).sum(axis=1), 0)
    values = np.where(np.isnan(values), np.diag(staying), values)
    if total(values) is None:
        raise ModelError(f"{name} lists probabilities, but those from one state do not sum to 1.")
    return values


def to_generator(values: Array, name: str, reading: Reading) -> Array:
    """The generator for `reading.step`. Raises `Unclear` without a step, or if none is exact."""
    for i, j in np.argwhere(
        (values < -_EXACT) & (np.abs(values.sum(axis=1)) > _SUM_SLACK)[:, None]
    ):
        raise ModelError(
            f"{name} has {values[i, j]:g} in row {i + 1}, column {j + 1}, and a probability "
            "cannot be negative."
        )
    for i, j in np.argwhere((values < 0) & (values >= -_EXACT)):
        reading.note(
            f"The negative entry in row {i + 1}, column {j + 1}, {values[i, j]:g}, was read as 0.",
            "negative",
        )
    values = np.where(np.abs(values) <= _EXACT, values.clip(min=0), values)
    whole = total(values)
    if whole is None:
        raise ModelError(
            f"{name} does not hold transition probabilities: each row must sum to 1, or to 100."
        )
    if reading.step is None:
        rates = {} if values.trace() else {"Read them as rates": {"diagonal": "recompute"}}
        raise Unclear(
            f"{name} has rows that sum to {whole:g}, so these look like transition probabilities"
            f"{' in percent' * (whole == 100)}, not rates. To turn them into rates, "
            "give the length of the step that they cover.",
            {"Give the step": {"step": 1.0}, **rates},
        )
    sums = values.sum(axis=1, keepdims=True)
    if not np.allclose(sums, whole, 1e-9):
        reading.note(f"Rows that missed {whole:g}, as after rounding, were scaled to sum to it.")
    chances = values / sums
    fits = [(np.abs(expm(q) - chances).max(), q) for q in _candidates(chances)]
    miss, generator = min(fits, key=lambda fit: fit[0])
    if miss <= _EXACT:
        reading.note(
            f"These rates give exactly those probabilities over a step of {reading.step:g}."
        )
        return generator / reading.step
    verdict = "exists" if _only_principal_logarithm(chances) else "was found"
    cause = f"{name}: no exact generator {verdict} for these probabilities."
    nearest = f"The nearest found misses them by up to {miss:.2g}."
    if not reading.approximate:
        raise Unclear(f"{cause} {nearest}", {"Use the nearest": {"approximate": True}})
    reading.note(f"{cause} {nearest}", "approximate")
    return generator / reading.step


def _candidates(chances: Array) -> list[Array]:
    """P − I, and the principal logarithm with any negative rate set to 0."""
    guesses = [chances]
    if np.abs(np.linalg.eigvals(chances)).min() > 1e-12:
        with warnings.catch_warnings(action="ignore"):  # each guess is judged by its exponential
            guesses.append(np.real(logm(chances)))
    jumps = [off_diagonal(guess) for guess in guesses if np.isfinite(guess).all()]
    return [with_diagonal(np.where(rates > 1e-14, rates, 0)) for rates in jumps]


def _only_principal_logarithm(chances: Array) -> bool:
    """Whether no other branch of the logarithm could be a generator.

    A generator's eigenvalues have |Im λ| ≤ −trace Q = −log det P, and det P is above 0. Distinct
    real eigenvalues leave one real logarithm at most.
    """
    eigenvalues = np.sort(np.linalg.eigvals(chances))
    distinct = np.isreal(eigenvalues).all() and (np.diff(eigenvalues.real) > 1e-9).all()
    return bool(distinct or not 0 < np.linalg.det(chances) <= np.exp(-np.pi))
