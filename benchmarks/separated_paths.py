"""Separated paths: a first schedule and a proof on the presets, and a city's busy hour."""

from collections.abc import Iterator
from statistics import mean

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, first_schedule, gap_of, log, solve_apart, warm
from benchmarks.hard_cases import city_hour
from tfmp import Scenario, Separation, Settings
from tfmp.airspace.kinds import with_separation
from tfmp.airspace.planner import Planner, cruise_height, profile
from tfmp.model import Grid
from tfmp.scenarios.generator import generate, preset_recipe


def run() -> Iterator[Row]:
    """Measure with the usual separation. Every time includes computing the conflicts."""
    warm()
    light = [_preset("low", seed) for seed in range(FRESH_SEEDS[0], FRESH_SEEDS[0] + 8)]
    first = max(first_schedule(scenario, Settings()) for scenario in light)
    results = [tfmp.solve(scenario) for scenario in light]
    proved, slowest = sum(r.status == "optimal" for r in results), max(r.seconds for r in results)
    yield (
        "Separated paths, `low`, 30 s steps, slowest of 8 seeds: first schedule; proof",
        f"{first:.2f} s; {slowest:.2f} s ({proved} proved)",
    )
    heavy = [tfmp.solve(_preset("high", seed)) for seed in FRESH_SEEDS]
    log(*(f"{result.quality} in {result.seconds:.1f} s" for result in heavy))
    yield (
        "The same on `high`, 3 seeds: mean time and gap",
        f"{mean(r.seconds for r in heavy):.1f} s, {mean(map(gap_of, heavy)):.1%}",
    )
    city = separated_city_hour(FRESH_SEEDS[0])
    result, peak = solve_apart(city, "--time-limit=10")
    yield (
        "1,650 flights in an hour on paths: first schedule; after 10 s",
        f"{first_schedule(city, Settings()):.1f} s; {result.quality}, {peak:.2f} GB",
    )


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


def _preset(name: str, seed: int) -> Scenario:
    return generate(preset_recipe(name, seed=seed, step_seconds=30, separation=Separation()))[0]
