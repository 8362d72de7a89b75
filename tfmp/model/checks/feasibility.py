"""The rules that every schedule must keep, checked with no help from a solver."""

from collections.abc import Iterator, Sequence

import numpy as np

from tfmp.model.base import InputError
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.events import STEP_RANGE, UseTable, use_table
from tfmp.model.figures.metrics import batch_start, is_popup
from tfmp.model.result import Result
from tfmp.model.scenario import Flight, Scenario
from tfmp.model.schedule import Schedule
from tfmp.model.settings import Settings


def violations(scenario: Scenario, schedule: Schedule, settings: Settings) -> Iterator[str]:
    """Yield every broken rule, in words. A rolling or first-filed run may pass the maximum delay."""
    faults = malformed_plans(scenario, schedule)
    yield from faults.values()
    whole = [flight for flight in scenario.flights if flight.id not in faults]
    yield from broken_rules(scenario, whole, schedule, use_table(whole, schedule, scenario.buffer), settings)


def malformed_plans(scenario: Scenario, schedule: Schedule) -> dict[str, str]:
    """Return what is wrong with each flight whose plan cannot even be laid out in a table of uses."""
    faults = {}
    for flight in scenario.flights:
        plan, options = schedule.get(flight.id), flight.options
        if plan is None or not 0 <= plan.option < len(options):
            faults[flight.id] = f"{flight.id} has no plan on any of its routes"
        elif len(plan.times) != len(options[plan.option].route) + 1:
            faults[flight.id] = f"{flight.id} needs a time for each sector and for its arrival"
        elif min(plan.times) < 0:
            faults[flight.id] = f"{flight.id} leaves early or crosses a sector too fast"
        elif max(plan.times) >= STEP_RANGE // 2:
            faults[flight.id] = f"{flight.id} flies later than any scenario lasts"
    return faults


def broken_rules(
    scenario: Scenario, flights: Sequence[Flight], schedule: Schedule, uses: UseTable, settings: Settings
) -> Iterator[str]:
    """Yield the rules that some flights break, given the table of their uses."""
    yield from _flight_violations(scenario, flights, schedule, uses, settings)
    yield from _overloads(scenario, uses)
    if scenario.separation:
        for one, other in conflicting_pairs(scenario, {flight.id: schedule[flight.id] for flight in flights}):
            yield f"{one} and {other} are not separated"


def _overloads(scenario: Scenario, uses: UseTable) -> Iterator[str]:
    """Yield each resource and step with more flights than its capacity [3a to 3c]."""
    capacity = CapacityTable(scenario)
    starts, ends = (np.sort(uses.resource * STEP_RANGE + steps) for steps in (uses.start, uses.end))
    # A resource's load is constant from each start or end of a use up to the next.
    marks = np.sort(np.concatenate([starts, ends]))
    loads = np.searchsorted(starts, marks, "right") - np.searchsorted(ends, marks, "right")
    numbers, steps = np.divmod(marks, STEP_RANGE)
    least = np.array([min(capacity.pieces(name)[1]) for name in uses.names], np.int64)
    for k in np.flatnonzero(loads > least[numbers]).tolist():
        (kind, name), load = uses.names[numbers[k]], int(loads[k])
        for start, end, limit in capacity.between((kind, name), int(steps[k]), int(steps[k + 1])):
            for step in range(start, end) if load > limit else ():
                yield f"{kind} {name} has {load} flights in step {step}, and room for {limit}"


def conflicting_pairs(scenario: Scenario, schedule: Schedule) -> list[tuple[str, str]]:
    """Return the pairs of the scheduled flights that break the scenario's separation."""
    from tfmp.model.checks.conflicts import conflicts  # Shapely is slow to import.

    flown = [(flight, schedule[flight.id]) for flight in scenario.flights if flight.id in schedule]
    found = conflicts(scenario, [(f, plan.option) for f, plan in flown], [plan.times[0] for _, plan in flown])
    return [(flown[a][0].id, flown[b][0].id) for a, b in zip(found.one.tolist(), found.other.tolist())]


def _flight_violations(
    scenario: Scenario, flights: Sequence[Flight], schedule: Schedule, uses: UseTable, settings: Settings
) -> Iterator[str]:
    """Yield the rules that a flight breaks by itself [3d to 3g]."""
    events, (ground, total) = uses.events, uses.delays()
    # By event: the step at which the flight would have had to leave, to get there with no holding.
    leaves = uses.start[len(flights) :] - events.offset
    holding = leaves[events.first[1:] - 1] - leaves[events.first[:-1]]
    too_fast = (leaves[1:] < leaves[:-1]) & (events.route[1:] == events.route[:-1])
    early = ground < 0
    early[events.route[1:][too_fast]] = True
    batteries = (flight.options[schedule[flight.id].option].max_airborne for flight in flights)
    battery = np.array([np.inf if steps is None else steps for steps in batteries])
    rules = {
        "leaves early or crosses a sector too fast": early,
        "holds for longer than its battery allows": holding > battery,
    }
    if scenario.separation:
        rules = {"holds in the air, which separated paths do not allow": holding > 0} | rules
    horizon = settings.horizon
    if horizon is None and settings.rule.keeps_max_delay:
        rules["is later than the maximum delay"] = total > scenario.max_delay
    if horizon is not None and settings.popups == "delay":
        first = [batch_start(f, horizon) + horizon if is_popup(f, horizon) else 0 for f in flights]
        rules["is a delayed pop-up but leaves before the next horizon"] = uses.start[: len(flights)] < first
    for fault, broken in rules.items():
        for f in np.flatnonzero(broken).tolist():
            yield f"{flights[f].id} {fault}"


def check_pair(scenario: Scenario, result: Result, name: str = "the result") -> None:
    """Refuse a result that is not a schedule of this scenario. `name` opens the message."""
    if result.problem_id not in (None, scenario.problem_id):
        raise InputError(
            f"{name} belongs to another scenario than {scenario.name[:60]!r}, or to that one before "
            "an edit; solve this scenario again"
        )
    if result.metrics is None:
        raise InputError(f"{name} has no schedule ({result.quality})")
    if [flight.id for flight in result.flights] != list(scenario.by_id):
        raise InputError(f"{name} is not a schedule of the flights of {scenario.name[:60]!r}")
    if fault := next(violations(scenario, result.schedule, result.settings), None):
        raise InputError(f"{name} is not a valid schedule of {scenario.name[:60]!r}: {fault}")
