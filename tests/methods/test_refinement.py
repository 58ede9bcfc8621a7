"""The stopping rule, on made-up methods whose errors are known."""

import numpy as np
import pytest

import whf
from whf.methods.error_budget import Convergence, ErrorBudget
from whf.methods.refinement import Discretization, Run, Tolerance


class Made(Discretization):
    """Converges to 0, with the error `error(order)`."""

    convergence = Convergence(power=2)
    method, orders = "made-up", (4, 6, 9, 14, 21, 32, 48, 72, 108, 162)

    fallback = whf.errors.USE_SIMULATION

    def __init__(self, error, pace=0.0):
        self.error, self.pace, self.ran = error, pace, []

    def run(self, order, work):
        self.ran.append(order)
        return Run(np.full(1, self.error(np.float64(order))), ErrorBudget())

    def seconds(self, order):
        return self.pace * order


@pytest.mark.parametrize(
    "error",
    [
        lambda n: 1e-2 / n**2,
        lambda n: 1e-3 / n,
        lambda n: 4e-4 / n**0.5,  # the changes to come add up to over three times the last
        lambda n: 1e-2 * np.cos(n) / n**2,
        lambda n: 1e-2 / (6 if n == 9 else n) ** 2,  # two runs agree by chance
    ],
)
def test_the_estimate_covers_the_error(error):
    found = Made(error).refine(Tolerance(1e-4))
    assert abs(found.values.item()) <= found.errors.item() <= 1e-4


def test_an_exact_method_runs_three_times_and_says_that_it_is_exact():
    exact = Made(lambda n: 0.0)
    assert exact.refine(Tolerance(1e-6)).errors.item() == 0
    assert exact.ran == [4, 6, 9]


def test_running_out_of_patience_leaves_an_honest_error():
    slow = Made(lambda n: 1 / n**2, pace=1.0)
    found = slow.refine(Tolerance(1e-9), patience=40)
    assert slow.ran == [4, 6, 9, 14]
    assert found.errors.item() >= found.values.item() > 1e-9


def test_three_runs_claim_no_more_than_a_third_of_the_tolerance_or_than_they_moved():
    """The last two agree, and the first is off by little, but all share an error."""
    found = Made(lambda n: 3e-5 if n > 4 else 5e-5).refine(Tolerance(1e-4))
    assert 3e-5 <= found.errors.item() <= 1e-4


def test_a_method_that_is_nearly_there_gets_one_run_beyond_its_patience():
    close = Made(lambda n: 4e-3 / n**2, pace=1e-3)
    assert close.refine(Tolerance(1e-4), patience=0.02).errors.item() <= 1e-4
    assert close.ran == [4, 6, 9, 14]


def test_too_much_work_is_refused_before_it_starts():
    endless = Made(lambda n: 0.0, pace=1e3)
    with pytest.raises(whf.MethodError, match="minutes"):
        endless.refine(Tolerance(1e-6))
    assert not endless.ran


def test_a_first_run_that_leaves_no_room_for_two_more_is_given_up_early():
    class Dear(Made):
        def run(self, order, work):
            for _ in range(10):
                work.count(1.0)
                self.ran.append(order)
            return super().run(order, work)

    dear = Dear(lambda n: 1e-2 / n**2)
    with pytest.raises(whf.MethodError, match="would need over"):
        dear.refine(Tolerance(1e-3), most=10)
    assert dear.ran == [4] * 7
    with pytest.raises(whf.MethodError, match="would need over"):  # the first run still counts
        dear.refine(Tolerance(1e-3), most=19)
    assert dear.refine(Tolerance(1e-3), most=20).errors.item() <= 1e-3


def test_overflow_is_a_refusal():
    overflowing = Made(lambda n: 1e200**n)
    with pytest.raises(whf.MethodError, match="broke down"):
        overflowing.refine(Tolerance(1e-6))
    assert len(overflowing.ran) < len(Made.orders)


def test_a_method_that_stalls_forgets_only_a_change_that_dwarfs_the_later_ones():
    def runs(later):
        wandering = Made(lambda n: 5e-4 if n < 9 else later * np.cos(n))
        wandering.convergence = Convergence(power=2, stalls=True)
        assert wandering.refine(Tolerance(1e-4)).errors.item() <= 1e-4
        return len(wandering.ran)

    assert runs(1e-7) == 5
    assert runs(2e-5) > 8
