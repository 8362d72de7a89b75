"""A scenario's capacity changes, gathered into the closures and limits that a person would name."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfmp.airspace import pads
from tfmp.airspace.hubs import hub_changes
from tfmp.airspace.memo import per_scenario
from tfmp.airspace.zones import sectors_touched
from tfmp.model import CapacityChange, Grid, LeftOut, Resource, Scenario, Zone, limits
from tfmp.scenarios import naming
from tfmp.scenarios.clock import period


class Restriction(NamedTuple):
    """One capacity for some resources in one window of steps. `name` is its zone's, if it has one."""

    name: str
    resources: tuple[Resource, ...]
    start: int
    end: int
    capacity: int

    def words(self, scenario: Scenario) -> str:
        """Describe the restriction: '12 sectors centred near Empalot: closed from 08:30 to 09:30'."""
        return f"{self.where(scenario)}: {self.state(scenario)}"

    def state(self, scenario: Scenario) -> str:
        """Say what holds there: 'closed from 08:30 to 09:30'."""
        state = f"room for {self.capacity}" if self.capacity else "closed"
        return f"{state} {period(scenario, self.start, self.end)}"

    def covers(self, change: CapacityChange) -> bool:
        """Return whether a capacity change is a part of this restriction."""
        same = (change.start, change.end, change.capacity) == (self.start, self.end, self.capacity)
        return same and (change.kind, change.resource) in self.resources

    def where(self, scenario: Scenario) -> str:
        """Name the zone, or else say where the resources are."""
        if self.name:
            return self.name
        first, count = self.resources[0], len(self.resources)
        squares = [cell[:2] for _, name in self.resources if (cell := Grid.cell(name))]
        if count > 1 and scenario.geometry and squares:
            middle = np.mean(squares, axis=0)
            central = min(squares, key=lambda square: math.dist(square, middle))
            return f"{count:,} sectors centred {naming.square_name(scenario.geometry, *central)}"
        label = naming.labels(scenario, [first], by_pad=False)[first]
        return f"{label} and {count - 1:,} more" if count > 1 else label


@per_scenario
def restrictions(scenario: Scenario) -> list[Restriction]:
    """List each zone's windows, then the other changes grouped by their window and capacity."""
    groups: dict[tuple[str, int, int, int], dict[Resource, None]] = defaultdict(dict)
    of_hubs = hub_changes(scenario)
    for change in scenario.capacity_changes:
        if change.start < change.end and not pads.is_slot(scenario, change) and change not in of_hubs:
            groups[change.kind, change.start, change.end, change.capacity][change.kind, change.resource] = (
                None
            )
    found: list[Restriction] = []
    named: dict[object, set[object]] = defaultdict(set)
    for zone in scenario.geometry.zones if scenario.geometry else ():
        assert scenario.geometry
        sectors = sectors_touched(zone, scenario.geometry.grid)
        for start, end in zone.windows or ((0, limits.LAST_STEP),):
            key = "sector", start, end, 0
            if closed := tuple(("sector", s) for s in sectors if ("sector", s) in groups.get(key, ())):
                found.append(Restriction(zone.name, closed, start, end, 0))  # type: ignore[arg-type]
                named[key].update(closed)
    for group, resources in groups.items():
        if rest := tuple(resource for resource in resources if resource not in named[group]):
            found.append(Restriction("", rest, *group[1:]))
    return found


def closed_depots(scenario: Scenario) -> list[str]:
    """Return the vertiports that have no flights, and over which the sky is closed at all times."""
    if (geometry := scenario.geometry) is None:
        return []
    used = {name for flight in scenario.flights for name in (flight.origin, flight.destination)}
    side = geometry.grid.cell_metres
    always = (r for r in restrictions(scenario) if not (r.capacity or r.start) and r.end >= limits.LAST_STEP)
    closed = {name for restriction in always for _, name in restriction.resources}
    return [
        name
        for name, (x, y) in geometry.vertiports.items()
        if name not in used and Grid.sector(int(x // side), int(y // side), 0) in closed
    ]


def without(scenario: Scenario, gone: Restriction) -> Scenario:
    """Return a scenario without one restriction. What another zone closes at the same time stays closed."""
    others = [r for r in restrictions(scenario) if r.name != gone.name and r[2:] == gone[2:]]
    changes = [c for c in scenario.capacity_changes if not gone.covers(c) or any(r.covers(c) for r in others)]
    geometry = scenario.geometry and scenario.geometry.replace(
        zones=zones_without(scenario.geometry.zones, gone)
    )
    return scenario.replace(capacity_changes=changes, geometry=geometry)


def zones_without(zones: Sequence[Zone], gone: Restriction) -> list[Zone]:
    """Return the zones, with the restriction's own open in its window."""
    kept = []
    for zone in zones:
        windows = [w for w in zone.windows or [(0, limits.LAST_STEP)] if w != (gone.start, gone.end)]
        if zone.name != gone.name or len(windows) == max(1, len(zone.windows)):
            kept.append(zone)
        elif windows:
            kept.append(zone.replace(windows=windows))
    return kept


def why_left_out(scenario: Scenario, request: LeftOut) -> str:
    """Return a request's reason with the zone and the place in which it meets closed sky."""
    if request.sector is None or scenario.geometry is None:
        return request.reason
    closure = closure_at(scenario, ("sector", request.sector), limits.LAST_STEP - 1)
    by = f" by the zone {closure.name!r}" if closure and closure.name else ""
    return f"{request.reason}{by} ({naming.place_name(scenario, request.sector)})"


def closure_at(scenario: Scenario, resource: Resource, step: int) -> Restriction | None:
    """Return the restriction that closes a resource in a step, if there is one."""
    closures = (r for r in restrictions(scenario) if not r.capacity and r.start <= step < r.end)
    return next((closure for closure in closures if resource in closure.resources), None)
