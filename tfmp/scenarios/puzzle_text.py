"""A puzzle's flights as text that a person can edit, with a line to each drone."""

import re

from tfmp.model import Flight, InputError, Scenario
from tfmp.scenarios.puzzles import drone

# What fits on the board.
MOST_DRONES, MOST_SECTORS, LAST_MINUTE, LONGEST_NAME = 8, 6, 20, 12
EXAMPLE = "Owl (South) leaves 3, files 2: Bridge 2, Park 1"

_LINE = re.compile(
    r"(?P<id>[^():]+?) ?(?:\((?P<operator>[^():]+)\))? leaves (?:at )?(?P<departure>\d{1,6})"
    r"(?:,? files (?:at )?(?P<filed>-?\d{1,6}))? ?:(?P<route>.*)",
    re.IGNORECASE,
)
_VISIT = re.compile(r"(?P<sector>.+) (?P<stay>\d{1,6})(?: ?min)?")


def flights_as_text(scenario: Scenario) -> str:
    """Return the lines that `read_flights` reads."""
    lines = []
    for flight in scenario.flights:
        filed = "" if flight.filed is None else f", files {flight.filed}"
        route = ", ".join(f"{sector} {stay}" for sector, stay in flight.route)
        lines.append(f"{flight.id} ({flight.operator}) leaves {flight.departure}{filed}: {route}")
    return "\n".join(lines)


def read_flights(text: str) -> tuple[Flight, ...]:
    """Return the flights of some lines. A fault raises an `InputError` that names its line."""
    lines = {k: " ".join(line.split()) for k, line in enumerate(text.splitlines(), 1) if line.strip()}
    if not 1 <= len(lines) <= MOST_DRONES:
        raise InputError(f"The board fits 1 to {MOST_DRONES} drones, and this has {len(lines)}.")
    flights: dict[str, Flight] = {}
    for number, line in lines.items():
        try:
            flight = _flight(line)
            if flights.setdefault(flight.id, flight) is not flight:
                raise InputError(f"there is already a drone called {flight.id}")
        except InputError as error:
            raise InputError(f"Line {number}: {error}.") from None
    sectors = {sector for flight in flights.values() for sector, _ in flight.route}
    if len(sectors) > MOST_SECTORS:
        raise InputError(f"The board fits {MOST_SECTORS} sectors, and this has {len(sectors)}.")
    return tuple(flights.values())


def _flight(line: str) -> Flight:
    if len(line) > 200 or not (parts := _LINE.fullmatch(line)):
        raise InputError(f"it should read like “{EXAMPLE}”")
    route = []
    for words in parts["route"].strip(" ,.").split(","):
        visit = _VISIT.fullmatch(words.strip())
        if not visit or not int(visit["stay"]):
            raise InputError(f"“{words.strip()}” should be a sector and its whole minutes, as in “Bridge 2”")
        route.append((visit["sector"], int(visit["stay"])))
    name, departure = parts["id"], int(parts["departure"])
    for word in (name, *(sector for sector, _ in route)):
        if len(word) > LONGEST_NAME:
            raise InputError(f"the board fits names of {LONGEST_NAME} letters, and “{word}” has {len(word)}")
    filed = None if parts["filed"] is None else int(parts["filed"])
    flight = drone(name, parts["operator"] or name, departure, *route, filed=filed)
    if flight.arrival > LAST_MINUTE:
        raise InputError(f"{name} lands at minute {flight.arrival}, and the board ends at {LAST_MINUTE}")
    return flight
