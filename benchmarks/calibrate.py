"""Fit the weights of `whf/methods/grid/cost.py` to this machine, and print them.

Each kind of work is timed at many sizes, and its weights are found by non-negative least squares on
the relative errors. Run it on a quiet machine, with one thread, after changing the grid's loops.
"""

import time
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from scipy.optimize import nnls

from tests.cases import random_model
from whf.methods.grid import cost
from whf.methods.grid.scheme.field import Field, Fronts
from whf.methods.grid.scheme.fronts import TrackedFronts, start_at_walls
from whf.methods.grid.scheme.leg import Leg
from whf.methods.grid.scheme.mesh import Mesh
from whf.methods.grid.scheme.operator import Condition, Operator
from whf.methods.grid.scheme.step import Step

STEPS, DT = 3, 0.01
Sample = tuple[tuple[float, ...], float]


def main() -> None:
    samples: dict[str, list[Sample]] = {"FACTORIZE": [], "MARCH": [], "TRACK": []}
    for states, order, finest in product((2, 5, 12, 25), (1, 3, 12), (0.25, 0.002)):
        model, mesh = random_model(0, states), Mesh({0.0: finest, 1.0: finest}, order)
        operator = Operator(
            model.generators[0], model.rates, (Condition.DIRICHLET, Condition.DYNAMIC)
        )
        sizes = cost.factorize_counts(states, len(mesh.distinct_widths), len(mesh))
        samples["FACTORIZE"].append((sizes, _seconds(partial(_first_step, mesh, operator))))
        step = Step(mesh, operator, DT)
        for columns in (1, 8):
            field = Field.zero(mesh, np.ones((2, states, columns)))
            for steps in (1, STEPS):
                plain = _seconds(partial(Leg, field, step, 0, steps, None))
                samples["MARCH"].append(
                    (cost.march_counts(states, len(mesh), columns, 1, steps), plain)
                )
            for count in (0, 8):
                track = partial(_tracked_leg, field, step, count)
                sizes = cost.track_counts(states, len(mesh), columns, track(), STEPS)
                samples["TRACK"].append((sizes, _seconds(track) - plain))
    for name, found in samples.items():
        sizes, seconds = map(np.array, zip(*found, strict=True))
        weights = nnls(sizes / seconds[:, None], np.ones(len(seconds)))[0]
        ratios = sizes @ weights / seconds
        shown = ", ".join(f"{weight:.2g}" for weight in weights)
        print(f"{name} = ({shown})  # {ratios.min():.2f} to {ratios.max():.2f} times the truth")


def _first_step(mesh: Mesh, operator: Operator) -> None:
    Leg(
        Field.zero(mesh, np.ones((2, len(operator.velocity), 1))),
        Step(mesh, operator, DT),
        0,
        1,
        None,
    )


def _tracked_leg(field: Field, step: Step, count: int) -> int:
    """March with so many more jumps than the walls start. Returns how many fronts there were."""
    field, fronts = start_at_walls(field, step.operator)
    sizes = np.full((count, 2, *field.faces.shape[1:]), 0.1)
    fronts = fronts.plus(Fronts(np.linspace(0.3, 0.7, count), sizes, np.ones(count)))
    tracked = TrackedFronts(fronts, field.mesh, step.operator, DT, 1e-6, 1.0)
    Leg(field, step, 0, STEPS, tracked)
    return len(tracked)


def _seconds(task: Callable[[], object]) -> float:
    """The least processor time of three runs."""
    taken = []
    for _ in range(3):
        start = time.process_time()
        task()
        taken.append(time.process_time() - start)
    return min(taken)


if __name__ == "__main__":
    main()
