from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER, random_model


def single(model, c, level, over, point):
    if over.startswith("s"):
        times = model.switch_times.copy()
        times[int(over[1:]) - 1] = point
        model = replace(model, switch_times=times)
    return whf.first_passage(
        model, "+", **{"c": c, "level": level} | ({} if over[0] == "s" else {over: point})
    )


@pytest.mark.parametrize("level", [0, 0.6])
@pytest.mark.parametrize(
    ("over", "points"),
    [
        ("s1", [0.9, 0.1, 0.5]),
        ("s2", [0.6, 1.4]),
        ("s3", [1.1, 9]),
        ("c", [0, 2]),
        ("level", [1, 0]),
    ],
)
def test_a_sweep_equals_its_points_solved_one_by_one(level, over, points):
    model = replace(random_model(2, regimes=4), switch_times=[0.5, 1, 1.5])
    singles = {point: single(model, 0.3, level, over, point) for point in points}
    for method in ("clock", "grid"):
        table = whf.sweep(model, "+", 0.3, level, over=over, points=points, method=method, tol=1e-4)
        assert list(table.columns) == [over, "start", "end", "value", "error"]
        for point, alone in singles.items():
            rows = table[table[over] == point]
            matrix = rows.pivot(index="start", columns="end", values="value").to_numpy()
            assert np.abs(matrix - alone.values).max() <= rows.error.max() + alone.error, method


@pytest.mark.parametrize("states", [2, 4])
def test_a_large_batch_equals_a_small_one(states):
    """Large batches solve the Sylvester equations another way."""
    model, points = random_model(1, states, regimes=2), np.linspace(0.1, 2, 90)
    many, few = (
        whf.sweep(model, "-", 0.5, over="s1", points=p, tol=1e-4) for p in (points, points[-1:])
    )
    gap = np.abs(many.value.to_numpy()[-len(few) :] - few.value)
    assert gap.max() <= many.error.iloc[-1] + few.error.max()


@pytest.mark.parametrize(
    ("over", "points", "message"),
    [
        ("s3", [9], "'s1' to 's2'"),
        ("s1", [1, 8], "s1 cannot be 8"),
        ("s2", [2], "between 2 and inf"),
        ("c", [1, -1], "entry 2"),
        ("c", [], "at least one"),
        ("c", np.ones(10_001), "reduce"),
    ],
)
def test_bad_sweeps(over, points, message):
    with pytest.raises(whf.ModelError, match=message):
        whf.sweep(PAPER, "-", 0.5, over=over, points=points)
