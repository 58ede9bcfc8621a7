import numpy as np
import pytest

from whf.methods.inversion.rules import RULES, gaver


def decay(rule, rate=1.0):
    """The rule's value for exp(−rate·t) at t = 1, which a random time turns into q/(q + rate)."""
    return rule.weights @ (rule.nodes / (rule.nodes + rate))


@pytest.mark.parametrize(
    ("method", "order", "tol"), [("stehfest", 7, 1e-5), ("talbot", 20, 1e-12), ("euler", 15, 1e-9)]
)
@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_a_rule_recovers_an_exponential(method, order, tol, rate):
    assert abs(decay(RULES[method](order), rate) - np.exp(-rate)) < tol


def test_gaver_converges_at_first_order():
    coarse, fine = (decay(gaver(order)).real - np.exp(-1) for order in (6, 12))
    assert coarse / fine == pytest.approx(2, abs=0.1)
