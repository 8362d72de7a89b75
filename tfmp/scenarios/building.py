"""From a draft to its scenario: the source, then its grid, terms and clock, then closures, then flights."""

from typing import TYPE_CHECKING

from tfmp.airspace import reframing, replanning, shifting
from tfmp.airspace.old_trips import with_known_trips
from tfmp.airspace.planner import BATTERY_MINUTES, CRUISE_SPEED, Planner, Trip, UnflyableError, cruise_height
from tfmp.model import (
    CapacityChange,
    Cause,
    InputError,
    LeftOut,
    Scenario,
    Source,
    Zone,
    limits,
)
from tfmp.scenarios import restrictions
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.generator import generate, planned_trip

if TYPE_CHECKING:
    from tfmp.scenarios.draft import Draft


def build(draft: "Draft") -> tuple[Scenario, list[LeftOut]]:
    """Return the scenario, and the requests that were left out in building it. `dropped` counts them."""
    zones = _zones_in_force(draft)
    if draft.recipe and not draft.earlier:
        scenario, left_out = generate(draft.recipe, zones, draft.changes)
    else:
        scenario, left_out = open_sky(draft)
        permanent = [change for change in draft.changes if is_for_good(change) and scenario.geometry]
        reopened, new_grid = bool(draft.reopened and scenario.geometry), draft.has_new_grid
        if zones or permanent or reopened or new_grid:
            scenario, lost = replanning.with_zones(scenario, zones, permanent, reopened, new_grid)
            left_out += lost
        timed = [change for change in draft.changes if not (permanent and is_for_good(change))]
        scenario = replanning.with_changes(scenario, timed) if timed else scenario
    if draft.zone_notes:
        scenario = scenario.replace(notes=(*scenario.notes, *draft.zone_notes))
    if draft.removed or draft.added:
        scenario, lost = _with_flight_edits(draft, scenario)
        left_out += lost
    return scenario, left_out


def _zones_in_force(draft: "Draft") -> list[Zone]:
    if not (draft.zones or draft.closed):
        return []
    if (geometry := draft.geometry) is None:
        raise InputError("this scenario has no map, so zones cannot be laid over it")
    parts = (reframing.within(zone, geometry.grid) for zone in draft.zones)
    return [*(part for part in parts if part.polygons), *(place.zone(geometry) for place in draft.closed)]


def open_sky(draft: "Draft") -> tuple[Scenario, list[LeftOut]]:
    """Return the source on the draft's grid, clock and terms, with its routes as they were."""
    scenario, left_out = generate(draft.recipe) if draft.recipe else (draft.loaded, [])
    assert scenario
    if scenario.source is None and draft != type(draft)(loaded=scenario):
        scenario = scenario.replace(source=Source(kind="unknown", id=scenario.traffic_id))
    for restriction in draft.reopened:
        scenario = restrictions.without(scenario, restriction)
    if scenario.geometry and (draft.has_new_grid or draft.districts is not None):
        geometry = draft.geometry_of(scenario.geometry)
        scenario = (
            shifting.on_map(with_known_trips(scenario), geometry, draft.offset)
            if draft.has_new_grid
            else scenario.replace(geometry=geometry)
        )
    scenario = draft.terms.applied(scenario)
    if draft.earlier:
        scenario = reframing.starting_earlier(scenario, draft.earlier)
        left_out = [each._replace(departure=(each.departure or 0) + draft.earlier) for each in left_out]
    return scenario, left_out


def _with_flight_edits(draft: "Draft", scenario: Scenario) -> tuple[Scenario, list[LeftOut]]:
    removed, geometry = set(draft.removed), scenario.geometry
    flights = [flight for flight in scenario.flights if flight.id not in removed]
    left_out = [
        LeftOut(flight.id, Cause.REMOVED, "it was removed", flight.operator)
        for flight in scenario.flights
        if flight.id in removed
    ]
    for extra in draft.added:
        if any(flight.id == extra.id for flight in flights):
            raise InputError(f"There is already a flight called “{extra.id}”. Give the new one another name.")
        if geometry is None or extra.origin not in geometry.vertiports:
            reason = f"its origin {extra.origin} is not on the map"
            left_out.append(LeftOut(extra.id, Cause.OFF_MAP, reason, extra.operator))
            continue
        trip, battery = _trip_of(draft, extra, scenario)
        planner = Planner(geometry.grid, scenario.step_seconds, battery, scenario.capacity_changes)
        try:
            flights.append(draft.terms.filing(planner.fly(trip), scenario.step_minutes))
            geometry = geometry.replace(vertiports=geometry.vertiports | {f"Site {extra.id}": trip.end})
        except UnflyableError as error:
            left_out.append(error.left_out(trip))
    return scenario.replace(flights=flights, geometry=geometry).counting(left_out), left_out


def _trip_of(draft: "Draft", extra: ExtraFlight, scenario: Scenario) -> tuple[Trip, float | None]:
    """Return an added flight's trip and its minutes of battery, which are like its neighbours'."""
    assert scenario.geometry
    grid, end = scenario.geometry.grid, (extra.east_km * 1000, extra.north_km * 1000)
    if end[0] > grid.size[0] or end[1] > grid.size[1]:
        raise InputError(f"flight {extra.id}: its destination is outside the grid")
    peers = draft.loaded.flights if draft.loaded else ()
    peer = next((f for f in peers if f.origin == extra.origin and f.speed and f.battery_minutes), None)
    ends = extra.origin, f"Site {extra.id}", scenario.geometry.vertiports[extra.origin], end
    speed = (peer and peer.speed) or CRUISE_SPEED
    trip = Trip(extra.id, extra.operator, *ends, extra.departure, cruise_height(grid, 0), speed)
    if draft.recipe:
        return planned_trip(draft.recipe, trip), draft.recipe.battery_minutes
    return trip, peer.battery_minutes if peer else BATTERY_MINUTES


def is_for_good(change: CapacityChange) -> bool:
    """Return whether a change closes a sector at all times."""
    return change.kind == "sector" and change.capacity == change.start == 0 and change.end >= limits.LAST_STEP
