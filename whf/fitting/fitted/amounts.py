"""A fit to a record of amounts, as a model, a scenario or a replay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import outlook, sampling
from whf.fitting.classes import Classes
from whf.fitting.fitted.common import Fitted
from whf.fitting.outlook import Given
from whf.fitting.replay import Replay
from whf.fitting.stages import Stages
from whf.model import Model
from whf.model.arguments import ByState
from whf.model.labels import in_order
from whf.model.supply import Side, Supply
from whf.model.zones import as_restrictions, check_zones
from whf.scenario import Scenario

Restrictions = Sequence[Sequence[ArrayLike]]
_SIGNS = {"inflow": 1.0, "demand": -1.0}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Fitted):
    """A model of a record of amounts, which may be a tank's inflow or its demand.

    Each method takes the other, steady side: `demand=` if the record is the inflow, or `inflow=`
    if it is the demand. That is one number, or one for each regime, in `unit`. A level or a
    capacity is in that unit times the model's time.

    Attributes
    ----------
    record : pandas.Series
        The values that were fitted, in `unit`, with NaN where none was used.
    cycle : Cycle
        Its `.name`, `.period`, `.regimes`, `.switch_times` and `.regime_names`.
    states : tuple of str
    generators : ndarray, shaped (regime, state, state)
    values : ndarray, shaped (regime, state)
        The record's value in each state.
    classes : (slow, fast)
    time_scale : float
        H, in the model's time.
    step : pandas.Timedelta
        Between the values that were classified. A finely sampled record is averaged first.
    speed : float
        The factor by which the counted generators were multiplied.
    notes, cautions : tuple of str
        What was assumed or left out, and where this fit may mislead.
    unit, level_unit : str
        "" where unknown.
    """

    values: Array
    classes: tuple[int, int]
    time_scale: float
    speed: float
    step: pd.Timedelta
    unit: str = ""
    level_unit: str = ""
    _given: Given = Given()

    @property
    def mean(self) -> float:
        """The model's long-run mean of the recorded amount."""
        return float((self.shares * self.values).sum(axis=1).mean())

    def to_frame(self) -> pd.DataFrame:
        """The value in each regime and state."""
        return self._labelled(self.values)

    def model(self, demand: ArrayLike | None = None, *, inflow: ArrayLike | None = None) -> Model:
        """The model whose rates are inflow − demand."""
        random, steady = self._steady(demand, inflow)
        if supply := self._supply(random, steady):
            return self._model(supply.rates(self.cycle.regimes))
        return self._model(_SIGNS[random] * (self.values - np.reshape(steady, (-1, 1))))

    def scenario(
        self,
        demand: ArrayLike | None = None,
        capacity: float | None = None,
        *,
        inflow: ArrayLike | None = None,
        restrictions: Restrictions = (),
    ) -> Scenario:
        """The model with its supply and demand, names and units, and a tank that starts full.

        Neither side of a supply can be negative, so where a state's value is, the scenario holds
        the net rates alone.

        Parameters
        ----------
        demand, inflow : float or array_like, shape (regime,)
            Whichever side the record is not.
        capacity : float, optional
            Without it, the scenario has no tank.
        restrictions : sequence of (share, cut)
            At or below that share of the capacity, the demand is cut by that share. List them
            from the highest down. Either share may be given for each regime.
        """
        random, steady = self._steady(demand, inflow)
        model, supply = self.model(demand, inflow=inflow), self._supply(random, steady)
        plain = self._scenario(model, capacity, supply=supply, level_unit=self.level_unit)
        if not (stages := as_restrictions(restrictions)):
            return plain
        if plain.tank is None:
            raise ModelError("Restrictions need the tank's capacity.")
        drawn = np.reshape(steady, (-1, 1)) if random == "inflow" else self.values.clip(min=0)
        zones = [replace(stage, demand=np.full(self.values.shape, drawn)) for stage in stages]
        return replace(plain, tank=replace(plain.tank, zones=zones))

    def replay(
        self,
        demand: ArrayLike | None = None,
        capacity: float | None = None,
        *,
        inflow: ArrayLike | None = None,
        restrictions: Restrictions = (),
    ) -> Replay:
        """What the record itself does to a tank, to set beside the model's `long_run`.

        The record is fed through twice, and the second pass is scored. Each value holds for its
        whole step, and the tank stands still in a gap. Restrictions follow the model's rules: they
        begin and end the moment that the level passes a trigger.

        Parameters
        ----------
        demand, capacity, inflow, restrictions
            As for `scenario`.
        """
        if capacity is None:
            raise ModelError("A replay needs the tank's capacity.")
        random, steady = self._steady(demand, inflow)
        step, values = sampling.step_of(self.record), self.record.to_numpy()
        regime = self.cycle.regime(self.record.index + step / 2)
        steady = np.broadcast_to(steady, self.cycle.regimes)[regime]
        lengths = sampling.step_lengths(self.record) * (step / self.cycle.unit)
        demanded = steady if random == "inflow" else values.clip(min=0)
        stages = self._stages(restrictions, regime)
        return self._replay(_SIGNS[random] * (values - steady), demanded, lengths, capacity, stages)

    def start_given(self, recent: pd.Series | None = None) -> Array:
        """The law of the state at the end of `recent`, to pass as a tank's `start`.

        It is that of the times in the record, in the same regime, whose last H/2 were most like
        those of `recent`. Nothing after its end is needed.

        Parameters
        ----------
        recent : pandas.Series, optional
            The values up to today, in the unit of the record that was given to `fit`, or a part
            of this fit's own `record`. By default, those up to `today`.

        Returns
        -------
        ndarray, shaped (state,)

        Examples
        --------
        >>> from whf.presets import EXAMPLE_RECORD
        >>> record = whf.read_record(EXAMPLE_RECORD)
        >>> fitted = whf.fit(record, level_unit="ML")
        >>> law = fitted.start_given(record[:"2012-07-15"])  # in a drought
        >>> fitted.states[law.argmax()].startswith("Low spell")
        True
        """
        values = self._up_to_today
        if recent is not None:
            values = self._given.like(self.record, recent, self.step)
        record, values = (sampling.averaged(each, self.step) for each in (self.record, values))
        scale, classes = self.time_scale * self.cycle.unit, Classes(*self.classes)
        return outlook.state_law(
            record, values[: values.last_valid_index()], self.cycle, classes, scale
        )

    def _labelled_alike(self, other: Self) -> Self:
        other = super()._labelled_alike(other)
        return replace(other, unit=self.unit, level_unit=self.level_unit, _given=self._given)

    def _steady(self, demand: Any, inflow: Any) -> tuple[Side, Array]:
        """Which side the record is, and the other side's flow."""
        if (demand is None) == (inflow is None):
            raise ModelError(
                "Give demand= if the record is the inflow, or inflow= if the record is the demand."
            )
        name, given = ("The demand", demand) if inflow is None else ("The inflow", inflow)
        given = in_order(given, self.cycle.regime_names, name) if _named(given) else given
        flows = checks.numbers(given, name) if np.ndim(given) else [checks.number(given, name)]
        if len(flows) not in (1, self.cycle.regimes):
            raise ModelError(
                f"{name} has {len(flows)} values; give one, or one for each of the "
                f"{self.cycle.regimes} regimes."
            )
        return "inflow" if inflow is None else "demand", np.squeeze(flows)

    def _stages(self, restrictions: Restrictions, regime: Array) -> Stages | None:
        """The restrictions, checked as a tank checks them, at steps that are in these regimes."""
        checker = ByState(self.states, self.cycle.regimes, self.states)
        checked: Any = check_zones(as_restrictions(restrictions), checker, capacity=1.0)
        if not checked:
            return None
        shares = [np.full(self.cycle.regimes, stage.share) for stage in checked]
        cuts = [np.full(self.cycle.regimes, stage.cut) for stage in checked]
        return Stages(np.transpose(shares)[regime], np.transpose(cuts)[regime])

    def _supply(self, random: Side, steady: Array) -> Supply | None:
        if (self.values < 0).any():
            return None
        if random == "inflow":
            return Supply(self.values, steady)
        return Supply(steady, self.values, random)


def _named(value: object) -> bool:
    return isinstance(value, pd.Series) and value.index.inferred_type == "string"
