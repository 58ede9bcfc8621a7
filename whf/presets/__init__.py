"""Ready-made scenarios: every JSON file in this folder, under its file's stem."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from whf.io.scenario_file import load
from whf.scenario import Scenario

DEFAULT = "paper"
EXAMPLE_RECORD = Path(__file__).with_name("wildcat_creek.csv")


class _Presets(Mapping[str, Scenario]):
    """Reads each file when it is first asked for. The default comes first."""

    def __init__(self) -> None:
        files = sorted(Path(__file__).parent.glob("*.json"), key=lambda f: (f.stem != DEFAULT, f))
        self._files = {file.stem: file for file in files}
        self._load = cache(load)

    def __getitem__(self, key: str) -> Scenario:
        return self._load(self._files[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


PRESETS: Mapping[str, Scenario] = _Presets()


def credited(scenario: Scenario) -> Scenario:
    """The scenario, with an example's name and description only while it is that example.

    Another model or tank makes it "…, changed", and changing them back undoes that. Texts that
    the user has typed are left alone.
    """
    for example in PRESETS.values():
        own = {"name": example.name, "description": example.description}
        changed = {
            "name": f"{example.name}, changed",
            "description": f"Changed from the example “{example.name}”.",
        }
        same = (scenario.model, scenario.tank) == (example.model, example.tank)
        stale, due = (changed, own) if same else (own, changed)
        texts: dict[str, Any] = {k: due[k] for k in due if getattr(scenario, k) == stale[k]}
        if texts:
            return replace(scenario, **texts)
    return scenario
