"""Pad rates a minute, where a step is too short to hold a whole share of them."""

import math
from collections import defaultdict
from collections.abc import Mapping

from tfmp.airspace.planner import VERTICAL_SPEED
from tfmp.model import CapacityChange, Flight, Scenario
from tfmp.model.scenario import Kind


def is_slot(scenario: Scenario, change: CapacityChange) -> bool:
    """Return whether a change only paces a pad, as those of `slots` do."""
    return change.kind != "sector" and change.end - change.start == 1 and scenario.step_seconds < 60


def slots(
    scenario: Scenario, departures: int, arrivals: int, pads: Mapping[str, int]
) -> list[CapacityChange]:
    """Return changes that spread each rate evenly over a minute, at the pads where it could be passed.

    The scenario's usual pad capacities are these rates a step, rounded up. On separated paths that is all
    that limits landings: a drone that cannot hold might never meet a slot at both ends. A hub has as
    many times the slots as it has `pads`, so these changes must come after those that give it its room.
    """
    steps = round(1 / scenario.step_minutes)
    raised = (change.capacity for change in scenario.capacity_changes if change.kind == "sector")
    room = max(scenario.capacity.sector, *raised, 0)
    kinds: dict[Kind, tuple[int, int]] = {"departure": (departures, 0), "arrival": (arrivals, -1)}
    spaced = False
    if scenario.separation:
        del kinds["arrival"]
        spaced = departures * _seconds_between_take_offs(scenario) >= 60
    changes = []
    for kind, (rate, end) in kinds.items():
        users: dict[str, list[Flight]] = defaultdict(list)
        for flight in scenario.flights if rate % steps else ():
            users[flight.destination if end else flight.origin].append(flight)
        for pad, flights in users.items():
            if spaced and pad not in scenario.hubs:
                continue
            number = pads.get(pad, 1)
            legs = {option.route[end] for flight in flights for option in flight.options}
            # Each drone holds the pad's sector for a while, which often keeps the rate by itself.
            most = len(dict(legs)) * room * math.ceil(steps / min(stay for _, stay in legs))
            if min(most, len(flights)) > rate * number:
                last = max(flight.arrival for flight in flights) + scenario.max_delay
                changes += [
                    CapacityChange(
                        kind=kind, resource=pad, start=step, end=step + 1, capacity=rate // steps * number
                    )
                    for step in range(last + 1)
                    if step * rate % steps >= rate % steps
                ]
    return changes


def _seconds_between_take_offs(scenario: Scenario) -> float:
    """Return the time that the separation by itself keeps between two planned flights from one pad."""
    assert scenario.separation
    heights = (max(point[3] for point in option.trajectory) for f in scenario.flights for option in f.options)
    climb = min([scenario.separation.vertical_metres, *heights])
    return scenario.separation.margin_seconds + climb / VERTICAL_SPEED
