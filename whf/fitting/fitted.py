"""What `fit` returns: generators, the record that they came from, and the ways to use them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import jackknife, outlook, sampling, selection
from whf.fitting.classes import Classes
from whf.fitting.cycles import DAY, Cycle
from whf.fitting.outlook import Given
from whf.fitting.replay import Replay, replay
from whf.fitting.stages import Stages
from whf.fitting.wording import counted, interval, moment
from whf.model import USUAL, Model
from whf.model.arguments import ByState, check_rates
from whf.model.labels import in_order
from whf.model.supply import Side, Supply
from whf.model.zones import as_restrictions, check_zones
from whf.result import as_html
from whf.scenario import Scenario
from whf.scenario.view import ExploreView, View
from whf.tank import Tank
from whf.text import words

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Rates = ArrayLike | Mapping[str, float]
Restrictions = Sequence[Sequence[ArrayLike]]


@dataclass(frozen=True, eq=False, repr=False)
class _Fitted:
    """What `Fit` and `StateFit` share. They document its fields."""

    record: pd.Series
    cycle: Cycle
    states: tuple[str, ...]
    generators: Array
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    _refit: Callable[[pd.Series], Any]  # the same fit, with the same choices, to part of the record
    # The record with the periods that were left out of the fit, since today may lie in one.
    _whole: pd.Series | None = field(default=None, kw_only=True)

    @property
    def time_unit(self) -> str:
        """The model's unit of time: "days" or "hours"."""
        return self.cycle.time_unit

    @property
    def shares(self) -> Array:
        """The model's long-run share of time in each state, shaped (regime, state)."""
        return self.cycle.shares(self.generators, self.states)

    @property
    def summary(self) -> str:
        """One sentence on the model's size and the record's span."""
        cycle, times = self.cycle, self.record.index
        schedule = "no cycle"
        if cycle.name != "none":
            schedule = f"{counted(cycle.regimes, 'regime')} a {cycle.name}"
        rows = "changes"
        if not sampling.is_log(self.record):
            rows = f"values, {interval(sampling.step_of(self.record))} apart"
        return (
            f"{len(self.states)} states and {schedule}, fitted to {self.record.count():,} {rows}, "
            f"from {moment(times[0].normalize())} to {moment(times[-1].normalize())}."
        )

    @property
    def today(self) -> pd.Timestamp:
        """The time of the record's last value; if that covers several days, the last of them."""
        values = self._up_to_today
        last = values.last_valid_index()
        if sampling.holds_names(values):
            return last
        steps = sampling.step_lengths(values)[values.index.get_loc(last)]
        return last + max((steps * sampling.step_of(values)).round("s") - DAY, pd.Timedelta(0))

    @property
    def _up_to_today(self) -> pd.Series:
        return self.record if self._whole is None else self._whole

    def time_of(self, date: object) -> float:
        """That date or hour in the model's time, for a `start_time`. With no cycle, 0."""
        try:
            time = pd.Timestamp(str(date) if isinstance(date, int) else date)
        except (TypeError, ValueError, OverflowError):
            time = pd.NaT
        if time is pd.NaT or isinstance(date, float):
            raise ModelError(f"“{str(date)[:40]}” is not a date. Write one as 2024-08-01.")
        standard = time.tz_localize(None) - (time.dst() or pd.Timedelta(0))
        return self.cycle.phase(time.tz_localize(None) if self.cycle.name == "year" else standard)

    def interval(
        self, question: Callable[[Self], float], *, scale: jackknife.Scale | None = None
    ) -> tuple[float, float]:
        """How far an answer could differ with another record as long: a 95% interval.

        Each of ten blocks of years, weeks or days is left out in turn, the model is fitted again,
        and the question is put to it. The interval covers the luck of the record. It does not
        cover a change of climate, or a way in which the model differs from the world.

        Parameters
        ----------
        question : callable
            From a fit to one number. It is called eleven times.
        scale : {"share", "positive", "any"}, optional
            The range that the interval keeps within. By default it is the first of these that all
            the answers fit, so say "positive" for an amount that happens to be under 1.

        Returns
        -------
        (low, high)

        Examples
        --------
        >>> from whf.presets import EXAMPLE_RECORD
        >>> fitted = whf.fit(whf.read_record(EXAMPLE_RECORD))
        >>> [round(end, -1) for end in fitted.interval(lambda fit: fit.mean)]
        [750.0, 910.0]
        """

        def answer(fit: Self) -> float:
            found = question(fit)
            try:
                return float(found)
            except (TypeError, ValueError):
                raise ModelError(
                    f"The question must give one number, not {type(found).__name__}."
                ) from None

        if not callable(question):
            raise ModelError("question must be a function, from a fit to a number.")
        return jackknife.interval(answer(self), [answer(fit) for fit in self.refits()], scale)

    def refits(self) -> Iterator[Self]:
        """The fits behind `interval`, each with one block of the record left out."""
        for record in jackknife.blanked(self.record, self.cycle):
            try:
                yield self._labelled_alike(self._refit(record))
            except ModelError as error:
                raise ModelError(
                    f"The record is too short for an interval. With one part left out: {error}"
                ) from None

    def _labelled_alike(self, other: Self) -> Self:
        return replace(other, _whole=self._up_to_today)

    def to_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def plot(self) -> "Figure":
        """The fit against the record, as a Plotly figure."""
        from whf.figures.fit import overview  # here, so that Plotly loads only when it is used

        return overview(self)

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format=words.number)
        return "\n".join([self.summary, table, *self.notes, *self.cautions])

    def _repr_html_(self) -> str:
        table = self.to_frame().map(words.number)
        return as_html(table, "\n".join([self.summary, *self.notes, *self.cautions]))

    def _labelled(self, values: Array) -> pd.DataFrame:
        regimes = pd.Index(self.cycle.regime_names, name="regime")
        return pd.DataFrame(values, regimes, pd.Index(self.states, name="state"))

    def _model(self, rates: Any) -> Model:
        return self.cycle.model(self.generators, rates, self.states)

    def _scenario(self, model: Model, capacity: float | None, **fields: Any) -> Scenario:
        """A scenario whose tank starts full. It keeps the summary, and none of the record."""
        if capacity is not None:
            capacity = checks.number(capacity, "The capacity", positive=True)
        # One period, but a week for a daily cycle. With none, 100 of the shortest mean sojourns.
        horizon = self.cycle.period or float(f"{100 / -self.generators.min():.1g}")
        horizon *= 7 if self.cycle.name == "day" else 1
        # The Explore page would open on Π against the first switch time, which is only the turn of
        # a month. Running dry against the demand says more.
        starts = sorted({1, (len(self.states) + 1) // 2, len(self.states)})
        lines = tuple(f"transform:empty:{k}" for k in starts)
        explore = ExploreView("tank", lines, "demand" if fields.get("supply") else "capacity")
        return Scenario(
            model,
            view=View(explore=explore if capacity else ExploreView()),
            c=float(f"{3 / horizon:.1g}"),
            tank=None if capacity is None else Tank(model, capacity, capacity),
            start=USUAL,
            horizon=round(horizon) or horizon,
            name="Model fitted to a record",
            description=self.summary,
            time_unit=self.time_unit,
            regime_names=self.cycle.regime_names,
            **fields,
        )

    def _replay(
        self,
        rates: Array,
        demand: Array,
        lengths: Array,
        capacity: float,
        stages: Stages | None = None,
    ) -> Replay:
        capacity = checks.number(capacity, "The capacity")
        times, laps = self.record.index[: len(rates)], None
        if self.cycle.period:
            # A replay runs from the record's end into its start, so an incomplete last period is
            # counted together with the first.
            laps = self.cycle.lap(times) % max(round(lengths.sum() / self.cycle.period), 1)
        return replay(pd.Series(rates, times), demand, lengths, capacity, laps, stages)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(_Fitted):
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


@dataclass(frozen=True, eq=False, repr=False)
class StateFit(_Fitted):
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


_SIGNS = {"inflow": 1.0, "demand": -1.0}


def _named(value: object) -> bool:
    return isinstance(value, pd.Series) and value.index.inferred_type == "string"
