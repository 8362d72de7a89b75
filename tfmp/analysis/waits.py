"""A plan as a person sets it: a wait on the ground, followed by a wait in each sector."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from tfmp.model import Flight, Plan


def plan_of(flight: Flight, waits: Sequence[int]) -> Plan:
    """Return the plan on the filed route that has these waits, in steps."""
    return Plan(0, tuple(due + late for due, late in zip(flight.unimpeded(), accumulate(waits), strict=True)))


def waits_of(flight: Flight, plan: Plan) -> list[int]:
    """Return the waits of a plan, in steps."""
    late = [time - due for time, due in zip(plan.times, flight.unimpeded(plan.option))]
    return [after - before for before, after in pairwise([0, *late])]
