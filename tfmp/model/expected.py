"""Expected delay [8]: the wait that a flight would have at its single worst resource."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tfmp.model.capacity import CapacityTable
from tfmp.model.scenario import Flight, Resource, Scenario
from tfmp.model.schedule import requested, uses


class _Request(NamedTuple):
    due: int
    departure: int
    id: str
    stay: int


class Queues:
    """A first-come-first-served queue at each resource, as if no other were constrained."""

    def __init__(self, scenario: Scenario) -> None:
        self._capacity = CapacityTable(scenario)
        self._queues: dict[Resource, list[_Request]] = defaultdict(list)
        for flight in scenario.flights:
            for use in uses(flight, requested(flight), scenario.buffer):
                request = _Request(use.start, flight.departure, flight.id, use.end - use.start)
                self._queues[use.resource].append(request)
        # For each flight: its resources, and the part of each queue that can hold it up.
        self._ahead: dict[str, list[tuple[Resource, int, int]]] = defaultdict(list)
        self.expected: dict[str, float] = dict.fromkeys(scenario.by_id, 0)
        for resource, queue in self._queues.items():
            queue.sort()
            busy_from, busy_until = 0, 0.0
            for k, (request, slot) in enumerate(zip(queue, self._slots(resource, queue))):
                if request.due >= busy_until:
                    busy_from = k
                busy_until = max(busy_until, slot + request.stay)
                if slot > request.due:
                    self._ahead[request.id].append((resource, busy_from, k + 1))
                    self.expected[request.id] = max(self.expected[request.id], slot - request.due)

    def expected_among(self, flight: Flight, known: Callable[[str], bool]) -> float:
        """Return a flight's expected delay when only the `known` flights queue with it."""
        worst = 0.0
        for resource, first, end in self._ahead.get(flight.id, ()):
            queue = [r for r in self._queues[resource][first:end] if r.id == flight.id or known(r.id)]
            *_, slot = self._slots(resource, queue)
            worst = max(worst, slot - queue[-1].due)
        return worst

    def _slots(self, resource: Resource, queue: Iterable[_Request]) -> Iterator[float]:
        """Yield each request's entry step, which is infinite once the resource never opens again."""
        used: Counter[int] = Counter()
        slot = 0.0
        for request in queue:
            slot = max(slot, request.due)
            while slot < math.inf:
                stay = range(int(slot), int(slot) + request.stay)
                full = next((t for t in stay if used[t] >= self._capacity.at(resource, t)), None)
                if full is None:
                    used.update(stay)
                    break
                slot = self._capacity.next_open(resource, full + 1)
            yield slot
