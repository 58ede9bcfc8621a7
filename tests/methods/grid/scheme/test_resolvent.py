"""The condensed solve, against the whole matrix assembled from the weak form."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.polynomial import legendre

from whf.methods.grid.scheme.mesh import TERMS, Mesh
from whf.methods.grid.scheme.operator import Condition, Operator
from whf.methods.grid.scheme.resolvent import Resolvent

MESH = Mesh({0.0: 0.05, 1.0: 0.3}, 2)
Z = np.array([2 + 3j, 0.5 - 1j])
VELOCITIES = [[1.0, -2.0], [-1.0, 0.0, 0.5, 3.0], [2.0, 0.0, -1.0, 2.0], [1.0], [0.0, -1.0]]
CASES = list(product(VELOCITIES, product([Condition.DIRICHLET, Condition.DYNAMIC], repeat=2)))


def random_operator(velocity, conditions):
    coupling = np.random.default_rng(1).normal(size=(len(velocity),) * 2)
    return Operator(coupling, np.array(velocity), conditions)


def random_sides(operator, seed):
    rng, states = np.random.default_rng(seed), operator.states
    inside = rng.normal(size=(len(Z), len(MESH), TERMS, states, 2, 2)) @ [1, 1j]
    walls = rng.normal(size=(len(Z), 2, states, 2, 2)) @ [1, 1j]
    return inside, walls * ~operator.outflow[..., None]


def whole_matrix(operator, z):
    """The unknowns are each cell's coefficients, and then the values at the two walls."""
    states, cells = operator.states, len(MESH)
    inside = np.arange(cells * TERMS * states).reshape(cells, TERMS, states)
    wall = inside.size + np.arange(2 * states).reshape(2, states)
    matrix, shifted = (
        np.zeros((wall.max() + 1,) * 2, complex),
        z * np.eye(states) - operator.coupling,
    )

    xi, weights = legendre.leggauss(TERMS)
    slopes = legendre.legval(xi, legendre.legder(np.eye(TERMS)))
    stiffness = slopes * weights @ legendre.legvander(xi, TERMS - 1)  # ∫ Pₖ′ Pₗ dξ
    at_end = legendre.legvander([-1, 1], TERMS - 1)

    def upwind(edge, i):
        """The unknowns and the weights that give state i's value at an edge."""
        cell, side = (edge - 1, 1) if operator.velocity[i] > 0 else (edge, 0)
        if 0 <= cell < cells:
            return inside[cell, :, i], at_end[side]
        return wall[[int(edge > 0)], i], np.ones(1)

    for cell, k, i in np.ndindex(inside.shape):
        row = matrix[inside[cell, k, i]]
        scale = (2 * k + 1) / MESH.widths[cell] * operator.velocity[i]
        row[inside[cell, k]] += shifted[i]
        row[inside[cell, :, i]] -= scale * stiffness[k]
        for side, normal in enumerate((-1, 1)):
            unknowns, values = upwind(cell + side, i)
            row[unknowns] += scale * normal * at_end[side, k] * values

    for side, i in np.ndindex(wall.shape):
        row, inward = matrix[wall[side, i]], operator.velocity[i] * (1, -1)[side]
        if inward < 0:
            unknowns, values = upwind(side * cells, i)
            row[wall[side, i]], row[unknowns] = 1, -values
        elif inward > 0 and operator.conditions[side] is Condition.DIRICHLET:
            row[wall[side, i]] = 1
        else:
            row[wall[side]] = shifted[i]
    return matrix


def flat(inside, walls):
    return np.concatenate([part.reshape(len(Z), -1, 2) for part in (inside, walls)], axis=1)


@pytest.mark.parametrize(("velocity", "conditions"), CASES)
def test_it_agrees_with_a_dense_solve(velocity, conditions):
    operator = random_operator(velocity, conditions)
    sides = random_sides(operator, 2)
    expected = np.linalg.solve([whole_matrix(operator, z) for z in Z], flat(*sides))
    assert flat(*Resolvent(MESH, operator, Z).solve(*sides)) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize(("velocity", "conditions"), CASES)
def test_the_transposed_solve_is_the_transpose(velocity, conditions, noise):
    diffusion = noise * (np.arange(len(velocity)) < 2)
    operator = replace(random_operator(velocity, conditions), diffusion=diffusion)
    resolvent, r = Resolvent(MESH, operator, Z), random_sides(operator, 3)
    s = random_sides(Operator(operator.coupling, 0 * operator.velocity, conditions), 4)
    one = (flat(*s) * flat(*resolvent.solve(*r))).sum(axis=1)
    other = (flat(*resolvent.solve_transposed(*s)) * flat(*r)).sum(axis=1)
    assert one == pytest.approx(other, rel=1e-11)
