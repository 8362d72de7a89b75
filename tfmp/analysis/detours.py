"""What it costs to close part of the sky for good, so that routes go round it."""

import math
from itertools import pairwise
from statistics import fmean

import numpy as np

from tfmp.analysis import exposure
from tfmp.analysis.wording import count, duration, listed
from tfmp.model import Result, Scenario
from tfmp.scenarios.draft import Draft

# A route that grows by less than this is the same route.
_SAME_METRES = 1


def sentences(
    draft: Draft, scenario: Scenario, result: Result, open_sky: Scenario, without: Result
) -> list[str]:
    """Say what a draft's edits add in distance and in waiting, and who is flown over instead.

    `open_sky` is the draft's `reference`, which has the same flights, and `without` is its result. A way
    round is part of the route that is filed, so its flying time is given apart from the waiting.
    """
    routes, open_routes = _metres_and_minutes(scenario, result), _metres_and_minutes(open_sky, without)
    if not (both := [name for name in routes if name in open_routes]) or not scenario.geometry:
        return []
    extras = [routes[name] - open_routes[name] for name in both]
    flights = f"the {count(len(both), 'flight')} that can still be flown"
    if detours := [extra for extra in extras if extra[0] > _SAME_METRES]:
        metres, minutes = np.mean(detours, axis=0).tolist()
        verb = "goes" if len(detours) == 1 else "go"
        distance = f"{len(detours):,} of {flights} {verb} a longer way, by {_distance(metres)}"
        distance += f" ({duration(minutes)} of flying) on average" if minutes > 0 else " on average"
    else:
        distance = f"none of {flights} goes a longer way"
    now, before = (_mean_wait(scenario, run, set(both)) for run in (result, without))
    waiting = "as it is" if now == before else f"against {before}"
    places = exposure.by_place(open_sky, without), exposure.by_place(scenario, result)
    return [
        f"With {_edits(draft)}, {distance}.",
        f"Not counting the ways round, the mean wait is {now}, {waiting} with that sky open.",
        exposure.flown_over_instead(scenario.geometry, *places),
    ]


def _mean_wait(scenario: Scenario, result: Result, flights: set[str]) -> str:
    return duration(
        scenario.step_minutes * fmean(row.total_delay for row in result.flights if row.id in flights)
    )


def _edits(draft: Draft) -> str:
    if draft.replace(closed=()).unedited:
        others = draft.added or draft.removed or any(change.capacity for change in draft.changes)
        return "part of the sky closed, and the other edits" if others else "part of the sky closed"
    names = [place.title.replace("The sky", "the sky", 1) for place in draft.closed]
    return f"{listed(names) if len(names) <= 3 else count(len(names), 'place')} closed for good"


def _metres_and_minutes(scenario: Scenario, result: Result) -> dict[str, np.ndarray]:
    """Return the length of each flight's route, and its flying time at true speed (0 with no trajectory)."""
    found = {}
    for flight, track in zip(scenario.flights, exposure.flown_lines(scenario, result)):
        points = flight.options[result.schedule[flight.id][0]].trajectory
        seconds = points[-1][0] - points[0][0] if points else 0
        found[flight.id] = np.array([sum(math.dist(*leg) for leg in pairwise(track)), seconds / 60])
    return found


def _distance(metres: float) -> str:
    return f"{metres / 1000:.1f} km" if metres >= 995 else f"{max(10, round(metres, -1)):.0f} m"
