"""Mark a schedule that a person made, and say what is wrong with it in words that teach."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from difflib import get_close_matches
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from tfmp.model import limits
from tfmp.model.base import InputError
from tfmp.model.capacity import CapacityTable
from tfmp.model.checks.feasibility import conflicting_pairs
from tfmp.model.checks.gate import InvalidScheduleError, checked_result
from tfmp.model.result import Own, Result
from tfmp.model.scenario import Flight, Resource, Scenario, resource_name
from tfmp.model.schedule import Plan, Schedule, as_requested, uses
from tfmp.model.settings import Settings


class Clash(NamedTuple):
    """From step `start` up to, not including, `end`, a resource has more flights than its `room`."""

    start: int
    end: int
    resource: Resource
    flights: tuple[str, ...]
    room: int


def evaluate(
    scenario: Scenario, delays: Mapping[str, int | Sequence[int]], settings: Settings | None = None
) -> Result:
    """Check and measure a schedule of your own.

    Args:
        scenario: The flights and their capacities.
        delays: By flight id, either a ground delay in steps, or the step of each sector entry followed by
            that of the landing. A flight that is not named leaves on time. All fly their filed routes.
        settings: The objective by which the schedule is priced.

    Returns:
        A result like that of `solve`, with no bound.

    Raises:
        InputError: If the schedule breaks a rule. A clash is named by its flights, place and minute.
    """
    settings = checked_arguments(scenario, settings)
    if not hasattr(delays, "items"):
        raise InputError("the delays should be a dict by flight id, such as {'Slow': 3}")
    schedule = as_requested(scenario)
    for name, value in delays.items():
        flight = flight_named(scenario, name)
        schedule[flight.id] = _plan(flight, value)
    return marked(scenario, settings, schedule, "schedule")


def marked(scenario: Scenario, settings: Settings, schedule: Schedule, own: Own) -> Result:
    """Pass a user's schedule through the gate. A fault in it is the user's, so it is an `InputError`."""
    try:
        result = checked_result(scenario, settings, schedule)
    except InvalidScheduleError as error:
        raise InputError(next(faults(scenario, schedule, settings), str(error))) from None
    late = [flight.total_delay > scenario.max_delay for flight in result.flights]
    if not settings.rule.keeps_max_delay:
        # The result must not name a rule that it did not follow. Without that rule, a file can pass the
        # maximum delay only as a run in batches, so it is then recorded as one batch of all the flights.
        span = min(limits.LAST_STEP, 1 + max((flight.departure for flight in scenario.flights), default=0))
        settings = settings.with_rule("auto").replace(horizon=span if any(late) else None, popups="insert")
    flights = [row.model_copy(update={"over_max_delay": over}) for row, over in zip(result.flights, late)]
    return result.replace(own=own, settings=settings, flights=flights)


def checked_arguments(scenario: object, settings: object) -> Settings:
    """Refuse arguments of the wrong kind, and return the settings, which are the usual ones for None."""
    if not isinstance(scenario, Scenario):
        raise InputError("the first argument should be a Scenario, such as tfmp.example('five-drones')")
    if not isinstance(settings, Settings | None):
        raise InputError("the settings should be a tfmp.Settings, such as tfmp.Settings(alpha=2)")
    settings = settings or Settings()
    return settings if settings.rule.uses_horizon else settings.replace(horizon=None)


def flight_named(scenario: Scenario, name: object) -> Flight:
    """Return the flight with an id, or raise an `InputError` that suggests the nearest ids."""
    if flight := scenario.by_id.get(name.id if isinstance(name, Flight) else str(name)):
        return flight
    ids = list(scenario.by_id)
    if near := get_close_matches(str(name), ids, 1):
        raise InputError(f"there is no flight {str(name)[:40]!r}; did you mean {near[0]!r}?")
    some = ", ".join(ids[:8]) + (", …" if len(ids) > 8 else "")
    raise InputError(f"there is no flight {str(name)[:40]!r}; the flights are {some}")


def whole_steps(value: Any, what: str) -> int:
    """Return a user's number as whole steps. `what` opens the message if it is not such a number."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or value % 1 != 0:
        raise InputError(f"{what} should be a whole number of steps, not {repr(value)[:40]}")
    if abs(steps := int(value)) > limits.LAST_STEP:
        raise InputError(f"{what} is beyond the last step of any scenario")
    return steps


def _plan(flight: Flight, value: Any) -> Plan:
    due = flight.unimpeded()
    if isinstance(value, str | bytes | Mapping | Set) or not np.iterable(value):
        delay = whole_steps(value, f"the ground delay of {flight.id}")
        return Plan(0, tuple(time + delay for time in due))
    times = tuple(whole_steps(time, f"each time of {flight.id}") for time in value)
    if len(times) != len(due):
        raise InputError(
            f"{flight.id} needs {len(due)} times, one for each sector that it enters and one for its "
            f"landing, and has {len(times)}. With no waiting they are {due}."
        )
    return Plan(0, times)


def faults(scenario: Scenario, schedule: Schedule, settings: Settings) -> Iterator[str]:
    """Yield a sentence for each broken rule: first those of single flights, then the clashes in order."""
    for flight in scenario.flights:
        yield from _flight_faults(scenario, flight, schedule[flight.id], settings)
    for clash in clashes(scenario, schedule):
        yield _clash_in_words(scenario, clash)
    for one, other in conflicting_pairs(scenario, schedule) if scenario.separation else ():
        first, second = (_time(scenario, schedule[name].times[0]) for name in (one, other))
        yield (
            f"{one}, which leaves at {first}, and {other}, which leaves at {second}, come too "
            f"close. They must stay {scenario.separation}."
        )


def clashes(scenario: Scenario, schedule: Schedule) -> list[Clash]:
    """Return each spell in which the same flights overload a resource, the earliest first."""
    stays = defaultdict(list)
    for flight in scenario.flights:
        for use in uses(flight, schedule[flight.id], scenario.buffer):
            stays[use.resource].append((use.start, use.end, flight.id))
    capacity, found = CapacityTable(scenario), []
    for resource, here in stays.items():
        for since, until in pairwise(sorted({step for start, end, _ in here for step in (start, end)})):
            present = tuple(name for start, end, name in here if start <= since < end)
            for start, end, room in capacity.between(resource, max(0, since), max(0, until)):
                if len(present) > room:
                    found.append(Clash(start, end, resource, present, room))
    return sorted(found)


def _clash_in_words(scenario: Scenario, clash: Clash) -> str:
    *others, last = clash.flights
    who = f"{', '.join(others)} and {last} share" if others else f"{last} needs"
    when = f"from {_time(scenario, clash.start)} to {_time(scenario, clash.end).removeprefix('minute ')}"
    room = f"it has room for {clash.room}" if clash.room else "it is closed then"
    sentence = f"{who} {resource_name(clash.resource)} {when}, and {room}."
    if scenario.buffer and clash.resource[0] == "sector":
        reserved = scenario.buffer * scenario.step_minutes
        sentence += f" A sector stays reserved for {reserved:g} min after a drone has left it."
    return sentence


def _flight_faults(scenario: Scenario, flight: Flight, plan: Plan, settings: Settings) -> Iterator[str]:
    def length(steps: int) -> str:
        return f"{steps * scenario.step_minutes:g} min"

    option, times = flight.options[plan.option], plan.times
    if times[0] < flight.departure:
        asked = _time(scenario, flight.departure)
        yield f"{flight.id} cannot leave before {asked}, the time that it asked for."
    for (sector, stay), (enters, leaves) in zip(option.route, pairwise(times)):
        if leaves - enters < stay:
            yield (
                f"{flight.id} needs {length(stay)} to cross sector {sector}, "
                f"and these times give it {length(leaves - enters)}."
            )
    holding, late = times[-1] - times[0] - option.duration, times[-1] - flight.arrival
    if holding > 0 and scenario.separation:
        yield f"{flight.id} holds in the air, but on separated paths a drone waits only on the ground."
    elif option.max_airborne is not None and holding > option.max_airborne:
        yield (
            f"{flight.id} holds in the air for {length(holding)}, "
            f"and its battery allows {length(option.max_airborne)}."
        )
    if late > scenario.max_delay and settings.horizon is None and settings.rule.keeps_max_delay:
        yield f"{flight.id} lands {length(late)} late, and the maximum delay is {length(scenario.max_delay)}."


def _time(scenario: Scenario, step: int) -> str:
    """Return a step as its clock time or its minute, followed by the step unless the minute says it."""
    if time := scenario.geometry and scenario.geometry.moment(step * scenario.step_seconds):
        return f"{f'{time:%H:%M:%S}'.removesuffix(':00')} (step {step})"
    return f"minute {step * scenario.step_minutes:g}" + f" (step {step})" * (scenario.step_minutes != 1)
