"""One browser session's scenario, and the only ways to change it.

The scenario lives outside any widget, so it survives a change of page. It is always valid: an
edit that fails leaves it alone, and is remembered so that its field can show what was typed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from whf.errors import ModelError
from whf.io import sizes
from whf.scenario import Scenario
from whf.ui.cache import weight

UNDO_STEPS = 100
UNDO_BYTES = 100_000_000

Change = Callable[[Scenario], Scenario]


@dataclass(frozen=True)
class Refusal:
    message: str
    typed: Any
    change: Change


@dataclass
class Session:
    scenario: Scenario
    opened: Scenario  # what Reset goes back to
    history: list[tuple[Scenario, Scenario]] = field(default_factory=list)  # of the two above
    refusals: dict[str, Refusal] = field(default_factory=dict)  # by the key of the field


def begin(first: Callable[[], Scenario]) -> None:
    if "session" not in st.session_state:
        opened = first()
        st.session_state.session = Session(opened, opened)


def session() -> Session:
    return st.session_state.session


def scenario() -> Scenario:
    return session().scenario


def edit(key: str, change: Change, typed: Any = None) -> bool:
    """Apply a change, or keep its refusal under `key`. Changing the view alone is no undo step."""
    now = session()
    try:
        changed = check_size(change(now.scenario))
    except ModelError as error:
        now.refusals[key] = Refusal(str(error), typed, change)
        return False
    now.refusals.pop(key, None)
    if _problem(changed) != _problem(now.scenario):
        _remember()
    now.scenario = changed
    return True


def retry() -> None:
    """Try again the refused text in boxes on this page, which another edit may have put right."""
    for key, refused in list(session().refusals.items()):
        if isinstance(refused.typed, str) and st.session_state.get(key) == refused.typed:
            edit(key, refused.change, refused.typed)


def restructure(key: str, change: Callable[..., Scenario], *args: Any) -> None:
    """An edit that adds or removes rows or cells, after which refused text has no place."""
    if edit(key, lambda old: change(old, *args)):
        session().refusals.clear()


def load(new: Scenario) -> None:
    """Open another scenario, as one undo step. Raises `ModelError` if it is too large."""
    check_size(new)
    _remember()
    now = session()
    now.scenario = now.opened = new
    now.refusals.clear()


def reset() -> None:
    load(session().opened)


def undo() -> None:
    """Take back what was refused or, if nothing was, the last change."""
    now = session()
    if now.history and not now.refusals:
        before, opened = now.history.pop()
        now.scenario = replace(before, view=now.scenario.view) if opened is now.opened else before
        now.opened = opened
    now.refusals.clear()


def refusal(key: str) -> Refusal | None:
    return session().refusals.get(key)


def replaced(value: Any, path: str, new: object) -> Any:
    """A copy of nested frozen dataclasses with the attribute at a dotted path replaced."""
    name, _, rest = path.partition(".")
    return replace(value, **{name: replaced(getattr(value, name), rest, new) if rest else new})


def check_size(candidate: Scenario) -> Scenario:
    for each in (candidate, *candidate.variants):
        regimes, states, _ = each.model.generators.shape
        sizes.check_for_dashboard(regimes, states)
    return candidate


def _problem(of: Scenario) -> dict[str, Any]:
    return vars(of) | {"view": None, "rates by regime": of.model.rates.ndim}


def _remember() -> None:
    now = session()
    now.history.append((now.scenario, now.opened))
    steps = min(UNDO_STEPS, max(1, UNDO_BYTES // weight(now.scenario.model)))
    del now.history[:-steps]
