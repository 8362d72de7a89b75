"""A day of demand: the weight of each clock hour, and the hours in which a depot is open."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import time
from itertools import accumulate
from typing import Any

from tfmp.model import InputError, Scenario
from tfmp.scenarios.clock import moment

# The weight of each clock hour from 0 to 23. An empty profile is steady demand, with no time of day.
Profile = tuple[float, ...]

_MEAL_SHARES = (2.4, 6.4, 7.4, 6.9, 5.7, 5.1, 5.5, 8.2, 12.7, 16.8, 11.9, 6.5, 3.1)
MEALS: Profile = (0.0,) * 9 + _MEAL_SHARES + (0.0,) * 2
PROFILES: dict[str, Profile] = {"flat": (), "meals": MEALS}
MEALS_CREDIT = (
    "The hours of demand follow 15,701 meal orders on ten days, published by Grubhub and Georgia Tech "
    "(github.com/grubhub/mdrplib). Couriers took those meals, and not drones. Their clock times are hidden, "
    "so each day's busiest hour was set at 18:00, which sharpens that peak a little."
)
DAY_MINUTES = 24 * 60
# A closing time that is no later than this, and before the opening time, is on the next morning.
_SMALL_HOURS = 6 * 60
_TIME = re.compile(r"(\d{1,2})(?:\s*[:h]\s*(?:([0-5]\d)(?::00(?:\.0+)?)?)?)?\s*(?:([ap])\.?m\.?)?", re.I)
_DASH = re.compile(r"[-–]| to ")


def clock_minutes(value: Any) -> int:
    """Return the minutes since midnight of '09:30', '9h30' or '9:30 am'. Hours go on past 24, up to 48."""
    text = f"{value:%H:%M}" if isinstance(value, time) else str(value).strip().removesuffix(".0")
    if match := _TIME.fullmatch(text):
        hour, minute, half = int(match[1]), int(match[2] or 0), (match[3] or "").lower()
        if half and 1 <= hour <= 12:
            return 60 * (hour % 12 + 12 * (half == "p")) + minute
        if not half and 60 * hour + minute <= 2 * DAY_MINUTES:
            return 60 * hour + minute
    raise InputError(f"should be a time of day such as 09:00, not {text[:40]!r}")


def clock_text(minutes: int) -> str:
    """Return minutes since midnight as '09:30'."""
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


class OpeningHours:
    """When a depot takes requests. Without an opening or a closing time, that end of the day is open."""

    def __init__(self, opens: str | None, closes: str | None, day: "Day | None" = None) -> None:
        """A time that stands alone is taken within the `day`, which may run past midnight."""
        self._day_start, day_end = (day.start, day.start + day.minutes) if day else (0, 0)

        def minute(text: str | None) -> int | None:
            if text is None:
                return None
            first = clock_minutes(text)
            next_morning = (
                first < self._day_start and first + DAY_MINUTES <= day_end and not (opens and closes)
            )
            return first + DAY_MINUTES * next_morning

        self._opens, self._closes = minute(opens), minute(closes)
        start = self._day_start if self._opens is None else self._opens
        if self._closes is not None and self._closes <= _SMALL_HOURS and self._closes < max(start, 1):
            self._closes += DAY_MINUTES
        if self._opens is not None and self._closes is not None and self._closes <= self._opens:
            when = "before it opens at" if self._closes < self._opens else "just as it opens at"
            raise InputError(
                f"closes at {closes}, {when} {opens}; for that time on the next day, "
                f"write {clock_text(self._closes % DAY_MINUTES + DAY_MINUTES)}"
            )

    def __contains__(self, minute: float) -> bool:
        """Return whether it is open so many minutes after the first midnight."""
        if self._opens is not None and self._closes is not None:
            return (minute - self._opens) % DAY_MINUTES < self._closes - self._opens
        today = self._day_start + (minute - self._day_start) % DAY_MINUTES
        return (self._opens or 0) <= today and (self._closes is None or today < self._closes)


class Day:
    """The period over which flights are requested, and how busy each part of it is."""

    def __init__(self, profile: Profile, steady_minutes: int) -> None:
        """A profile's day starts after its longest quiet spell. Steady demand is centred on noon."""
        self._shares: list[float] = []
        # The minute of the clock at which it starts, its length, and how long it would be at its busiest.
        self.start = 60 * max(0, 12 - steady_minutes // 120)
        self.minutes, self.busy_minutes = steady_minutes, float(steady_minutes)
        if not profile:
            return
        busy = [hour for hour in range(24) if profile[hour]]
        quiet_before = {hour: (hour - last - 1) % 24 for last, hour in zip([busy[-1], *busy], busy)}
        first = max(busy, key=quiet_before.__getitem__)
        self._shares = [profile[(first + k) % 24] / max(profile) for k in range(24 - quiet_before[first])]
        self._starts = list(accumulate((60 * share for share in self._shares), initial=0.0))
        self.start, self.minutes, self.busy_minutes = 60 * first, 60 * len(self._shares), self._starts[-1]

    def minute_of(self, busy_minute: float) -> float:
        """Return the minute of the period by which as much is requested as in so long at the busiest rate.

        This stretches a steady Poisson stream into one whose rate follows the profile.
        """
        if not self._shares:
            return busy_minute
        hour = bisect_right(self._starts, busy_minute) - 1
        return 60 * hour + min((busy_minute - self._starts[hour]) / self._shares[hour], 60 - 1e-9)

    def __str__(self) -> str:
        end = (self.start + self.minutes - 1) % DAY_MINUTES + 1
        return f"from {clock_text(self.start)} to {clock_text(end)}"


def checked_profile(weights: Sequence[float]) -> Profile:
    """Return 24 weights as a profile, or raise an `InputError` that says what is wrong with them."""
    if len(weights) != 24:
        raise InputError(f"should have a weight for each of the 24 hours, not {len(weights)}")
    for hour, weight in enumerate(weights):
        if not 0 <= weight <= 1e12:
            raise InputError(f"the weight of {clock_text(60 * hour)} should be 0 or more, not {weight:g}")
    if not any(weights):
        raise InputError("every hour has a weight of 0, so nothing would be requested")
    return tuple(map(float, weights))


def parse_profile(value: Any) -> Profile:
    """Read a profile's name, weights by hour such as '9-17=1,18=2.5', 24 weights, or a scenario's orders."""
    if isinstance(value, Scenario):
        return profile_of(value)
    if isinstance(value, str) and value.lower() in PROFILES:
        return PROFILES[value.lower()]
    try:
        if isinstance(value, str):
            parts = [part for part in re.split(r"[,;\n]", value) if part.strip()]
            value = dict(part.split("=") for part in parts) if "=" in value else parts or None
        weights = _by_hour(value) if hasattr(value, "items") else [float(weight) for weight in value]
    except (InputError, ValueError, TypeError, OverflowError):
        raise InputError(
            f"should be {' or '.join(PROFILES)}, a file, or weights by hour such as 9-17=1,18=2.5"
        ) from None
    return checked_profile(weights) if len(value) else ()


def whole_hours(text: Any) -> list[int]:
    """Return the clock hours of '9', '09:00' or a span such as '9-17', which ends at 17:00."""
    ends = [divmod(clock_minutes(end), 60) for end in _DASH.split(str(text), 1)]
    if any(minutes for _, minutes in ends):
        raise InputError(f"{text} is not a whole hour")
    first, last = ends[0][0], ends[-1][0]
    return [(first + k) % 24 for k in range((last - first - 1) % 24 + 1 if len(ends) > 1 else 1)]


def _by_hour(weights: Mapping[Any, Any]) -> list[float]:
    """Return 24 weights from those of single hours and of spans. Of two for one hour, the later holds."""
    found = {hour: float(weight) for hours, weight in weights.items() for hour in whole_hours(hours)}
    return [found.get(hour, 0) for hour in range(24)]


def profile_text(profile: Profile) -> str:
    """Return a profile as `parse_profile` reads it."""
    name = next((name for name, known in PROFILES.items() if known == profile), None)
    return name or weights_text(profile)


def weights_text(profile: Profile) -> str:
    """Return a profile's weights as '9=2.4,10=6.4'."""
    return ",".join(f"{hour}={weight:.12g}" for hour, weight in enumerate(profile) if weight)


def profile_of(scenario: Scenario) -> Profile:
    """Return the number of a scenario's flights that ask to leave in each clock hour."""
    moments = [moment(scenario, flight.departure) for flight in scenario.flights]
    hours = Counter(when.hour for when in moments if when)
    if not hours:
        raise InputError("these flights have no times of day to take the hours of demand from")
    return checked_profile([hours[hour] for hour in range(24)])
