"""Time lost: how much later a drone lands than if it had left when it asked to and flown at its true speed.

Delay counts from the schedule in whole steps. Under sectors each stay is rounded to whole steps, and to at
least one, which also slows the drone. Time lost includes that, so it compares airspaces and steps fairly.
"""

from statistics import fmean

from tfmp.model.scenario import Flight, Scenario
from tfmp.model.schedule import Plan, Schedule

# The figure's name in a study's rows and table.
TIME_LOST = "time_lost"


def time_lost(scenario: Scenario, flight: Flight, plan: Plan) -> float:
    """Return the minutes that a flight loses. It is negative if rounding made the drone faster.

    A flight with no trajectory has no known speed, so it loses just its delay.
    """
    step = scenario.step_seconds
    if scenario.separation:
        lands = plan.times[0] * step + flight.options[plan.option].trajectory[-1][0]
    else:
        lands = plan.times[-1] * step
    duration = flight.trajectory[-1][0] if len(flight.trajectory) > 1 else flight.duration * step
    return (lands - flight.departure * step - duration) / 60


def mean_time_lost(scenario: Scenario, schedule: Schedule) -> float:
    """Return the minutes that a flight loses, on average over all flights; 0 if there are none."""
    return fmean([time_lost(scenario, flight, schedule[flight.id]) for flight in scenario.flights] or [0])
