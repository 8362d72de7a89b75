"""Fly a schedule with late take-offs: who would be in conflict, and who must wait. It needs no solver."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from tfmp.model import Plan, Resource, Scenario, limits
from tfmp.model.capacity import CapacityTable
from tfmp.model.checks.conflicts import conflicts
from tfmp.model.schedule import uses

# A cell is one resource in one step, as a number: the resource's own, times this, plus the step.
_STEPS = 2**60


class Replay:
    """A late flight keeps its plan, shifted as a whole.

    Neither a buffer nor a separation's margin of time counts, since both are there to be used up.
    """

    def __init__(self, scenario: Scenario, plans: Sequence[Plan]) -> None:
        self._paths = _BarredShifts(scenario, plans) if scenario.separation else None
        numbers: dict[Resource, int] = {}
        self._cells = [
            [
                numbers.setdefault(use.resource, len(numbers)) * _STEPS + step
                for use in uses(flight, plan)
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
        """Count the flights that would be in an overfull sector or pad, or too close to another flight."""
        flown = [[cell + steps for cell in cells] for cells, steps in zip(self._cells, late)]
        load = Counter(cell for cells in flown for cell in cells)
        over = {cell for cell, count in load.items() if count > self._room(cell)}
        close = self._paths.too_close(late) if self._paths else set()
        return sum(k in close or not over.isdisjoint(cells) for k, cells in enumerate(flown))

    def waits(self, late: Sequence[int]) -> list[float]:
        """Return each flight's further steps on the ground; infinite if its way never opens again.

        In the order in which they are ready, flights take the first take-off that is clear of those before.
        """
        load: dict[int, int] = {}
        full: set[int] = set()
        waits: list[float] = [0] * len(late)
        shifts: dict[int, int] = {}
        for _, _, k in sorted((time + late[k], time, k) for k, time in enumerate(self._take_offs)):
            cells, shift = self._cells[k], self._past_closures(k, late[k])
            while shift is not None and (
                not full.isdisjoint(map(shift.__add__, cells))
                or (self._paths and self._paths.meets(k, shift, shifts))
            ):
                shift = self._past_closures(k, shift + 1)
            if shift is None:
                waits[k] = math.inf
                continue
            waits[k], shifts[k] = shift - late[k], shift
            for cell in map(shift.__add__, cells):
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


class _BarredShifts:
    """On separated paths, the differences in lateness at which two flights come too close."""

    def __init__(self, scenario: Scenario, plans: Sequence[Plan]) -> None:
        assert scenario.separation
        self._scenario = scenario.replace(separation=scenario.separation.replace(margin_seconds=0))
        self._paths = [(flight, plan.option) for flight, plan in zip(scenario.flights, plans)]
        self._take_offs = [plan.times[0] for plan in plans]
        # By flight: another flight, and the least and greatest barred steps by which that one is the later.
        self._barred: list[list[tuple[int, int, int]]] = []
        self._reach = -1

    def too_close(self, late: Sequence[int]) -> set[int]:
        """Return the flights that come too close to another if each is this many steps late."""
        self._cover(max(late, default=0))
        shifts = dict(enumerate(late))
        return {flight for flight, shift in shifts.items() if self.meets(flight, shift, shifts)}

    def meets(self, flight: int, shift: int, flown: Mapping[int, int]) -> bool:
        """Return whether a flight, this many steps late, comes too close to one whose lateness is known."""
        self._cover(shift)
        return any(k in flown and low <= flown[k] - shift <= high for k, low, high in self._barred[flight])

    def _cover(self, steps: int) -> None:
        """Make sure that differences of up to this many steps are known."""
        if steps <= self._reach:
            return
        self._reach, self._barred = 2 * steps + 8, [[] for _ in self._paths]
        found = conflicts(self._scenario, self._paths, self._take_offs, self._reach)
        for one, other, low, high in zip(*(column.tolist() for column in found)):
            planned = self._take_offs[other] - self._take_offs[one]
            self._barred[one].append((other, low - planned, high - planned))
            self._barred[other].append((one, planned - high, planned - low))
