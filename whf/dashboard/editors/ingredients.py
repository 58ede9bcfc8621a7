"""The menu that adds noise, jumps, smoothing or rules, and the editors of the first three."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from whf import limits
from whf.analysis.input.ingredients import unit_of
from whf.dashboard import messages, state, widgets
from whf.dashboard.compute.defaults import with_tank
from whf.dashboard.editors.by_state import by_state_editor
from whf.dashboard.editors.labels import heading
from whf.dashboard.editors.pictures import ramp_picture
from whf.dashboard.editors.rules import KEY as RULES
from whf.scenario import Scenario, ingredients, rules
from whf.scenario.editing import change_model
from whf.text import escape, words

MENU = "ingredients"
NOISE_HINT = (
    "The level moves by v dt + σ dW, where W is a Brownian motion. So over a time t, noise moves "
    "it by about σ√t either way. A state with σ = 0 has none."
)
JUMPS_HINT = (
    "Sudden moves of the level, such as claims or storms. They come at random, at this rate. "
    "The mean size has a sign: below 0 for a fall, and above 0 for a rise. The chain's state does "
    "not change at a jump."
)
SHAPE_HINT = (
    "1 gives exponential sizes. A larger whole number makes them more alike (Erlang): their "
    "standard deviation is the mean over its square root."
)
SMOOTHING_HINT = (
    "Each switch of the generator becomes a straight ramp of this width, centred on the switch "
    "time. The rates, the noise and the jumps still switch at once."
)


@dataclass(frozen=True)
class Ingredient:
    """Something that a model may lack. A further entry of `INGREDIENTS` joins the menu.

    `parts` names each one that a scenario has, as within a sentence, and there may be up to `most`.
    `remove` and `editor` take the position of a part. With no `editor`, it is edited elsewhere, and
    the `hint` says where.
    """

    name: str
    parts: Callable[[Scenario], list[str]]
    add: state.Change
    remove: Callable[[Scenario, int], Scenario]
    editor: Callable[[Scenario, int], None] | None
    hint: str
    keys: str  # begins the key of each of its fields
    most: int = 1


def _noise_editor(scenario: Scenario, _: int) -> None:
    parameter = ingredients.VOLATILITY
    by_state_editor(parameter, words.with_unit("Volatility σ", unit_of(parameter, scenario)))


def _jumps_editor(scenario: Scenario, kind: int) -> None:
    def set_shape(old: Scenario, shape: int) -> Scenario:
        return ingredients.change_jumps(old, kind, shape=shape)

    rate, mean = ingredients.jump_parameters(scenario.model, kind)
    by_state_editor(rate, words.with_unit("Rate", unit_of(rate, scenario)))
    by_state_editor(mean, words.with_unit("Mean size, − for a fall", unit_of(mean, scenario)))
    shape = widgets.Field(f"jumps{kind + 1}.shape", scenario.model.jumps[kind].shape, set_shape)
    with st.columns(2, gap="xsmall")[0]:
        whole = 1, limits.JUMP_PHASES
        widgets.number("Shape", shape, whole=whole, help=SHAPE_HINT, explain=False)
    messages.show_refusal(shape.key)


def _smoothing_editor(scenario: Scenario, _: int) -> None:
    model = scenario.model
    width = widgets.Field("smoothing", model.smoothing, lambda s, w: change_model(s, smoothing=w))
    widgets.number(words.with_unit("Width of a ramp", escape.markdown(scenario.time_unit)), width)
    if model.dynamics.smoothing:
        ramp_picture()
    else:
        st.caption("The generator never changes, so the smoothing has no effect yet.")


INGREDIENTS = (
    Ingredient(
        "noise",
        lambda s: ["noise"] * ingredients.has_noise(s.model),
        ingredients.add_noise,
        lambda s, _: ingredients.remove_noise(s),
        _noise_editor,
        NOISE_HINT,
        keys="volatility",
    ),
    Ingredient(
        "jumps",
        lambda s: [ingredients.jumps_name(s.model, k) for k in range(len(s.model.jumps))],
        ingredients.add_jumps,
        ingredients.remove_jumps,
        _jumps_editor,
        JUMPS_HINT,
        keys="jumps",
        most=limits.JUMP_KINDS,
    ),
    Ingredient(
        "smoothing",
        lambda s: ["smoothing"] * bool(s.model.smoothing),
        ingredients.add_smoothing,
        lambda s, _: ingredients.remove_smoothing(s),
        _smoothing_editor,
        SMOOTHING_HINT,
        keys="smoothing",
    ),
    Ingredient(
        "rules",
        lambda s: ["rules"] * bool(s.tank and s.tank.zones),
        lambda s: rules.add_rule(with_tank(s)),
        lambda s, _: rules.remove_rules(s),
        None,
        "The rules are in a table above the model.",
        keys=RULES,
    ),
)


def ingredient_editors() -> None:
    """An editor for each part that the model has, and then the menu."""
    scenario = state.scenario()
    for ingredient in INGREDIENTS:
        for k, part in enumerate(ingredient.parts(scenario)):
            if ingredient.editor:
                with st.container(key=f"{ingredient.name}_editor_{k}", gap="xsmall"):
                    heading(part.capitalize(), ingredient.hint)
                    ingredient.editor(scenario, k)
    choices, names = menu_choices(scenario), [ingredient.name for ingredient in INGREDIENTS]

    def apply() -> None:
        if change := choices.get(state.entered(MENU)):
            change_parts(change)

    st.menu_button(
        f"{', '.join(names[:-1])} or {names[-1]}".capitalize(),
        list(choices),
        icon=":material/add:",
        type="tertiary",
        key=MENU,
        on_click=apply,
    )
    messages.show_refusal(MENU)


def menu_choices(scenario: Scenario) -> dict[str, state.Change]:
    """What the menu offers for this scenario, by label: the additions, and then the removals."""
    additions: dict[str, state.Change] = {}
    removals: dict[str, state.Change] = {}
    for ingredient in INGREDIENTS:
        parts = ingredient.parts(scenario)
        if len(parts) < ingredient.most:
            additions[f"Add {'another kind of ' * bool(parts)}{ingredient.name}"] = ingredient.add
        for k, part in enumerate(parts):
            removals[f"Remove {part}"] = partial(_remove, ingredient, k)
    return additions | removals


def change_parts(change: state.Change) -> None:
    """Apply a choice from the menu. Text that was refused in a part goes when that part does."""
    now = state.current()
    before = now.scenario
    state.edit(MENU, change)
    for ingredient in INGREDIENTS:
        gained = len(ingredient.parts(now.scenario)) - len(ingredient.parts(before))
        if gained > 0 and not ingredient.editor:
            now.notice = ingredient.hint
        if gained < 0:
            kept = (key for key in now.refusals if not key.startswith(ingredient.keys))
            now.refusals = {key: now.refusals[key] for key in kept}


def _remove(ingredient: Ingredient, part: int, scenario: Scenario) -> Scenario:
    return ingredient.remove(scenario, part)
