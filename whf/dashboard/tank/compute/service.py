"""How often a tank with restrictions supplies in full, restricts and runs dry, as text.

Each function takes the `parts` of a long run, which may be exact or simulated.
"""

import math
from typing import Any

import pandas as pd

from whf.analysis.measures import VOLUME
from whf.analysis.reliability import BY_TIME, CRITERIA
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.compute.supply import last, percentage
from whf.text import digits, words

OFTEN = 0.25  # a share of the periods from which "3 years in 10" is closer than "1 year in 3"


def applies(question: Question) -> bool:
    """Whether the tank supplies a demand that restrictions cut."""
    return question.scenario.restricted and question.wording.supplies


def sentence(question: Question, parts: dict[str, Any]) -> str:
    """For example "restrictions 1 year in 6, for 40 days on average; dry 1 year in 50"."""
    scenario, zones, dry = question.scenario, len(question.tank.zones), question.wording.run_out
    time, time_doubt = last(parts["time_below"], 0, zones)
    if not (period := scenario.model.period):
        restricted = f"restrictions {digits.chance(time, time_doubt, brief=True)} of the time"
        if BY_TIME.suits(scenario):
            return f"{restricted}; {dry} {digits.chance(*last(parts['time_short']), brief=True)}"
        loss = VOLUME.format(scenario, *last(parts["shortfall"]))
        return f"{restricted}; {question.wording.floor.loss} {loss} {question.per}"
    share, doubt = last(parts["periods_below"], 0, zones)
    restricted = f"restrictions {how_often(share, doubt, question.cycle)}"
    if share > 2 * doubt and time > 2 * time_doubt:
        mean = period * time / share
        error = period * (time + time_doubt) / (share - doubt) - mean
        length = "about " * (error > mean / 20) + words.amount(mean, scenario.time_unit, 2)
        restricted += f", for {'' if scenario.time_unit else 'a time of '}{length} on average"
    return f"{restricted}; {dry} {how_often(*last(parts['periods_short']), question.cycle)}"


def meaning(question: Question) -> str:
    """What `sentence` counts."""
    stage, cycle = question.wording.zones.name(0), question.cycle
    if not question.scenario.model.period:
        return f"In the long run. Restrictions hold at or below the trigger of {stage}."
    return (
        f"In the long run. Any {cycle} counts in which the {question.wording.subject} is ever at "
        f"or below the trigger of {stage}, and the time is the total there in such a {cycle}."
    )


def note(question: Question) -> str:
    """How to read `table`."""
    scenario = question.scenario
    notes = ["Each column adds up to 100%."]
    if scenario.model.period:
        notes.append(f"A {question.cycle} counts as the worst that happens in it.")
    if scenario.flows:
        notes.append("The demand is supplied, withheld or unmet.")
    return " ".join(notes)


def how_often(share: float, doubt: float, cycle: str) -> str:
    """A share of the periods, as in "1 year in 6" or "7 years in 10"."""
    if not (share or doubt):
        return f"in no {cycle}"
    if share < doubt:
        least = max(1 / (share + doubt), 1)
        place = 10 ** math.floor(math.log10(least))
        return f"less than 1 {cycle} in {words.number(least // place * place)}"
    if share >= 0.95:
        return f"{'' if share == 1 else 'nearly '}every {cycle}"
    if share >= OFTEN:
        return f"{int(10 * share + 0.5)} {cycle}s in 10"
    one_in = round(1 / share)
    return f"1 {cycle} in {words.number(one_in, 2 if share > 10 * doubt else 1)}"


def table(
    question: Question, theory: dict[str, Any], simulated: dict[str, Any] | None
) -> pd.DataFrame:
    """Three rows that add up to 100%, with a column for each criterion and for its simulation."""
    scenario = question.scenario
    titles = {"time": "Time", "period": f"{question.cycle.capitalize()}s", "volume": "Demand"}
    columns = {"Share of": ["Full supply", "Restricted", question.wording.floor.event.label]}
    for k, (by, criterion) in enumerate(CRITERIA.items()):
        if criterion.suits(scenario) and criterion.whole(scenario):
            # The spaces tell one simulation's title from another's.
            for title, parts in ((titles[by], theory), ("Simulated" + " " * k, simulated)):
                if parts:
                    columns[title] = [*map(percentage, criterion.service(scenario, parts))]
    return pd.DataFrame(columns)
