"""Solve one of the many batches of a rolling or live run."""

import numpy as np
from numpy.typing import NDArray

from tfmp.model import Schedule, Settings
from tfmp.model.rules import LIVE_EFFORT
from tfmp.solver import fitting, network
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.network import Ints, Network, Solution
from tfmp.solver.rules import Hints, solve_batch
from tfmp.solver.search import annealing
from tfmp.solver.tuning import TUNING

_TUNING = TUNING.batches
# Breaks ties in favour of a plan that was already given out.
_CHANGE_PRICE = 1e-5


def is_thorough(settings: Settings, flights: int, whole: bool) -> bool:
    """Return whether a batch of so many flights, none with a plan yet, goes to the function of its rule."""
    large = flights > _TUNING.small and settings.effort >= _TUNING.least_effort_to_prove
    return whole or large or not settings.rule.quick_batches


def solve_part(batch: Batch, before: Schedule, budget: Budget, whole: bool) -> Schedule | None:
    """Solve one batch of a rolling run. Its maximum delay is widened as far as it needs."""
    settings = batch.settings
    if not settings.rule.optimises:
        batch = batch.with_settings(fairness="none")
    thorough = is_thorough(settings, 0 if before else len(batch.requests), whole)
    if thorough and settings.rule.replans:
        batch = batch.with_settings(effort=LIVE_EFFORT * settings.effort)
    plans = solve_batch(batch, budget).schedule if thorough else _quickly(batch, before, before, budget)
    if plans is None:
        fitted = fitting.fit(batch, budget)
        widening = (0, fitted) if fitted else fitting.least_widening(batch, _TUNING.most_widening, budget)
        if widening is None:
            return None
        batch, plans = batch.widened(widening[0]), widening[1]
        better = (
            solve_batch(batch, budget, Hints(plans)).schedule
            if thorough
            else _quickly(batch, plans, before, budget)
        )
        plans = better or plans
    return plans


def _quickly(batch: Batch, start: Schedule, before: Schedule, budget: Budget) -> Schedule | None:
    """Complete a schedule greedily and anneal it briefly. Of equal plans, those in `before` are kept."""
    net = network.build(batch)
    routes, waits = network.from_schedule(batch, net, start)
    if before:
        given = (routes, waits) if start is before else network.from_schedule(batch, net, before)
        net = _charging_changes(net, *given)
    found = annealing.completed(net, routes, waits, network.by_departure(batch))
    if len(routes) == 1 or not batch.settings.rule.optimises:
        return network.to_schedule(batch, net, found) if found.whole else None

    # The plans in `before` were the best without the new flights, which cannot cost less than their floors.
    kept = routes >= 0 if start is before and not net.share_price.any() else np.zeros(len(routes), bool)
    least = net.floor[net.first_route[:-1][~kept], 0].sum()
    if kept.any():
        least += annealing.completed(net, routes, waits, np.flatnonzero(kept)).cost
    if not kept.all() and found.cost > least + 1e-9:
        focus, seed = _in_the_air_with(net, found, ~kept), str(batch.settings.seed)
        work = _TUNING.work_per_flight * len(focus) * max(batch.settings.effort, 0.5)
        if not before:  # There are no earlier plans to build on, and more flights are harder to order.
            work *= max(1, min(len(focus), _TUNING.small) / _TUNING.easy)
        found = annealing.annealed(net, found, work, seed, budget, focus=focus)
        if before:
            moved = np.unique(net.flight[net.route[found.waits != given[1]]])
            found = annealing.quenched(net, found, moved[given[0][moved] >= 0], seed, budget)
    return network.to_schedule(batch, net, found) if found.whole else None


def _charging_changes(net: Network, routes: Ints, waits: Ints) -> Network:
    """Return the network with a tiny cost on every event that differs from these routes and waits."""
    flown = routes[net.flight[net.route]]
    cost = net.cost + _CHANGE_PRICE * (flown >= 0)[:, None]
    cost[np.flatnonzero(flown == net.route), waits[flown == net.route]] -= _CHANGE_PRICE
    return net._replace(cost=cost, inner_costs=True)


def _in_the_air_with(net: Network, found: Solution, chosen: NDArray[np.bool]) -> Ints:
    """Return the flights that wait or fly between the first request and the last landing of the chosen."""
    if not found.whole:
        return np.arange(len(chosen))
    first, last = net.first_event[found.routes], net.first_event[found.routes + 1] - 1
    ready, landed = net.start[first], net.start[last] + found.waits[last]
    return np.flatnonzero((landed >= ready[chosen].min()) & (ready <= landed[chosen].max()))
