"""What the grid's three kinds of work cost, in seconds of one core.

Each cost is a weighted sum of sizes. `python -m benchmarks.calibrate` fits the weights.
"""

from operator import mul

from whf.methods.grid.mesh import TERMS

FACTORIZE = (2.2e-4, 9.3e-10, 9.7e-8, 9e-9)
MARCH = (1.8e-5, 3.1e-5, 3.9e-10, 4.7e-10, 1.9e-8)
CARRY = (7.1e-4, 2e-7, 8.8e-8, 9.3e-10)
AT_POLES = 2.5  # plain steps, for one that finds the whole field at the poles

Sizes = tuple[float, ...]


def factorize_sizes(states: int, widths: int, cells: int) -> Sizes:
    """To set up a `Step`: inverses for each width of cell, then the band."""
    block = TERMS * states
    return 1, widths * block**3, widths * block**2 + cells * states**2, cells * states**3


def march_sizes(states: int, cells: int, columns: int, legs: float, steps: float) -> Sizes:
    """To take so many steps, in so many legs."""
    entries = steps * cells * TERMS * states
    block = TERMS * states
    return legs, steps, entries * block, entries * block * columns, entries * columns


def carry_sizes(states: int, cells: int, columns: int, fronts: float, steps: float) -> Sizes:
    """To carry fronts through a leg, beyond its steps."""
    entries = states * columns * steps
    mesh = cells * TERMS * entries
    return 1, fronts * (entries + 10 * steps), mesh, mesh * TERMS * states


def factorize(states: int, widths: int, cells: int) -> float:
    return sum(map(mul, FACTORIZE, factorize_sizes(states, widths, cells)))


def march(states: int, cells: int, columns: int, legs: float, steps: float) -> float:
    return sum(map(mul, MARCH, march_sizes(states, cells, columns, legs, steps)))


def carry(states: int, cells: int, columns: int, fronts: float, steps: float) -> float:
    return sum(map(mul, CARRY, carry_sizes(states, cells, columns, fronts, steps)))
