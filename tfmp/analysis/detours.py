"""What it costs to close part of the sky for good, so that routes go round it."""

import math
from itertools import pairwise
from statistics import fmean

from tfmp.analysis import exposure
from tfmp.analysis.wording import count, duration, listed
from tfmp.model import Result, Scenario
from tfmp.scenarios.draft import Draft

# A route that grows by less than this is the same route.
_SAME_METRES = 1


def sentences(
    draft: Draft, scenario: Scenario, result: Result, open_sky: Scenario, without: Result
) -> list[str]:
    """Say what a draft's edits add in distance and time, and who is flown over instead.

    `open_sky` is the draft's `reference`, and `without` is its result. A detour is part of the route that is
    filed, so the schedule does not count it as delay. Landing times are compared instead.
    """
    lengths, open_lengths = _route_metres(scenario, result), _route_metres(open_sky, without)
    if not (both := [name for name in lengths if name in open_lengths]) or not scenario.geometry:
        return []
    detours = [extra for name in both if (extra := lengths[name] - open_lengths[name]) > _SAME_METRES]
    later = scenario.step_minutes * fmean(
        result.schedule[name][1][-1] - without.schedule[name][1][-1] for name in both
    )
    flights = count(len(both), "flight")
    if detours:
        verb = "goes" if len(detours) == 1 else "go"
        distance = (
            f"{len(detours):,} of {flights} {verb} a longer way, by {_distance(fmean(detours))} on average"
        )
    else:
        distance = f"none of the {flights} goes a longer way"
    change = f"{duration(abs(later))} {'later' if later > 0 else 'earlier'}" if later else "no later"
    before, after = exposure.by_place(open_sky, without), exposure.by_place(scenario, result)
    return [
        f"With {_edits(draft)}, {distance}.",
        f"Counting detours and waiting, the {flights} land {change} on average than with that sky open.",
        exposure.flown_over_instead(scenario.geometry, before, after),
    ]


def _edits(draft: Draft) -> str:
    if draft.replace(closed=()).unedited:
        others = draft.added or draft.removed or any(change.capacity for change in draft.changes)
        return "part of the sky closed, and the other edits" if others else "part of the sky closed"
    names = [place.title.replace("The sky", "the sky", 1) for place in draft.closed]
    return f"{listed(names) if len(names) <= 3 else count(len(names), 'place')} closed for good"


def _route_metres(scenario: Scenario, result: Result) -> dict[str, float]:
    tracks = zip(scenario.flights, exposure.flown_lines(scenario, result))
    return {flight.id: sum(math.dist(*leg) for leg in pairwise(track)) for flight, track in tracks}


def _distance(metres: float) -> str:
    return f"{metres / 1000:.1f} km" if metres >= 995 else f"{max(10, round(metres, -1)):.0f} m"
