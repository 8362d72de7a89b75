"""A scenario's capacity changes, gathered into the closures and limits that a person would name."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tfmp.airspace import pads
from tfmp.airspace.hubs import hub_changes
from tfmp.airspace.memo import per_scenario
from tfmp.airspace.zones import sectors_touched
from tfmp.model import Grid, Resource, Scenario, limits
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
        """Describe the restriction: '12 sectors, centred near Empalot: closed from 08:30 to 09:30'."""
        state = f"room for {self.capacity}" if self.capacity else "closed"
        return f"{self.name or self._where(scenario)}: {state} {period(scenario, self.start, self.end)}"

    def _where(self, scenario: Scenario) -> str:
        first, count = self.resources[0], len(self.resources)
        squares = [cell[:2] for _, name in self.resources if (cell := Grid.cell(name))]
        if count > 1 and scenario.geometry and squares:
            middle = np.mean(squares, axis=0)
            central = min(squares, key=lambda square: math.dist(square, middle))
            return f"{count:,} sectors, centred {naming.square_name(scenario.geometry, *central)}"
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


def closure_at(scenario: Scenario, resource: Resource, step: int) -> Restriction | None:
    """Return the restriction that closes a resource in a step, if there is one."""
    closures = (r for r in restrictions(scenario) if not r.capacity and r.start <= step < r.end)
    return next((closure for closure in closures if resource in closure.resources), None)
