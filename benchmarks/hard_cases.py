"""Generated cases that are hard for a solver: a city's busy hour, flow shops and small job shops."""

import math
import random
from collections import defaultdict
from functools import cache

from tfmp import Capacity, CapacityChange, Flight, Scenario
from tfmp.airspace.routes import cut
from tfmp.model import Grid

_RADIUS, _SPEED, _PADS = 8000.0, 15.0, 540
# Trips bend towards the middle, as streets do. The value gives the four central sectors their load.
_BEND = 0.42


@cache
def city_hour(seed: int, flights: int = 1650) -> Scenario:
    """The shape of the Vienna flight intentions of the Metropolis 2 project, with none of their data.

    About 200 sectors in one layer, 500 origins of which the busiest has about 46 flights, 500 destinations,
    trips of 1.5 to 11 km, and four sectors in the middle with 310 to 340 flights each.
    """
    draw = random.Random(seed)
    grid = Grid(latitude=48.2, longitude=16.37, columns=16, rows=16, layers=1)

    def spot() -> complex:
        angle, radius = draw.uniform(0, math.tau), _RADIUS * draw.random() ** 0.9
        return complex(radius * math.cos(angle), radius * math.sin(angle))

    origins, destinations = ([spot() for _ in range(_PADS)] for _ in range(2))
    busy = [max(1, 19 / (k + 1) ** 0.6) for k in range(_PADS)]
    made: list[Flight] = []
    quota: defaultdict[str, int] = defaultdict(lambda: draw.randint(310, 340))
    while len(made) < flights:
        (origin,), destination = draw.choices(range(_PADS), busy), draw.randrange(_PADS)
        start, end = origins[origin], destinations[destination]
        middle = (start + end) / 2 * (1 - _BEND)
        legs = abs(middle - start), abs(end - middle)
        if not 1500 <= sum(legs) <= 11_000 or draw.random() > 1.2 - sum(legs) / 12_000:
            continue
        times = 0, legs[0] / _SPEED, sum(legs) / _SPEED
        line = [(t, p.real + _RADIUS, p.imag + _RADIUS, 30.0) for t, p in zip(times, (start, middle, end))]
        route = cut(line, grid, 60)
        # The first release, which runs beside this one, knows no second visit to a sector.
        if len(dict(route)) < len(route) or not all(quota[sector] for sector, _ in route):
            continue
        for sector, _ in route:
            quota[sector] -= 1
        made.append(
            Flight(
                id=f"F{len(made)}",
                operator=f"Operator {origin % 4}",
                origin=f"O{origin}",
                destination=f"D{destination}",
                departure=draw.randrange(60),
                route=route,
                max_airborne=max(0, 20 - sum(stay for _, stay in route)),
                trajectory=tuple(line),
            )
        )
    return Scenario(max_delay=60, capacity=Capacity(sector=6, departure=2, arrival=2), flights=tuple(made))


def job_shop(seed: int) -> Scenario:
    """Six or seven flights that cross the same six sectors, each in its own order, with little slack."""
    draw = random.Random(seed)
    count = draw.randint(6, 7)
    flights = [
        Flight(
            id=f"J{k}",
            operator="One",
            origin=f"O{k}",
            destination=f"D{k}",
            departure=0,
            route=tuple((f"S{sector}", draw.randint(1, 8)) for sector in draw.sample(range(6), 6)),
        )
        for k in range(count)
    ]
    slack = draw.randint(3 * count, 5 * count)
    return Scenario(
        max_delay=slack, capacity=Capacity(sector=1, departure=2, arrival=2), flights=tuple(flights)
    )


def job_shop_with_closures(seed: int) -> Scenario:
    """Return a job shop with one tight deadline for all, given as a closure of every arrival pad."""
    shop = job_shop(seed)
    deadline = max(flight.arrival for flight in shop.flights) + shop.max_delay * 3 // 4
    closures = [
        CapacityChange(kind="arrival", resource=flight.destination, start=deadline + 1, end=10**6, capacity=0)
        for flight in shop.flights
    ]
    return shop.replace(max_delay=200, capacity_changes=closures)


def flow_shop(seed: int) -> Scenario:
    """Return 20 flights down one corridor of 5 sectors, with stays of 1 to 99 steps.

    The stays come from the generator of Taillard, "Benchmarks for basic scheduling problems" (1993).
    """
    stays = []
    for _ in range(5 * 20):
        seed = seed * 16807 % (2**31 - 1)
        stays.append(1 + int(99 * seed / (2**31 - 1)))
    flights = [
        Flight(
            id=f"J{k}",
            operator="One",
            origin=f"O{k}",
            destination=f"D{k}",
            departure=0,
            route=tuple((f"S{sector}", stay) for sector, stay in enumerate(stays[k::20])),
        )
        for k in range(20)
    ]
    return Scenario(
        max_delay=1440, capacity=Capacity(sector=1, departure=2, arrival=2), flights=tuple(flights)
    )
