"""Who is flown over: passes, hovering and residents under the routes. These are no noise levels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
import shapely

from tfmp.airspace.tracks import ground_track
from tfmp.analysis.sentences.wording import count, duration, listed, times
from tfmp.model import Geometry, Grid, Result, Scenario
from tfmp.model.geometry import Point
from tfmp.scenarios import districts, naming

OVERFLIGHTS, HOVERING, RESIDENTS = "Overflights", "Hovering (min)", "Residents under routes"
# A resident is under a route if it passes within this distance, measured over the ground.
UNDER_METRES = 100


def method(geometry: Geometry) -> str:
    """Say how exposure is counted on this map."""
    if geometry.districts:
        where = "enters a district's outline"
    else:
        where = f"comes within {districts.NEAR_KM:g} km of a named point (this map has no district outlines)"
    text = f"A drone counts each time that its route {where}, at any height."
    if districts.inhabited(geometry):
        text += (
            f" A resident counts once if any route passes within {UNDER_METRES} m, with each district's "
            "residents spread evenly over its land."
        )
    return f"{text} This is not a noise level or a class of risk."


def by_square(scenario: Scenario, result: Result, measure: str) -> dict[str, float]:
    """Return one measure for each square, keyed by its lowest sector. A climb is not a second pass."""
    totals: dict[str, float] = defaultdict(float)
    for stays in _stays(scenario, result):
        for (column, row), run in groupby(stays, lambda stay: stay[0]):
            held = sum(steps for _, steps in run) * scenario.step_minutes
            totals[Grid.sector(column, row, 0)] += 1 if measure == OVERFLIGHTS else held
    return dict(totals)


def by_place(scenario: Scenario, result: Result, baseline: Result | None = None) -> pd.DataFrame:
    """List the districts or named points, the most flown over first. `method` says how they are counted."""
    geometry = scenario.geometry
    if geometry is None:
        raise ValueError("this scenario has no map")
    names = districts.area_names(geometry)
    areas = _areas(scenario, names)
    runs = {"": result, ", baseline": baseline} if baseline else {"": result}
    tracks = {suffix: flown_lines(scenario, run) for suffix, run in runs.items()}
    table = pd.DataFrame({"Place": pd.Series(names, dtype=str)})
    for suffix in runs:
        table[OVERFLIGHTS + suffix] = _entries(tracks[suffix], areas)
    for suffix, run in runs.items():
        table[HOVERING + suffix] = _hovering(scenario, run, tracks[suffix], areas)
    if districts.inhabited(geometry):
        table[RESIDENTS] = table["Place"].map(_residents_under(geometry, tracks[""]))
    return table.sort_values([OVERFLIGHTS, HOVERING], ascending=False, kind="stable", ignore_index=True)


def passes(scenario: Scenario, result: Result) -> dict[str, int]:
    """Return the overflights of each district or named point, as `by_place` counts them."""
    assert scenario.geometry
    names = districts.area_names(scenario.geometry)
    areas = _areas(scenario, names)
    return dict(zip(names, _entries(flown_lines(scenario, result), areas).tolist()))


def sentence(geometry: Geometry, places: pd.DataFrame, name: str | None = None) -> str:
    """Describe one place's row of `by_place`, or that of the most flown over and then all residents."""
    row = places.iloc[0] if name is None else places[places["Place"] == name].iloc[0]
    where, passes = districts.over(geometry, row["Place"]), int(row[OVERFLIGHTS])
    if passes:
        rank, tied = 1 + (places[OVERFLIGHTS] > passes).sum(), (places[OVERFLIGHTS] == passes).sum() > 1
        standing = f"{'joint ' if tied else ''}{'most' if rank == 1 else f'number {rank}'}"
        among = count(len(places), "district" if geometry.districts else "named place")
        text = f"Drones pass {times(passes)} {where}"
        text += f", {'the ' if rank == 1 else ''}{standing} of {among}" if len(places) > 1 else ""
        text += f", and hover there for {duration(row[HOVERING])} in all." if row[HOVERING] else "."
    else:
        text = f"No drone passes {where}."
    if (before := row.get(f"{OVERFLIGHTS}, baseline", passes)) != passes:
        text += f" In the baseline they pass {times(int(before))}."
    if RESIDENTS in places and name is None:
        text += f" Across the map, {_living_under(places[RESIDENTS].sum())}."
    elif RESIDENTS in places and passes and pd.notna(row[RESIDENTS]):
        text += f" In {name}, {_living_under(row[RESIDENTS])}."
    return text


def flown_over_instead(geometry: Geometry, before: pd.DataFrame, after: pd.DataFrame) -> str:
    """Compare two tables of `by_place`: where drones pass more often, and over how many people."""
    old, new = (table.set_index("Place")[OVERFLIGHTS] for table in (before, after))
    gains = (new - old).sort_values(ascending=False, kind="stable")[:3]
    places = [
        f"{districts.over(geometry, name)} ({times(new[name])}, up from {old[name]:,})"
        for name in gains[gains > 0].index
    ]
    text = f"Drones pass more often {listed(places)}." if places else "No named place has more overflights."
    if RESIDENTS in after:
        was, now = (table[RESIDENTS].sum() for table in (before, after))
        text += f" With the closure, {_living_under(now)}; without it, about {_rounded(was)}."
    return text


def flown_lines(scenario: Scenario, result: Result) -> list[list[Point]]:
    """Return the line on the map of the route that each flight takes."""
    assert scenario.geometry
    options = (flight.options[result.schedule[flight.id][0]] for flight in scenario.flights)
    return [ground_track(option, scenario.geometry.grid) for option in options]


def _living_under(residents: float) -> str:
    return f"about {_rounded(residents)} residents live within {UNDER_METRES} m of a route"


def _rounded(people: float) -> str:
    """Round to two figures, since an even spread is only an estimate."""
    return f"{float(f'{people:.2g}'):,.0f}"


def _stays(scenario: Scenario, result: Result) -> Iterator[list[tuple[naming.Square, int]]]:
    """Yield each flight's squares, with the steps that it holds in each sector beyond its least stay."""
    for flight in scenario.flights:
        option, times = result.schedule[flight.id]
        yield [
            (cell[:2], times[k + 1] - times[k] - stay)
            for k, (sector, stay) in enumerate(flight.options[option].route)
            if (cell := Grid.cell(sector))
        ]


def passes_by_group(
    scenario: Scenario, result: Result, names: Sequence[str], groups: Sequence[int]
) -> dict[int, int]:
    """Return the overflights of some places, summed, for each group. `groups[k]` is that of flight k."""
    areas = _areas(scenario, names)
    tracks = defaultdict(list)
    for group, track in zip(groups, flown_lines(scenario, result)):
        tracks[group].append(track)
    return {group: int(_entries(lines, areas).sum()) for group, lines in tracks.items()}


def _areas(scenario: Scenario, names: Sequence[str]) -> np.ndarray:
    """Return the ground that each name stands for, prepared for many tests."""
    assert scenario.geometry
    areas = np.array([districts.area_of(scenario.geometry, name) for name in names], object)
    shapely.prepare(areas)
    return areas


def _entries(tracks: list[list[Point]], areas: np.ndarray) -> np.ndarray:
    """Count the separate stretches of the tracks in each area.

    Each straight leg is cut on its own, so that a way back counts again. Two pieces that meet at a turn
    inside the area are one stretch.
    """
    legs = np.array([leg for track in tracks for leg in pairwise(track)]).reshape(-1, 2, 2)
    turns = np.array([point for track in tracks for point in track[1:-1]]).reshape(-1, 2)
    hops = np.array([track[0] for track in tracks if len(track) == 1]).reshape(-1, 2)
    lines = shapely.linestrings(legs)
    tree, counts = shapely.STRtree(lines), np.zeros(len(areas), int)
    for k, area in enumerate(areas):
        pieces = shapely.get_parts(shapely.intersection(lines[tree.query(area, "intersects")], area))
        counts[k] = (shapely.length(pieces) > 0).sum() - shapely.contains_xy(area, *turns.T).sum()
        counts[k] += shapely.contains_xy(area, *hops.T).sum()
    return counts


def _hovering(
    scenario: Scenario, result: Result, tracks: list[list[Point]], areas: np.ndarray
) -> list[float]:
    """Sum the minutes held over each area. A drone holds where its track is nearest its sector's middle."""
    assert scenario.geometry
    holds = []
    for track, stays in zip(tracks, _stays(scenario, result)):
        for square, steps in stays:
            if steps and track:
                middle = shapely.Point(naming.centre(scenario.geometry.grid, *square))
                spot = shapely.shortest_line(shapely.LineString([*track, track[-1]]), middle).coords[0]
                holds.append((*spot, steps * scenario.step_minutes))
    x, y, minutes = np.array(holds).reshape(-1, 3).T
    return [minutes[shapely.contains_xy(area, x, y)].sum() for area in areas]


def _residents_under(geometry: Geometry, tracks: list[list[Point]]) -> dict[str, float]:
    """Return each district's residents within `UNDER_METRES` of any track."""
    lines = [shapely.LineString([*track, track[-1]]) for track in tracks if track]
    corridor = (
        shapely.union_all(shapely.buffer(lines, UNDER_METRES, quad_segs=4)) if lines else shapely.Polygon()
    )
    residents: dict[str, float] = {d.name: 0 for d in geometry.districts if d.population is not None}
    for name, land, density in districts.inhabited(geometry):
        residents[name] += round((land & corridor).area * density)
    return residents
