"""Named copies of a scenario, kept inside it for comparison. The first is the baseline."""

import re
from dataclasses import dataclass, replace
from itertools import count

from whf import checks, limits
from whf.analysis.input import RULES, Input, absent_inputs, inputs
from whf.analysis.quantity import Approximation, Quantity
from whf.errors import MethodError, ModelError
from whf.scenario import Scenario
from whf.scenario.view import View

BASELINE = "Baseline"  # the first variant's name, unless it is given another


@dataclass(frozen=True)
class Outcome:
    """A quantity in one named case, or the reason why it has no value there."""

    name: str
    estimate: Approximation | None
    refusal: str = ""


def problem(scenario: Scenario) -> Scenario:
    """The scenario without its title, its variants and the choices on screen.

    Answers are cached under this, so changing any of those finds them again.
    """
    return replace(scenario, name="", description="", view=View(), variants=())


def pin(scenario: Scenario, name: str = "") -> Scenario:
    """Keep a copy of the scenario as it stands. The first copy becomes the baseline."""
    if len(scenario.variants) >= limits.VARIANTS:
        raise ModelError(f"There are already {limits.VARIANTS} variants; remove one first.")
    copy = replace(problem(scenario), name=_checked_name(scenario, name or _default_name(scenario)))
    return replace(scenario, variants=(*scenario.variants, copy))


def rename(scenario: Scenario, index: int, name: str) -> Scenario:
    """Give the variant at `index` a name that no other has."""
    variants = list(scenario.variants)
    name = _checked_name(remove(scenario, index), name)
    variants[index] = replace(variants[index], name=name)
    return replace(scenario, variants=tuple(variants))


def remove(scenario: Scenario, index: int) -> Scenario:
    """Drop the variant at `index`."""
    _variant(scenario, index)
    return replace(scenario, variants=scenario.variants[:index] + scenario.variants[index + 1 :])


def make_baseline(scenario: Scenario, index: int) -> Scenario:
    """Move the variant at `index` to the front. The name "Baseline" does not stay behind."""
    others = remove(scenario, index).variants
    moved = replace(scenario, variants=(scenario.variants[index], *others))
    if not index or others[0].name != BASELINE:
        return moved
    taken = {variant.name for variant in moved.variants}
    names = (f"Former baseline {n}" if n > 1 else "Former baseline" for n in count(1))
    moved = rename(moved, 1, next(name for name in names if name not in taken))
    unnamed = re.fullmatch(r"Variant \d+|Former baseline( \d+)?", moved.variants[0].name)
    return rename(moved, 0, BASELINE) if unnamed else moved


def restore(scenario: Scenario, index: int) -> Scenario:
    """Go back to a variant's numbers, keeping the title, the variants and the screen."""
    kept = {key: getattr(scenario, key) for key in ("name", "description", "view", "variants")}
    return replace(_variant(scenario, index), **kept)


def outcome(name: str, scenario: Scenario, quantity: Quantity, tol: float | None = None) -> Outcome:
    """The quantity under a name, with a refusal kept as text in place of being raised."""
    try:
        return Outcome(name, quantity.evaluate(scenario, tol))
    except (ModelError, MethodError) as error:
        return Outcome(name, None, error.plain)


def outcome_in(variant: Scenario, quantity: Quantity, scenario: Scenario) -> Outcome:
    """A quantity of `scenario`, in one of its variants."""
    try:
        return outcome(variant.name, variant, same_quantity(quantity, scenario, variant))
    except ModelError as error:
        return Outcome(variant.name, None, error.plain)


def same_input(item: Input, scenario: Scenario, variant: Scenario) -> Input:
    """The variant's own version of an input of `scenario`. Raises `ModelError` if it has none."""
    own = (inputs(variant) | absent_inputs(variant)).get(item.key)
    # A restriction's trigger is a share, and a plain zone's a level.
    unlike = own and own.group == RULES and own.unit != item.unit
    if own is None or unlike or (own.label != item.label and not _aligned(scenario, variant)):
        raise ModelError(f"It has no input “{item.label}”.")
    return own


def same_quantity(quantity: Quantity, scenario: Scenario, variant: Scenario) -> Quantity:
    """The variant's own version of a quantity. States go by name, unless they were only renamed."""

    def match(state: int | None) -> int | None:
        if state is None or _aligned(scenario, variant):
            return state
        name = scenario.model.states[state]
        if name not in variant.model.states:
            raise ModelError(f"It has no state named {name!r}.")
        return variant.model.states.index(name)

    if (zone := quantity.zone_in(scenario)) is not None and quantity.zone_in(variant) is None:
        raise ModelError(f"It has no {scenario.wording.zones.name(zone)}.")
    own = replace(quantity, start=match(quantity.start), end=match(quantity.end))
    own.check(variant)
    return own


def _aligned(scenario: Scenario, variant: Scenario) -> bool:
    """Whether each position holds the same state in both, whatever it is called."""
    ours, theirs = scenario.model.states, variant.model.states
    if len(ours) != len(theirs) or (scenario.plumbing and variant.plumbing):
        return ours == theirs
    return all(a == b or a not in theirs for a, b in zip(ours, theirs, strict=True))


def _variant(scenario: Scenario, index: int) -> Scenario:
    if not scenario.variants:
        raise ModelError("There are no variants yet; pin one first.")
    return scenario.variants[checks.count(index, "The variant", 0, len(scenario.variants) - 1)]


def _default_name(scenario: Scenario) -> str:
    if not scenario.variants:
        return BASELINE
    taken = {variant.name for variant in scenario.variants}
    return next(name for n in count(1) if (name := f"Variant {n}") not in taken)


def _checked_name(scenario: Scenario, name: str) -> str:
    name = " ".join(checks.text(name, "The variant's name").split())
    if not name:
        raise ModelError("A variant needs a name.")
    if any(variant.name == name for variant in scenario.variants):
        raise ModelError(f"There is already a variant named {name!r}; choose another name.")
    return name
