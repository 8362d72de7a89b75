"""Generated cases that are hard for a solver: busy hours and days, and small job shops."""

import cmath
import math
import random
from collections import defaultdict
from functools import cache

import tfmp
from tfmp import Capacity, CapacityChange, Flight, Scenario, Separation
from tfmp.airspace.kinds import with_separation
from tfmp.airspace.planner import Planner, Trip, cruise_height, profile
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


def meal_day(seed: int, paths: bool) -> Scenario:
    """Return about 1,400 flights from Toulouse's four depots, each filed 15 min ahead, at steps of 30 s."""
    airspace = "paths" if paths else "sectors"
    return tfmp.generate("low", profile="meals", rate=60, lead=15, step=30, airspace=airspace, seed=seed)


def metropolis(seed: int, depots: int = 180, flights: int = 4600) -> Scenario:
    """Return an hour on separated paths, from depots over 40 by 40 km that deliver within 4 km.

    Each flight files 15 min ahead, and a step is 30 s.
    """
    draw = random.Random(seed)
    grid = Grid(latitude=32.8, longitude=-96.8, columns=48, rows=48, layers=2)
    sites = [(draw.uniform(4000, 44_000), draw.uniform(4000, 44_000)) for _ in range(depots)]
    trips = []
    for k in range(flights):
        depot, departure = draw.randrange(depots), draw.randrange(120)
        (x, y), way = sites[depot], cmath.rect(4000 * math.sqrt(draw.random()), draw.uniform(0, math.tau))
        trips.append(
            Trip(
                id=f"F{k}",
                operator=f"Operator {depot % 4}",
                origin=f"Depot {depot}",
                destination=f"Site {k}",
                start=(x, y),
                end=(x + way.real, y + way.imag),
                departure=departure,
                height=cruise_height(grid, draw.randrange(2)),
                filed=departure - 30,
            )
        )
    sky = Scenario(
        step_seconds=30, max_delay=50, capacity=Capacity(sector=1, departure=1, arrival=1), flights=()
    )
    planner = Planner(grid, 30)
    return with_separation(sky.replace(flights=[planner.fly(trip) for trip in trips]), Separation())


def separated_city_hour(seed: int, layers: int = 2) -> Scenario:
    """Return the trips of `city_hour` on separated paths. They fly straight, and take the layers in turn."""
    city = city_hour(seed)
    grid = Grid(latitude=48.2, longitude=16.37, columns=16, rows=16, layers=layers)
    planner, flights = Planner(grid, battery_minutes=None), []
    for k, flight in enumerate(city.flights):
        ends = [flight.trajectory[end][1:3] for end in (0, -1)]
        option = planner.follow(profile(ends, cruise_height(grid, k % layers), speed=15))
        flights.append(flight.replace(**dict(option)))
    return with_separation(city.replace(flights=flights), Separation())
