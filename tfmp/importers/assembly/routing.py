"""Turn each flight of a draft into a flight of the model."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np

from tfmp.airspace.planner import BATTERY_MINUTES, Planner, Trip, UnflyableError, profile
from tfmp.airspace.projection import to_metres
from tfmp.airspace.routes import Visit, in_steps, merge, reenters
from tfmp.importers.assembly.drafts import Draft
from tfmp.importers.assembly.grid import round_up
from tfmp.importers.flights.traffic import Request
from tfmp.importers.notes import Notes, Omission, counted, listed
from tfmp.importers.options import ImportOptions
from tfmp.importers.values.cells import Names
from tfmp.model import CapacityChange, Flight, Grid, InputError
from tfmp.model.geometry import Point, Waypoint

NO_OPERATOR = "Unknown"
# A dense track keeps the points at which it changes sector, and about this many more for drawing.
_DRAWN_POINTS = 20
# Routes this many times as long as the flying itself mean that the sectors are too small for the step.
_STRETCH = 1.5
# Satellite fixes on one pad scatter by about this much.
_SAME_SPOT_METRES = 25
# Pads that the file names differently are one only if they all but coincide.
_SAME_PAD_METRES = 1


def route_visits(draft: Draft, options: ImportOptions, notes: Notes) -> list[Flight]:
    """Flights whose sectors the file names."""
    flights, step, looped, rounded = [], options.step, [], 0
    for name, request in draft.flights:
        sectors, stays = zip(*request.visits)
        spans = pairwise(accumulate(stays, initial=0.0))
        route = in_steps(merge([Visit(sector, *span) for sector, span in zip(sectors, spans)]), step)
        looped += [request.id] * (len(route) < len(sectors))
        rounded += any(abs(stay / step - round(stay / step)) > 1e-3 for stay in stays)
        spare = None if request.holding is None else _step(request.holding, step)
        try:
            if spare is None and options.battery:
                spare = _step(options.battery * 60, step) - sum(stay for _, stay in route)
                if spare < 0:
                    raise InputError(f"too far for the battery, which has {options.battery:g} min")
            ends = request.origin or sectors[0], request.destination or sectors[-1]
            flights.append(Flight(route=route, max_airborne=spare, **_labels(request, *ends, step)))
        except InputError as error:
            notes.left_out.append(Omission(name, request.place, request.id, str(error)))
    if rounded:
        notes.assume(f"the stays of {counted(rounded, 'flight')} are rounded to steps of {step:g} s (--step)")
    if options.battery is None and any(flight.max_airborne is None for flight in flights):
        notes.assume("flights given by sector may hold in the air without limit (--battery)")
    _note_loops(looped, notes)
    return flights


def route_on_grid(
    draft: Draft, grid: Grid, changes: Sequence[CapacityChange], options: ImportOptions, notes: Notes
) -> tuple[list[Flight], dict[str, Point]]:
    """Flights planned between their ends or cut along their paths, and their vertiports."""
    step, requests = options.step, [request for _, request in draft.flights]
    battery = BATTERY_MINUTES if options.battery is None else options.battery or None
    planner, unlimited = Planner(grid, step, battery, changes), Planner(grid, step, None, changes)
    metres = np.column_stack(to_metres(grid, *np.concatenate([r.points for r in requests]).T)).round(1)
    paths = np.split(metres, list(accumulate(len(request.points) for request in requests))[:-1])
    vertiports = Vertiports()
    ends = _ends(requests, paths, vertiports)
    flights, looped, enduring = [], [], 0
    for (name, request), path, (origin, destination) in zip(draft.flights, paths, ends):
        try:
            labels = _labels(request, origin, destination, step)
            if not request.follows_path:
                start, end = map(tuple, path.tolist())
                trip = Trip(
                    start=start, end=end, height=round(request.height, 2), speed=request.speed, **labels
                )
                flights.append(planner.fly(trip))
                continue
            trajectory = _trajectory(request, path, grid)
            option = (unlimited if options.battery is None else planner).follow(trajectory)
            if options.battery is None:
                # What was flown or drawn is evidence against a battery that was only assumed.
                spare = _step(BATTERY_MINUTES * 60, step) - option.duration
                option, enduring = (
                    option.model_copy(update={"max_airborne": spare if spare >= 0 else None}),
                    enduring + (spare < 0),
                )
            flights.append(Flight(**dict(option), **labels))
            looped += [request.id] * reenters(trajectory, option.route, grid)
        except UnflyableError as error:
            notes.left_out.append(
                Omission(name, request.place, request.id, _with_remedy(str(error), request, grid, step))
            )
    if options.battery is None and enduring < len(flights):
        notes.assume(f"a battery lasts {BATTERY_MINUTES:g} min, holding included (--battery)")
    if enduring:
        notes.assume(
            f"{counted(enduring, 'flight')} longer than a drone's battery may hold without limit (--battery)"
        )
    _note_loops(looped, notes)
    _note_stretch(flights, grid, step, notes)
    if vertiports.split:
        notes.assume(f"one name stands at several spots, which are numbered: {listed(vertiports.split)}")
    if vertiports.merged:
        notes.assume(f"vertiports at the spot of another take its name: {listed(vertiports.merged)}")
    used = {name for flight in flights for name in (flight.origin, flight.destination)}
    return flights, {name: point for name, point in vertiports.positions.items() if name in used}


def _ends(
    requests: list[Request], paths: list[np.ndarray], vertiports: "Vertiports"
) -> list[tuple[str, str]]:
    """The vertiports of each flight. Named spots go first, so that an unnamed end takes their name."""
    spots = [(tuple(path[0].tolist()), request.origin) for request, path in zip(requests, paths)]
    spots += [(tuple(path[-1].tolist()), request.destination) for request, path in zip(requests, paths)]
    names = {
        spot: vertiports.at(*spot) for spot in sorted(dict.fromkeys(spots), key=lambda spot: not spot[1])
    }
    return [(names[start], names[end]) for start, end in zip(spots, spots[len(requests) :])]


def _step(seconds: float, step: float) -> int:
    """The step in which a moment falls."""
    return math.floor(seconds / step + 1e-4)


def _labels(request: Request, origin: str, destination: str, step: float) -> dict[str, Any]:
    """What a flight has whatever its route."""
    return {
        "id": request.id,
        "operator": request.operator or NO_OPERATOR,
        "origin": origin,
        "destination": destination,
        "departure": _step(request.departure, step),
        "filed": None if request.filed is None else _step(request.filed, step),
    }


def _trajectory(request: Request, path: np.ndarray, grid: Grid) -> list[Waypoint]:
    if request.seconds is None and request.heights is None:
        return profile(path.tolist(), request.height, request.speed)
    heights = np.full(len(path), request.height) if request.heights is None else request.heights
    points, seconds = np.column_stack([path, heights]), request.seconds
    if seconds is None:
        seconds = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()) / request.speed
    waypoints = np.column_stack([seconds, points]).round(1)
    if len(waypoints) > 2 * _DRAWN_POINTS:
        cells = waypoints[:, 1:] // (grid.cell_metres, grid.cell_metres, grid.layer_metres)
        crossing = np.diff(cells, axis=0).any(axis=1)
        kept = np.append(crossing, True) | np.append(True, crossing)
        kept[:: len(waypoints) // _DRAWN_POINTS] = True
        waypoints = waypoints[kept]
    return list(map(tuple, waypoints.tolist()))


def _with_remedy(reason: str, request: Request, grid: Grid, step: float) -> str:
    if "battery" not in reason:
        return reason
    if grid.cell_metres < request.speed * step / 2:
        return f"{reason}, as each sector takes a whole step; use a shorter --step, or --battery"
    return f"{reason} (--battery)"


def _note_loops(ids: list[str], notes: Notes) -> None:
    if ids:
        notes.assume(
            f"{counted(len(ids), 'flight')} back in a sector already crossed; the time away counts as spent "
            f"in that sector, and the sectors between are dropped: {listed(ids, 4)}"
        )


def _note_stretch(flights: list[Flight], grid: Grid, step: float, notes: Notes) -> None:
    flown = sum(flight.trajectory[-1][0] for flight in flights)
    stretch = sum(flight.duration for flight in flights) * step / max(flown, step * len(flights), 1)
    if stretch > _STRETCH:
        notes.assume(
            f"routes last {stretch:.1f} times as long as the flying, since each sector takes at least "
            "one step; "
            "use a shorter --step, or larger sectors such as --cell-size "
            f"{round_up(grid.cell_metres * stretch):.0f}"
        )


class Vertiports:
    """Names the spots at which flights start and end."""

    def __init__(self) -> None:
        self.positions: dict[str, Point] = {}
        # Names from the file that stand for several spots, and those that share a spot with another.
        self.split: dict[str, None] = {}
        self.merged: dict[str, None] = {}
        self._names, self._unnamed = Names(), 0
        self._near: dict[tuple[int, int], list[tuple[str, str]]] = defaultdict(list)

    def at(self, point: Point, given: str) -> str:
        """The vertiport at a point, for which the file may have `given` a name."""
        x, y = (int(metres // _SAME_SPOT_METRES) for metres in point)
        for cell in product((x, x - 1, x + 1), (y, y - 1, y + 1)):
            for name, its_own in self._near.get(cell, ()):
                differ = bool(given and its_own and given != its_own)
                if math.dist(point, self.positions[name]) <= (
                    _SAME_PAD_METRES if differ else _SAME_SPOT_METRES
                ):
                    if differ:
                        self.merged[given] = None
                    return name
        self._unnamed += not given
        name = self._names.distinct(given or f"Site {self._unnamed}")
        if given and name != given:
            self.split[given] = None
        self.positions[name] = point
        self._near[x, y].append((name, given))
        return name
