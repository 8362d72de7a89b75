"""What a pilot would check at a glance, to see that the files were understood."""

from statistics import median

import numpy as np

from tfmp.airspace.planner import PAD_SECONDS, VERTICAL_SPEED
from tfmp.importers.assembly.drafts import ImportDraft
from tfmp.importers.assembly.timeline import Timeline
from tfmp.importers.flights.traffic import FlightRequest
from tfmp.importers.notes import spoken
from tfmp.importers.values.coordinates import legs
from tfmp.importers.values.times import at

Figures = dict[str, dict[str, float]]
_TITLES = {"length_m": "Length", "duration_s": "Duration", "speed_mps": "Speed", "top_height_m": "Top height"}


def figures(draft: ImportDraft) -> Figures:
    """Return the least, the median and the most of each figure, over the flights as their files have them."""
    flights = [_measured(request) for _, request in draft.flights]
    columns = {key: [flight[key] for flight in flights if key in flight] for key in _TITLES}
    return {
        key: {
            name: round(float(pick(values)), 1)
            for name, pick in (("least", min), ("median", median), ("most", max))
        }
        for key, values in columns.items()
        if values
    }


def first_departure(draft: ImportDraft) -> str:
    """Return the first departure in words, with its time zone or word that it has none."""
    said = _moment(draft.timeline, min(request.departure for _, request in draft.flights))
    if draft.timeline.known == "elapsed":
        return f"{said}, with no clock time"
    return f"{said} {draft.timeline.zone or '(no time zone)'}"


def totals(draft: ImportDraft) -> dict[str, float]:
    """Return the number of trips, the seconds from the first to the last, and the busiest hour."""
    seconds = np.sort([request.departure for _, request in draft.flights])
    # An hour of the clock, unless there is no clock.
    start = draft.timeline.start_time
    past = start.minute * 60 + start.second if start else 0
    hours, trips = np.unique((seconds + past + 1e-6) // 3600, return_counts=True)
    return {
        "trips": len(seconds),
        "period_s": round(float(np.ptp(seconds))),
        "busiest_hour_trips": int(trips.max()),
        "busiest_hour_start_s": float(hours[trips.argmax()] * 3600 - past),
    }


def _moment(timeline: Timeline, seconds: float) -> str:
    if timeline.known == "elapsed":
        return f"minute {seconds / 60:g}"
    when = at(timeline.origin + seconds, timeline.zone)
    day = f"{when:%Y-%m-%d }" if timeline.known == "dated" else ""
    return f"{day}{when:%H:%M:%S}".removesuffix(":00")


def in_words(draft: ImportDraft) -> dict[str, str]:
    """Return each figure's range under its title; nothing for a finished scenario."""
    if not draft.flights:
        return {}
    trips, period, busiest, start = totals(draft).values()
    said = (
        {"Trips": f"{trips:,} over {spoken(period)}" if period else f"{trips:,} at once"} if trips > 1 else {}
    )
    if busiest < trips:
        said["Busiest hour"] = f"{busiest:,} from {_moment(draft.timeline, start)}"
    for key, values in figures(draft).items():
        least, most = (_worded(values[end], key) for end in ("least", "most"))
        unit = f" {most.partition(' ')[2]}" if key != "duration_s" else ""
        said[_TITLES[key]] = most if least == most else f"{least.removesuffix(unit)} to {most}"
    return said | {"First departure": first_departure(draft)}


def _worded(value: float, key: str) -> str:
    if key == "duration_s":
        return spoken(value)
    if key == "speed_mps":
        return f"{value:.3g} m/s"
    return f"{value / 1000:,.1f} km" if key == "length_m" and value >= 2000 else f"{value:,.0f} m"


def _measured(request: FlightRequest) -> dict[str, float]:
    if request.visits:
        return {"duration_s": sum(stay for _, stay in request.visits)}
    length, speed = float(legs(request.points).sum()), request.speed
    top = request.height if request.heights is None else float(request.heights.max())
    if request.seconds is None:
        duration = length / speed
        if request.heights is None:
            duration += 2 * (PAD_SECONDS + top / VERTICAL_SPEED)
    else:
        speed = length / (duration := float(request.seconds[-1]))
    return dict(zip(_TITLES, (length, duration, speed, top)))
