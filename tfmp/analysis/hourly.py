"""A long period hour by hour: what was requested, what was lost, the waiting and the overflights."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

import pandas as pd

from tfmp.analysis import exposure
from tfmp.analysis.sentences.wording import count, duration
from tfmp.model import LeftOut, Result, Scenario
from tfmp.scenarios import districts
from tfmp.scenarios.clock import clock, moment

START, FLOWN, LOST, WAIT, PASSES = "start", "flown", "lost", "mean_wait", "overflights"
# A shorter period is read well enough whole, and a longer one would need a bar to a day.
_FEWEST_HOURS, _MOST_HOURS = 3, 24 * 14


def is_long(scenario: Scenario, left_out: Sequence[LeftOut] = ()) -> bool:
    """Return whether the requests span enough hours to be shown hour by hour."""
    steps = [flight.departure for flight in scenario.flights]
    steps += [request.departure for request in left_out if request.departure is not None]
    hours = (max(steps, default=0) - min(steps, default=0)) * scenario.step_minutes / 60
    return _FEWEST_HOURS - 0.5 < hours < _MOST_HOURS


def hour_of(scenario: Scenario, step: float) -> int:
    """Return the hour that holds a step. Hours are the clock's where there is one, and the first is 0."""
    return int((_minutes_past(scenario) + step * scenario.step_minutes) // 60)


def hour_start(scenario: Scenario, hour: int) -> float:
    """Return the step at which an hour of `hour_of` starts."""
    return (60 * hour - _minutes_past(scenario)) / scenario.step_minutes


def by_hour(
    scenario: Scenario, result: Result, left_out: Sequence[LeftOut] = (), place: str | None = None
) -> pd.DataFrame:
    """Return a row to each hour, from the first request to the last take-off.

    Requests and their mean wait in minutes count in the hour that they ask for. Overflights count in the hour
    of take-off, over one place or summed over all that the map names; with no map there is no such column.
    """
    waits: dict[int, list[float]] = defaultdict(list)
    for flight, row in zip(scenario.flights, result.flights):
        waits[hour_of(scenario, flight.departure)].append(row.total_delay * scenario.step_minutes)
    lost = Counter(hour_of(scenario, each.departure) for each in left_out if each.departure is not None)
    take_offs = [hour_of(scenario, row.times[0]) for row in result.flights]
    hours = range(min([*waits, *lost]), max([*take_offs, *lost]) + 1)
    table = pd.DataFrame(
        {
            START: [hour_start(scenario, hour) for hour in hours],
            FLOWN: [len(waits.get(hour, ())) for hour in hours],
            LOST: [lost[hour] for hour in hours],
            WAIT: [fmean(waits.get(hour, [0])) for hour in hours],
        }
    )
    if (geometry := scenario.geometry) and (names := [place] if place else districts.area_names(geometry)):
        passes = exposure.passes_by_group(scenario, result, names, take_offs)
        table[PASSES] = [passes.get(hour, 0) for hour in hours]
    return table


def untimed(scenario: Scenario, hours: pd.DataFrame) -> int:
    """Return how many requests a table of `by_hour` lacks. A file counts those left out, with no times."""
    return scenario.requested - int(hours[FLOWN].sum() + hours[LOST].sum())


def busiest(scenario: Scenario, hours: pd.DataFrame) -> str:
    """Say which hour of a table of `by_hour` has the most requests, and how they fare."""
    row = hours.loc[(hours[FLOWN] + hours[LOST]).idxmax()]
    requests, lost = int(row[FLOWN] + row[LOST]), int(row[LOST])
    noun = "flight" if untimed(scenario, hours) and not lost else "request"
    text = f"The busiest hour is from {clock(scenario, row[START])}, with {count(requests, noun)}"
    wait = f"an average wait of {duration(row[WAIT])}" if row[WAIT] else "no waiting"
    return f"{text}, {lost:,} of them lost, and {wait}" if lost else f"{text} and {wait}"


def _minutes_past(scenario: Scenario) -> float:
    """Return how far into its clock hour step 0 is."""
    start = moment(scenario, 0)
    return start.minute + start.second / 60 if start else 0
