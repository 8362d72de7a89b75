"""The price of replanning: how often a flight's slot changes, and how late."""

import math

from tfmp.analysis.sentences.wording import count, duration
from tfmp.model import Result, Scenario

# A change that comes less than this many minutes before take-off is late.
LATE_MINUTES = 2
# Each band's name, and the minutes before take-off at which it starts and ends.
BANDS = {
    f"Under {LATE_MINUTES} min": (0, LATE_MINUTES),
    f"{LATE_MINUTES} to 5 min": (LATE_MINUTES, 5),
    "5 to 10 min": (5, 10),
    "10 min or more": (10, math.inf),
}


def changes_per_flight(result: Result) -> float:
    """Return the mean number of times that a flight's plan changed after it was given."""
    return sum(flight.replans for flight in result.flights) / max(1, len(result.flights))


def share_changed(scenario: Scenario, result: Result, start: float, end: float) -> float:
    """Return the share of all flights whose latest change came `start` to `end` minutes before take-off."""
    notices = [flight.replan_notice for flight in result.flights if flight.replan_notice is not None]
    within = sum(start <= steps * scenario.step_minutes < end for steps in notices)
    return within / max(1, len(result.flights))


def slot_changes_sentence(scenario: Scenario, result: Result, unfrozen: Result | None = None) -> str:
    """Say how a live run changed slots, and what its freeze costs against the same run with none."""
    if all(flight.filed is None for flight in scenario.flights):
        return "No flight here says when it is filed, so every request counts as known from the start."
    notices = [flight.replan_notice for flight in result.flights if flight.replan_notice is not None]
    text = "No slot changes once it is given."
    if notices:
        latest = f"{duration(min(notices) * scenario.step_minutes)} before" if min(notices) else "just before"
        text = (
            f"Replanning changes the slots of {count(len(notices), 'drone')}, as late as {latest} take-off. "
            f"That is {changes_per_flight(result):.1f} changes for each flight."
        )
    if not (unfrozen and unfrozen.metrics and result.flights):
        return text
    extra = (
        scenario.step_minutes
        * (result.totals.total_delay - unfrozen.totals.total_delay)
        / len(result.flights)
    )
    effect = "leaves the average wait as it is"
    if extra:
        effect = f"makes the average wait {duration(abs(extra))} {'longer' if extra > 0 else 'shorter'}"
    fixed = duration(result.settings.freeze * scenario.step_minutes)
    return (
        f"{text} Fixing each slot {fixed} before take-off {effect}; without that there would be "
        f"{changes_per_flight(unfrozen):.1f} changes for each flight."
    )
