"""The rules that every schedule must keep, checked with no help from a solver."""

from collections.abc import Iterator

from tfmp.model.base import InputError
from tfmp.model.capacity import CapacityTable
from tfmp.model.metrics import batch_start, is_popup
from tfmp.model.result import Result
from tfmp.model.scenario import Flight, Scenario
from tfmp.model.schedule import Plan, Schedule, load
from tfmp.model.settings import Settings


def violations(scenario: Scenario, schedule: Schedule, settings: Settings) -> Iterator[str]:
    """Yield every broken rule, in words. A rolling or first-filed run may pass the maximum delay."""
    whole = []
    for flight in scenario.flights:
        plan = schedule.get(flight.id)
        if plan is None or not 0 <= plan.option < len(flight.options):
            yield f"{flight.id} has no plan on any of its routes"
        elif len(plan.times) != len(flight.options[plan.option].route) + 1:
            yield f"{flight.id} needs a time for each sector and for its arrival"
        else:
            whole.append(flight)
            yield from _flight_violations(flight, plan, scenario, settings)
    capacity = CapacityTable(scenario)
    for (resource, step), count in load(whole, schedule, scenario.buffer).items():
        if count > (limit := capacity.at(resource, step)):
            yield f"{resource[0]} {resource[1]} has {count} flights in step {step}, and room for {limit}"
    if scenario.separation:
        for one, other in conflicting_pairs(scenario, {flight.id: schedule[flight.id] for flight in whole}):
            yield f"{one} and {other} are not separated"


def conflicting_pairs(scenario: Scenario, schedule: Schedule) -> list[tuple[str, str]]:
    """Return the pairs of the scheduled flights that break the scenario's separation."""
    from tfmp.model.conflicts import conflicts  # NumPy and Shapely are slow to import.

    flown = [(flight, schedule[flight.id]) for flight in scenario.flights if flight.id in schedule]
    found = conflicts(
        scenario, [f.options[plan.option] for f, plan in flown], [plan.times[0] for _, plan in flown]
    )
    return [(flown[a][0].id, flown[b][0].id) for a, b in zip(found.one.tolist(), found.other.tolist())]


def _flight_violations(flight: Flight, plan: Plan, scenario: Scenario, settings: Settings) -> Iterator[str]:
    delays = [time - due for time, due in zip(plan.times, flight.unimpeded(plan.option))]
    battery, horizon = flight.options[plan.option].max_airborne, settings.horizon
    if delays[0] < 0 or delays != sorted(delays):
        yield f"{flight.id} leaves early or crosses a sector too fast"
    if scenario.separation and delays[-1] > delays[0]:
        yield f"{flight.id} holds in the air, which separated paths do not allow"
    if battery is not None and delays[-1] - delays[0] > battery:
        yield f"{flight.id} holds for longer than its battery allows"
    if horizon is None:
        if plan.times[-1] - flight.arrival > scenario.max_delay and settings.rule.keeps_max_delay:
            yield f"{flight.id} is later than the maximum delay"
    elif (
        settings.popups == "delay"
        and is_popup(flight, horizon)
        and plan.times[0] < batch_start(flight, horizon) + horizon
    ):
        yield f"{flight.id} is a delayed pop-up but leaves before the next horizon"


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
