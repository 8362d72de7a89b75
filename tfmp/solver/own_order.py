"""Serve flights in an order that the user gives."""

import time
from collections.abc import Callable
from typing import Any

from tfmp.model import Flight, InputError, Result, Scenario, Settings
from tfmp.model.checks.gate import checked_result
from tfmp.model.checks.marking import checked_arguments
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
        delay has `over_max_delay` set, and the result's method is then `first-filed`, the queue that allows
        this. If a closure never lets some flight through, the result has a diagnosis and no flights.

    Raises:
        InputError: If `key` is no function, or its values cannot be put in order.
    """
    began = time.monotonic()
    settings = checked_arguments(scenario, settings).replace(horizon=None)
    turns = _turns(scenario, key)
    schedule = (
        queueing.serve(Batch.whole(scenario, settings), Budget(), lambda flight: turns[flight.id])
        if scenario.flights
        else {}
    )
    if schedule is None:
        diagnosis = diagnose(scenario, settings.with_rule("first-filed"), False, Budget())
        result = Result(
            settings=settings, status="unknown", diagnosis=diagnosis, problem_id=scenario.problem_id
        )
    else:
        if any(schedule[f.id].times[-1] - f.arrival > scenario.max_delay for f in scenario.flights):
            settings = settings.with_rule("first-filed")
        result = checked_result(scenario, settings, schedule)
    return result.replace(own="order", seconds=time.monotonic() - began)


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
