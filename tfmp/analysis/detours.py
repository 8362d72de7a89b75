"""What it costs to close part of the sky for good, so that routes go round it."""

import math
from itertools import pairwise

import numpy as np

from tfmp.analysis import exposure
from tfmp.analysis.sentences.key_figures import average_wait
from tfmp.analysis.sentences.wording import duration
from tfmp.model import Result, Scenario
from tfmp.model.run import Run

# A route that grows by less than this is the same route.
_SAME_METRES = 1


def sentences(scenario: Scenario, result: Result, open_sky: Run) -> list[str]:
    """Say how much further the flights go than under open sky, and who is flown over instead.

    A way round is part of the route that is filed, so the schedule does not count it as waiting.
    """
    routes, direct = (
        _metres_and_minutes(scenario, result),
        _metres_and_minutes(open_sky.scenario, open_sky.result),
    )
    if not (extras := [routes[name] - direct[name] for name in routes if name in direct]):
        return []
    distance = "No flight goes a longer way."
    if detours := [extra for extra in extras if extra[0] > _SAME_METRES]:
        metres, minutes = np.mean(detours, axis=0).tolist()
        goes = "1 flight goes" if len(detours) == 1 else f"{len(detours):,} flights go"
        flying = f" ({duration(minutes)} of flying)" if minutes > 0 else ""
        distance = f"Besides the waiting, {goes} a longer way, by {_distance(metres)}{flying} on average."
        old = average_wait(open_sky.scenario, open_sky.result)
        new = average_wait(scenario, result) + minutes * len(detours) / len(extras)
        distance += (
            f" With that flying added, the average delay is {duration(new)}, against {duration(old)} before."
        )
    assert scenario.geometry
    before, after = exposure.by_place(open_sky.scenario, open_sky.result), exposure.by_place(scenario, result)
    return [distance, exposure.flown_over_instead(scenario.geometry, before, after)]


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
