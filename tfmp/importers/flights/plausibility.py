"""Could these flights have been flown? Bad fixes go, landings split a track, and what is odd is said."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tfmp.analysis.sentences.wording import count
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.traffic import FlightRequest, Traffic
from tfmp.importers.notes import Notes, listed
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.cells import words
from tfmp.importers.values.coordinates import EARTH, legs

# Metres a second. No traffic is faster than the first, and no drone than the second.
FASTEST, FASTEST_DRONE = 400, 70
# A fix is wild if it lies this many usual legs off, and at least this far; further on a line with no times.
_WILD_RATIO, _WILD_METRES, _WILD_UNTIMED_METRES = 10, 200, 20_000
# A drone has landed if it stays this low and this slow for this long.
_GROUND_METRES, _STILL_SPEED, _LANDED_SECONDS = 2, 0.5, 60
HIGH_METRES, _LONG_SECONDS, _FAR_METRES = 150, 4 * 3600, 100_000
# A silence this long, and this many times the usual one, lies between two flights of one drone.
_SILENCE_SECONDS, _SILENCE_RATIO = 600, 10
_FLIGHT_WORDS = {"flight", "flightid", "vol", "mission", "trip"}
# These findings may mean that the file is misread.
_WARNINGS = {"jump", "fast", "high"}
_FROM_THE_SEA = Remedy("reference", "sea", purpose="if the ground lies higher"), Remedy("ground")
_REMARKS = {
    "zero": "points at 0, 0 mean no fix, and are left out",
    "wild": "a lone point far off the path is taken as a bad fix, and left out",
    "tied": "points with one time stamp keep the file's order, spread evenly until the next",
    "landed": "a drone on the ground holds no sector, so a wait there of a minute or more ends a flight",
    "jump": f"the position jumps at over {FASTEST} m/s; check the times, or whether two drones share a name",
    "fast": f"the speed is over {FASTEST_DRONE} m/s, more than a drone's",
    "high": f"the height passes {HIGH_METRES} m, where few drones may fly, and reaches {{top}} m",
    "long": f"the flying lasts over {_LONG_SECONDS // 3600} h",
    "far": f"the path is over {_FAR_METRES // 1000} km long",
    "still": "the origin is also the destination, so the drone only climbs and lands",
}


def checked(traffic: Traffic, notes: Notes) -> Traffic:
    """Return the flights that are left once they are tested against what can fly."""
    requests: list[FlightRequest] = []
    found: dict[str, list[str]] = defaultdict(list)
    highest = 0.0
    for request in traffic.requests:
        marks: set[str] = set()
        try:
            flights = list(_along_path(request, marks)) if request.follows_path else [request]
        except ValueError as error:
            notes.omit(request.place, request.id, str(error), "unreadable")
            continue
        requests += flights
        if not request.visits:
            top = request.height if request.heights is None else request.heights.max()
            if top > HIGH_METRES:
                marks.add("high")
                highest = max(highest, top)
            marks |= {"fast"} if request.speed > FASTEST_DRONE else set()
            if not request.follows_path and request.points[0].tolist() == request.points[1].tolist():
                marks.add("still")
        for mark in marks:
            found[mark].append(request.id or request.place)
    for mark, text in _REMARKS.items():
        if ids := found[mark]:
            which = f"in {count(len(ids), 'flight')} ({listed(dict.fromkeys(ids), 3)}), "
            # Aircraft that fly too fast for drones are rightly high.
            remedies = _FROM_THE_SEA if mark == "high" and not found["fast"] else ()
            say = notes.warn if mark in _WARNINGS else notes.assume
            say(
                (which + text if len(traffic.requests) > 1 else text).replace("{top}", f"{highest:,.0f}"),
                *remedies,
            )
    return traffic._replace(requests=requests)


def split_at_silences(points: np.ndarray, seconds: np.ndarray, rows: TableReader) -> list[np.ndarray]:
    """Return the indices of a track's points, split into flights wherever it falls silent for long."""
    gaps = np.diff(seconds)
    # A callsign or a drone flies many times a day, but a flight's id does not.
    if gaps.max(initial=0) <= _SILENCE_SECONDS or _FLIGHT_WORDS & set(words(rows.header("id"))):
        return [points]
    usual = np.sort(gaps[gaps > 0])[((gaps > 0).sum() - 1) // 2]
    if len(silences := np.flatnonzero(gaps > max(_SILENCE_SECONDS, _SILENCE_RATIO * usual))):
        rows.notes.assume(
            f"a track is split into separate flights at silences of over {_SILENCE_SECONDS // 60} min"
        )
    return np.split(points, silences + 1)


def _along_path(request: FlightRequest, marks: set[str]) -> Iterator[FlightRequest]:
    """Yield the flights along a path. Raise `ValueError` for one that nothing could fly."""
    if not request.planned:
        request = _cleaned(request, marks)
    lengths = legs(request.points)
    if lengths.sum() > _FAR_METRES:
        marks.add("far")
    if (seconds := request.seconds) is None:
        yield request
        return
    if (speed := lengths.sum() / seconds[-1]) > FASTEST:
        raise ValueError(
            f"it covers {lengths.sum() / 1000:,.1f} km in {seconds[-1]:.3g} s, which nothing flies; "
            "check its times, and that it is one drone"
        )
    gaps = np.diff(seconds)
    marks |= {"fast"} if speed > FASTEST_DRONE else set()
    marks |= {"jump"} if (lengths > FASTEST * gaps + 5 * _WILD_METRES).any() else set()
    for flight in _between_landings(request, lengths, gaps, marks):
        marks |= {"long"} if flight.seconds is not None and flight.seconds[-1] > _LONG_SECONDS else set()
        yield flight


def _cleaned(request: FlightRequest, marks: set[str]) -> FlightRequest:
    zero = np.asarray(~request.points.any(axis=1))
    if zero.any() and (zero.all() or np.abs(request.points).max() > 1):
        request = _part(request, ~zero)
        marks.add("zero")
    if request.seconds is not None and not np.diff(request.seconds).all():
        moves = np.diff(np.column_stack([request.seconds, request.points]), axis=0).any(axis=1)
        request = _spread(_part(request, np.append(True, moves)), marks)
    if len(request.points) > 3 and (wild := _wild(request)).any():
        request = _part(request, ~wild)
        marks.add("wild")
    return request


def _part(request: FlightRequest, kept: np.ndarray | slice) -> FlightRequest:
    part = request.part(kept)
    if len(part.points) < 2 or (part.seconds is not None and not part.seconds[-1]):
        raise ValueError("it has fewer than two good fixes")
    return part


def _spread(request: FlightRequest, marks: set[str]) -> FlightRequest:
    """Spread out the points that share a time stamp, as a log may stamp more coarsely than it samples."""
    assert request.seconds is not None
    stamps, firsts, counts = np.unique(request.seconds, return_index=True, return_counts=True)
    if counts.max() == 1:
        return request
    gaps = np.diff(stamps)
    tick = float(np.median(gaps))
    shares = np.append(np.minimum(gaps, tick) / counts[:-1], tick / counts[-2:].max())
    ranks = np.arange(len(request.seconds)) - firsts.repeat(counts)
    marks |= {"tied"} if tick > 1 else set()
    return replace(request, seconds=request.seconds + ranks * shares.repeat(counts))


def _wild(request: FlightRequest) -> np.ndarray:
    points, lengths = request.points, legs(request.points)
    wild = np.zeros(len(points), bool)
    if request.seconds is None:
        paces, least = lengths, _WILD_UNTIMED_METRES
    else:
        paces, least = lengths / np.maximum(np.diff(request.seconds), 1e-3), FASTEST_DRONE
    if paces.max() <= least:
        return wild
    usual = np.sort(paces)[(len(paces) - 2) // 2]
    leaps = (paces > max(least, _WILD_RATIO * usual)) & (lengths > _WILD_METRES)
    across = EARTH.inv(*points[:-2, ::-1].T, *points[2:, ::-1].T)[2]
    wild[1:-1] = leaps[:-1] & leaps[1:] & (3 * across < np.minimum(lengths[:-1], lengths[1:]))
    # A drawn line may well start with one long leg, unless that is longer than any flight.
    if request.seconds is None:
        leaps &= lengths > _FAR_METRES
    wild[0], wild[-1] = leaps[0] and not leaps[1], leaps[-1] and not leaps[-2]
    return wild


def _between_landings(
    request: FlightRequest, lengths: np.ndarray, gaps: np.ndarray, marks: set[str]
) -> list[FlightRequest]:
    if request.heights is None or request.seconds is None:
        return [request]
    low = request.heights <= _GROUND_METRES
    if low.all() and not lengths.any():
        raise ValueError("it never leaves the ground")
    if not (low[:-1] & low[1:]).any():
        return [request]
    # Fixes wander by a few metres even on the ground.
    still = low[:-1] & low[1:] & (lengths <= _STILL_SPEED * gaps + (0 if low.all() else 3))
    edges = np.flatnonzero(np.diff(still, prepend=False, append=False)).reshape(-1, 2)
    waits = edges[np.diff(request.seconds[edges]).ravel() >= _LANDED_SECONDS]
    if not len(waits):
        return [request]
    spans = np.concatenate([[0], waits.ravel(), [len(low) - 1]]).reshape(-1, 2).tolist()
    flown = [slice(a, b + 1) for a, b in spans if b > a and (low.all() or not low[a : b + 1].all())]
    if not flown:
        raise ValueError("it never leaves the ground")
    marks.add("landed")
    flights = [_part(request, span) for span in flown]
    for flight in flights[1:]:
        flight.origin = ""
    for flight in flights[:-1]:
        flight.destination = ""
    return flights
