"""Close encounters: pairs of airborne drones that come within a distance. See docs/safety.md."""

import weakref
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pydantic import Field

from tfmp.airspace.memo import per_scenario
from tfmp.airspace.tracks import Track, flown_tracks, has_tracks, shifted
from tfmp.model import InputError, Plan, Scenario, Schedule, limits
from tfmp.model.base import Real, Record
from tfmp.model.checks.hubs import flown_legs
from tfmp.model.checks.legs import (
    EAST,
    HEIGHT,
    NORTH,
    SECONDS,
    Floats,
    Indices,
    Legs,
    nearby_legs,
)

# The names of the two figures in a study's rows and table.
ENCOUNTERS, BETWEEN_OPERATORS = "encounters", "encounters_between_operators"
# Drones that are exactly the distance apart do not meet, whatever the rounding error.
_TOLERANCE_METRES = 1e-5


class Within(Record):
    """Two drones meet if they are less than both distances apart at one moment."""

    horizontal_metres: Real = Field(default=150, gt=0, le=100_000)
    vertical_metres: Real = Field(default=30, gt=0, le=100_000)

    def __str__(self) -> str:
        return f"{self.horizontal_metres:,g} m sideways and {self.vertical_metres:,g} m in height"

    @property
    def flag(self) -> str | None:
        """The value of `--within`, or None if the flag is not needed."""
        return None if self == USUAL else f"{self.horizontal_metres:g},{self.vertical_metres:g}"


USUAL = Within()


class Encounter(NamedTuple):
    """Two flights at their closest over the ground, and the point half-way between them."""

    flight: str
    other: str
    between_operators: bool
    seconds: float
    east: float
    north: float
    height: float
    horizontal_metres: float
    vertical_metres: float


def encounters(
    scenario: Scenario, schedule: Schedule | None = None, within: Within = USUAL
) -> tuple[Encounter, ...]:
    """Return the encounters of a schedule, or with no management and at true speeds, in order of time.

    The last few answers are kept, so that each part of a page can ask.
    """
    plans = None if schedule is None else tuple(schedule[flight.id] for flight in scenario.flights)
    found = _remembering(scenario)(plans, within)
    if isinstance(found, str):
        raise InputError(found)
    return found


def known_encounters(
    scenario: Scenario, schedule: Schedule | None, within: Within
) -> tuple[Encounter, ...] | None:
    """Return the `encounters`, or None if no position is known or they are past a limit."""
    try:
        return encounters(scenario, schedule, within) if has_tracks(scenario) else None
    except InputError:
        return None


def encounter_figures(
    scenario: Scenario, schedule: Schedule | None = None, within: Within = USUAL
) -> dict[str, int]:
    """Return the two counts for a study's row; none if no position is known."""
    return counts(encounters(scenario, schedule, within)) if has_tracks(scenario) else {}


def counts(found: tuple[Encounter, ...]) -> dict[str, int]:
    """Count all the encounters, and those between different operators."""
    return {ENCOUNTERS: len(found), BETWEEN_OPERATORS: sum(pair.between_operators for pair in found)}


def among(
    scenario: Scenario,
    tracks: Mapping[str, Track],
    within: Within = USUAL,
    late: Mapping[str, float] | None = None,
) -> tuple[Encounter, ...]:
    """Return the encounters among tracks of the scenario's flights, each moved by its `late` seconds."""
    names = list(tracks)
    flown = [shifted(tracks[name], late[name]) if late else tracks[name] for name in names]
    legs = flown_legs(scenario.hubs, [scenario.by_id[name] for name in names], flown)
    batches = [np.empty((0, 8))]
    for one, other in nearby_legs(legs, within.horizontal_metres, within.vertical_metres):
        batches.append(_closest_of_each_pair(_approaches(legs, one, other, within)))
        if sum(map(len, batches)) > limits.ENCOUNTERS:
            raise InputError(
                f"there are more than the limit of {limits.ENCOUNTERS:,} close encounters; "
                "use fewer flights or shorter distances"
            )
    rows = _closest_of_each_pair(np.concatenate(batches))
    columns = rows[np.argsort(rows[:, 2], kind="stable")].T
    pairs = columns[:2].astype(int)
    operators = np.array([scenario.by_id[name].operator for name in names], object)[pairs]
    flights, others = np.array(names, object)[pairs].tolist()
    return tuple(
        map(Encounter, flights, others, (operators[0] != operators[1]).tolist(), *columns[2:].tolist())
    )


@per_scenario
def _remembering(
    scenario: Scenario,
) -> Callable[[tuple[Plan, ...] | None, Within], tuple[Encounter, ...] | str]:
    """Return a function that gives the encounters, or why they were refused, which takes as long to find."""
    alive = weakref.ref(scenario)  # A strong reference would keep the scenario in memory for good.

    @lru_cache(maxsize=8)
    def find(plans: tuple[Plan, ...] | None, within: Within) -> tuple[Encounter, ...] | str:
        scenario = alive()
        assert scenario is not None
        schedule = None if plans is None else dict(zip(scenario.by_id, plans))
        try:
            return among(scenario, flown_tracks(scenario, schedule), within)
        except InputError as error:
            return str(error)

    return find


def _approaches(legs: Legs, one: Indices, other: Indices, within: Within) -> Floats:
    """Return a row for each pair of legs that meets: its two tracks, then the numbers of an `Encounter`.

    While both legs are flown, the gap between the drones is g(u) = gap + u × change, for u from 0 to 1.
    They are close in height on one interval of u. On it, the square of their distance over the ground is a
    parabola, whose least value decides.
    """
    begin = np.maximum(legs.start[one, SECONDS], legs.start[other, SECONDS])
    end = np.minimum(legs.end[one, SECONDS], legs.end[other, SECONDS])
    gap = legs.at(one, begin) - legs.at(other, begin)
    change = legs.at(one, end) - legs.at(other, end) - gap
    vertical, above, climb = within.vertical_metres - _TOLERANCE_METRES, gap[:, HEIGHT], change[:, HEIGHT]

    level = np.abs(climb) < 1e-9
    divisor = np.where(level, 1, climb)
    same_height = np.where(level, 0, -above / divisor)
    half_width = np.where(level, np.where(np.abs(above) < vertical, np.inf, -1), vertical / np.abs(divisor))
    first, last = np.maximum(0, same_height - half_width), np.minimum(1, same_height + half_width)

    apart, closing = gap[:, [EAST, NORTH]], change[:, [EAST, NORTH]]
    speed = (closing**2).sum(axis=1)
    # Drones that keep their distance over the ground are closest when they are nearest in height.
    steady = speed < 1e-12
    nearest = np.where(steady, same_height, -(apart * closing).sum(axis=1) / np.where(steady, 1, speed))
    share = np.minimum(np.maximum(nearest, first), last)
    gap += share[:, None] * change
    horizontal = np.hypot(gap[:, EAST], gap[:, NORTH])

    met = (first <= last) & (horizontal < within.horizontal_metres - _TOLERANCE_METRES)
    one, other, gap = one[met], other[met], gap[met]
    middle = legs.at(one, (begin + share * (end - begin))[met]) - gap / 2
    return np.column_stack([legs.track[one], legs.track[other], middle, horizontal[met], abs(gap[:, HEIGHT])])


def _closest_of_each_pair(rows: Floats) -> Floats:
    """Keep one row of `_approaches` for each two tracks: the closest over the ground, then in height."""
    one, other, seconds, *_, horizontal, vertical = rows.T
    order = np.lexsort((seconds, vertical.round(3), horizontal.round(3), other, one))
    leads = (np.diff(one[order], prepend=-1) != 0) | (np.diff(other[order], prepend=-1) != 0)
    return rows[order[leads]]
