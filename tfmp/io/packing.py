"""A schedule as a short text that fits in a link: each flight's option and waits, deflated, in Base64."""

import base64
import json
import zlib
from itertools import accumulate, pairwise

from tfmp.model import InputError, Scenario, Schedule
from tfmp.model.schedule import Plan

_MOST_BYTES = 2**22


def packed(scenario: Scenario, schedule: Schedule) -> str:
    """Return a schedule as text, which takes about 200 characters for 100 flights."""
    rows = []
    for flight in scenario.flights:
        option, times = schedule[flight.id]
        delays = [time - due for time, due in zip(times, flight.unimpeded(option))]
        rows.append(row := [option, *(after - before for before, after in pairwise([0, *delays]))])
        while row and not row[-1]:
            row.pop()
    content = zlib.compress(json.dumps(rows, separators=(",", ":")).encode(), 9)
    return base64.urlsafe_b64encode(content).decode().rstrip("=")


def unpacked(scenario: Scenario, text: str) -> Schedule:
    """Return plans for these flights. The caller must pass them through the gate."""
    schedule = {}
    try:
        content = zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), _MOST_BYTES)
        for flight, row in zip(scenario.flights, json.loads(content), strict=True):
            if not all(type(number) is int and 0 <= number <= 100_000 for number in row):
                raise ValueError(row)
            option, *waits = row or [0]
            due = flight.unimpeded(option)
            delays = accumulate(waits + [0] * (len(due) - len(waits)))
            schedule[flight.id] = Plan(option, tuple(a + b for a, b in zip(due, delays, strict=True)))
    except (ValueError, TypeError, IndexError, RecursionError, zlib.error):
        raise InputError("schedule: is cut short or mistyped") from None
    return schedule
