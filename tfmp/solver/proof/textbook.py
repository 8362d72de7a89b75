"""The paper's integer program, one function to an equation. It is the teaching reference and the baseline.

w[k][t] is 1 if a flight has reached event k by step t. With rerouting each route has its own w, which
ends at 1 on the chosen route and stays 0 on the others.

Every variable and constraint has a name, which docs/teaching.md lists.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, permutations
from typing import TypeAlias

import mip

from tfmp.model import InputError, Plan, Resource, limits
from tfmp.model.figures.metrics import delay_cost
from tfmp.solver import network
from tfmp.solver.batch import Batch, Outcome, Request
from tfmp.solver.budget import Budget, in_background
from tfmp.solver.conflict_table import Window
from tfmp.solver.proof import cbc
from tfmp.solver.proof.named_model import NamedModel

Term: TypeAlias = mip.Var | mip.LinExpr | int
Usage: TypeAlias = dict[tuple[Resource, int], list[Term]]
# For two routes, each a flight and an option: (a, 1 if the second leaves less than a steps after the first).
Orders: TypeAlias = dict[tuple[tuple[str, int], tuple[str, int]], list[tuple[int, Term]]]

# The variable that is fixed at 1. It carries the objective's constant, which CBC omits from files.
ONE = "one"


@dataclass(frozen=True)
class Event:
    """One flight's entry into a sector, or its arrival. `by[i]` is w at step `first + i`."""

    flight: str
    resource: Resource
    due: int
    first: int
    by: list[Term]
    priority: float
    option: int = 0
    # The steps from take-off to this event, with no holding.
    offset: int = 0
    # The flight and the place in the program's names, as in "Slow" and "Square".
    who: str = "fixed"
    where: str = ""

    @property
    def name(self) -> str:
        """Return the part that the names of its variables and constraints share."""
        return f"{self.who}_{self.where}"

    @property
    def steps(self) -> range:
        """Return the steps at which it can happen."""
        return range(self.first, self.first + len(self.by))

    def w(self, t: int) -> Term:
        """Return w(t), which is 0 before the window [3d] and keeps its last value after it [3e]."""
        return 0 if t < self.first else self.by[min(t - self.first, len(self.by) - 1)]

    def at(self, t: int) -> Term:
        """Return w(t) − w(t−1), which is 1 if it happens at step t."""
        return self.w(t) - self.w(t - 1)


@dataclass(frozen=True)
class Route:
    """One flight on one of its routes."""

    request: Request
    option: int
    events: list[Event]


def optimise(batch: Batch, budget: Budget) -> Outcome:
    """Hand the whole program to CBC. With no deadline it runs until it has a proof."""

    def run() -> Outcome:
        model, routes = build(batch)
        answer = cbc.solve_integer(model, budget.part(0.93), patience=0.05 * budget.left)
        return Outcome(schedule_of(routes) if answer.found else None, max(0, answer.bound))

    return budget.wait_for(in_background(run), grace=0.8) or Outcome(None)


def build(batch: Batch) -> tuple[NamedModel, list[Route]]:
    """Return the program, and its variables by route."""
    if (size := network.size(batch)) > limits.TEXTBOOK_CELLS:
        raise InputError(
            f"the textbook program needs {size:,} variables; the limit is {limits.TEXTBOOK_CELLS:,}. "
            "Fewer flights, a shorter maximum delay or a longer step would make it smaller"
        )
    cbc.require()
    model = NamedModel()
    routes = [route for request in batch.requests for route in variables(model, batch, request)]
    departure_capacity(model, batch, routes)
    arrival_capacity(model, batch, routes)
    sector_capacity(model, batch, routes)
    least_stay(model, routes)
    no_going_back(model, routes)
    battery(model, batch, routes)
    orders = separation(model, batch, routes)
    penalties: dict[str, Callable[[NamedModel, Batch, list[Route]], mip.LinExpr]] = {
        "reversals": partial(reversals, orders=orders),
        "overtaking": overtaking,
        "time-order": time_order_deviation,
        "operators": worst_operator,
    }
    penalty = penalties.get(batch.settings.penalised)
    unfairness = batch.settings.weight * penalty(model, batch, routes) if penalty else 0
    # CBC leaves an objective's constant out of its cutoffs and files, so a fixed variable carries it.
    objective = total_delay_cost(batch, routes) + unfairness
    one = model.add_var(ONE, lb=1, ub=1)
    model.require(one == 1, "constant")  # An MPS file would leave out a variable that is in no row.
    model.objective = objective - objective.const + objective.const * one
    return model, routes


def variables(model: NamedModel, batch: Batch, request: Request) -> Iterator[Route]:
    """Add binary w within each window [3h], with w = 1 at the window's end on exactly one route [3e]."""
    flight, options = request.flight, batch.options(request)
    name = model.word(flight.id)
    chosen: list[Term] = [1]
    if len(options) != 1:
        chosen = [model.binary(f"route_{name}_{k}") for k, _ in options]
        model.require(mip.xsum(chosen) == 1, f"oneroute_{name}")
    for (k, option), last in zip(options, chosen):
        times = flight.unimpeded(k)
        width = request.latest - request.earliest - (times[-1] - flight.arrival)
        resources: list[Resource] = [("sector", sector) for sector, _ in option.route]
        resources.append(("arrival", flight.destination))
        who, events = f"{name}_route{k}" if k else name, []
        for n, (resource, due, time) in enumerate(zip(resources, [*times[:-1], flight.arrival], times)):
            where = model.word(resource[1]) if resource[0] == "sector" else "lands"
            if earlier_visits := resources[:n].count(resource):
                where += f"_visit{earlier_visits + 1}"
            first = time + request.earliest
            by = [*(model.binary(f"w_{who}_{where}_{t}") for t in range(first, first + width)), last]
            offset = time - times[0]
            events.append(Event(flight.id, resource, due, first, by, flight.priority, k, offset, who, where))
        yield Route(request, k, events)


def departure_capacity(model: NamedModel, batch: Batch, routes: list[Route]) -> None:
    """[3a] Σ (w(departure, t) − w(departure, t−1)) ≤ D(k, t)."""
    use: Usage = defaultdict(list)
    for route in routes:
        for t in route.events[0].steps:
            use[("departure", route.request.flight.origin), t].append(route.events[0].at(t))
    _within_capacity(model, batch, use)


def arrival_capacity(model: NamedModel, batch: Batch, routes: list[Route]) -> None:
    """[3b] Σ (w(arrival, t) − w(arrival, t−1)) ≤ A(k, t)."""
    use: Usage = defaultdict(list)
    for route in routes:
        for t in route.events[-1].steps:
            use[route.events[-1].resource, t].append(route.events[-1].at(t))
    _within_capacity(model, batch, use)


def sector_capacity(model: NamedModel, batch: Batch, routes: list[Route]) -> None:
    """[3c] Σ (w(sector, t) − w(next sector, t − margin)) ≤ C(j, t), over all visits."""
    use: Usage = defaultdict(list)
    for route in routes:
        margins = route.request.flight.options[route.option].margins(batch.buffer)
        for (event, following), margin in zip(pairwise(route.events), margins):
            for t in range(event.first, following.steps[-1] + margin):
                use[event.resource, t].append(event.w(t) - following.w(t - margin))
    _within_capacity(model, batch, use)


def least_stay(model: NamedModel, routes: list[Route]) -> None:
    """[3f] w(next sector, t + least stay) ≤ w(sector, t)."""
    for route in routes:
        for event, following in pairwise(route.events):
            for t, here, there in zip(event.steps, event.by[:-1], following.by):
                model.require(there <= here, f"stay_{event.name}_{t}")


def no_going_back(model: NamedModel, routes: list[Route]) -> None:
    """[3g] w(t−1) ≤ w(t)."""
    for route in routes:
        for event in route.events:
            for t, (earlier, later) in zip(event.steps[1:], pairwise(event.by)):
                model.require(earlier <= later, f"onward_{event.name}_{t}")


def battery(model: NamedModel, batch: Batch, routes: list[Route]) -> None:
    """w(departure, t) ≤ w(arrival, t + flight time + the holding allowed)."""
    for route in routes:
        holding = batch.most_holding(route.request.flight.options[route.option])
        if holding is not None:
            leaves, lands = route.events[0], route.events[-1]
            for t, left, landed in zip(leaves.steps, leaves.by, lands.by[holding:-1]):
                model.require(left <= landed, f"battery_{leaves.who}_{t}")


def separation(model: NamedModel, batch: Batch, routes: list[Route]) -> Orders:
    """Where g may not leave a to b steps after f, a binary y says whether it leaves later than that.

    At every step t, w(g, t + b) ≤ w(f, t − 1) + 1 − y, and w(f, t) ≤ w(g, t + a − 1) + y. A take-off that
    conflicts with a fixed flight is 0.
    """
    orders: Orders = defaultdict(list)
    if batch.conflicts is None:
        return orders
    departures = [route.events[0] for route in routes]
    windows = [Window(f.flight, route.option, f.first, len(f.by)) for route, f in zip(routes, departures)]
    found = batch.conflicts.among(windows, batch.fixed_plans)
    if (size := len(found.route) * found.barred.shape[1]) > limits.TEXTBOOK_CELLS:
        raise InputError(
            f"the textbook program needs {size:,} constraints to separate the paths; "
            f"the limit is {limits.TEXTBOOK_CELLS:,}"
        )
    for number, f in enumerate(departures):
        if barred := [f.at(t) for t, is_barred in zip(f.steps, found.barred[number]) if is_barred]:
            model.require(mip.xsum(barred) <= 0, f"barred_{f.who}")
        for k in range(found.first[number], found.first[number + 1]):
            if found.route[k] < number:
                continue
            g = departures[found.route[k]]
            a, b = (int(shift[k]) + g.first - f.first for shift in (found.low, found.high))
            y = model.binary(f"y_{f.who}_{g.who}")
            for t in f.steps:
                model.require(g.w(t + b) - f.w(t - 1) + y <= 1, f"after_{f.who}_{g.who}_{t}")
                model.require(f.w(t) - g.w(t + a - 1) - y <= 0, f"before_{f.who}_{g.who}_{t}")
            orders[(f.flight, f.option), (g.flight, g.option)].append((a, 1 - y))
            orders[(g.flight, g.option), (f.flight, f.option)].append((-b, y))
    return orders


def total_delay_cost(batch: Batch, routes: list[Route]) -> mip.LinExpr:
    """[2] Σ α·TD^(1+ε) on arrival − (α−1)·GD^(1+ε) on departure, times the priority."""
    terms = []
    for route in routes:
        leaves, lands = route.events[0], route.events[-1]
        costs = [delay_cost(t - leaves.due, 0, batch.settings) * leaves.at(t) for t in leaves.steps]
        costs += [delay_cost(0, t - lands.due, batch.settings) * lands.at(t) for t in lands.steps]
        terms.append(leaves.priority * mip.xsum(costs))
    return mip.xsum(terms)


def reversals(model: NamedModel, batch: Batch, routes: list[Route], orders: Orders) -> mip.LinExpr:
    """[4, 5] Σ s, with s ≥ w(g, t) − w(f, t) at every t, where f is due before g.

    On separated paths, s is also 1 if the order of the two take-offs is enough to put g ahead.
    """
    slacks = []
    for f, g, gaps in _out_of_order(batch, routes):
        pair = f"{f.who}_{g.name}"
        slacks.append(model.continuous(f"s_{pair}"))
        for t, gap in enumerate(gaps, g.first):
            model.require(slacks[-1] >= gap, f"reversal_{pair}_{t}")
        for a, early in orders.get(((f.flight, f.option), (g.flight, g.option)), ()):
            if a <= f.offset - g.offset:
                model.require(slacks[-1] >= early + f.by[-1] + g.by[-1] - 2, f"reversal_{pair}_takeoff")
    return mip.xsum(slacks)


def overtaking(model: NamedModel, batch: Batch, routes: list[Route]) -> mip.LinExpr:
    """[6, 7] Σ s(t), with s(t) ≥ w(g, t) − w(f, t), where f is due before g."""
    slacks = []
    for f, g, gaps in _out_of_order(batch, routes):
        for t, gap in enumerate(gaps, g.first):
            slacks.append(model.continuous(f"s_{f.who}_{g.name}_{t}"))
            model.require(slacks[-1] >= gap, f"overtaking_{f.who}_{g.name}_{t}")
    return mip.xsum(slacks)


def time_order_deviation(model: NamedModel, batch: Batch, routes: list[Route]) -> mip.LinExpr:
    """[9] Σ max(0, TD − expected delay)^(1+ε) on arrival."""
    power = 1 + batch.settings.epsilon
    return mip.xsum(
        max(0, t - route.events[-1].due - route.request.expected) ** power * route.events[-1].at(t)
        for route in routes
        for t in route.events[-1].steps
    )


def worst_operator(model: NamedModel, batch: Batch, routes: list[Route]) -> mip.LinExpr:
    """The number of flights × z, with z ≥ each operator's mean total delay."""
    worst, shares = model.continuous("worst_mean_delay"), batch.shares()
    for operator, share in shares.items():
        arrivals = [route.events[-1] for route in routes if route.request.flight.operator == operator]
        delay = mip.xsum((t - event.due) * event.at(t) for event in arrivals for t in event.steps)
        model.require(share.flights * worst >= delay + share.delay, f"operator_{model.word(operator)}")
    return sum(share.flights for share in shares.values()) * worst


def _within_capacity(model: NamedModel, batch: Batch, use: Usage) -> None:
    for (resource, t), terms in use.items():
        room = batch.capacity.at(resource, t) - sum(
            u.start <= t < u.end for u in batch.fixed.get(resource, ())
        )
        if len(terms) > room:
            model.require(mip.xsum(terms) <= room, capacity_name(model, resource, t))


def capacity_name(model: NamedModel, resource: Resource, step: int) -> str:
    """Return the name of a capacity constraint, as in `sector_Square_4` or `departure_North_0`."""
    return f"{resource[0]}_{model.word(resource[1])}_{step}"


def _out_of_order(batch: Batch, routes: list[Route]) -> Iterator[tuple[Event, Event, list[Term]]]:
    """Yield each pair f, g that can be reversed, with a list: by step, 1 if g has entered and f has not."""
    visits = defaultdict(list)
    for route in routes:
        for event in route.events:
            visits[event.resource].append(event)
    for resource, events in visits.items():
        events += [
            Event("", resource, use.due, use.start, [1], use.priority)
            for use in batch.fixed.get(resource, ())
        ]
        for f, g in permutations(events, 2):
            if f.flight != g.flight and f.due < g.due and g.priority <= f.priority and g.first < f.steps[-1]:
                yield f, g, [g.w(t) - f.w(t) + f.by[-1] - 1 for t in range(g.first, f.steps[-1])]


def schedule_of(routes: list[Route]) -> dict[str, Plan]:
    """Return the plans that the variables of a solved program stand for."""

    def when(event: Event) -> float:
        reached = (t for t, w in zip(event.steps, event.by) if isinstance(w, int) or w.x > 0.5)
        return next(reached, math.inf)

    return {
        route.request.flight.id: Plan(route.option, tuple(int(when(event)) for event in route.events))
        for route in routes
        if when(route.events[0]) < math.inf
    }
