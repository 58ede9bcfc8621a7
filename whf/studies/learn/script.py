"""The steps of the Learn page."""

from dataclasses import replace

import pandas as pd

from whf.scenario import Scenario
from whf.studies.learn import blocks, nodes, paths, shortcut, spectrum
from whf.studies.learn.choices import Choices
from whf.studies.recipes import Show


def true_value(scenario: Scenario, show: Show) -> None:
    """The entry that the lesson is about."""
    chosen = Choices(scenario, scenario.view.learn)
    if chosen.entries:
        show(chosen.entry.label, pd.DataFrame([chosen.entry.solve()]))


def sampled(scenario: Scenario, show: Show) -> None:
    """The estimate as paths are added."""
    chosen, seed = Choices(scenario, scenario.view.learn), scenario.view.seed
    entry = replace(chosen.entry, level=chosen.level)
    samples = [paths.sample(entry, size, seed, k) for k, size in enumerate(chosen.batches)]
    show(f"{entry.label} at level {entry.level:g}", pd.DataFrame([entry.solve()]))
    show("Its estimate", paths.running_estimate(samples).tidy())


def factors(scenario: Scenario, show: Show) -> None:
    """One regime's eigenvalues and factors."""
    chosen = Choices(scenario, scenario.view.learn)
    c = chosen.c
    found = spectrum.identity(scenario.model, chosen.regime, c)
    for half in found.halves:
        show(f"Eigenvalues at c = {c:g}", pd.DataFrame({"real": half.real, "imaginary": half.imag}))
    for name in ("lambda_plus", "lambda_minus", "g_plus", "g_minus"):
        show(name, pd.DataFrame(getattr(found.factors, name)))


def blended(scenario: Scenario, show: Show) -> None:
    """The true answer beside a blend of each regime's own."""
    found = shortcut.shortcut(Choices(scenario, scenario.view.learn).entry)
    show("Each regime alone", pd.DataFrame({"value": found.alone}))
    table = pd.DataFrame(found.truth, found.first_switch).assign(blend=found.blend)
    show("Against the first switch time", table)


def randomised(scenario: Scenario, show: Show) -> None:
    """The chain with random switch times, and its factors."""
    chosen = Choices(scenario, scenario.view.learn)
    found = blocks.randomise(chosen.entry, chosen.haste)
    for name in ("q", "generator", "first_return", "record", "terms"):
        show(name, pd.DataFrame(getattr(found, name)))


def inverted(scenario: Scenario, show: Show) -> None:
    """Each method at each order."""
    entry = Choices(scenario, scenario.view.learn).entry
    for method, trials in nodes.trials(entry).items():
        show(method, pd.DataFrame(trials))


STEPS = {1: sampled, 2: factors, 3: blended, 4: randomised, 5: inverted}
