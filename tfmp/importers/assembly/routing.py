"""Turn each flight of a draft into a flight of the model."""

import math
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import shapely

from tfmp.airspace.planner import (
    BATTERY_MINUTES,
    CRUISE_SPEED,
    Planner,
    Trip,
    UnflyableError,
    profile,
)
from tfmp.airspace.projection import to_metres
from tfmp.airspace.routes import Visit, in_steps, merge
from tfmp.analysis.sentences.wording import count
from tfmp.importers.assembly.drafts import ImportDraft
from tfmp.importers.assembly.grid import round_up
from tfmp.importers.assembly.vertiports import Vertiports
from tfmp.importers.flights.traffic import FlightRequest
from tfmp.importers.notes import Notes, Omission, listed
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import Remedy
from tfmp.model import Cause, Flight, Grid, InputError
from tfmp.model.geometry import Point, Waypoint

NO_OPERATOR = "Unknown"
# A dense track keeps the points at which it changes sector or turns, and about this many more.
_DRAWN_POINTS = 20
# In sectors of 1 km, it stays about this close to the file along its way, and in height.
_PACE_METRES, _CLIMB_METRES = 10, 3
# Routes this many times as long as the flying itself mean that the sectors are too small for the step.
_STRETCH = 1.5


def route_visits(draft: ImportDraft, options: ImportOptions, notes: Notes) -> list[Flight]:
    """Return flights whose sectors the file names."""
    flights, step, rounded = [], options.step, 0
    for name, request in draft.flights:
        sectors, stays = zip(*request.visits)
        spans = pairwise(accumulate(stays, initial=0.0))
        route = in_steps(merge([Visit(sector, *span) for sector, span in zip(sectors, spans)], 0), step)
        rounded += any(abs(stay / step - round(stay / step)) > 1e-3 for stay in stays)
        spare = None if request.holding is None else _step(request.holding, step)
        try:
            if spare is None and options.battery:
                spare = _step(options.battery * 60, step) - sum(stay for _, stay in route)
                if spare < 0:
                    raise UnflyableError(
                        f"too far for the battery, which has {options.battery:g} min", Cause.BATTERY
                    )
            ends = request.origin or sectors[0], request.destination or sectors[-1]
            flights.append(
                Flight(route=route, max_airborne=spare, kind="path", **_labels(request, *ends, step))
            )
        except InputError as error:
            cause = error.cause if isinstance(error, UnflyableError) else Cause.UNREADABLE
            notes.left_out.append(Omission(name, request.place, request.id, str(error), cause))
    if rounded:
        notes.assume(
            f"the stays of {count(rounded, 'flight')} are rounded to steps of {step:g} s", Remedy("step")
        )
    if options.battery is None and any(flight.max_airborne is None for flight in flights):
        notes.assume("flights given by sector may hold in the air without limit", Remedy("battery"))
    return flights


def route_on_grid(
    draft: ImportDraft,
    grid: Grid,
    options: ImportOptions,
    notes: Notes,
) -> tuple[list[Flight], dict[str, Point]]:
    """Return flights planned between their ends or cut along their paths, and their vertiports."""
    step, requests = options.step, [request for _, request in draft.flights]
    battery = BATTERY_MINUTES if options.battery is None else options.battery or None
    planner, unlimited = Planner(grid, step, battery), Planner(grid, step, None)
    metres = np.column_stack(to_metres(grid, *np.concatenate([r.points for r in requests]).T)).round(1)
    paths = np.split(metres, list(accumulate(len(request.points) for request in requests))[:-1])
    vertiports = Vertiports()
    ends = _ends(requests, paths, vertiports)
    labelled = [_labels(request, *pads, step) for request, pads in zip(requests, ends)]
    trips = [
        Trip(
            start=tuple(path[0].tolist()),
            end=tuple(path[1].tolist()),
            height=round(r.height, 2),
            speed=r.speed,
            **labels,
        )
        for r, path, labels in zip(requests, paths, labelled)
        if not r.follows_path
    ]
    planned, flights, enduring = iter(planner.fly_all(trips)), [], 0
    for (name, request), path, labels in zip(draft.flights, paths, labelled):
        try:
            if not request.follows_path:
                if isinstance(flight := next(planned), UnflyableError):
                    raise flight
            else:
                follower = unlimited if options.battery is None else planner
                option = follower.follow(_trajectory(request, path, grid))
                if options.battery is None:
                    # What was flown or drawn is evidence against a battery that was only assumed.
                    spare = _step(BATTERY_MINUTES * 60, step) - option.duration
                    option = option.model_copy(update={"max_airborne": spare if spare >= 0 else None})
                    enduring += spare < 0
                flight = Flight(
                    **dict(option),
                    **labels,
                    kind="path",
                    speed=request.speed if request.seconds is None else None,
                    battery_minutes=None if option.max_airborne is None else battery,
                )
        except UnflyableError as error:
            notes.left_out.append(_omission(name, request, error, grid, step))
        else:
            flights.append(flight)
    if options.battery is None and enduring < len(flights):
        notes.assume(f"a battery lasts {BATTERY_MINUTES:g} min, holding included", Remedy("battery"))
    if enduring:
        notes.assume(
            f"{count(enduring, 'flight')} longer than a drone's battery may hold without limit",
            Remedy("battery"),
        )
    _note_stretch(flights, grid, step, notes)
    if vertiports.split:
        notes.assume(f"one name stands at several spots, which are numbered: {listed(vertiports.split)}")
    if vertiports.merged:
        notes.assume(f"vertiports at the spot of another take its name: {listed(vertiports.merged)}")
    used = {name for flight in flights for name in (flight.origin, flight.destination)}
    return flights, {name: point for name, point in vertiports.positions.items() if name in used}


def _ends(
    requests: list[FlightRequest], paths: list[np.ndarray], vertiports: Vertiports
) -> list[tuple[str, str]]:
    """Return the vertiports of each flight. Named spots go first, so that an unnamed end takes their name."""
    spots = [(tuple(path[0].tolist()), request.origin) for request, path in zip(requests, paths)]
    spots += [(tuple(path[-1].tolist()), request.destination) for request, path in zip(requests, paths)]
    names = {
        spot: vertiports.at(*spot) for spot in sorted(dict.fromkeys(spots), key=lambda spot: not spot[1])
    }
    return [(names[start], names[end]) for start, end in zip(spots, spots[len(requests) :])]


def _step(seconds: float, step: float) -> int:
    """Return the step in which a moment falls."""
    return math.floor(seconds / step + 1e-4)


def _labels(request: FlightRequest, origin: str, destination: str, step: float) -> dict[str, Any]:
    """Return what a flight has whatever its route."""
    return {
        "id": request.id,
        "operator": request.operator or NO_OPERATOR,
        "origin": origin,
        "destination": destination,
        "departure": _step(request.departure, step),
        "priority": request.priority,
        "filed": None if request.filed is None else _step(request.filed, step),
    }


def _trajectory(request: FlightRequest, path: np.ndarray, grid: Grid) -> list[Waypoint]:
    if request.seconds is None and request.heights is None:
        return profile([(x, y) for x, y in path.tolist()], request.height, request.speed)
    heights = np.full(len(path), request.height) if request.heights is None else request.heights
    points, seconds = np.column_stack([path, heights]), request.seconds
    if seconds is None:
        seconds = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()) / request.speed
    waypoints = np.column_stack([seconds, points]).round(1)
    if len(waypoints) > 2 * _DRAWN_POINTS:
        cells = waypoints[:, 1:] // (grid.cell_metres, grid.cell_metres, grid.layer_metres)
        crossing = np.diff(cells, axis=0).any(axis=1)
        kept = np.append(crossing, True) | np.append(True, crossing)
        kept[:: len(waypoints) // _DRAWN_POINTS] = kept[heights.argmax()] = True
        # Turns, changes of pace and changes of height are the corners of three views of the track.
        along = np.append(0, np.hypot(*np.diff(path, axis=0).T).cumsum())
        pace = seconds * CRUISE_SPEED
        views = [
            np.column_stack([*view, np.arange(len(path))])
            for view in (path.T, (pace, along), (pace, heights))
        ]
        tolerances = np.array([1, _PACE_METRES, _CLIMB_METRES]) * grid.cell_metres / 1000
        corners = shapely.simplify(shapely.linestrings(views), tolerances, preserve_topology=False)
        kept[shapely.get_coordinates(corners, include_z=True)[:, 2].astype(int)] = True
        waypoints = waypoints[kept]
    return list(map(tuple, waypoints.tolist()))


def _omission(file: str, request: FlightRequest, error: UnflyableError, grid: Grid, step: float) -> Omission:
    omission = Omission(file, request.place, request.id, str(error), error.cause)
    if error.cause != Cause.BATTERY:
        return omission
    slow = grid.cell_metres < request.speed * step / 2
    return omission._replace(
        reason=f"{error}, as each sector takes a whole step of {step:g} s" if slow else str(error),
        remedies=(Remedy("battery", "0", purpose="to lift the limit"),),
    )


def _note_stretch(flights: list[Flight], grid: Grid, step: float, notes: Notes) -> None:
    flown = sum(flight.trajectory[-1][0] for flight in flights)
    stretch = sum(flight.duration for flight in flights) * step / max(flown, step * len(flights), 1)
    if stretch > _STRETCH:
        notes.assume(
            f"routes last {stretch:.1f} times as long as the flying, as each sector takes at least one step",
            Remedy("step", purpose="for shorter steps"),
            Remedy("cell_size", f"{round_up(grid.cell_metres * stretch):.0f}", purpose="for larger sectors"),
        )
