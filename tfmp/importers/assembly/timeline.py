"""Step 0, and where dates, times of day and plain numbers fall from it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from tfmp.analysis.sentences.wording import count
from tfmp.importers import limits
from tfmp.importers.flights.selection import FEWER_HOURS, chosen, time_of_day
from tfmp.importers.flights.traffic import FlightRequest, Traffic
from tfmp.importers.notes import Notes, listed, stem
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.cells import is_number, number, words
from tfmp.importers.values.times import DAY, Basis, Moment, at, given_time, parse_time, utc_offset
from tfmp.model import Scenario
from tfmp.model.limits import FLIGHTS

# A filing longer before the first departure than this falls before step 0.
_EARLIEST_FILING = 2 * 3600
# Zones' schedules are followed for this long after the last departure.
_AFTERMATH = 12 * 3600

Flights = list[tuple[str, FlightRequest]]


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
        """Return the clock time of step 0, if there is one. With no date it falls on 1 January 1970."""
        if self.known == "elapsed":
            return None
        start = at(self.origin, self.zone)
        return start if self.zone else start.replace(tzinfo=None)

    def seconds(self, moment: Moment) -> float:
        """Return seconds after step 0. A date with no time zone is on the traffic's clock."""
        if moment.basis == "elapsed":
            return moment.seconds
        if moment.zone is None and self.zone:
            return at(moment.seconds, UTC).replace(tzinfo=self.zone).timestamp() - self.origin
        return moment.seconds - self.origin

    def anchored(self, opening: float, notes: Notes) -> "Timeline":
        """Put undated traffic on the day, or at the moment, when the first zone comes into force."""
        if self.known == "dated":
            return self
        zone = self.zone or UTC
        if self.known == "clock":
            opening = _on_day_of(opening, self.origin - _on_day_of(self.origin, 0, zone), zone)
        when = at(opening, zone)
        day = f"{when:%Y-%m-%d }" if when.year > 1970 else f"a {when:%A }"
        notes.warn(
            f"the flights have no date, so they are taken to start on {day}at {when:%H:%M %Z}, "
            "to meet the first zone that has a time window",
            Remedy("start"),
        )
        return replace(self, origin=opening)


def scenario_timeline(scenario: Scenario, options: ImportOptions, notes: Notes) -> Timeline:
    """Return the timeline of a finished scenario, which the user may put at another time."""
    stored = scenario.geometry.start_time if scenario.geometry else None
    start = _start(options, notes)
    if stored and not start:
        start = parse_time(
            (stored if stored.year > 1970 else stored.timetz()).isoformat(), zone=options.tzinfo
        )
    last = max((flight.departure for flight in scenario.flights), default=0) * scenario.step_seconds
    reach = min(last, limits.DAYS * DAY) + _AFTERMATH
    if start is None:
        return Timeline(0, "elapsed", options.tzinfo, scenario.step_seconds, reach)
    return Timeline(_placed(start), start.basis, start.zone, scenario.step_seconds, reach)


def place_in_time(
    files: Sequence[tuple[str, Traffic]], options: ImportOptions, notes: Notes
) -> tuple[Timeline, Flights]:
    """Return the timeline, and each flight with its file's name and its times in seconds after step 0."""
    start = _start(options, notes)
    wishes = {name: _departure(text, options, notes) for name, text in options.depart.items()}
    unmet = dict.fromkeys(wishes)
    files = [part for name, traffic in files for part in _with_wishes(name, traffic, wishes, unmet)]
    if unmet:
        known_ids = listed(
            {called_by(name, request): 0 for name, traffic in files for request in traffic.requests}
        )
        raise RefusalError(
            f"no flight without a time is called {next(iter(unmet))[:40]!r}; there are {known_ids}",
            Remedy("depart"),
        )
    firsts = [first for _, traffic in files if (first := _first(traffic))]
    dated = [moment for moment in (start, *sorted(firsts, key=_placed)) if moment and moment.basis == "dated"]
    clocks = [moment for moment in (start, *firsts) if moment and moment.basis != "elapsed"]
    known: Basis = "dated" if dated else "clock" if clocks else "elapsed"
    zone = options.tzinfo or next((moment.zone for moment in clocks if moment.zone), None)
    if zone and any(first.zone is None and first.basis != "elapsed" for first in firsts):
        notes.assume(
            f"times that name no zone are taken to be in {zone}, as the others are", Remedy("timezone")
        )
    if known == "clock" and len(zones := {moment.zone or zone for moment in clocks}) > 1:
        for named in zones:
            utc_offset(named, options, notes)  # It warns of an offset that depends on the date.
    clock = Timeline(0, known, zone, options.step, 0)
    day = clock.seconds(dated[0]) if dated else 0

    def absolute(moment: Moment) -> float:
        if moment.basis == "clock":
            return _on_day_of(day, moment.seconds, moment.zone or zone or UTC)
        return clock.seconds(moment) + (zero if moment.basis == "elapsed" else 0)

    zero = absolute(start) if start else min(map(absolute, clocks), default=0)
    flights, waiting = [], 0
    for name, traffic in files:
        for request in traffic.requests:
            waiting += (untimed := math.isnan(request.departure))
            leaves = (
                zero + request.lag
                if untimed
                else absolute(Moment(request.departure, traffic.basis, traffic.zone))
            )
            filed = None if request.filed is None or untimed else leaves - (request.departure - request.filed)
            flights.append((name, replace(request, departure=leaves, filed=filed)))
    if waiting:
        notes.assume(
            f"no departure time is given for {count(waiting, 'flight')}, so time counts from "
            f"{options.start or 'the start'}",
            Remedy("start"),
            Remedy("depart"),
            Remedy("repeat"),
        )
    flights = _repeated(_selected(flights, clock, options, notes), options, notes)
    return _from_step_zero(flights, replace(clock, origin=zero), any(f.basis == "elapsed" for f in firsts))


def called_by(file: str, request: FlightRequest) -> str:
    """Return the name by which `--depart` moves a flight, with the other legs or trips of its row."""
    return re.sub(r" #\d+$", "", request.id) or stem(file)


def _departure(text: str, options: ImportOptions, notes: Notes) -> Moment:
    if is_number(text) and 0 <= number(text) < limits.DAYS * 1440:
        return Moment(number(text) * 60, "elapsed")
    return given_time(text, "depart", options, notes)


def _with_wishes(
    name: str, traffic: Traffic, wishes: dict[str, Moment], unmet: dict[str, None]
) -> list[tuple[str, Traffic]]:
    """Split off each flight whose departure the user gives, and take its name out of `unmet`."""
    if not wishes:
        return [(name, traffic)]
    parts, rest = [], []
    for request in traffic.requests:
        called = words(called_by(name, request))
        key = next((key for key in wishes if called in (words(key), words(stem(key)))), None)
        if key is None or not math.isnan(request.departure):
            rest.append(request)
        else:
            seconds, basis, zone = wishes[key]
            unmet.pop(key, None)
            parts.append((name, Traffic([replace(request, departure=seconds + request.lag)], basis, zone)))
    return [*parts, (name, traffic._replace(requests=rest))]


def _moved(request: FlightRequest, seconds: float) -> FlightRequest:
    filed = None if request.filed is None else request.filed + seconds
    return replace(request, departure=request.departure + seconds, filed=filed)


def _selected(flights: Flights, clock: Timeline, options: ImportOptions, notes: Notes) -> Flights:
    """Return the flights of the user's period, folded into the first hour if they ask for that."""
    departures = np.array([request.departure for _, request in flights])
    kept = chosen(departures, clock.known, clock.zone, options, notes)
    flights, departures = [flights[k] for k in kept], departures[kept]
    if not options.fold:
        if np.ptp(departures) > 2 * DAY:
            notes.assume(
                f"the departures span {np.ptp(departures) / DAY:.0f} days, so few flights may meet",
                *FEWER_HOURS,
            )
        return flights
    minutes = time_of_day(departures, clock.known, clock.zone) % 3600
    hour = (departures - minutes).min()
    notes.assume(
        "all hours and days are laid over the first hour, so a flight keeps only its minutes past the hour"
    )
    return [
        (name, _moved(request, hour + past - request.departure))
        for (name, request), past in zip(flights, minutes.tolist())
    ]


def _repeated(flights: Flights, options: ImportOptions, notes: Notes) -> Flights:
    if options.repeat is None:
        if "repeat_for" in options.given:
            notes.warn("no flight is repeated, as no interval is given", Remedy("repeat"))
        return flights
    rounds = math.ceil(options.repeat_for / options.repeat - 1e-9)
    if rounds * len(flights) > FLIGHTS:
        raise RefusalError(
            f"repeating makes {rounds * len(flights):,} flights, more than the limit of {FLIGHTS:,}",
            Remedy("repeat"),
        )
    notes.assume(
        f"each flight is flown every {options.repeat:g} min for {options.repeat_for:g} min",
        Remedy("repeat_for"),
    )
    return [
        (name, replace(_moved(request, k * options.repeat * 60), id=request.id and f"{request.id} #{k + 1}"))
        for name, request in flights
        for k in range(rounds)
    ]


def _from_step_zero(flights: Flights, timeline: Timeline, counts_from_zero: bool) -> tuple[Timeline, Flights]:
    ends = [choose(flights, key=lambda flight: flight[1].departure) for choose in (min, max)]
    first, last = (request.departure for _, request in ends)
    first = min(first, timeline.origin) if counts_from_zero else first
    if last - first > limits.DAYS * DAY:
        places = " to ".join(f"{name}: {request.place}" for name, request in ends)
        raise RefusalError(
            f"the departures span more than the limit of {limits.DAYS} days, from {places}",
            *_narrowing(flights, timeline),
        )
    filings = [request.filed for _, request in flights if request.filed is not None]
    recent = [] if counts_from_zero else [filed for filed in filings if filed >= first - _EARLIEST_FILING]
    zero = timeline.origin if counts_from_zero else 0
    origin = zero + math.floor((min([first, *recent]) - zero) / timeline.step + 1e-6) * timeline.step
    for _, request in flights:
        request.departure -= origin
        request.filed = None if request.filed is None else request.filed - origin
    return replace(timeline, origin=origin, reach=last - origin + _AFTERMATH), flights


def _narrowing(flights: Flights, timeline: Timeline) -> list[Remedy]:
    """Return the inputs that bring the departures within the limit, keeping those about the median."""
    fold = Remedy("fold", purpose="to lay them over one hour")
    if timeline.known != "dated":
        return [fold]
    departures = np.sort([request.departure for _, request in flights])
    kept = departures[np.abs(departures - departures[len(departures) // 2]) < (limits.DAYS / 2 - 1) * DAY]
    since, until = (f"{at(float(end), timeline.zone):%Y-%m-%d}" for end in kept[[0, -1]])
    return [Remedy("since", since, purpose="to keep a period"), Remedy("until", until), fold]


def _start(options: ImportOptions, notes: Notes) -> Moment | None:
    return given_time(options.start, "start", options, notes) if options.start else None


def _first(traffic: Traffic) -> Moment | None:
    departures = [request.departure for request in traffic.requests if not math.isnan(request.departure)]
    return Moment(min(departures), traffic.basis, traffic.zone) if departures else None


def _placed(moment: Moment) -> float:
    """Return seconds since 1970; a time of day falls on its first day."""
    return _on_day_of(0, moment.seconds, moment.zone or UTC) if moment.basis == "clock" else moment.seconds


def _on_day_of(instant: float, seconds: float, zone: tzinfo) -> float:
    """Return the instant when clocks show `seconds` after midnight on the day of another."""
    midnight = at(instant, zone).replace(hour=0, minute=0, second=0, microsecond=0)
    return (midnight + timedelta(seconds=seconds)).timestamp()
