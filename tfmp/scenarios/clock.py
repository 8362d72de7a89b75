"""Steps as people tell the time: by their own clock where a scenario has a start, else in minutes."""

from contextlib import suppress
from datetime import datetime, timedelta

from tfmp.model import Scenario, limits


def moment(scenario: Scenario, step: float) -> datetime | None:
    """Return the date and time of a step, if the scenario has a start and the calendar reaches that far."""
    if scenario.geometry and (start := scenario.geometry.start_time):
        with suppress(OverflowError):
            return start + timedelta(seconds=round(step * scenario.step_seconds))
    return None


def clock(scenario: Scenario, step: float) -> str:
    """Return a step as '08:30', with seconds and the day if needed, or as 'minute 12' with no start time."""
    if (time := moment(scenario, step)) is None:
        return f"minute {minutes(scenario, step)}"
    start = moment(scenario, 0)
    day = "" if start and time.date() == start.date() else f" on {time.day} {time:%b}"
    return f"{time:%H:%M:%S}{day}" if time.second else f"{time:%H:%M}{day}"


def period(scenario: Scenario, start: int, end: int) -> str:
    """Describe a window: 'from 08:30 to 09:30', 'from minute 20 to 45', 'from 08:30 on', 'at all times'."""
    if end >= limits.LAST_STEP:
        return f"from {clock(scenario, start)} on" if start > 0 else "at all times"
    return f"from {clock(scenario, start)} to {clock(scenario, end).removeprefix('minute ')}"


def minutes(scenario: Scenario, steps: float) -> str:
    """Return a number of steps as minutes, to a tenth and with no unit: '2', '0.3', '1,250'."""
    return f"{steps * scenario.step_minutes:,.1f}".removesuffix(".0")
