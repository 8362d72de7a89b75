"""Recognise work that was stored before scenarios recorded their source and their flights' kinds."""

import hashlib

from tfmp.airspace.memo import per_scenario
from tfmp.model import Scenario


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
