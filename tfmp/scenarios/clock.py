"""Steps as people tell the time: by their own clock where a scenario has a start, else in minutes."""

from datetime import datetime

from tfmp.model import Scenario, limits


def moment(scenario: Scenario, step: float) -> datetime | None:
    """Return the date and time of a step, if the scenario has a start and the calendar reaches that far."""
    return scenario.geometry.moment(step * scenario.step_seconds) if scenario.geometry else None


def is_dated(scenario: Scenario) -> bool:
    """Return whether its start has a real date. A time of day alone is stored on a day of 1970."""
    return bool((start := moment(scenario, 0)) and start.year > 1970)


def start_in_words(scenario: Scenario) -> str | None:
    """Return 'on 14 June 2025 at 08:00 UTC', or 'at 08:00' if only the time of day is known."""
    if (start := moment(scenario, 0)) is None:
        return None
    day = f"on {start.day} {start:%B %Y} " if is_dated(scenario) else ""
    return f"{day}at {start:%H:%M %Z}".rstrip()


def timestamp(scenario: Scenario, step: float) -> str | None:
    """Return a step for a table: '2025-06-14 08:30:00', or '08:30:00' if there is no date."""
    if (time := moment(scenario, step)) is None:
        return None
    return f"{time:%Y-%m-%d %H:%M:%S}" if is_dated(scenario) else f"{time:%H:%M:%S}"


def clock(scenario: Scenario, step: float, before_day: str = " on ") -> str:
    """Return a step as '08:30', with seconds and the day if needed, or as 'minute 12' with no start time."""
    if (time := moment(scenario, step)) is None:
        return f"minute {minutes(scenario, step)}"
    start = moment(scenario, 0)
    day = ""
    if start and (days := (time.date() - start.date()).days):
        day = before_day + (f"{time.day} {time:%b}" if is_dated(scenario) else f"day {days + 1}")
    return f"{time:%H:%M:%S}{day}" if time.second else f"{time:%H:%M}{day}"


def period(scenario: Scenario, start: int, end: int) -> str:
    """Describe a window: 'from 08:30 to 09:30', 'from minute 20 to 45', 'from 08:30 on', 'at all times'."""
    if end >= limits.LAST_STEP:
        return f"from {clock(scenario, start)} on" if start > 0 else "at all times"
    until = clock(scenario, end) if moment(scenario, end) else minutes(scenario, end)
    return f"from {clock(scenario, start)} to {until}"


def minutes(scenario: Scenario, steps: float) -> str:
    """Return a number of steps as minutes, to a tenth and with no unit: '2', '0.3', '1,250'."""
    return f"{steps * scenario.step_minutes:,.1f}".removesuffix(".0")
