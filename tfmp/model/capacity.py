"""Capacity as a step function of time, so that a long closure costs no more than a short one."""

import math
from bisect import bisect_left, bisect_right

from tfmp.model.scenario import Resource, Scenario


class CapacityTable:
    """The capacity of any resource at any step."""

    def __init__(self, scenario: Scenario) -> None:
        self.usual = scenario.capacity.model_dump()
        self._pieces: dict[Resource, tuple[list[int], list[int]]] = {}
        for change in scenario.capacity_changes:
            if change.start == change.end:
                continue
            resource = change.kind, change.resource
            starts, values = self._pieces.setdefault(resource, ([0], [self.usual[change.kind]]))
            first, last = bisect_left(starts, change.start), bisect_right(starts, change.end)
            starts[first:last] = change.start, change.end
            values[first:last] = change.capacity, values[last - 1]
        # The resources whose capacity is not always the usual one of their kind.
        self.changing = frozenset(self._pieces)

    def pieces(self, resource: Resource) -> tuple[list[int], list[int]]:
        """Return the steps at which the capacity changes, from 0, and its value from each."""
        return self._pieces.get(resource) or ([0], [self.usual[resource[0]]])

    def at(self, resource: Resource, step: int) -> int:
        """Return the capacity in one step."""
        if resource not in self._pieces:
            return self.usual[resource[0]]
        starts, values = self._pieces[resource]
        return values[bisect_right(starts, step) - 1]

    def between(self, resource: Resource, start: int, end: int) -> list[tuple[int, int, int]]:
        """Return (start, end, capacity) for each stretch of constant capacity within a window."""
        starts, values = self.pieces(resource)
        first, last = bisect_right(starts, start) - 1, bisect_left(starts, end)
        edges = [start, *starts[first + 1 : last], end]
        return list(zip(edges, edges[1:], values[first:last]))

    def next_open(self, resource: Resource, step: int) -> float:
        """Return the first step from this one on with any capacity; infinite if there is none."""
        starts, values = self.pieces(resource)
        for k in range(bisect_right(starts, step) - 1, len(starts)):
            if values[k]:
                return max(step, starts[k])
        return math.inf

    def last_open(self, resource: Resource, step: int) -> int:
        """Return the last step up to this one with any capacity, or -1 if there is none."""
        starts, values = self.pieces(resource)
        for k in range(bisect_right(starts, step) - 1, -1, -1):
            if values[k]:
                return step
            step = starts[k] - 1
        return -1
