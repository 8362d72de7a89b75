"""Fly a schedule with late take-offs: who would be in conflict, and who must wait. It needs no solver."""

import math
from collections import Counter
from collections.abc import Sequence

from tfmp.model import Plan, Resource, Scenario, limits
from tfmp.model.capacity import CapacityTable
from tfmp.model.schedule import uses

# A cell is one resource in one step, as a number: the resource's own, times this, plus the step.
_STEPS = 2**60


class Replay:
    """A late flight keeps its plan, shifted as a whole. Only `buffer` steps behind it stay reserved."""

    def __init__(self, scenario: Scenario, plans: Sequence[Plan], buffer: int = 0) -> None:
        numbers: dict[Resource, int] = {}
        self._cells = [
            [
                numbers.setdefault(use.resource, len(numbers)) * _STEPS + step
                for use in uses(flight, plan, buffer)
                for step in range(use.start, use.end)
            ]
            for flight, plan in zip(scenario.flights, plans)
        ]
        self._take_offs = [plan.times[0] for plan in plans]
        self._resources, self._capacity = list(numbers), CapacityTable(scenario)
        pieces = [self._capacity.pieces(resource)[1] for resource in numbers]
        self._steady = [values[0] if len(values) == 1 else None for values in pieces]
        self._closing = [[c for c in cells if 0 in pieces[c // _STEPS]] for cells in self._cells]

    def conflicts(self, late: Sequence[int]) -> int:
        """Count the flights that would at some step be in a sector or on a pad that is over its capacity."""
        flown = [[cell + steps for cell in cells] for cells, steps in zip(self._cells, late)]
        load = Counter(cell for cells in flown for cell in cells)
        over = {cell for cell, count in load.items() if count > self._room(cell)}
        return sum(not over.isdisjoint(cells) for cells in flown)

    def waits(self, late: Sequence[int]) -> list[float]:
        """Return each flight's further steps on the ground; infinite if its way never opens again.

        In the order in which they are ready, flights take the first take-off that is clear of those before.
        """
        load: dict[int, int] = {}
        full: set[int] = set()
        waits: list[float] = [0] * len(late)
        for _, _, k in sorted((time + late[k], time, k) for k, time in enumerate(self._take_offs)):
            cells, shift = self._cells[k], self._past_closures(k, late[k])
            while shift is not None and not full.isdisjoint(map(shift.__add__, cells)):
                shift = self._past_closures(k, shift + 1)
            waits[k] = math.inf if shift is None else shift - late[k]
            for cell in () if shift is None else map(shift.__add__, cells):
                load[cell] = count = load.get(cell, 0) + 1
                if count >= self._room(cell):
                    full.add(cell)
        return waits

    def _room(self, cell: int) -> int:
        room = self._steady[number := cell // _STEPS]
        return self._capacity.at(self._resources[number], cell % _STEPS) if room is None else room

    def _past_closures(self, flight: int, shift: int) -> int | None:
        """Return the least shift from this one on at which the flight meets no closure."""
        while self._closing[flight]:
            cells = (divmod(cell + shift, _STEPS) for cell in self._closing[flight])
            opens = [(self._capacity.next_open(self._resources[number], t), t) for number, t in cells]
            wait = max(step - t for step, t in opens)
            if wait and max(opens)[0] >= limits.LAST_STEP:
                return None
            if not wait:
                break
            shift += int(wait)
        return shift
