"""From a record to a model.

`entry` checks the options and chooses the data (`sampling`, `selection`) and the cycle (`cycles`).
`amounts` fits numbers (`classes`, `generators`), and `states` fits names (`likelihood`).
`fitted` holds the results, which `replay` and `comparison` hold against the record.
"""

from whf.fitting.entry import fit
from whf.fitting.fitted import Fit, StateFit
from whf.fitting.replay import Replay

__all__ = ["Fit", "Replay", "StateFit", "fit"]
