"""Where a column names no unit and the usual one gives nonsense, the one unit that makes sense."""

import numpy as np

from tfmp.importers.flights.plausibility import FASTEST, FASTEST_DRONE
from tfmp.importers.notes import Notes, spoken
from tfmp.importers.options import UNITS
from tfmp.importers.remedies import RefusalError, Remedy

_NAMES = {"us": "microseconds", "ms": "milliseconds", "min": "minutes", "h": "hours"}
_NAMES |= {"mm": "millimetres", "cm": "centimetres", "ft": "feet"}
# Metres: above the highest airliner, above any drone over any ground, and where drones usually top out.
_HIGHEST, _HIGHEST_DRONE, _USUAL_TOP = 16_000, 6_000, (10, 150)


def time_scale(lengths: np.ndarray, gaps: np.ndarray, duration: float, label: str, notes: Notes) -> float:
    """Return the seconds in a unit of plain times, judged by tracks' legs and their median duration."""
    moving = (gaps > 0) & (lengths > 0)
    if not moving.any():
        return 1
    # Ties share the next gap, and a hover says nothing of the unit.
    speed = float(np.percentile(lengths[moving] / gaps[moving], 60, method="lower"))
    if speed <= FASTEST and (speed > 0.1 or duration < 3 * 3600):
        return 1
    fitting = [
        unit
        for unit, scale in UNITS["time"].items()
        if 0.3 <= speed / scale <= FASTEST_DRONE and duration * scale >= 5
    ]
    doubt = f"in seconds, a flight would last {spoken(duration)} at {speed:,.3g} m/s"
    unit = _only(fitting, "time", doubt, label, notes)
    return UNITS["time"][unit]


def height_scale(heights: np.ndarray, speed: float, mavlink: bool, label: str, notes: Notes) -> float:
    """Return the metres in a unit of plain heights. `speed` is the traffic's, or 0 if it is unknown."""
    if not len(known := heights[~np.isnan(heights)]):
        return 1
    top = float(np.percentile(known, 75, method="lower" if len(known) > 1 else "higher"))
    if mavlink and top > 1000:
        fitting = ["mm"]
    elif top <= (_HIGHEST_DRONE if 0 < speed <= FASTEST_DRONE / 2 else _HIGHEST):
        return 1
    elif speed > FASTEST_DRONE:
        fitting = ["ft"] if top * UNITS["height"]["ft"] <= _HIGHEST else []
    else:
        fitting = [
            unit for unit in ("mm", "cm") if _USUAL_TOP[0] <= top * UNITS["height"][unit] <= _USUAL_TOP[1]
        ]
        # With no speed to go by, these may be airliners.
        if not speed and top < 45_000:
            fitting.append("ft")
    return UNITS["height"][
        _only(fitting, "height", f"in metres, flights would be {top:,.0f} m high", label, notes)
    ]


def _only(fitting: list[str], quantity: str, doubt: str, label: str, notes: Notes) -> str:
    if len(fitting) != 1:
        others = (
            f"it may be in {' or '.join(map(_NAMES.__getitem__, fitting))}"
            if fitting
            else "no other unit fits"
        )
        raise RefusalError(
            f"{notes.file}: {label} names no unit; {doubt}, and {others}",
            Remedy("unit", role=quantity, purpose="to give its unit"),
            Remedy("column", role=quantity, purpose="to read another column"),
        )
    notes.retract(Remedy("unit", role=quantity))
    notes.warn(f"{label}: it is read in {_NAMES[fitting[0]]}, since {doubt}", Remedy("unit", role=quantity))
    return fitting[0]
