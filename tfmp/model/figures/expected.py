"""Expected delay [8]: the wait that a flight would have at its single worst resource."""

import math
from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.events import STEP_RANGE, Events, Ints, events_of, timed
from tfmp.model.scenario import Flight, Resource, Scenario

# Up to this many flights, a loop is quicker than arrays.
_SHORT_QUEUE = 16


def _one_at_a_time(due: Ints, stay: Ints) -> Ints:
    """Return each flight's entry where one fits: it waits for the stays since the queue was last empty."""
    ahead = np.cumsum(stay) - stay
    return ahead + np.maximum.accumulate(due - ahead)


class Queues:
    """A first-come-first-served queue at each resource, as if no other were constrained."""

    def __init__(self, scenario: Scenario, events: Events | None = None) -> None:
        """Queue the flights. A caller that has the events of their filed routes may pass them."""
        self._capacity, flights = CapacityTable(scenario), scenario.flights
        uses = timed(flights, events or events_of(flights, flights, scenario.buffer))
        self._ids, self._names = [flight.id for flight in flights], uses.names
        turns = [(flight.departure, flight.id) for flight in flights]
        turn = np.argsort(sorted(range(len(flights)), key=turns.__getitem__))
        # All queues lie end to end. That of resource r has the places from `_heads[r]` up to the next head.
        order = np.lexsort((turn[uses.flight], uses.resource * STEP_RANGE + uses.due))
        self._heads = np.searchsorted(uses.resource[order], np.arange(len(uses.names) + 1)).tolist()
        self._flight = uses.flight[order]
        due, stay = uses.due[order], (uses.end - uses.start)[order]
        slot = due.astype(float)
        self._columns: list[np.ndarray] = [due, stay, slot]
        usual, changing = self._capacity.usual, self._capacity.changing
        for resource, (head, end) in zip(uses.names, pairwise(self._heads)):
            capacity = 0 if resource in changing else usual[resource[0]]
            if capacity == 1 and end - head > _SHORT_QUEUE:
                slot[head:end] = _one_at_a_time(due[head:end], stay[head:end])
            elif end - head > capacity:
                slot[head:end] = self._slots(resource, zip(due[head:end].tolist(), stay[head:end].tolist()))
        worst = np.zeros(len(flights))
        np.maximum.at(worst, self._flight, slot - due)
        self.expected: dict[str, float] = dict(zip(self._ids, worst.tolist()))

    @cached_property
    def _places(self) -> list[list[Any]]:
        """Return the due step, the stay and the entry step of each place in the queues, as plain lists."""
        return [column.tolist() for column in self._columns]

    def expected_among(self, flight: Flight, known: Callable[[str], bool]) -> float:
        """Return a flight's expected delay when only the `known` flights queue with it."""
        worst, (due, stay, _) = 0.0, self._places
        for resource, places in self._ahead.get(flight.id, ()):
            names = (self._ids[f] for f in self._flight[places.start : places.stop])
            queue = [(due[k], stay[k]) for k, name in zip(places, names) if name == flight.id or known(name)]
            worst = max(worst, self._slots(resource, queue)[-1] - due[places[-1]])
        return worst

    @cached_property
    def _ahead(self) -> dict[str, list[tuple[Resource, range]]]:
        """Return the parts of the queues that can hold up each flight. Each part ends with that flight."""
        ahead, (due, stay, slot) = defaultdict(list), self._places
        for resource, (head, end) in zip(self._names, pairwise(self._heads)):
            busy_from, busy_until = head, 0.0
            for k in range(head, end):
                if due[k] >= busy_until:
                    busy_from = k
                busy_until = max(busy_until, slot[k] + stay[k])
                if slot[k] > due[k]:
                    ahead[self._ids[self._flight[k]]].append((resource, range(busy_from, k + 1)))
        return ahead

    def _slots(self, resource: Resource, queue: Iterable[tuple[int, int]]) -> list[float]:
        """Return the entry step of each (due, stay), which is infinite once the resource never opens again.

        No flight enters before the one ahead of it, so a capacity of c has room from the c-th latest exit on.
        """
        _, capacities = self._capacity.pieces(resource)
        steady = capacities[0] if len(capacities) == 1 else 0
        slots: list[float] = []
        exits: list[float] = []
        slot: float = 0
        for due, stay in queue:
            if due > slot:
                slot = due
            if not steady:
                slot = self._first_room(resource, exits, slot, stay)
            elif len(exits) >= steady and exits[-steady] > slot:
                slot = exits[-steady]
            insort(exits, slot + stay)
            slots.append(slot)
        return slots

    def _first_room(self, resource: Resource, exits: list[float], slot: float, stay: int) -> float:
        """Return the first step from `slot` on at which a stay fits a resource whose capacity changes."""
        while slot < math.inf:
            for start, end, capacity in self._capacity.between(resource, int(slot), int(slot) + stay):
                if not capacity:
                    slot = self._capacity.next_open(resource, start)
                    break
                if len(exits) >= capacity and exits[-capacity] > start:
                    slot = min(end, exits[-capacity])
                    break
            else:
                break
        return slot
