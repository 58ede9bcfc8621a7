"""A fit to a record of state names, as a model, a scenario or a replay."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import sampling, selection
from whf.fitting.fitted.common import Fitted
from whf.fitting.replay import Replay
from whf.model import Model
from whf.model.arguments import check_rates
from whf.model.labels import in_order
from whf.scenario import Scenario

Rates = ArrayLike | Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class StateFit(Fitted):
    """Generators for a record of state names, by maximum likelihood.

    Each method takes the level's `rates`: a dict by state name, a list in the order of `states`,
    or one such list for each regime.

    Attributes
    ----------
    record, cycle, states, generators, notes, cautions
        As in `Fit`. The states are in alphabetical order.
    """

    def to_frame(self) -> pd.DataFrame:
        """The generators, with a row for each regime and "from" state."""
        rows = pd.MultiIndex.from_product(
            [self.cycle.regime_names, self.states], names=["regime", "from"]
        )
        return pd.DataFrame(
            np.vstack(list(self.generators)), rows, pd.Index(self.states, name="to")
        )

    def model(self, rates: Rates) -> Model:
        """The model with these net rates."""
        return self._model(self._rates(rates))

    def scenario(self, rates: Rates, capacity: float | None = None) -> Scenario:
        """The model with its names and its unit of time, and a tank that starts full."""
        return self._scenario(self.model(rates), capacity)

    def replay(self, rates: Rates, capacity: float) -> Replay:
        """What the record itself does to a tank, as `Fit.replay`. Negative rates are the demand."""
        table = np.broadcast_to(self._rates(rates), self.generators.shape[:2])
        record, clock = self.record, self.cycle.clock(self.record.index)
        if sampling.is_log(record):
            record, lengths = record.iloc[:-1], np.diff(clock)  # the last state's end is unknown
        else:
            lengths = np.full(len(record), sampling.step_of(record) / self.cycle.unit)
        middles = record.index + pd.to_timedelta(
            lengths / 2 * self.cycle.unit.total_seconds(), "s"
        ).as_unit("us")
        codes = pd.Index(self.states).get_indexer(record)
        net = np.where(codes < 0, np.nan, table[self.cycle.regime(middles), codes])
        return self._replay(net, (-net).clip(min=0), lengths, capacity)

    def start_given(self, recent: pd.Series | None = None) -> Array:
        """The law of the state at the end of `recent`, or of the record: its last state, surely."""
        rows = self._up_to_today
        if recent is not None:
            rows = selection.checked(recent, lambda _: None, False)
        if (last := rows.dropna().iloc[-1]) not in self.states:
            raise ModelError(f"The last state, “{str(last)[:40]}”, is not one of the fit's.")
        return np.eye(len(self.states))[self.states.index(last)]

    def _rates(self, rates: Rates) -> Array:
        given = pd.Series(dict(rates)) if isinstance(rates, Mapping) else rates
        return check_rates(in_order(given, self.states, "rates"), self.states, self.cycle.regimes)
