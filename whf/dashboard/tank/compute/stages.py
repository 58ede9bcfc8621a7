"""The outlook's table: the chance of reaching each zone, and the feared wall, by the horizon."""

import pandas as pd

from whf.dashboard.tank.compute.outlook import RiskCurve
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.compute.supply import percentage
from whf.methods.simulation import Estimate
from whf.text import digits, words


def _unsimulated(curve: RiskCurve) -> str:
    return "too rare to see" if any(curve.at_horizon) else "it cannot happen"


def stage_table(
    question: Question, curves: dict[str, RiskCurve], simulated: dict[str, Estimate] | None
) -> pd.DataFrame:
    """A row for each event of `curves`. One that `simulated` lacks was too rare to simulate."""
    table = {
        "Chance of": [words.capitalized(question.wording.events[event].name) for event in curves],
        words.capitalized(question.within): [
            digits.chance(*curve.at_horizon, odds=True, brief=True) for curve in curves.values()
        ],
    }
    if simulated is not None:
        table["Simulated (± covers the 95% interval)"] = [
            percentage(simulated[event]) if event in simulated else _unsimulated(curve)
            for event, curve in curves.items()
        ]
    return pd.DataFrame(table)
