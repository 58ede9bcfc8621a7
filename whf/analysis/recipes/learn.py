"""The steps of the Learn page."""

from dataclasses import replace

import pandas as pd

from whf.analysis.entry import returning_entries
from whf.analysis.lesson import blocks, nodes, paths, shortcut, spectrum
from whf.analysis.recipes import Show
from whf.scenario import Scenario


def true_value(scenario: Scenario, show: Show) -> None:
    """The entry that the lesson is about."""
    offered = returning_entries(scenario)
    if entry := offered.get(scenario.view.learn.entry) or next(iter(offered.values()), None):
        show(entry.label, pd.DataFrame([entry.solve()]))


def sampled(scenario: Scenario, show: Show) -> None:
    """The estimate as paths are added."""
    offered, view = returning_entries(scenario), scenario.view.learn
    entry = offered.get(view.entry) or next(iter(offered.values()))
    entry = replace(entry, level=scenario.level if view.level is None else view.level)
    samples = [paths.sample(entry, n, scenario.view.seed, k) for k, n in enumerate(view.batches)]
    show(f"{entry.label} at level {entry.level:g}", pd.DataFrame([entry.solve()]))
    show("Its estimate", paths.running_estimate(samples).tidy())


def factors(scenario: Scenario, show: Show) -> None:
    """One regime's eigenvalues and factors."""
    view = scenario.view.learn
    regime = view.regime if view.regime in range(len(scenario.model.generators)) else 0
    c = scenario.c if view.c is None else view.c
    found = spectrum.identity(scenario.model, regime, c)
    for half in found.halves:
        show(f"Eigenvalues at c = {c:g}", pd.DataFrame({"real": half.real, "imaginary": half.imag}))
    for name in ("lambda_plus", "lambda_minus", "g_plus", "g_minus"):
        show(name, pd.DataFrame(getattr(found.factors, name)))


def blended(scenario: Scenario, show: Show) -> None:
    """The true answer beside a blend of each regime's own."""
    offered = returning_entries(scenario)
    found = shortcut.shortcut(
        offered.get(scenario.view.learn.entry) or next(iter(offered.values()))
    )
    show("Each regime alone", pd.DataFrame({"value": found.alone}))
    table = pd.DataFrame(found.truth, found.first_switch).assign(blend=found.blend)
    show("Against the first switch time", table)


def randomised(scenario: Scenario, show: Show) -> None:
    """The chain with random switch times, and its factors."""
    offered, view = returning_entries(scenario), scenario.view.learn
    found = blocks.randomise(offered.get(view.entry) or next(iter(offered.values())), view.haste)
    for name in ("q", "generator", "first_return", "record", "terms"):
        show(name, pd.DataFrame(getattr(found, name)))


def inverted(scenario: Scenario, show: Show) -> None:
    """Each method at each order."""
    offered = returning_entries(scenario)
    entry = offered.get(scenario.view.learn.entry) or next(iter(offered.values()))
    for method, trials in nodes.trials(entry).items():
        show(method, pd.DataFrame(trials))


STEPS = {1: sampled, 2: factors, 3: blended, 4: randomised, 5: inverted}
