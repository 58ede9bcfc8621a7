"""Quantities: the single numbers that can be asked of a scenario. `kinds` defines them."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.analysis.input import Input, inputs
from whf.analysis.input.zones import acts_below
from whf.analysis.kinds import KINDS, Kind, Spec
from whf.analysis.kinds.storage import StorageKind
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.progress import Progress
from whf.methods.simulation import Estimate
from whf.methods.simulation.batch import Seed
from whf.model import direction
from whf.passage import block_states
from whf.result import Result
from whf.scenario import Scenario
from whf.text import words
from whf.text.settings import DEFAULT, SETTINGS

EVENT_NAMES = {event: said.name for event, said in SETTINGS[DEFAULT].events.items()}
MOST_ENTRIES = 150
"""A matrix with more entries than this is listed by its row totals alone."""


class Approximation(NamedTuple):
    """One computed number.

    Attributes
    ----------
    value : float
    error : float
        Meant never to be below the true error.
    converged : bool
        Whether the accuracy that was asked for was reached.
    """

    value: float
    error: float
    converged: bool = True

    def minus(self, other: "Approximation") -> "Approximation":
        """The difference from another. Their errors add."""
        both = self.converged and other.converged
        return Approximation(self.value - other.value, self.error + other.error, both)


@dataclass(frozen=True)
class Quantity(Spec):
    """One number that can be asked of any scenario that has it.

    Parameters
    ----------
    kind : str
        "passage" is an entry of Π or Ψ at the scenario's barrier level. The rest are a tank's.
        For an event: "risk" within the horizon, "mean_time", "std_time" and "transform". In the
        long run: "reliability_time", "reliability_period", "reliability_volume", "shortfall",
        "spill", "spill_share" and "mean_level". Within the horizon: "total_time_short",
        "total_shortfall" and "total_spill". With zones there are also "withheld" and
        "total_withheld", and for one zone "time_below", "periods_below" and "total_time_below".
    side : str, optional
        The sign of a passage, "+" or "-", or one of the tank's events, such as "empty" or
        "zone 1".
    start : int, optional
        The position of the start state. By default, the scenario's own start.
    end : int, optional
        For a passage, the position of the state at passage. By default, the row's total.

    Examples
    --------
    >>> from whf.presets import PRESETS
    >>> falls = whf.analysis.Quantity("passage", "-", start=0, end=1)
    >>> falls.label(PRESETS["paper"]), round(falls.evaluate(PRESETS["paper"]).value, 5)
    ('Π⁻(e+ → e-)', 0.64952)
    """

    @property
    def definition(self) -> Kind:
        """Its wording, measure, solver and simulation."""
        return KINDS[checks.choice(self.kind, "kind", tuple(KINDS))]

    @property
    def key(self) -> str:
        """For example "passage:-:1:2", "risk:empty" or "spill". States count from 1."""
        states = (str(i + 1) for i in (self.start, self.end) if i is not None)
        return ":".join(filter(None, (self.kind, self.side, *states)))

    @property
    def family(self) -> Hashable:
        """Equal for the quantities that one solve gives together."""
        return (self.kind, self.side, self.end is None) if self.definition.every_start else self

    def label(self, scenario: Scenario) -> str:
        """Its name, such as "Risk of running dry"."""
        return self._filled(self.definition.label, scenario)

    def meaning(self, scenario: Scenario) -> str:
        """One sentence on what it is."""
        return self._filled(self.definition.meaning, scenario)

    def _filled(self, template: str, scenario: Scenario) -> str:
        return words.capitalized(template.format_map(self.definition.phrases(self, scenario)))

    def unit(self, scenario: Scenario) -> str:
        """The unit of its values, made from the scenario's own. A probability has none."""
        return self.definition.measure.unit(scenario)

    def format(self, scenario: Scenario, found: Approximation) -> str:
        """A value as text: "12.35%", "1.5e-14" or "41.2 ML". Noise is written as a bound."""
        return self.definition.measure.format(scenario, found.value, found.error)

    def check(self, scenario: Scenario) -> None:
        """Raise `ModelError` unless this can be asked of the scenario."""
        self.definition.check(self, scenario)
        if self.end is not None and self.kind != "passage":
            raise ModelError("A tank's quantity has no end state.")
        for state in (self.start, self.end):
            if state is not None:
                checks.count(state, "A quantity's state", 0, len(scenario.model.states) - 1)

    def inputs(self, scenario: Scenario) -> dict[str, Input]:
        """The scenario's inputs that can move it, by key."""
        kind, zone = self.definition, self.zone_in(scenario)
        listed = {key: item for key, item in inputs(scenario).items() if kind.depends_on(item)}
        if zone is not None and not isinstance(kind, StorageKind):  # it ends at the trigger
            listed = {k: item for k, item in listed.items() if not acts_below(scenario, zone, item)}
        if "size" in listed and "start_level" in kind.ignores:
            # The starting level does not matter here, so "size" replaces "capacity", which could
            # not go below that level.
            listed["size"] = replace(listed["size"], label=listed.pop("capacity").label, note="")
        return listed

    def evaluate(
        self, scenario: Scenario, tol: float | None = None, *, rtol: float | None = None
    ) -> Approximation:
        """The number, by an exact method.

        Parameters
        ----------
        scenario : Scenario
        tol : float, optional
            The error aimed at, as the solver of this kind takes it. By default, the solver's own.
        rtol : float, optional
            For a risk, the error aimed at as a share of its value, where that asks more than
            `tol`. It is 0.01 if neither is given, so that a small risk has two digits.

        Returns
        -------
        Approximation

        Raises
        ------
        ModelError
            If the scenario has no such quantity.
        MethodError
            If no method can compute it.
        """
        result = self.solve(scenario, tol, rtol=rtol)
        return self.read(scenario, result.values, result.bounds, result.converged)

    def solve(
        self, scenario: Scenario, tol: float | None = None, *, rtol: float | None = None
    ) -> Result:
        """As `evaluate`, but the whole `Result` that holds this number and its `family`."""
        self.check(scenario)
        return self.definition.solve(self, scenario, {"tol": tol, "rtol": rtol})

    def read(
        self, scenario: Scenario, values: Array, error: ArrayLike, converged: bool
    ) -> Approximation:
        """This number, out of a result of `solve` for any quantity of its `family`.

        Parameters
        ----------
        scenario : Scenario
        values, error, converged
            The result's. `error` is one number, or one for each value.
        """
        errors, converged = np.broadcast_to(error, values.shape), bool(converged)
        if not self.definition.every_start:
            return Approximation(float(values.item()), float(errors.item()), converged)
        weights = self.definition.start_weights(self, scenario)
        rows = weights > 0
        row, bound = np.atleast_1d(weights[rows] @ values[rows]), float(errors[rows].max())
        if self.end is not None:
            return Approximation(float(row[self.end]), bound, converged)
        if len(row) > 1:  # the total of a matrix's row carries the error of each entry
            _, ends = block_states(scenario.model, self.side, at_zero=False)
            bound *= max(1, len(ends), int(np.count_nonzero(row)))
        return Approximation(float(row.sum()), bound, converged)

    def simulate(
        self,
        scenario: Scenario,
        *,
        paths: int = 10_000,
        seed: Seed = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """The number, by Monte Carlo.

        Parameters
        ----------
        scenario : Scenario
        paths : int
        seed : int or numpy.random.Generator, optional
        progress : callable, optional
            Called with the share of the work that is done.

        Returns
        -------
        Estimate
            One number, or for an entry of Π or Ψ the whole of its row.
        """
        self.check(scenario)
        options: dict[str, Any] = {"paths": paths, "seed": seed, "progress": progress}
        return self.definition.simulate(self, scenario, start=self.start_in(scenario), **options)


def quantities(scenario: Scenario) -> dict[str, Quantity]:
    """The quantities worth asking of a scenario.

    Parameters
    ----------
    scenario : Scenario

    Returns
    -------
    dict of str to Quantity
        By key, with the tank's first.
    """
    listed = [Quantity(name, side) for name, kind in KINDS.items() for side in kind.sides(scenario)]
    for sign in ("-", "+"):
        starts, ends = passage_block(scenario, sign, waits_only=not scenario.level)
        if len(ends) > 1:
            listed += [Quantity("passage", sign, i) for i in starts]
        if len(starts) * len(ends) <= MOST_ENTRIES:
            listed += [Quantity("passage", sign, i, j) for i in starts for j in ends]
    return {quantity.key: quantity for quantity in listed or [Quantity("passage", "+", 0)]}


def passage_block(scenario: Scenario, sign: str, waits_only: bool) -> tuple[list[int], list[int]]:
    """The start states worth showing, and the states in which the barrier can be passed.

    At level 0 a state that moves towards the barrier, or has noise, passes it at once.
    `waits_only` omits those.
    """
    model = scenario.model
    dynamics = model.dynamics.towards(direction(sign))
    at_once = (dynamics.rates[0] > 0) | dynamics.noisy[0]
    starts = [i for i in range(len(model.states)) if not (waits_only and at_once[i])]
    return starts, block_states(model, sign, at_zero=False)[1].tolist()
