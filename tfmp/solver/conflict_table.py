"""The conflicts of separated paths, in the form in which a batch's network holds them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tfmp.model import Scenario, Schedule
from tfmp.model.checks.conflicts import conflicts
from tfmp.model.checks.legs import Indices, ranges


class Window(NamedTuple):
    """One flight on one of its routes. It may take off at the step `first` plus a wait below `width`."""

    flight: str
    option: int
    first: int
    width: int


class RouteConflicts(NamedTuple):
    """The conflicts of route r are those from first[r] up to first[r + 1]. Each is listed from both sides.

    If r waits w steps on the ground and route[k] waits v, they conflict when low[k] ≤ v − w ≤ high[k].
    `barred` is [route, wait]: the take-offs that conflict with a fixed flight.
    """

    first: Indices
    route: Indices
    low: Indices
    high: Indices
    barred: NDArray[np.bool]


def no_conflicts(routes: int, width: int) -> RouteConflicts:
    """Return the conflicts of routes under sectors, which have none."""
    empty = np.zeros(0, np.int64)
    return RouteConflicts(
        np.zeros(routes + 1, np.int64), empty, empty, empty, np.zeros((routes, width), bool)
    )


class ConflictTable:
    """The conflicts among a scenario's routes. They are computed once, and serve every batch of a run."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._number = {flight.id: f for f, flight in enumerate(scenario.flights)}
        self._departure = {flight.id: flight.departure for flight in scenario.flights}
        # The table holds for delays up to `_reach`, and for this many routes of each flight.
        self._reach, self._options = -1, 1

    @classmethod
    def of(cls, scenario: Scenario) -> "ConflictTable | None":
        """Return the table of a scenario on separated paths, and None under sectors."""
        return None if scenario.separation is None else cls(scenario)

    def among(self, windows: Sequence[Window], fixed: Schedule) -> RouteConflicts:
        """Return the conflicts that some routes can have with each other and with the fixed flights.

        A plan in `fixed` is ignored if its flight is among the routes.
        """
        self._cover(windows, fixed)
        flight, option, first, width = np.array([(self._number[w[0]], *w[1:]) for w in windows]).T
        path = flight * self._options + option
        count = self._first[path + 1] - self._first[path]
        route = np.repeat(np.arange(len(path)), count)
        other, low, high = self._table[:, ranges(self._first[path], count)]

        # Each other path is a route of the batch, or has a fixed take-off, or is not flown.
        others, which = np.unique(other, return_inverse=True)
        routes, moving = {p: r for r, p in enumerate(path.tolist())}, set(flight.tolist())
        other_route = np.array([routes.get(p, -1) for p in others.tolist()], np.int64)[which]
        take_off = np.array([self._take_off(p, fixed, moving) for p in others.tolist()], np.int64)[which]

        # A fixed flight bars a run of waits. Mark where each run begins and ends, and add up the marks.
        k = np.flatnonzero(take_off >= 0)
        ahead, widest = take_off[k] - first[route[k]], int(width.max())
        marks = np.zeros((len(path), widest + 1), np.int64)
        np.add.at(marks, (route[k], (ahead - high[k]).clip(0, widest)), 1)
        np.add.at(marks, (route[k], (ahead - low[k] + 1).clip(0, widest)), -1)

        # Between two routes, shifts of take-offs become differences of waits, as far as their windows reach.
        offset = first[other_route] - first[route]
        low = np.maximum(low - offset, 1 - width[route])
        high = np.minimum(high - offset, width[other_route] - 1)
        k = np.flatnonzero((other_route >= 0) & (low <= high))
        starts = np.searchsorted(route[k], np.arange(len(path) + 1))
        return RouteConflicts(starts, other_route[k], low[k], high[k], marks.cumsum(axis=1)[:, :-1] > 0)

    def _take_off(self, path: int, fixed: Schedule, moving: set[int]) -> int:
        """Return the step at which a fixed flight takes off on this path, or -1."""
        flight, option = divmod(path, self._options)
        plan = None if flight in moving else fixed.get(self._scenario.flights[flight].id)
        return plan.times[0] if plan is not None and plan.option == option else -1

    def _cover(self, windows: Sequence[Window], fixed: Schedule) -> None:
        """Compute the table again if these delays or routes are beyond it."""
        departure, flights = self._departure, self._scenario.flights
        delays = [w.first + w.width - 1 - departure[w.flight] for w in windows]
        reach = max(delays + [plan.times[0] - departure[name] for name, plan in fixed.items()])
        rerouted = any(w.option for w in windows) or any(plan.option for plan in fixed.values())
        if reach <= self._reach and (self._options > 1 or not rerouted):
            return
        if reach > self._reach:  # Doubling keeps the number of times small.
            self._reach = max(reach, 2 * self._reach)
        if rerouted:
            self._options = max(len(flight.options) for flight in flights)
        routes = [
            (f * self._options + k, (flight, k), flight.departure)
            for f, flight in enumerate(flights)
            for k in range(min(len(flight.options), self._options))
        ]
        numbers, paths, departures = zip(*routes)
        one, other, low, high = conflicts(self._scenario, paths, departures, self._reach)
        one, other = np.array(numbers)[one], np.array(numbers)[other]
        both = np.concatenate(
            [np.stack([one, other, low, high]), np.stack([other, one, -high, -low])], axis=1
        )
        both = both[:, both[0] // self._options != both[1] // self._options]
        both = both[:, np.argsort(both[0], kind="stable")]
        # The rows of the table are the other path, and the least and greatest barred shift.
        self._table = both[1:]
        self._first = np.searchsorted(both[0], np.arange(len(flights) * self._options + 1))
