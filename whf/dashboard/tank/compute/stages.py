"""The outlook's table: the chance of reaching each zone, and the feared wall, by the horizon."""

import pandas as pd

from whf.dashboard.tank.compute.outlook import RiskCurve
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.compute.supply import percentage
from whf.methods.simulation import Estimate
from whf.text import digits, words

TOO_RARE = "too rare to see"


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
            percentage(simulated[event]) if event in simulated else TOO_RARE for event in curves
        ]
    return pd.DataFrame(table)
