"""Requests that are not among a scenario's flights, and why."""

from collections import Counter
from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Annotated, NamedTuple

from pydantic import Field

from tfmp.model.base import OpenRecord, Recorded, Whole


class Cause(StrEnum):
    """Why a request is not flown. Scenario files store these values."""

    BATTERY = "battery"
    CLOSED = "closed"
    CLOSED_HOURS = "closed-hours"
    CAP = "cap"
    REMOVED = "removed"
    OFF_MAP = "off-map"
    TOO_LONG = "too-long"
    SAMPLE = "sample"
    ELSEWHERE = "elsewhere"
    UNREADABLE = "unreadable"


# For each cause, what completes "left out because", and a sentence that says how to keep the flights.
_WORDING = {
    Cause.BATTERY: ("the battery does not last the trip", "Give the drones a longer battery life."),
    Cause.CLOSED: ("closed sky bars the way", "Reopen the closure on the Scenario page, or give it an end."),
    Cause.CLOSED_HOURS: ("the depot is closed at that hour", "Give the depot longer opening hours."),
    Cause.CAP: ("the depot has reached its cap for the hour", "Raise the depot's cap."),
    Cause.REMOVED: ("the request was removed by hand", "Put the removed flights back on the Scenario page."),
    Cause.OFF_MAP: ("one end of the trip is not on the map", "Bring back the depot, or enlarge the map."),
    Cause.TOO_LONG: ("the route is longer than a scenario can hold", "Use larger sectors or longer steps."),
    Cause.SAMPLE: ("only a random sample was kept", "Import the files again with a larger sample."),
    Cause.ELSEWHERE: (
        "the position is too far from the others for one map",
        "Check the positions, or import those flights apart.",
    ),
    Cause.UNREADABLE: ("the file cannot be read or flown as written", "Mend the rows that the import lists."),
}


class LeftOut(NamedTuple):
    """One request that is not flown. `reason` is for people to read; code goes by the other fields."""

    id: str
    cause: Cause
    reason: str
    operator: str
    # The closed sector that stops it, if one can be named.
    sector: str | None = None
    # The minutes of battery that it needs, if that is the cause.
    battery_needed: float | None = None
    # The vertiport and the step that it asked to leave from, where they are known.
    origin: str | None = None
    departure: int | None = None


class Dropped(OpenRecord):
    """The requests that a scenario's source held and that it lacks, all for one cause."""

    count: Annotated[Whole, Field(ge=0, le=10**9)]
    # This completes 'they are left out because'.
    reason: str
    # A sentence that says how to keep them.
    remedy: str = ""
    cause: Recorded[Cause] = None


def counted(earlier: Iterable[Dropped], more: Mapping[Cause, int]) -> tuple[Dropped, ...]:
    """Return the counts of an earlier stage with those of a later one added, the commonest cause first."""
    counts, untyped = Counter(more), []
    for entry in earlier:
        if entry.cause is None:
            untyped.append(entry)
        else:
            counts[entry.cause] += entry.count
    typed = [
        Dropped(count=counts[cause], reason=reason, remedy=remedy, cause=cause)
        for cause, (reason, remedy) in _WORDING.items()
        if counts[cause]
    ]
    return tuple(sorted([*untyped, *typed], key=lambda entry: -entry.count))
