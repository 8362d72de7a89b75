"""Depots with several pads. Each is a hub, with more take-offs, landings and room in the sectors round it."""

from collections import Counter
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from tfmp.airspace.memo import per_scenario
from tfmp.airspace.pads import is_slot
from tfmp.model import CapacityChange, Resource, Scenario, limits
from tfmp.model.base import FieldError
from tfmp.model.scenario import HUB_METRES

MOST_PADS = 1000
PADS_HELP = (
    f"A depot with more than one pad is a hub: within {HUB_METRES:g} m, its operator keeps its own drones "
    "apart. It allows that many times the take-offs and landings, and each sector round it holds that many."
)


def depots_of(scenario: Scenario) -> list[str]:
    """Return the hubs, and the other vertiports from which more than one flight takes off."""
    take_offs = Counter(flight.origin for flight in scenario.flights)
    return sorted({name for name, flights in take_offs.items() if flights > 1} | scenario.hubs.keys())


def pads_of(scenario: Scenario) -> dict[str, int]:
    """Return the pads of each hub that has several: how many times the usual take-offs it always allows."""
    pads: dict[str, int] = {}
    for change in scenario.capacity_changes if scenario.hubs and scenario.capacity.departure else ():
        lasting = (change.kind, change.start, change.end) == ("departure", 0, limits.LAST_STEP)
        times, rest = divmod(change.capacity, scenario.capacity.departure)
        if lasting and change.resource in scenario.hubs and times > 1 and not rest:
            pads.setdefault(change.resource, times)
    return pads


def with_pads(scenario: Scenario, pads: Mapping[str, int] | int) -> Scenario:
    """Return the scenario with so many pads at some vertiports, or at every depot. One pad makes no hub.

    The room that pads give comes first among the capacity changes, so closures and other limits still hold.
    """
    if isinstance(pads, int):
        pads = dict.fromkeys(depots_of(scenario), pads)
    known = {flight.origin for flight in scenario.flights} | set(scenario.hubs)
    known |= set(scenario.geometry.vertiports if scenario.geometry else ())
    for name in sorted(pads.keys() - known):
        hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, known, 1))
        raise FieldError("pads", f"no flight takes off from {name[:60]!r}{hint}")
    hubs = dict.fromkeys(pads, HUB_METRES) | scenario.hubs
    kept = {name: radius for name, radius in hubs.items() if pads.get(name) != 1}
    return _rebuilt(scenario, pads_of(scenario) | dict(pads), hubs=kept)


def keeping_hubs(scenario: Scenario, **changes: Any) -> Scenario:
    """Return the scenario with other usual capacities, and its hubs' room worked out again from them."""
    return _rebuilt(scenario, pads, **changes) if (pads := pads_of(scenario)) else scenario.replace(**changes)


@per_scenario
def hub_changes(scenario: Scenario) -> frozenset[CapacityChange]:
    """Return the capacity changes that only give hubs their room."""
    return frozenset(_room(scenario, pads_of(scenario)))


def _rebuilt(scenario: Scenario, pads: Mapping[str, int], **changes: Any) -> Scenario:
    before, had = hub_changes(scenario), pads_of(scenario)

    def for_its_pads(change: CapacityChange) -> CapacityChange:
        """Return a slot that paces a depot for its new number of pads, and any other change as it is."""
        old, new = had.get(change.resource, 1), pads.get(change.resource, 1)
        paces = old != new and change.capacity and is_slot(scenario, change)
        return change.replace(capacity=change.capacity // old * new) if paces else change

    others = [for_its_pads(change) for change in scenario.capacity_changes if change not in before]
    changed = scenario.replace(**changes)
    return changed.replace(capacity_changes=[*_room(changed, pads), *others])


def _room(scenario: Scenario, pads: Mapping[str, int]) -> list[CapacityChange]:
    usual = scenario.capacity
    room: dict[Resource, int] = {}
    for name, number in sorted(pads.items()):
        if number > 1:
            room["departure", name], room["arrival", name] = number * usual.departure, number * usual.arrival
        # A usual capacity of 0 closes every sector, and a hub opens none.
        for sector in _sectors_round(scenario, name) if number > usual.sector > 0 else ():
            room["sector", sector] = max(number, room.get(("sector", sector), 0))
    return [
        CapacityChange(kind=kind, resource=name, start=0, end=limits.LAST_STEP, capacity=min(capacity, 10**9))
        for (kind, name), capacity in room.items()
    ]


def _sectors_round(scenario: Scenario, hub: str) -> list[str]:
    """Return the sectors that a hub's circle touches, at any height; with no map, those of its take-offs."""
    if scenario.geometry is None or hub not in scenario.geometry.vertiports:
        return sorted({flight.route[0][0] for flight in scenario.flights if flight.origin == hub})
    grid, (east, north) = scenario.geometry.grid, scenario.geometry.vertiports[hub]

    def distances(metres: float, cells: int) -> np.ndarray:
        """Return how far a coordinate is from each column, or from each row."""
        middles = (np.arange(cells) + 0.5) * grid.cell_metres
        return np.maximum(np.abs(middles - metres) - grid.cell_metres / 2, 0)

    away = np.hypot(distances(east, grid.columns)[:, None], distances(north, grid.rows))
    squares = np.argwhere(away <= scenario.hubs[hub]).tolist()
    return [grid.sector(column, row, layer) for column, row in squares for layer in range(grid.layers)]
