"""Runs made into a film, which plays in the browser with no server."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tfmp.airspace.tracks import Track, flown_tracks, true_speed_events
from tfmp.analysis.encounters import USUAL, Within, known_encounters
from tfmp.analysis.sentences.conditions import conditions_line
from tfmp.analysis.sentences.encounter_text import descriptions
from tfmp.analysis.sentences.key_figures import average_wait
from tfmp.analysis.sentences.wording import count, duration, listed
from tfmp.io.film import Drone, Film, Ground, Route, Side
from tfmp.model import Flight, Geometry, InputError, Plan, Result, Scenario
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.time_lost import mean_time_lost, time_lost
from tfmp.model.rules import CEILING
from tfmp.model.schedule import requested
from tfmp.plots import ground, style
from tfmp.plots.scripts import PLAYER, assets, script_literal

UNMANAGED = "No management"
_MOST_ENCOUNTERS = 1500


class Played(NamedTuple):
    """A run to play. With no result, every drone leaves when it asked to and flies at its true speed."""

    name: str
    scenario: Scenario
    result: Result | None = None

    @property
    def geometry(self) -> Geometry:
        """The scenario's map."""
        if self.scenario.geometry is None:
            raise InputError(f"“{self.name}” has no map, so it cannot be played.")
        return self.scenario.geometry


def film_of(runs: Sequence[Played], within: Within = USUAL, chosen: str = "") -> Film:
    """Return the film of runs side by side, with the `chosen` flight marked.

    If all the runs know their time of day, they are played at the same time of day.
    """
    times = [run.geometry.start_time for run in runs]
    starts = [time.hour * 3600 + time.minute * 60 + time.second for time in times if time]
    start = min(starts) if len(starts) == len(runs) else None
    offsets = [0] * len(runs) if start is None else [own - start for own in starts]
    maps: list[Geometry] = []
    routes: dict[str, tuple[int, Route]] = {}
    sides = []
    for run, offset in zip(runs, offsets):
        if run.geometry not in maps:
            maps.append(run.geometry)
        drones = _drones(run, offset, _counts_time_lost(runs), routes)
        sides.append(_side(run, offset, maps.index(run.geometry), drones, within))
    flown = [route for _, route in routes.values()]
    marked = [drone for side in sides for drone in side["drones"] if drone["id"] == chosen]
    return Film(
        id=" ".join(sorted({run.scenario.traffic_id for run in runs})),
        start=start,
        opening=marked[-1]["departure"] + 1 if marked else _busiest_moment(sides[0], flown),
        chosen=chosen if marked else "",
        measure="lost" if _counts_time_lost(runs) else "waited",
        operators=style.operator_colours(sorted({name for run in runs for name in run.scenario.operators})),
        colours={"encounter": style.ENCOUNTER, "rerouted": style.REROUTED},
        credit=ground.CREDIT,
        grounds=[_ground(geometry) for geometry in maps],
        routes=flown,
        sides=sides,
    )


def film_claim(runs: Sequence[Played], within: Within = USUAL) -> str:
    """Say what managing the traffic gains and costs, or else what each run costs a drone in time."""
    managed = {run.name: (run.scenario, run.result) for run in runs if run.result}
    if len(managed) > 1:
        lost = _counts_time_lost(runs)
        times = [
            f"{duration(mean_time_lost(s, r.schedule) if lost else average_wait(s, r))} under “{name}”"
            for name, (s, r) in managed.items()
        ]
        return f"On average a drone {'loses' if lost else 'waits'} {listed(times)}."
    scenario, result = next(iter(managed.values()), (runs[0].scenario, None))
    free = known_encounters(scenario, None, within)
    if result is None:
        met = "" if free is None else f", with {count(len(free), 'close encounter')}"
        return f"With no management no drone waits{met}."
    wait = duration(average_wait(scenario, result))
    found = known_encounters(scenario, result.schedule, within)
    unmanaged = {run.scenario.fingerprint for run in runs if run.result is None}
    if found is None or free is None or unmanaged != {scenario.fingerprint}:
        return f"On average a drone waits {wait} under “{next(iter(managed))}”."
    change = (
        f"takes close encounters from {len(free):,} to"
        if len(free) != len(found)
        else "leaves close encounters at"
    )
    return f"Managing the traffic {change} {len(found):,}, for an average wait of {wait}."


def film_conditions(runs: Sequence[Played]) -> str:
    """Name the traffic and the airspace of the runs, and say if one is a ceiling that no city could reach."""
    lines = [conditions_line(run.scenario) for run in runs]
    lines += [f"“{run.name}” is {CEILING}." for run in runs if run.result and run.result.settings.is_ceiling]
    return " ".join(dict.fromkeys(lines))


def playback_html(scenario: Scenario, result: Result, within: Within = USUAL) -> str:
    """Return a page that plays the traffic with no management beside the solved. It needs geometry."""
    runs = Played(UNMANAGED, scenario), Played(result.settings.rule_name, scenario, result)
    film = script_literal(film_of(runs, within))
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Playback</title>'
        "<style>body { margin: 0; font: 14px system-ui, sans-serif; color: #30333d; background: white }"
        f"{assets('player.css')}</style><body><script>{assets(*PLAYER)}"
        f"createPlayer(document.body, {film}, {{ room: () => innerHeight }});</script></html>"
    )


def _counts_time_lost(runs: Sequence[Played]) -> bool:
    """Return whether the runs differ in airspace or step, so that their delays cannot be compared."""
    return (
        len({(run.scenario.separation is None, run.scenario.step_seconds) for run in runs if run.result}) > 1
    )


def _side(run: Played, offset: float, place: int, drones: list[Drone], within: Within) -> Side:
    scenario, grid = run.scenario, run.geometry.grid
    capacity, changes = CapacityTable(scenario), {}
    for change in scenario.capacity_changes:
        if change.kind == "sector" and grid.cell(change.resource):
            steps, values = capacity.pieces(("sector", change.resource))
            changes[change.resource] = [offset + step * scenario.step_seconds for step in steps], values
    found = known_encounters(scenario, run.result.schedule if run.result else None, within)
    drawn = found[:: 1 + len(found) // _MOST_ENCOUNTERS] if found else ()
    cell = grid.cell_metres
    return Side(
        name=run.name,
        managed=run.result is not None,
        ground=place,
        hubs=[_in_cells(ring, cell) for ring in ground.hub_circles(scenario).values()],
        hasSectors=scenario.separation is None,
        capacity=scenario.capacity.sector,
        changes=changes,
        drones=drones,
        encounters=None if found is None else [round(offset + pair.seconds, 1) for pair in found],
        marks=[
            (round(offset + pair.seconds, 1), round(pair.east / cell, 3), round(pair.north / cell, 3), words)
            for pair, words in zip(drawn, descriptions(scenario, drawn))
        ],
    )


def _drones(run: Played, offset: float, as_lost: bool, routes: dict[str, tuple[int, Route]]) -> list[Drone]:
    """Return the flights whose position is known, and add to `routes` those that it lacks."""
    scenario, result, step = run.scenario, run.result, run.scenario.step_seconds
    tracks, drones = flown_tracks(scenario, result.schedule if result else None), []
    delays = {row.id: row.total_delay * step for row in result.flights} if result else {}
    for flight in scenario.flights:
        if flight.id not in tracks:
            continue
        plan = result.schedule[flight.id] if result else requested(flight)
        route = _route(run, flight, plan, tracks[flight.id])
        number, _ = routes.setdefault(repr(route), (len(routes), route))
        lost = 60 * time_lost(scenario, flight, plan) if result and as_lost else delays.get(flight.id, 0)
        drones.append(
            Drone(
                id=flight.id,
                operator=flight.operator,
                priority=flight.priority > 1,
                rerouted=plan.option > 0,
                departure=offset + flight.departure * step,
                takeOff=offset + plan.times[0] * step,
                airborne=round(lost - (plan.times[0] - flight.departure) * step, 1),
                route=number,
            )
        )
    return drones


def _route(run: Played, flight: Flight, plan: Plan, track: Track) -> Route:
    scenario, grid = run.scenario, run.geometry.grid
    entries: list[float] = [(time - plan.times[0]) * scenario.step_seconds for time in plan.times]
    if run.result is None and not scenario.separation:  # At its true speed, it crosses borders between steps.
        entries = [round(seconds, 1) for seconds in true_speed_events(scenario, flight)]
    x, y, z = (track[:, 1:] / (grid.cell_metres, grid.cell_metres, grid.layer_metres)).round(3).T.tolist()
    t = (track[:, 0] - plan.times[0] * scenario.step_seconds).round(1).tolist()
    sectors = [sector for sector, _ in flight.options[plan.option].route]
    return Route(sectors=sectors, entries=entries, t=t, x=x, y=y, z=z)


def _in_cells(points: object, cell_metres: float) -> Any:
    return (np.array(points) / cell_metres).round(3).tolist()


def _ground(geometry: Geometry) -> Ground:
    """Return what `ground` draws under the other maps."""
    grid, (fills, strokes, places) = geometry.grid, ground.ground_of(geometry)
    cell, (metres, words) = grid.cell_metres, ground.scale_length(grid)
    return Ground(
        columns=grid.columns,
        rows=grid.rows,
        layers=grid.layers,
        fills=[(colour, _in_cells(ring, cell)) for colour, rings in fills for ring in rings],
        strokes=[
            (colour, width, _in_cells(path, cell)) for colour, width, paths in strokes for path in paths
        ],
        places=[
            (ground.label(at), round(at.position[0] / cell, 2), round(at.position[1] / cell, 2))
            for at in places
        ],
        bar=(metres / cell, words),
    )


def _busiest_moment(side: Side, routes: Sequence[Route]) -> float:
    """Return the middle of the minute in which most drones queue or share a sector. The film opens on it."""

    def minutes(start: float, end: float) -> range:
        return range(math.ceil(start / 60 - 0.5), math.ceil(end / 60 - 0.5))

    load: Counter[tuple[str, int]] = Counter()
    crowding: Counter[int] = Counter()
    for drone in side["drones"]:
        route = routes[drone["route"]]
        entries = [drone["takeOff"] + entry for entry in route["entries"]]
        crowding.update(minutes(drone["departure"], drone["takeOff"]))
        for sector, entry, exit in zip(route["sectors"], entries, entries[1:]):
            load.update((sector, minute) for minute in minutes(entry, exit))
    for (_, minute), drones in load.items():
        crowding[minute] += drones - 1
    return 60 * max(crowding, key=crowding.__getitem__, default=0) + 30
