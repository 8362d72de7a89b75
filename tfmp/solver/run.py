"""Solve a scenario: at once, or batch by batch."""

import gc
import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from heapq import nsmallest

from tfmp.model import Result, Scenario, Schedule, Settings
from tfmp.model.checks.gate import checked_result
from tfmp.model.figures.events import garbage_collection_paused
from tfmp.solver.batch import Batch, Outcome
from tfmp.solver.batch_search import solve_part
from tfmp.solver.budget import Budget
from tfmp.solver.diagnosis import diagnose
from tfmp.solver.live import run_live
from tfmp.solver.proof.relaxation import WarmStart
from tfmp.solver.rolling import Rolling, with_popups
from tfmp.solver.rules import Hints, solve_batch

# Checking and measuring a schedule takes about this long, and must fit in the time limit too.
_SECONDS_PER_FLIGHT = 1e-4
_MOST_TO_DIAGNOSE = 5000


def solve(scenario: Scenario, settings: Settings | None = None) -> Result:
    """Schedule every flight of a scenario.

    Args:
        scenario: The flights, the capacities and the maximum delay.
        settings: The objective, the rule and the effort. By default the total delay cost is minimised, with
            no regard for fairness. With no `time_limit`, the same arguments give the same schedule.

    Returns:
        A result whose schedule has been checked against the scenario. Its `status` is "optimal" only if that
        is proved, and otherwise `gap` says how far off it may be, where the rule gives a bound. If no
        schedule was found, the status is "infeasible" or "unknown", and `diagnosis` says why.

    Raises:
        InputError: If the scenario is too large to solve at once. A horizon or a lower maximum delay helps.
    """
    return solve_within(scenario, settings or Settings())


def solve_within(
    scenario: Scenario,
    settings: Settings,
    start: Schedule | None = None,
    stopped: Callable[[], bool] = lambda: False,
    report: Callable[[Result], None] | None = None,
    warm_start: WarmStart | None = None,
) -> Result:
    """Solve from a valid `start` if given, until `stopped`, telling `report` of each better answer.

    Solves that share a `warm_start` each begin from the prices and paths of the one before.
    """
    began = time.monotonic()
    if not settings.rule.uses_horizon:
        settings = settings.replace(horizon=None)
    settings = settings.with_rule(settings.method)
    deadline = began + (settings.time_limit or math.inf) - _SECONDS_PER_FLIGHT * len(scenario.flights)

    def timed(result: Result) -> Result:
        return result.replace(seconds=time.monotonic() - began, problem_id=scenario.problem_id)

    told: list[Outcome] = []

    def tell(found: Outcome) -> None:
        if report and found.schedule and found not in told:
            told[:] = [found]
            report(timed(checked_result(scenario, settings, found.schedule, found.bound)))

    budget = Budget(deadline, stopped, tell)
    if not scenario.flights:
        return timed(
            checked_result(
                scenario, settings, {}, None if settings.horizon or not settings.rule.uses_horizon else 0
            )
        )
    if settings.in_batches:
        return timed(_roll(with_popups(scenario, settings), settings, budget))
    # A search runs for long, and must collect its garbage on the way.
    with nullcontext() if settings.rule.optimises else garbage_collection_paused():
        schedule, bound = solve_batch(Batch.whole(scenario, settings), budget, Hints(start, warm_start))
        result = None if schedule is None else checked_result(scenario, settings, schedule, bound)
    return timed(result or _no_schedule(scenario, settings, bound == math.inf, budget))


@garbage_collection_paused()
def _roll(scenario: Scenario, settings: Settings, budget: Budget) -> Result:
    total = len(scenario.flights)

    def solver(batch: Batch, before: Schedule) -> Schedule | None:
        gc.collect(0)  # Only the last batch's garbage: a full pass over a long day would take far longer.
        new = len(batch.requests) - len(before)
        # Once stopped, the run finishes greedily: it never drops a flight.
        share = Budget(0) if budget.stopped() else budget.part(new / (total - len(rolling.schedule)))
        # A live run must not learn whether more flights will come, so it never counts them.
        from_the_start = batch.requests[0].flight.filed is None
        whole = from_the_start if settings.rule.replans else new == total
        return solve_part(batch, before, share, whole)

    rolling = Rolling(scenario, settings, solver)
    if not (rolling.run(settings.horizon) if settings.horizon else run_live(rolling, budget)):
        # The flights that it stuck on have no schedule at once either, and that solve can prove it.
        waiting = (flight for flight in scenario.flights if flight.id not in rolling.schedule)
        if total > _MOST_TO_DIAGNOSE:
            scenario = scenario.replace(flights=nsmallest(_MOST_TO_DIAGNOSE, waiting, lambda f: f.departure))
        whole = Batch.whole(scenario, settings.with_rule("auto").replace(effort=0.1))
        return _no_schedule(scenario, settings, solve_batch(whole, budget.part(1)).bound == math.inf, budget)
    result = checked_result(scenario, settings, rolling.schedule)
    flights = []
    for row, flight in zip(result.flights, scenario.flights):
        history = {"over_max_delay": rolling.over_max_delay(flight), "replans": rolling.replans[flight.id]}
        if settings.rule.replans and flight.id in rolling.replan_notice:
            history["replan_notice"] = rolling.replan_notice[flight.id]
        flights.append(row.model_copy(update=history))
    return result.replace(flights=flights)


def _no_schedule(scenario: Scenario, settings: Settings, proved: bool, budget: Budget) -> Result:
    # The diagnosis may use half of the second by which a time limit can be passed.
    diagnosis = diagnose(scenario, settings, proved, Budget(budget.deadline + 0.5, budget.stopped))
    return Result(settings=settings, status="infeasible" if proved else "unknown", diagnosis=diagnosis)
