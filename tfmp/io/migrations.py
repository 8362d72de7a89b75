"""Recognise work that was stored before scenarios recorded their source and their flights' kinds."""

import hashlib
import math
from itertools import pairwise

from tfmp.airspace.memo import per_scenario
from tfmp.model import Flight, Scenario
from tfmp.scenarios.draft import Draft


@per_scenario
def without_facts(scenario: Scenario) -> Scenario:
    """Return a scenario as version 1.0 built it. Old workspaces, links and stores know it in that form."""
    unknown = {"kind": None, "speed": None, "battery_minutes": None}
    if geometry := scenario.geometry:
        geometry = geometry.replace(zones=[zone.replace(illustrative=None) for zone in geometry.zones])
    return scenario.replace(
        source=None,
        geometry=geometry,
        dropped=[entry for entry in scenario.dropped if entry.cause is None],
        flights=[flight.model_copy(update=unknown) for flight in scenario.flights],
    )


def with_known_trips(draft: Draft) -> Draft:
    """Return a draft of version 1.0 whose closures still have their detours.

    That version gave alternatives only to the trips that it planned, so those flights are marked as trips.
    """
    if draft.loaded is None or draft.loaded.source or not (draft.closed or draft.changes):
        return draft
    return draft.replace(loaded=draft.loaded.replace(flights=list(map(_as_trip, draft.loaded.flights))))


def _as_trip(flight: Flight) -> Flight:
    top = max((point[3] for point in flight.trajectory), default=0)
    cruise = [(a, b) for a, b in pairwise(flight.trajectory) if a[3] == b[3] == top]
    metres, seconds = sum(math.dist(a[1:3], b[1:3]) for a, b in cruise), sum(b[0] - a[0] for a, b in cruise)
    if flight.kind or not (flight.alternatives and metres and seconds > 0):
        return flight
    # Times are kept to a tenth of a second, so the speed is known only that well.
    speed = round(metres / seconds, 1)
    return flight.replace(
        kind="trip", speed=speed if speed and abs(metres / speed - seconds) < 0.3 else metres / seconds
    )


def former_traffic_id(scenario: Scenario) -> str:
    """Return the mark that version 1.0 put on a study of this scenario, which went by name and place."""
    grid = scenario.geometry and scenario.geometry.grid
    place = grid and (round(grid.latitude, 1), round(grid.longitude, 1))
    return hashlib.sha256(repr((scenario.name, place)).encode()).hexdigest()[:12]


def same_traffic(one: Scenario, other: Scenario) -> bool:
    """Return whether two scenarios come from one source, before or after any edit.

    A run that version 1.0 pinned has no source. It must share its name and place, and one whole request.
    """
    if one.traffic_id == other.traffic_id or (one.source and other.source):
        return one.traffic_id == other.traffic_id
    ours, theirs = (
        {
            (f.id, f.operator, f.destination, int(f.departure * each.step_minutes), f.trajectory[-1:])
            for f in each.flights
        }
        for each in (one, other)
    )
    return former_traffic_id(one) == former_traffic_id(other) and not ours.isdisjoint(theirs)
