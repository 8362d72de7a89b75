"""Choose the search for a batch, by its method, and by whether it is the whole problem or one of many."""

import numpy as np

from tfmp.model import Schedule
from tfmp.model.rules import LIVE_EFFORT
from tfmp.solver import auto, first_filed, fitting, network
from tfmp.solver.batch import Batch, Outcome
from tfmp.solver.budget import Budget
from tfmp.solver.proof import textbook
from tfmp.solver.proof.relaxation import WarmStart
from tfmp.solver.search import annealing

# A rolling run's small batches are only annealed: that finds their optimum sooner than CBC can start.
_SMALL_BATCH, _LEAST_EFFORT_TO_PROVE = 16, 0.2
_WORK_PER_FLIGHT = 200_000
# Breaks ties in favour of a plan that was already given out.
_CHANGE_PRICE = 1e-5
_WIDEST = 20_000


def solve_whole(
    batch: Batch, budget: Budget, start: Schedule | None = None, warm_start: WarmStart | None = None
) -> Outcome:
    """Solve one batch by its method, with a bound where the method gives one."""
    if batch.settings.method == "first-filed":
        return Outcome(first_filed.serve(batch, budget))
    if batch.settings.method == "fcfs":
        return Outcome(fitting.fit(batch.with_settings(fairness="none"), budget))
    if batch.settings.method == "textbook":
        return textbook.optimise(batch, budget)
    if start is None and batch.settings.reroute and any(r.flight.alternatives for r in batch.requests):
        # Starting from the answer on the filed routes makes sure that rerouting never loses.
        filed_only = Budget(
            budget.part(0.4).deadline, budget.stopped, lambda found: budget.report(Outcome(found.schedule))
        )
        start = auto.optimise(batch.with_settings(reroute=False), filed_only).schedule
    return auto.optimise(batch, budget, start, warm_start)


def solve_part(batch: Batch, before: Schedule, budget: Budget, whole: bool) -> Schedule | None:
    """Solve one batch of a rolling run. Its maximum delay is widened as far as it needs."""
    settings = batch.settings
    if not settings.rule.optimises:
        batch = batch.with_settings(fairness="none")
    large = len(batch.requests) > _SMALL_BATCH and settings.effort >= _LEAST_EFFORT_TO_PROVE and not before
    thorough = settings.method == "textbook" or whole or large
    if thorough and settings.rule.replans:
        batch = batch.with_settings(effort=LIVE_EFFORT * settings.effort)
    plans = solve_whole(batch, budget).schedule if thorough else _quickly(batch, before, before, budget)
    if plans is None:
        fitted = fitting.fit(batch, budget)
        widening = (0, fitted) if fitted else fitting.least_widening(batch, _WIDEST, budget)
        if widening is None:
            return None
        batch, plans = batch.widened(widening[0]), widening[1]
        better = (
            solve_whole(batch, budget, plans).schedule if thorough else _quickly(batch, plans, before, budget)
        )
        plans = better or plans
    return plans


def _quickly(batch: Batch, start: Schedule, before: Schedule, budget: Budget) -> Schedule | None:
    net = network.build(batch)
    if before:
        tracks, waits = network.from_schedule(batch, net, before)
        planned, kept = tracks[net.flight[net.track]] >= 0, tracks[net.flight[net.track]] == net.track
        net.cost[planned] += _CHANGE_PRICE
        net.cost[np.flatnonzero(kept), waits[kept]] -= _CHANGE_PRICE
    found = annealing.completed(net, *network.from_schedule(batch, net, start), network.by_departure(batch))
    count = len(batch.requests)
    if (
        count > 1
        and batch.settings.rule.optimises
        and found.cost > net.floor[net.first_track[:-1], 0].sum() + 1e-9
    ):
        work = _WORK_PER_FLIGHT * count * max(batch.settings.effort, 0.5) / (3 if before else 1)
        found = annealing.annealed(net, found, work, str(batch.settings.seed), budget)
    return network.to_schedule(batch, net, found) if found.whole else None
