"""Serve flights in an order that the user gives."""

import time
from collections.abc import Callable
from typing import Any

from tfmp.model import Flight, InputError, Result, Scenario, Settings
from tfmp.model.checks.marking import checked_arguments, marked
from tfmp.solver import queueing
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.diagnosis import diagnose


def serve(scenario: Scenario, key: Callable[[Flight], Any], settings: Settings | None = None) -> Result:
    """Serve the flights one at a time, each on its cheapest path through the capacity that is left.

    Args:
        scenario: The flights and their capacities.
        key: A function of a flight, as for `sorted`. The lowest key goes first, and equal keys go in order
            of departure and then of id.
        settings: The objective by which the schedule is priced. A horizon does not apply.

    Returns:
        A result like that of `solve`, with no bound. No flight is dropped. One that passes the maximum
        delay has `over_max_delay` set, and the result's horizon then spans all the departures: a batch may
        pass that delay. If a closure never lets a flight through, the result has a diagnosis and no flights.

    Raises:
        InputError: If `key` is no function, or its values cannot be put in order.
    """
    began = time.monotonic()
    settings = checked_arguments(scenario, settings).replace(horizon=None)
    turns, queue = _turns(scenario, key), settings.with_rule("first-filed")
    schedule = (
        queueing.serve(Batch.whole(scenario, queue), Budget(), lambda flight: turns[flight.id])
        if scenario.flights
        else {}
    )
    if schedule is None:
        result = Result(
            settings=settings.with_rule("auto"),
            status="unknown",
            diagnosis=diagnose(scenario, queue, False, Budget()),
            problem_id=scenario.problem_id,
            own="order",
        )
    else:
        result = marked(scenario, queue, schedule, "order")
    return result.replace(seconds=time.monotonic() - began)


def _turns(scenario: Scenario, key: Callable[[Flight], Any]) -> dict[str, int]:
    """Return each flight's place in the queue. An error inside the user's function is theirs to see."""
    if not callable(key):
        raise InputError(
            "the order should be a function of a flight, such as lambda flight: flight.departure"
        )
    keys = {flight.id: key(flight) for flight in scenario.flights}
    for name, value in keys.items():
        if value is None or (isinstance(value, float) and value != value):
            raise InputError(f"the order gives {value} for {name}; it should give every flight a number")
    try:
        queue = sorted(scenario.flights, key=lambda flight: (keys[flight.id], flight.departure, flight.id))
    except (TypeError, ValueError) as error:
        raise InputError(f"the order's values cannot be compared with each other: {error}") from None
    return {flight.id: turn for turn, flight in enumerate(queue)}
