"""Tiny scenarios, and plain enumeration of their schedules as an independent reference."""

import random
from collections import Counter
from functools import cache
from itertools import combinations_with_replacement

from tfmp import Capacity, CapacityChange, Flight, RouteOption, Scenario, Separation, Settings
from tfmp.model import District, Plan
from tfmp.model.capacity import CapacityTable
from tfmp.model.checks.feasibility import conflicting_pairs
from tfmp.model.figures.metrics import delay_cost, measure, objective
from tfmp.model.objectives import OBJECTIVES
from tfmp.model.schedule import load

FAIRNESS = list(OBJECTIVES)


def flight(name, departure, route, **fields):
    """`route` is a string: 'ABB' is one step in A and two in B."""
    usual = {"operator": "one", "origin": f"from {name}", "destination": f"to {name}"}
    return Flight(id=name, departure=departure, route=tuple(Counter(route).items()), **(usual | fields))


def scenario(*flights, **fields):
    usual = {"max_delay": 10, "capacity": Capacity(sector=1, departure=2, arrival=2)}
    return Scenario(flights=flights, **(usual | fields))


def closure(sector, start, end, capacity=0):
    return CapacityChange(kind="sector", resource=sector, start=start, end=end, capacity=capacity)


def random_scenario(seed, flights=4, max_delay=3):
    """Shared pads, capacity 1 or 2, closures, batteries and alternatives."""
    draw = random.Random(seed)

    def route(least=0):
        legs = [(sector, draw.choice([1, 1, 2])) for sector in draw.sample("ABCD", draw.randint(1, 3))]
        short = max(0, least - sum(stay for _, stay in legs))
        return (*legs[:-1], (legs[-1][0], legs[-1][1] + short))

    def one(number):
        filed = RouteOption(route=route(), max_airborne=draw.choice([None, 0, 1]))
        other = RouteOption(route=route(filed.duration), max_airborne=draw.choice([None, 0, 1]))
        return Flight(
            id=f"F{number}",
            operator=draw.choice("PQ"),
            origin=draw.choice("UV"),
            destination=draw.choice("UV"),
            departure=draw.randint(0, flights - 1),
            alternatives=(other,) * draw.randint(0, 1),
            **dict(filed),
        )

    def change():
        kind, resource = draw.choice([("sector", "A"), ("sector", "B"), ("departure", "U"), ("arrival", "V")])
        start = draw.randint(0, 5)
        end, capacity = start + draw.randint(1, 2), draw.choice([0, 0, 2])
        return CapacityChange(kind=kind, resource=resource, start=start, end=end, capacity=capacity)

    return Scenario(
        max_delay=max_delay,
        capacity=Capacity(sector=draw.choice([1, 1, 2]), departure=draw.randint(1, 2), arrival=1),
        capacity_changes=[change() for _ in range(draw.randint(0, 2))],
        flights=[one(number) for number in range(flights)],
    )


def with_operations(case, seed):
    """The same with priorities, a buffer, filing times, and routes that come back to their first sector."""
    draw = random.Random(seed)

    def one(flight):
        back = (flight.route[0],) if len(flight.route) == 2 and draw.random() < 0.6 else ()
        return flight.replace(
            route=flight.route + back,
            alternatives=[o for o in flight.alternatives if not back or o.duration >= flight.duration + 2],
            priority=draw.choice([1, 1, 0.5, 4]),
            filed=draw.choice([None, flight.departure - draw.randint(0, 9)]),
        )

    return case.replace(buffer=draw.choice([0, 1, 1, 2]), flights=[one(flight) for flight in case.flights])


def on_paths(case, seed):
    """The same on separated paths. Each route crosses a small square, at one of two heights."""
    draw = random.Random(seed)

    def flown(option):
        ends, height = (
            [(draw.randint(0, 600), draw.randint(0, 600)) for _ in range(2)],
            draw.choice([40, 40, 70]),
        )
        seconds = 60 * option.duration
        points = [
            (0, *ends[0], 0),
            (15, *ends[0], height),
            (seconds - 15, *ends[1], height),
            (seconds, *ends[1], 0),
        ]
        return option.replace(trajectory=points, max_airborne=None)

    return case.replace(
        flights=[flown(f).replace(alternatives=[flown(o) for o in f.alternatives]) for f in case.flights],
        separation=Separation(margin_seconds=draw.choice([0, 30, 70])),
        capacity=case.capacity.replace(sector=draw.choice([1, 9, 9]), arrival=2),
    )


def crossing(**fields):
    """`east` and `north` reach the point (600, 600) together, 30 s after take-off, on separated paths."""
    east = flight("east", 0, "A", trajectory=[(0, 0, 600, 50), (60, 1200, 600, 50)])
    north = flight("north", 0, "A", trajectory=[(0, 600, 0, 50), (60, 600, 1200, 50)])
    usual = {"separation": Separation(), "capacity": Capacity(sector=9, departure=2, arrival=2)}
    return scenario(east, north, **(usual | fields))


def fanning_out(**fields):
    """`east` and `west` leave one hub together, in opposite directions, on separated paths."""
    flights = (
        flight(name, 0, "A", origin="depot", trajectory=[(0, 0, 0, 0), (10, 0, 0, 50), (60, east, 0, 50)])
        for name, east in (("east", 1000), ("west", -1000))
    )
    room = Capacity(sector=9, departure=2, arrival=2)
    return scenario(
        *flights, **({"separation": Separation(), "capacity": room, "hubs": {"depot": 300}} | fields)
    )


def keeps_apart(scenario):
    """A test of whether a flight's plan is separated from a schedule. It remembers its answers."""

    @cache
    def at_shift(one, option, other, other_option, shift):
        return not conflicting_pairs(scenario, {one: Plan(option, (0,)), other: Plan(other_option, (shift,))})

    return lambda name, plan, schedule: (
        not scenario.separation
        or all(
            at_shift(name, plan.option, other, p.option, p.times[0] - plan.times[0])
            for other, p in schedule.items()
        )
    )


def plans(flight, max_delay, reroute=False, holding=True):
    for k, option in enumerate(flight.options[: None if reroute else 1]):
        due = flight.unimpeded(k)
        for waits in combinations_with_replacement(
            range(max_delay - (due[-1] - flight.arrival) + 1), len(due)
        ):
            most = option.max_airborne if holding else 0
            if most is None or waits[-1] - waits[0] <= most:
                yield Plan(k, tuple(time + wait for time, wait in zip(due, waits)))


def optimum(scenario, settings):
    """The least objective over all schedules, or None. It skips only those that have lost already."""
    capacity, best, separated = CapacityTable(scenario), [float("inf")], keeps_apart(scenario)

    def choices(flight):
        for plan in plans(flight, scenario.max_delay, settings.reroute, not scenario.separation):
            cost = delay_cost(plan.times[0] - flight.departure, plan.times[-1] - flight.arrival, settings)
            yield flight.priority * cost, plan, load([flight], {flight.id: plan}, scenario.buffer)

    options = [sorted(choices(flight), key=lambda choice: choice[0]) for flight in scenario.flights]

    def extend(schedule, used, spent):
        if len(schedule) == len(options):
            best[0] = min(best[0], objective(*measure(scenario, schedule, settings), settings))
            return
        # The worst operator's mean delay, times the number of flights, is at least the total delay.
        delay = sum(
            plan.times[-1] - flight.arrival for plan, flight in zip(schedule.values(), scenario.flights)
        )
        penalty = settings.weight * delay if settings.fairness == "operators" else 0
        for cost, plan, cells in options[len(schedule)]:
            if spent + cost + penalty < best[0] and all(used[cell] < capacity.at(*cell) for cell in cells):
                name = scenario.flights[len(schedule)].id
                if separated(name, plan, schedule):
                    extend(schedule | {name: plan}, used + cells, spent + cost)

    extend({}, Counter(), 0)
    return best[0] if best[0] < float("inf") else None


def random_case(seed, fairness, reroute=False, flights=4, max_delay=4, paths=False):
    """A scenario and settings. Two seeds in three have real operations."""
    draw = random.Random(f"{seed} {fairness}")
    settings = Settings(
        alpha=draw.choice([1, 1.5, 3]),
        epsilon=draw.choice([0, 0.05, 0.5]),
        fairness=fairness,
        weight=draw.choice([0.4, 2, 10]),
        reroute=reroute,
    )
    case = random_scenario(draw.random(), flights, max_delay + bool(seed % 3))
    case = with_operations(case, draw.random()) if seed % 3 else case
    return on_paths(case, draw.random()) if paths else case, settings


def queue(count, route="A", **fields):
    """Flights F0, F1, ... that all want one route at step 0."""
    return scenario(*(flight(f"F{k}", 0, route) for k in range(count)), **fields)


def slow_then_quick(**fields):
    """In order, `quick` waits 3 steps. Reversed, `slow` waits 2 and is overtaken by 1."""
    return scenario(flight("slow", 0, "AAAA"), flight("quick", 1, "A"), **fields)


def schedule(**times):
    """Event times by flight id, on the filed routes."""
    return {name: Plan(0, tuple(events)) for name, events in times.items()}


def linear(**fields):
    """Settings under which a step costs 1 on the ground and 3 in the air."""
    return Settings(**({"epsilon": 0, "effort": 0.1} | fields))


def leaves(value, path=()):
    """Each plain value in a JSON document, with its path."""
    if not isinstance(value, dict | list):
        return {(path, value)}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {leaf for key, part in parts for leaf in leaves(part, (*path, key))}


def district(name, west, south, east, north, population=None):
    """A rectangle, with its edges in kilometres."""
    corners = [(1000 * x, 1000 * y) for x, y in ((west, south), (east, south), (east, north), (west, north))]
    return District(name=name, polygons=[[corners]], population=population)
