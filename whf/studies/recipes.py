"""What each page computes, written out as plain steps that need no dashboard.

A recipe's source becomes part of an exported script (see `whf.io.script`), so it keeps to one
shape: a one-line docstring, no `return`, and no names but its arguments and its module's imports.
"""

from collections.abc import Callable
from typing import Any

from whf.scenario import Scenario

Show = Callable[[str, Any], None]
"""Takes a title, and a `Result`, a simulated `Estimate` or a `DataFrame`."""

Recipe = Callable[[Scenario, Show], None]
