"""From a record, which is a dated time series, to a model.

The cycle (a year, a week or a day) is cut into regimes, and each regime gets a generator.

| module | what it does |
|---|---|
| `entry` | checks the options and runs the steps below |
| `meanings`, `units`, `unit_text` | say what a value is, and convert it |
| `sampling`, `resampling` | put the record in order, and on an even grid |
| `selection` | chooses the part of it to use |
| `cycles` | finds the cycle, and tells which regime a date is in |
| `amounts` | fits a record of numbers, by matching moments (`classes`, `generators`) |
| `states` | fits a record of state names, by maximum likelihood (`likelihood`) |
| `fitted` | holds the result |
| `replay` (`stages`), `comparison`, `cautions` | check the result against the record |
| `outlook` | gives the state that a record is in today |
| `jackknife` | says how far an answer could differ with another record |

Throughout, H is the time scale: the length of dry spell that the storage must bridge.
"""

from whf.fitting.entry import fit
from whf.fitting.fitted import Fit, StateFit
from whf.fitting.replay import Replay

__all__ = ["Fit", "Replay", "StateFit", "fit"]
