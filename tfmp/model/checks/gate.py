"""The one gate through which every result passes: its schedule is checked and its figures are computed.

`checked_result` is the gate. A solver, a link and the presets bring it a bare schedule. The cache, a file, a
workspace and a pinned run hold a whole result, of which `rechecked` believes only the schedule and the bound.
"""

import math
import warnings
from collections.abc import Callable, Iterable

from tfmp.model.checks.feasibility import broken_rules, check_pair, malformed_plans
from tfmp.model.figures.events import garbage_collection_paused, use_table
from tfmp.model.figures.metrics import measure, objective
from tfmp.model.result import TOLERANCE, FlightResult, Result, is_refuted
from tfmp.model.scenario import Scenario
from tfmp.model.schedule import Schedule
from tfmp.model.settings import Settings

# Gives the user a sentence about a file that could be opened, but not wholly believed.
Tell = Callable[[str], None]


class InvalidScheduleError(RuntimeError):
    """A schedule breaks a rule of its scenario."""


@garbage_collection_paused()
def checked_result(
    scenario: Scenario, settings: Settings, schedule: Schedule, bound: float | None = None
) -> Result:
    """Return the result of a schedule, which is `optimal` only if the bound proves it.

    A schedule that breaks a rule raises `InvalidScheduleError`, and a bound above its cost `FalseBoundError`.
    """
    _refuse(malformed_plans(scenario, schedule).values())
    uses = use_table(scenario.flights, schedule, scenario.buffer)
    _refuse(broken_rules(scenario, scenario.flights, schedule, uses, settings))
    if not settings.reroute and any(plan.option for plan in schedule.values()):
        _refuse(["it reroutes a flight, and rerouting is off"])
    metrics, flights = measure(scenario, schedule, settings, uses)
    result = Result(
        settings=settings,
        status="feasible",
        objective=objective(metrics, flights, settings),
        metrics=metrics,
        flights=flights,
        problem_id=scenario.problem_id,
    )
    return result if bound is None else result.bounded_by(bound)


def _refuse(faults: Iterable[str]) -> None:
    """Raise the first fault, if there is one."""
    if fault := next(iter(faults), None):
        raise InvalidScheduleError(f"the schedule is invalid: {fault}")


def measured(scenario: Scenario, settings: Settings, schedule: Schedule) -> Result | None:
    """Return the result of a schedule that may not suit this scenario, or None if it breaks a rule."""
    try:
        return checked_result(scenario, settings, schedule)
    except InvalidScheduleError:
        return None


def rechecked(
    scenario: Scenario, stored: Result, name: str = "the result", tell: Tell = warnings.warn
) -> Result:
    """Return a stored result with its figures computed again. `name` opens each message.

    One that is no schedule of this scenario raises `InputError`. A bound that cannot be true is dropped.
    """
    check_pair(scenario, stored, name)
    settings = stored.settings
    if any(flight.option for flight in stored.flights):  # Other programs may leave the setting out.
        settings = settings.replace(reroute=True)
    result = checked_result(scenario, settings, stored.schedule)
    assert result.objective is not None
    if stored.objective is not None and not math.isclose(
        stored.objective, result.objective, rel_tol=TOLERANCE, abs_tol=TOLERANCE
    ):
        tell(
            f"{name} gives an objective of {stored.objective:.6g}, but its schedule costs "
            f"{result.objective:.6g}. Its figures were computed again."
        )
    flights = [_with_history(row, old, stored) for row, old in zip(result.flights, stored.flights)]
    result = result.replace(flights=flights, seconds=stored.seconds, bound=stored.bound, own=stored.own)
    return with_credible_bound(result, name, tell)


def with_credible_bound(
    result: Result, name: str, tell: Tell = warnings.warn, rival: Result | None = None
) -> Result:
    """Return a result from a file with the status that its bound supports, and no bound that is false.

    A `rival` is another answer to the same problem, which may also show the bound to be false.
    """
    if result.metrics is None or result.objective is None:
        return result
    least = result.objective
    if rival and rival.objective is not None:
        least = min(least, rival.objective)
    if is_refuted(least, result.bound):
        tell(
            f"{name} gives a lower bound of {result.bound:.6g}, but a schedule costs only "
            f"{least:.6g}. The bound was dropped, so the result is not shown as optimal."
        )
        return result.bounded_by(None)
    return result.bounded_by(result.bound)


def _with_history(row: FlightResult, stored_row: FlightResult, stored: Result) -> FlightResult:
    """Keep what a schedule's times cannot tell: when a flight filed, and how a rolling run treated it."""
    names = ["replans", "replan_notice"]
    if stored.settings.horizon:
        names += ["filed", "popup", "over_max_delay"]
    changes = {name: getattr(stored_row, name) for name in names if name in stored_row.model_fields_set}
    if all(getattr(row, name) == value for name, value in changes.items()):
        return row
    return row.model_copy(update=changes)
