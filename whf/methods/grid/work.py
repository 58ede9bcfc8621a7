"""What the grid's three kinds of work cost, in seconds of one core.

Each cost is a weighted sum of sizes. `python -m benchmarks.calibrate` fits the weights.
"""

import numpy as np

from whf.methods.grid.mesh import TERMS

FACTORIZE = (1.5e-4, 2.7e-9, 2.2e-8, 3e-9)
ADVANCE = (6e-5, 2e-9, 1e-9, 4e-8)
CARRY = (7e-4, 3e-7, 1e-7)


def factorize_sizes(states: int, widths: int, cells: int) -> tuple[float, ...]:
    """To set up a `Step`: inverses for each width of cell, then the band."""
    block = TERMS * states
    return 1, widths * block**3, widths * block**2 + cells * states**2, cells * states**3


def advance_sizes(states: int, cells: int, columns: int) -> tuple[float, ...]:
    """To take that step once."""
    block = TERMS * states
    return 1, cells * block**2, cells * block**2 * columns, cells * block * columns


def carry_sizes(
    states: int, cells: int, columns: int, fronts: float, steps: float
) -> tuple[float, ...]:
    """To carry fronts through a leg, beyond its steps."""
    entries = states * columns * steps
    return 1, fronts * (entries + 10 * steps), cells * TERMS * entries


def factorize(states: int, widths: int, cells: int) -> float:
    return float(np.dot(FACTORIZE, factorize_sizes(states, widths, cells)))


def advance(states: int, cells: int, columns: int) -> float:
    return float(np.dot(ADVANCE, advance_sizes(states, cells, columns)))


def carry(states: int, cells: int, columns: int, fronts: float, steps: float) -> float:
    return float(np.dot(CARRY, carry_sizes(states, cells, columns, fronts, steps)))
