"""Who is flown over: passes and hovering, by square of the grid and by place. These are no noise levels."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from itertools import groupby

import pandas as pd

from tfmp.model import Grid, Result, Scenario
from tfmp.scenarios import naming

OVERFLIGHTS, HOVERING = "Overflights", "Hovering (min)"
CAVEAT = (
    "Exposure counts drones overhead, at any height; it is not a noise level. "
    "Each square of the grid counts for the nearest named place. Only rerouting changes the overflights."
)


def _stays(scenario: Scenario, result: Result) -> Iterator[list[tuple[str, int]]]:
    """Yield each flight's sectors, with the steps that it holds in each beyond its least stay."""
    for flight in scenario.flights:
        option, times = result.schedule[flight.id]
        route = flight.options[option].route
        yield [(sector, times[k + 1] - times[k] - stay) for k, (sector, stay) in enumerate(route)]


def _tally(
    scenario: Scenario, result: Result, area: Callable[[str], Hashable | None]
) -> dict[str, dict[Hashable, float]]:
    passes: Counter[Hashable] = Counter()
    held: Counter[Hashable] = Counter()
    for stays in _stays(scenario, result):
        for key, run in groupby(stays, lambda stay: area(stay[0])):
            if key is not None:
                passes[key] += 1
                held[key] += sum(steps for _, steps in run)
    return {OVERFLIGHTS: dict(passes), HOVERING: {k: n * scenario.step_minutes for k, n in held.items()}}


def _squares(scenario: Scenario, result: Result) -> dict[str, tuple[int, int]]:
    sectors = {sector for stays in _stays(scenario, result) for sector, _ in stays}
    return {sector: cell[:2] for sector in sectors if (cell := Grid.cell(sector))}


def by_square(scenario: Scenario, result: Result, measure: str) -> dict[str, float]:
    """Return one measure for each square, keyed by its lowest sector. A climb is not a second pass."""
    lowest = {sector: Grid.sector(*square, 0) for sector, square in _squares(scenario, result).items()}
    return {str(key): value for key, value in _tally(scenario, result, lowest.get)[measure].items()}


def by_place(scenario: Scenario, result: Result, baseline: Result | None = None) -> pd.DataFrame:
    """List the places, the most flown over first. A drone counts once each time that it comes over."""
    geometry = scenario.geometry
    if geometry is None:
        raise ValueError("this scenario has no map")
    tallies: dict[str, dict[Hashable, float]] = {}
    for suffix, run in (("", result), *([(", baseline", baseline)] if baseline else [])):
        squares = _squares(scenario, run)
        places = dict(zip(squares, naming.districts(geometry, list(squares.values()))))
        tallies |= {name + suffix: values for name, values in _tally(scenario, run, places.get).items()}
    names = {place.name for place in naming.places_of(geometry)}.union(*tallies.values())
    columns = sorted(tallies, key=lambda column: column.startswith(HOVERING))
    rows = [(name, *(tallies[column].get(name, 0) for column in columns)) for name in sorted(names, key=str)]
    table = pd.DataFrame(rows, columns=["Place", *columns])
    return table.sort_values([OVERFLIGHTS, HOVERING], ascending=False, kind="stable", ignore_index=True)
