"""One browser session's scenario, and the only ways to change it.

The scenario lives outside any widget, so it survives a change of page. It is always valid: an
edit that fails leaves it alone, and is remembered so that its field can show what was typed.

One message from the browser can hold both an entry and the click that ended it, and Streamlit
runs their callbacks in no useful order. So every change here first applies whatever was typed.
What comes after a click is never in its message, because browser/order.js holds it back.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.history import History, Step, describe
from whf.errors import ModelError
from whf.io import sizes
from whf.io.numbers import ungrouped
from whf.model.fields import by_state
from whf.presets import credited
from whf.scenario import Scenario

Change = Callable[[Scenario], Scenario]


@dataclass(frozen=True)
class Refusal:
    """An edit that was not applied: why not, what was typed, and how to try it again."""

    message: str
    typed: Any
    change: Change


@dataclass
class Session:
    """All that one browser tab would lose if it were closed."""

    scenario: Scenario
    opened: Scenario  # what Reset goes back to
    history: History = field(default_factory=History)
    refusals: dict[str, Refusal] = field(default_factory=dict)  # by the key of the field
    name: str = field(default_factory=lambda: secrets.token_hex(8))  # keys the browser's storage
    seen: dict[str, int] = field(default_factory=dict)  # by grid, the id of the last edit applied
    bench: Bench = field(default_factory=Bench)  # the Data page's record, which no link holds
    notice: str = ""  # what has just been done that the page may not show, such as an Undo
    every_input: bool = False  # whether What if's lists of inputs have been unfolded
    readers: dict[str, Callable[[], None]] = field(default_factory=dict)  # see `on_typing`
    reading: bool = False  # whether one of them is running


def begin(first: Callable[[], Session]) -> None:
    """Start the session on its first run."""
    if "session" not in st.session_state:
        st.session_state.session = first()


def session() -> Session:
    """The session, for drawing a page."""
    return st.session_state.session


def scenario() -> Scenario:
    """The scenario, for drawing a page."""
    return session().scenario


def entered(key: str) -> Any:
    """A value of `st.session_state`, or None. Callbacks must read it this way.

    At any ordinary access to the session state, Streamlit may end the run in favour of a newer one.
    The callback would then never finish, and its edit would be lost. `to_dict` has no such check.
    """
    return st.session_state.to_dict().get(key)


def on_typing(key: str, read: Callable[[], None]) -> Callable[[], None]:
    """The callback for a text box or a grid, whose `read` will also run before any other change.

    `read` applies what has been typed in the field `key`. It must do nothing if that is not new.
    """

    def callback() -> None:
        now = entered("session")
        now.reading = True
        try:
            read()
        finally:
            now.reading = False

    session().readers[key] = callback
    return callback


def current() -> Session:
    """The session, for a callback, with everything that has been typed so far applied."""
    now = entered("session")
    if not now.reading:
        for read in list(now.readers.values()):
            read()
    return now


def edit(key: str, change: Change, typed: Any = None) -> bool:
    """Apply a change to the scenario, and return whether it was accepted.

    A change that raises `ModelError` is kept as a `Refusal` under `key`, the key of the field, with
    what was `typed` there. Either is a step for Undo, unless only the view has changed. A change
    may alter the Data page's bench instead, and that is a step too.
    """
    now = current()
    before = _step(now, "")
    try:
        changed = credited(check_size(change(now.scenario)))
    except ModelError as error:
        now.bench.restore(before.bench)
        if key not in now.refusals or now.refusals[key].typed != typed:
            cause = error.plain.split(". ")[0].removesuffix(".")
            now.history.add(_step(now, f"a refused entry ({cause})", refused=key), key)
        now.refusals[key] = Refusal(error.plain, typed, change)
        return False
    if (bench := now.bench.saved()) != before.bench:
        now.history.add(replace(before, what=before.bench.change_to(bench)), key)
    elif _undoable(changed) != _undoable(now.scenario):
        now.history.add(_step(now, describe(now.scenario, changed)), key)
    elif now.history.past and now.history.past[-1].refused == key:
        now.history.past.pop()  # the text was put back as it had been
    now.refusals.pop(key, None)
    now.scenario = changed
    return True


def restructure(key: str, change: Callable[..., Scenario], *args: Any) -> None:
    """An edit that adds or removes rows or cells, which leaves a grid's refused text no place."""
    if not edit(key, lambda old: change(old, *args)):
        return
    now = current()
    in_boxes = {k: one for k, one in now.refusals.items() if isinstance(one.typed, str)}
    if any(one.typed for k, one in now.refusals.items() if k not in in_boxes):
        now.notice = "The refused entries in the tables were dropped. Undo brings them back."
    now.refusals = in_boxes


def load(new: Scenario, what: str = "") -> None:
    """Open another scenario, as one undo step. Raises `ModelError` if it is too large."""
    check_size(new)
    now = current()
    name = f"“{new.name.strip()[:80]}”" if new.name.strip() else "a scenario"
    now.history.add(_step(now, what or f"the opening of {name}"))
    now.scenario = now.opened = new
    now.refusals.clear()


def reset() -> None:
    """Go back to the scenario as it was opened."""
    load(entered("session").opened, "the reset")


def undo() -> None:
    """Take back the last change, or the last text that was refused."""
    now = current()
    _travel(now, now.history.past, now.history.future, "Undid")


def redo() -> None:
    """Bring back what Undo took."""
    now = current()
    _travel(now, now.history.future, now.history.past, "Redid")


def as_read(typed: str) -> str:
    """For a callback: "5,000" as "5000", with a notice, since some would have meant 5."""
    if (plain := ungrouped(typed)) != typed:
        entered("session").notice = f"Read “{typed.strip()}” as {plain.strip()}."
    return plain


def refusal(key: str) -> Refusal | None:
    """Why the last edit under `key` was not applied, if it was not."""
    return session().refusals.get(key)


def replaced(value: Any, path: str, new: object) -> Any:
    """A copy of nested frozen dataclasses with the attribute at a dotted path replaced."""
    name, _, rest = path.partition(".")
    return replace(value, **{name: replaced(getattr(value, name), rest, new) if rest else new})


def check_size(candidate: Scenario) -> Scenario:
    """The scenario itself, or a `ModelError` if it is too large for the dashboard."""
    for each in (candidate, *candidate.variants):
        regimes, states, _ = each.model.generators.shape
        sizes.check_for_dashboard(regimes, states)
    return candidate


def _undoable(of: Scenario) -> dict[str, Any]:
    """What Undo tracks: all but the view, and how each value by state is laid out."""
    layouts: list[int] = []
    by_state(of.model, lambda values: layouts.append(values.ndim))
    return vars(of) | {"view": None, "layouts": layouts}


def _step(now: Session, what: str, refused: str = "") -> Step:
    """A snapshot of the session, for the history."""
    return Step(what, now.scenario, now.opened, dict(now.refusals), now.bench.saved(), refused)


def _travel(now: Session, source: list[Step], target: list[Step], verb: str) -> None:
    """Restore the latest step of `source`, and put the present state on `target`.

    Within one opened scenario the choices on screen stay as they are, except that the editor goes
    back to the regime that was being edited.
    """
    if not source:
        return
    step = source.pop()
    there = step.scenario
    if step.opened is now.opened:
        now.scenario = now.scenario.with_view(regime=there.view.regime)
        there = replace(there, view=now.scenario.view)
    target.append(_step(now, step.what, step.refused))
    now.scenario, now.opened, now.refusals = there, step.opened, dict(step.refusals)
    now.bench.restore(step.bench)
    now.notice = f"{verb} {step.what}."
