import numpy as np
import pytest
from numpy.polynomial import Polynomial, legendre
from scipy.integrate import quad

from whf.methods.grid.scheme.mesh import TERMS, Mesh

ANCHORS = {-1.0: 0.01, 0.5: 0.1, 2.0: np.inf}


def projected(mesh, function):
    return mesh.project(lambda x: function(x)[:, None, None])


@pytest.mark.parametrize("anchors", [ANCHORS, {0.0: np.inf, 1.0: np.inf}, {0.0: 1e-9, 3.0: 2.0}])
@pytest.mark.parametrize("coarseness", [1, 2])
def test_the_cells_tile_the_domain_with_an_edge_at_each_anchor(anchors, coarseness):
    mesh = Mesh(anchors, 3, coarseness)
    edges = np.append(mesh.edges, max(anchors))
    assert np.diff(edges) == pytest.approx(mesh.widths, rel=1e-5)
    assert all(np.abs(edges - anchor).min() < 1e-15 for anchor in anchors)
    assert edges[mesh.face_edges].tolist() == [min(anchors), max(anchors)]


@pytest.mark.parametrize("wanted", np.geomspace(1e-8, 0.3, 12))
def test_the_block_beside_an_anchor_is_within_a_factor_of_2_of_the_width_wanted(wanted):
    assert 0.5 <= Mesh({0.0: wanted, 1.0: np.inf}, 1).widths[0] / wanted <= 2


def test_the_order_cuts_every_block_equally():
    assert Mesh(ANCHORS, 5).widths == pytest.approx(Mesh(ANCHORS, 1).widths.repeat(5) / 5)


def test_a_polynomial_of_degree_5_is_held_exactly():
    mesh, polynomial = Mesh(ANCHORS, 2), Polynomial([1, -2, 0.5, 3, -1, 0.25])
    coefficients, x = projected(mesh, polynomial), np.linspace(-1, 2, 17)
    assert mesh.evaluate(coefficients, x).ravel() == pytest.approx(polynomial(x))
    assert (mesh.basis(0.7) * coefficients[..., 0, 0]).sum() == pytest.approx(polynomial(0.7))
    assert mesh.slope(coefficients, 0.7).item() == pytest.approx(polynomial.deriv()(0.7))
    assert mesh.face_values(coefficients).ravel() == pytest.approx(polynomial(mesh.ends))
    assert mesh.face_slopes(coefficients).ravel() == pytest.approx(polynomial.deriv()(mesh.ends))


def test_a_smooth_function_is_approximated_to_order_6():
    def error(order):
        mesh, x = Mesh({0.0: np.inf, 6.0: np.inf}, order), np.linspace(0, 6, 1001)
        return np.abs(mesh.evaluate(projected(mesh, np.sin), x).ravel() - np.sin(x)).max()

    assert np.log2(error(8) / error(16)) == pytest.approx(6, abs=0.1)


def test_fronts_are_projected_as_quadrature_would():
    mesh, positions = Mesh({0.0: 0.2, 1.0: np.inf}, 2), np.array([0.03, 0.61, 0.7, 1.2])
    jumps, corners = np.array([1, -2, 0.5, 0]), np.array([3, 1, -1, 2])

    def coefficient(cell, k):
        def integrand(xi):
            x = mesh.centres[cell] + mesh.widths[cell] / 2 * xi
            value = jumps @ (x < positions) + corners @ (positions - x).clip(0)
            return (k + 0.5) * legendre.Legendre.basis(k)(xi) * value

        breaks = 2 * (positions - mesh.centres[cell]) / mesh.widths[cell]
        return quad(integrand, -1, 1, points=breaks.clip(-1, 1))[0]

    expected = [[coefficient(cell, k) for k in range(TERMS)] for cell in range(len(mesh))]
    found = mesh.project_fronts(positions, np.stack([jumps, corners], axis=1)[..., None])
    assert found[..., 0] == pytest.approx(np.array(expected), abs=1e-12)
