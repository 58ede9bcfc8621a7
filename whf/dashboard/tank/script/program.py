"""The Tank page's exported program.

Most of the page's calls are methods of `Tank`, which a script can make as they are. The others are
of `outlook`, which is not a public module. For those the script spells out the same steps.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from whf.analysis.reliability import BY_PERIOD, BY_TIME, BY_VOLUME
from whf.analysis.small_risk import LEGIBLE, RTOL
from whf.dashboard.compute.call import Call
from whf.dashboard.script import CallText, Code, Writer, assign, block, shown, source
from whf.dashboard.tank.compute import outlook, service, supply
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.question import Question
from whf.errors import ModelError
from whf.scenario import Scenario
from whf.scenario.view.tank import OUTLOOK
from whf.tank.long_run import check_settles
from whf.text.digits import SMALL

# `outlook.risk`
_SOLVE_RISK = f'''\
def solve_risk(tank, event, times, start):
    """P(τ ≤ t). A small risk is solved again, to {RTOL:.0%} of its last value."""
    found = tank.probability(event, times, start=start, tol={outlook.TOL})
    if not found.converged or found.bounds[-1, 0] <= {LEGIBLE} * found.values[-1, 0]:
        return found
    last = tank.probability(event, times[-1:], start=start, rtol={RTOL})
    if len(times) == 1 or float(last) <= last.error:
        return last
    return tank.probability(event, times, start=start, tol={RTOL} * float(last))'''

# The times of `outlook.risk_curve`
_AROUND_JUMPS = f"""\
jumps = jumps[(jumps > 0) & (jumps <= times[-1])][:{outlook.MOST_ATOMS}]
{{name}} = np.union1d(times, [jumps, jumps * {outlook.BEFORE_ATOM}])  # both sides of each step"""
_MOST_RISK = "risk.values[-1, 0] + risk.bounds[-1, 0]"

# `outlook.cycle_tol`
_CYCLE_TOL = f"""\
quarter = float(f"{{float(settled.time_short) / 4:.1g}}")  # so that the chance of being short shows
tol = min(quarter, {outlook.FAN_TOL}) if quarter >= {SMALL} else {outlook.FAN_TOL}"""

# `service.sentence`
_ONE_IN = """\
if below:
    length = model.period * settled.time_below.values[0] / below
    print("Restrictions 1 period in", 1 / below, "for a time of", length, "on average")
if dry:
    print("Dry 1 period in", 1 / dry)"""
_BY_VOLUME = """\
withheld, dry = np.array([float(settled.withheld), float(settled.shortfall)]) / demand
print("Demand:", "supplied", 1 - withheld - dry, "withheld", withheld, "short", dry)"""

# `outlook.LevelFan.of`
_FAN = f"""\
fan = {{p: law.quantile(p)[:, 0] for p in {outlook.FAN}}}
print("Quantiles of the level", pd.DataFrame(fan, times).to_string(), sep="\\n")"""


def steps(scenario: Scenario) -> Iterator[str]:
    """The script's statements: the headline, and then the chosen panel."""
    question = Question.of(scenario)
    of_panel = _STEPS.get(question.panel, _risk)
    return of_panel(Calls(question), Writer(question.scenario))


def _headline(calls: Calls, writer: Writer) -> Iterator[str]:
    """The risk against time, as the variable `risk`, and its last value."""
    _, event, horizon, start = calls.risk().args
    jumps = CallText("tank.jump_times", event, horizon, start=start)
    around = _AROUND_JUMPS.format(name="times")
    yield _SOLVE_RISK
    yield "\n".join([writer.define("times", calls.times), assign("jumps", jumps), around])
    del writer.variables["times"]  # which are no longer the even steps
    yield assign("risk", CallText("solve_risk", Code("tank"), event, Code("times"), start))
    at_horizon = Code("risk.values[-1, 0]"), "with an error of at most", Code("risk.bounds[-1, 0]")
    yield source(CallText("print", calls.question.risk_title, *at_horizon))


def _risk(calls: Calls, writer: Writer) -> Iterator[str]:
    yield from _headline(calls, writer)
    yield source(CallText("print", calls.risk().title, Code("risk"), sep="\n"))
    if calls.simulates:
        yield block(_unless_rare(calls, _MOST_RISK), writer.show(calls.simulated_risk()))


def _starting(calls: Calls, writer: Writer) -> Iterator[str]:
    yield from _headline(calls, writer)
    if len(calls.question.tank.model.generators) == 1:  # then the time makes no difference
        return
    theory, simulation = calls.risk_by_start(), calls.simulated_risk_by_start()
    _, event, horizon, start, times = theory.args
    yield "from dataclasses import replace"
    yield writer.define("starts", times)
    yield "later = {time: replace(tank, start_time=time) for time in starts}"
    solve = CallText("solve_risk", Code("later[time]"), event, [horizon], start)
    yield block("risks = {}\nfor time in later:", assign("risks[time]", solve))
    yield shown(theory.name, theory.title, Code("pd.Series(map(float, risks.values()), starts)"))
    if calls.simulates:
        options = simulation.keywords | {"start": start, "seed": Code("rng")}
        each = CallText("later[time].simulate_probability", event, [horizon], **options)
        yield block(
            _unless_rare(calls, "by_start.max() + max(each.error for each in risks.values())"),
            assign("rng", CallText("np.random.default_rng", simulation.keywords["seed"])),
            f"{simulation.name} = {{}}",
            block(
                "for time in later:",
                assign(f"{simulation.name}[time]", each),
                f'print("Simulated from time", time, {simulation.name}[time], sep="\\n")',
            ),
        )


def _supply(calls: Calls, writer: Writer) -> Iterator[str]:
    scenario = calls.question.scenario
    yield writer.define("times", calls.times)
    yield from _with_simulation(calls, writer, calls.totals(), calls.simulated_totals())
    if not _settles(calls):
        if BY_TIME.suits(scenario):
            yield 'print("Reliability by time", 1 - totals.time_short.values[-1, 0] / times[-1])'
        return
    yield from _with_simulation(calls, writer, calls.long_run(), calls.simulated_long_run())
    if service.applies(calls.question):
        yield from _service(scenario)
        return
    if BY_TIME.suits(scenario):
        yield 'print("Reliability by time", 1 - float(settled.time_short))'
    if BY_PERIOD.suits(scenario):
        yield 'print("Reliability by period", 1 - float(settled.periods_short))'
    if BY_VOLUME.suits(scenario) and scenario.mean_demand():
        yield "demand = scenario.mean_demand()"
        withheld = " + max(float(settled.withheld), 0)" * bool(calls.question.tank.zones)
        yield f"unmet = float(settled.shortfall){withheld}"
        yield 'print("Reliability by volume", 1 - unmet / demand)'
    if calls.question.feared_wall.loss == "spill" and scenario.mean_inflow():
        yield f'print("{supply.LOST_SHARE}", float(settled.spill) / scenario.mean_inflow())'


def _service(scenario: Scenario) -> Iterator[str]:
    """`Criterion.service`, and the numbers of `service.sentence`."""
    kinds = '"in full", 1 - below, "restricted", below - dry, "dry", dry'
    for criterion in (BY_TIME, BY_PERIOD):
        if criterion.suits(scenario):
            yield (
                f"below = settled.{criterion.zoned}.values[0]\n"
                f"dry = float(settled.{criterion.field})\n"
                f'print("Supply by {criterion.by}:", {kinds})'
            )
    if scenario.model.period:
        yield _ONE_IN
    if scenario.mean_demand():
        yield "demand = scenario.mean_demand()\n" + _BY_VOLUME


def _stages(calls: Calls) -> str:
    """The risk of each of the question's `stages`, as the dictionary `chances`, from `times`."""
    question, (_, _, horizon, start) = calls.question, calls.risk().args
    simulation, event = calls.simulated_risk(), Code("event")
    at_horizon = "chances[event].values[-1, 0]", "chances[event].bounds[-1, 0]"
    body = [
        assign("jumps", CallText("tank.jump_times", event, horizon, start=start)),
        _AROUND_JUMPS.format(name="places"),
        assign(
            "chances[event]", CallText("solve_risk", Code("tank"), event, Code("places"), start)
        ),
        f'print(name, {at_horizon[0]}, "with an error of at most", {at_horizon[1]})',
    ]
    if calls.simulates:
        times = np.array(simulation.args[-1])
        found = CallText("tank.simulate_probability", event, times, **simulation.keywords)
        printed = assign("found", found), 'print("Simulated", found, sep="\\n")'
        body.append(block(_unless_rare(calls, " + ".join(at_horizon)), *printed))
    names = assign("events", {each.event: each.risk_title for each in question.stages})
    return block(f"{names}\nchances = {{}}\nfor event, name in events.items():", *body)


def _level(calls: Calls, writer: Writer) -> Iterator[str]:
    yield from _headline(calls, writer)
    yield writer.define("times", calls.times)
    if calls.question.stages:
        yield _stages(calls)
    yield from _with_simulation(calls, writer, calls.level(), calls.simulated_level())
    yield _FAN


def _long_run(calls: Calls, writer: Writer) -> Iterator[str]:
    if not _settles(calls):
        yield from _headline(calls, writer)
        return
    yield writer.show(calls.long_run())
    wall = calls.question.feared_wall
    field = wall.loss if wall.leaps else wall.time
    mean, told = Code("float(settled.mean_level)"), Code(f"float(settled.{field})")
    yield source(CallText("print", "Mean level", mean, field.replace("_", " "), told))
    if calls.question.seasonal:
        yield _CYCLE_TOL
        yield writer.define("times", calls.cycle_times)
        yield writer.show(calls.settled_cycle(Code("settled"), Code("tol")))
        yield _FAN
        simulation = calls.simulated_cycle()
    elif calls.question.tank.zones:
        yield from _settled_law(calls, writer)
        return
    else:
        theory = calls.stationary_law()
        law = theory()  # which takes no time, and chooses the levels
        yield shown(theory.name, theory.title, CallText("tank.stationary_cdf", law.levels))
        simulation = calls.simulated_stationary_law(law)
    if calls.simulates:  # `outlook.simulate_settled_level`
        yield writer.assign(calls.simulated_long_run())
        _, times, levels = simulation.args
        found = CallText("settled_simulated.level_distribution", times, levels)
        yield shown(simulation.name, simulation.title, found)


def _settled_law(calls: Calls, writer: Writer) -> Iterator[str]:
    """`outlook.settled_law`, and its simulation."""
    yield shown(
        "law", "The level's law", CallText("settled.level_distribution", [0], tol=outlook.FAN_TOL)
    )
    if calls.simulates:
        yield writer.assign(calls.simulated_long_run())
        found = CallText("settled_simulated.level_distribution", [0], Code("law.levels[:-2:10]"))
        yield shown("law_simulated", "The level's law, simulated", found)


def _quantiles(calls: Calls, writer: Writer) -> Iterator[str]:
    yield from _headline(calls, writer)
    yield writer.define("times", calls.times)
    yield block("if risk.values[-1, 0] > risk.bounds[-1, 0]:", writer.show(calls.density()))
    if calls.simulates:
        yield block(_unless_rare(calls, _MOST_RISK), writer.show(calls.simulated_density()))
    yield from _with_simulation(calls, writer, calls.quantiles(), calls.simulated_quantiles())
    yield writer.show(calls.mean_time())
    yield block("if float(mean_time) < np.inf:", writer.show(calls.std_time()))
    if calls.simulates:
        longest = source(outlook.longest_simulated_wait(calls.question.tank))
        header = f"if float(mean_time) < {longest}:  # or else simulating it would take too long"
        moments = calls.simulated_mean_time(), calls.simulated_std_time()
        yield block(header, *map(writer.show, moments))


def _transforms(calls: Calls, writer: Writer) -> Iterator[str]:
    yield from _headline(calls, writer)
    yield from _with_simulation(calls, writer, calls.transform(), calls.simulated_transform())


def _with_simulation(
    calls: Calls, writer: Writer, theory: Call[Any], simulation: Call[Any]
) -> Iterator[str]:
    yield writer.show(theory)
    if calls.simulates:
        yield writer.show(simulation)


def _unless_rare(calls: Calls, risk: str) -> str:
    """The header of an `if` that is `outlook.too_rare` negated. `risk` is an expression."""
    paths = calls.question.scenario.view.paths
    test = f"if ({risk}) * {paths} >= {outlook.FEWEST_HITS}:"
    return f"# Simulate only if some path might see the event.\n{test}"


def _settles(calls: Calls) -> bool:
    try:
        check_settles(calls.question.tank)
    except ModelError:
        return False
    return True


_STEPS = {
    "supply": _supply,
    OUTLOOK: _level,
    "long_run": _long_run,
    "starting": _starting,
    "quantiles": _quantiles,
    "transforms": _transforms,
}
