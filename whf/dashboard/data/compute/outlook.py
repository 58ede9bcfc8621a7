"""The fitted scenario as it stands at the record's end, for the Tank page's outlook."""

from dataclasses import replace

from whf.checks import Array
from whf.dashboard.data.compute.bench import Bench
from whf.fitting import Fit, StateFit
from whf.scenario import Scenario
from whf.scenario.calendar import MONTHS, MOST_CYCLES
from whf.scenario.dates import Dates
from whf.scenario.view.tank import OUTLOOK


def scenario(bench: Bench) -> Scenario:
    """It starts at the record's last date, in the state that its last values point to."""
    fitted, plain = bench.fitted, bench.scenario
    level = float(f"{share_full(bench) * bench.capacity:.13g}")
    tank = plain.tank and replace(plain.tank, level=level, start_time=_start_time(bench))
    name = f"{plain.name}, from {today(fitted)}"
    # Over more cycles than that, a time axis counts them and no longer shows the hour.
    horizon = min(plain.horizon, MOST_CYCLES * (fitted.cycle.period or plain.horizon))
    ahead = replace(plain, tank=tank, start=tuple(start(bench)), horizon=horizon, name=name)
    return ahead.with_view("tank", panel=OUTLOOK)


def _start_time(bench: Bench) -> float:
    """`time_of` today, unless the Tank page would show that as another day.

    That page begins each month with its regime. A fit's regimes are equal, so they begin up to two
    days from the calendar's months.
    """
    fitted, dates = bench.fitted, Dates.of(bench.scenario)
    time = fitted.time_of(fitted.today)
    if dates is None or fitted.cycle.name != "year":
        return time
    shown = dates.time(f"{fitted.today:%Y-%m-%d}", "Today")
    return time if dates.text(time) == dates.text(shown) else shown


def start(bench: Bench) -> Array:
    return bench.kept("start", bench.fitted, bench.fitted.start_given)


def share_full(bench: Bench) -> float:
    """The level today: as it was typed, or else where the replay ends."""
    typed = bench.choices.level_today
    return replay_ends(bench) if typed is None else typed


def replay_ends(bench: Bench) -> float:
    return round(float(bench.past.level.dropna().iloc[-1]) / bench.capacity, 2)


def today(fitted: Fit | StateFit) -> str:
    """As in "1 August 2024", with the time of day if the model counts in hours."""
    last = fitted.today
    clock = f", {last:%H:%M}" if fitted.time_unit == "hours" else ""
    return f"{last.day} {MONTHS[last.month - 1]} {last.year}{clock}"


def state_today(bench: Bench) -> str:
    """A sentence on the state in which the outlook starts."""
    fitted, law = bench.fitted, start(bench)
    name = fitted.states[law.argmax()][:40]
    if isinstance(fitted, StateFit):
        return f"It starts in the record's last state, “{name}”."
    return f"The record's last values say which state it starts in: most likely “{name}”."
