"""What every fit has: its record, its cycle and generators, today's date, and intervals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import jackknife, sampling
from whf.fitting.cycles import DAY, Cycle
from whf.fitting.replay import Replay, replay
from whf.fitting.stages import Stages
from whf.fitting.wording import counted, interval, moment
from whf.model import USUAL, Model
from whf.result import as_html
from whf.scenario import Scenario
from whf.scenario.view import ExploreView, View
from whf.tank import Tank
from whf.text import words

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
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
