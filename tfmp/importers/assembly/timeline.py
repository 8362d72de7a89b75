"""Step 0, and where dates, times of day and plain numbers fall from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo

from tfmp.importers import limits
from tfmp.importers.flights.traffic import Request, Traffic
from tfmp.importers.notes import Notes, counted
from tfmp.importers.options import ImportOptions
from tfmp.importers.values.times import DAY, Basis, Moment, parse_time, settle_dates
from tfmp.model import InputError, Scenario

# A filing longer before the first departure than this counts as known from the start.
_EARLIEST_FILING = 2 * 3600
# Zones' schedules are followed for this long after the last departure.
_AFTERMATH = 12 * 3600


@dataclass(frozen=True)
class Timeline:
    """`origin` is step 0 in seconds since 1970; `known` says if its date, or its time of day, is real."""

    origin: float
    known: Basis
    zone: tzinfo | None
    step: float
    # Seconds after step 0 in which there may still be traffic.
    reach: float

    @property
    def start_time(self) -> datetime | None:
        """The clock time of step 0, if its date is known."""
        if self.known != "dated":
            return None
        start = datetime.fromtimestamp(self.origin, self.zone or UTC)
        return start if self.zone else start.replace(tzinfo=None)

    def seconds(self, moment: Moment) -> float:
        """Seconds after step 0. A date with no time zone is on the traffic's clock."""
        if moment.basis == "elapsed":
            return moment.seconds
        if moment.zone is None and self.zone:
            return (
                datetime.fromtimestamp(moment.seconds, UTC).replace(tzinfo=self.zone).timestamp()
                - self.origin
            )
        return moment.seconds - self.origin

    def anchored(self, opening: float, notes: Notes) -> "Timeline":
        """Traffic with no date is put on the day, or at the moment, when the first zone comes into force."""
        if self.known == "dated":
            return self
        zone = self.zone or UTC
        if self.known == "clock":
            opening = _on_day_of(opening, self.origin - _on_day_of(self.origin, 0, zone), zone)
        when = datetime.fromtimestamp(opening, zone)
        day = f"{when:%Y-%m-%d }" if when.year > 1970 else f"{when:%A }"
        notes.assume(
            f"the flights have no date, so they are taken to start on {day}at {when:%H:%M %Z}, "
            "to meet the first zone that has a time window (--start)"
        )
        return replace(self, origin=opening)


def scenario_timeline(scenario: Scenario, options: ImportOptions, notes: Notes) -> Timeline:
    """The timeline of a finished scenario, which the user may put at another time."""
    own = scenario.geometry.start_time if scenario.geometry else None
    start = _start(options, notes) or (parse_time(own.isoformat(), zone=options.tzinfo) if own else None)
    last = max((flight.departure for flight in scenario.flights), default=0) * scenario.step_seconds
    reach = min(last, limits.DAYS * DAY) + _AFTERMATH
    if start is None:
        return Timeline(0, "elapsed", options.tzinfo, scenario.step_seconds, reach)
    return Timeline(_placed(start), start.basis, start.zone, scenario.step_seconds, reach)


def place_in_time(
    files: Sequence[tuple[str, Traffic]], options: ImportOptions, notes: Notes
) -> tuple[Timeline, list[tuple[str, Request]]]:
    """The timeline, and each flight with its file's name and its times in seconds after step 0."""
    start = _start(options, notes)
    firsts = [first for _, traffic in files if (first := _first(traffic))]
    dated = [moment for moment in (start, *sorted(firsts, key=_placed)) if moment and moment.basis == "dated"]
    clocks = [moment for moment in (start, *firsts) if moment and moment.basis != "elapsed"]
    known: Basis = "dated" if dated else "clock" if clocks else "elapsed"
    zone = options.tzinfo or next((moment.zone for moment in clocks if moment.zone), None)
    if zone and any(first.zone is None and first.basis != "elapsed" for first in firsts):
        notes.assume(f"times that name no zone are taken to be in {zone}, as the others are (--timezone)")
    clock = Timeline(0, known, zone, options.step, 0)
    day = clock.seconds(dated[0]) if dated else 0

    def absolute(moment: Moment) -> float:
        if moment.basis == "clock":
            return _on_day_of(day, moment.seconds, moment.zone or zone or UTC)
        return clock.seconds(moment) + (zero if moment.basis == "elapsed" else 0)

    zero = absolute(start) if start else min(map(absolute, clocks), default=0)
    flights = []
    for name, traffic in files:
        for request in traffic.requests:
            untimed = math.isnan(request.departure)
            leaves = zero if untimed else absolute(Moment(request.departure, traffic.basis, traffic.zone))
            filed = None if request.filed is None or untimed else leaves - (request.departure - request.filed)
            flights.append((name, replace(request, departure=leaves, filed=filed)))
    return _from_step_zero(
        flights, replace(clock, origin=zero), any(f.basis == "elapsed" for f in firsts), notes
    )


def _from_step_zero(
    flights: list[tuple[str, Request]], timeline: Timeline, counts_from_zero: bool, notes: Notes
) -> tuple[Timeline, list[tuple[str, Request]]]:
    ends = [choose(flights, key=lambda flight: flight[1].departure) for choose in (min, max)]
    first, last = (request.departure for _, request in ends)
    first = min(first, timeline.origin) if counts_from_zero else first
    if last - first > limits.DAYS * DAY:
        places = " and ".join(f"{name}: {request.place}" for name, request in ends)
        raise InputError(f"the departures span more than the limit of {limits.DAYS} days; see {places}")
    filings = [request.filed for _, request in flights if request.filed is not None]
    recent = [] if counts_from_zero else [filed for filed in filings if filed >= first - _EARLIEST_FILING]
    zero = timeline.origin if counts_from_zero else 0
    origin = zero + math.floor((min([first, *recent]) - zero) / timeline.step + 1e-6) * timeline.step
    if early := sum(filed < origin for filed in filings):
        notes.assume(f"{counted(early, 'flight')} filed before step 0, and so known from the start")
    for _, request in flights:
        request.departure -= origin
        request.filed = None if request.filed is None or request.filed < origin else request.filed - origin
    return replace(timeline, origin=origin, reach=last - origin + _AFTERMATH), flights


def _start(options: ImportOptions, notes: Notes) -> Moment | None:
    if not options.start:
        return None
    month_first = settle_dates([options.start], options, notes).dates == "month-first"
    try:
        return parse_time(options.start.strip(), month_first, options.tzinfo)
    except ValueError as error:
        raise InputError(f"--start: {options.start[:40]!r} {error}") from None


def _first(traffic: Traffic) -> Moment | None:
    departures = [request.departure for request in traffic.requests if not math.isnan(request.departure)]
    return Moment(min(departures), traffic.basis, traffic.zone) if departures else None


def _placed(moment: Moment) -> float:
    """Seconds since 1970; a time of day falls on its first day."""
    return _on_day_of(0, moment.seconds, moment.zone or UTC) if moment.basis == "clock" else moment.seconds


def _on_day_of(instant: float, seconds: float, zone: tzinfo) -> float:
    """The instant when clocks show `seconds` after midnight on the day of another."""
    midnight = datetime.fromtimestamp(instant, zone).replace(hour=0, minute=0, second=0, microsecond=0)
    return (midnight + timedelta(seconds=seconds)).timestamp()
