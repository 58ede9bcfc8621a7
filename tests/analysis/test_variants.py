from dataclasses import replace

import pytest

import whf
from tests.cases import PAPER, random_model
from whf import limits
from whf.analysis import variants
from whf.analysis.input import find_input
from whf.analysis.quantity import Quantity
from whf.io import link

SCENARIO = whf.Scenario(PAPER, name="Mine")


def names(scenario):
    return [variant.name for variant in scenario.variants]


def changed(scenario, key, value):
    return find_input(scenario, key).set(scenario, value)


def test_variants_are_pinned_renamed_reordered_restored_and_saved():
    scenario = variants.pin(replace(variants.pin(SCENARIO), c=2))
    assert names(scenario) == ["Baseline", "Variant 1"]
    scenario = variants.make_baseline(variants.rename(scenario, 1, " Dear  money "), 1)
    assert names(scenario) == ["Dear money", "Former baseline"]
    assert variants.restore(scenario, 1) == replace(SCENARIO, variants=scenario.variants)
    assert link.decode(link.encode(scenario)) == scenario
    assert names(variants.remove(scenario, 0)) == ["Former baseline"]


def test_clashing_names_missing_variants_and_too_many_are_refused():
    scenario = SCENARIO
    for _ in range(limits.VARIANTS):
        scenario = variants.pin(scenario)
    for act, words in (
        (lambda: variants.pin(scenario), "remove one"),
        (lambda: variants.rename(scenario, 1, "Baseline"), "already"),
        (lambda: variants.rename(scenario, 1, " "), "needs a name"),
        (lambda: variants.restore(scenario, limits.VARIANTS), "whole number"),
        (lambda: variants.remove(SCENARIO, 0), "no variants"),
    ):
        with pytest.raises(whf.ModelError, match=words):
            act()


def test_states_are_followed_by_name_unless_they_were_only_renamed():
    falls = Quantity("passage", "-", 0, 1)

    def named(*states):
        return SCENARIO.with_model(replace(PAPER, states=states))

    assert variants.same_quantity(falls, SCENARIO, named("up", "down")) == falls
    assert variants.same_quantity(falls, SCENARIO, named("e-", "e+")) == Quantity(
        "passage", "-", 1, 0
    )
    with pytest.raises(whf.ModelError, match="no state named 'e\\+'"):
        variants.same_quantity(falls, SCENARIO, whf.Scenario(random_model(0)))
    with pytest.raises(whf.ModelError, match="no input"):
        variants.same_input(find_input(SCENARIO, "v1"), SCENARIO, named("e-", "e+"))


def test_the_name_baseline_follows_the_baseline():
    scenario = variants.pin(replace(variants.pin(whf.Scenario(PAPER)), c=2))
    swapped = variants.make_baseline(scenario, 1)
    assert [(v.name, v.c) for v in swapped.variants] == [("Baseline", 2), ("Former baseline", 0.5)]
    named = variants.make_baseline(variants.rename(scenario, 1, "Dear money"), 1)
    assert [v.name for v in named.variants] == ["Dear money", "Former baseline"]


def test_a_variant_without_smoothing_has_it_as_an_input_at_0():
    smoothed = changed(SCENARIO, "smoothing", 1)
    assert variants.same_input(find_input(smoothed, "smoothing"), smoothed, SCENARIO).value == 0
