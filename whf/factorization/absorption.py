"""Where a chain leaves a set of states, computed without a single subtraction."""

import numpy as np

from whf.checks import Array


def absorb(moves: Array, exits: Array) -> Array:
    """The chance of taking each exit, from each state.

    `moves[i, j]` weighs the move from i to j (the diagonal is ignored) and `exits[i, k]` the
    exit k. The last exit is death, which also takes the paths that can never leave. Pivots are
    sums of weights, as in the GTH algorithm, so small entries keep all their digits.
    """
    if len(moves) <= 1:
        total = exits.sum()
        return exits / total if total > 0 else exits + np.eye(exits.shape[1])[-1]
    half = len(moves) // 2
    first = absorb(moves[:half, :half], np.hstack([moves[:half, half:], exits[:half]]))
    onward, out = first[:, : len(moves) - half], first[:, len(moves) - half :]
    back = moves[half:, :half]
    second = absorb(moves[half:, half:] + back @ onward, exits[half:] + back @ out)
    return np.vstack([out + onward @ second, second])
