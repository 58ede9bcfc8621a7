"""The steps that Undo and Redo go through, each with words for what it did."""

from dataclasses import dataclass, field, replace
from typing import Any

from whf.analysis.differences import changes
from whf.dashboard.cache import weight
from whf.dashboard.data.compute.choices import Saved
from whf.scenario import Scenario
from whf.text import words

MOST_STEPS = 100
MOST_BYTES = 100_000_000
MOST_RECORD_BYTES = 250_000_000  # of the files that the steps keep: two of the largest, and more

# Words for the changes that `whf.analysis.changes` does not list.
_PARTS = {
    "name": "the name",
    "description": "the description",
    "time_unit": "the unit of time",
    "level_unit": "the unit of level",
    "regime_names": "the regimes' names",
    "variants": "the saved variants",
    "tank": "the tank",
}


@dataclass(frozen=True)
class Step:
    """The session as it was before a change or, among the steps to redo, after it."""

    what: str  # the change, as in "Undid …"
    scenario: Scenario
    opened: Scenario
    refusals: dict[str, Any]
    bench: Saved  # the Data page's file and choices
    refused: str = ""  # the field's key, if the change was only text that it refused


@dataclass
class History:
    """The steps behind and ahead, the nearest last."""

    past: list[Step] = field(default_factory=list)
    future: list[Step] = field(default_factory=list)

    def add(self, step: Step, key: str = "") -> None:
        """Record a change to the field `key`.

        If the last step was text that this field refused, the two become one step.
        """
        if key and self.past and self.past[-1].refused == key:
            step = replace(step, refusals=self.past.pop().refusals)
        self.past.append(step)
        self.future.clear()
        steps = min(MOST_STEPS, max(1, MOST_BYTES // weight(step.scenario.model)))
        del self.past[:-steps]
        while len(self.past) > 1 and _record_bytes(self.past) > MOST_RECORD_BYTES:
            del self.past[0]


def _record_bytes(steps: list[Step]) -> int:
    sources = {each.source for step in steps for each in (step.bench, step.bench.waiting) if each}
    return sum(len(source.data or "") for source in sources)


def describe(before: Scenario, after: Scenario) -> str:
    """For example "the change of Discount rate c from 0.5 to 2"."""
    for kind, old, new in (
        ("state", before.model.states, after.model.states),
        ("regime", before.regime_labels, after.regime_labels),
    ):
        if len(old) != len(new):
            count, gone = abs(len(new) - len(old)), [name for name in old if name not in new]
            named = kind == "state" and len(gone) == count == 1 and len(new) < len(old)
            which = f"“{gone[0]}”" if named else f"a {kind}" if count == 1 else f"{count} {kind}s"
            return f"the {'addition' if len(new) > len(old) else 'removal'} of {which}"
    for old_name, new_name in zip(before.model.states, after.model.states, strict=True):
        if old_name != new_name:
            return f"the renaming of “{old_name}” as “{new_name}”"
    if found := changes(before, after, 2):
        label, *values = found[0]
        was, now = (v if isinstance(v, str) else words.number(v, 8) for v in values)
        return f"the change of {label} from {was} to {now}" + ", and more" * (len(found) > 1)
    parts = (text for name, text in _PARTS.items() if getattr(before, name) != getattr(after, name))
    return f"the change to {next(parts, 'the model')}"
