"""Runs as a film: all that the browser needs to play them, as plain data that a slide can keep.

Times are seconds on the film's own clock, and positions are in cells of the run's grid.
A film is checked against these types only when it is part of a record, as in a workspace.
"""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict  # Before Python 3.12, pydantic reads no other.

Seconds = Annotated[float, Field(ge=-1e10, le=1e10)]
Cells = Annotated[int, Field(ge=1, le=100_000)]
Colour = Annotated[str, Field(pattern=r"^(#[0-9A-Fa-f]{3,8}|rgba?\([0-9., ]+\))$")]
Line = list[tuple[float, float]]


class Ground(TypedDict):
    """What lies under the traffic and never moves."""

    columns: Cells
    rows: Cells
    layers: Cells
    fills: list[tuple[Colour, Line]]
    # Each has a colour, a width in pixels and its points.
    strokes: list[tuple[Colour, float, Line]]
    places: list[tuple[str, float, float]]
    # The scale bar's length and label.
    bar: tuple[float, str]


class Route(TypedDict):
    """A way flown, with its times counted from take-off. The track is straight between its points."""

    sectors: list[str]
    # When each sector is entered, and then the landing.
    entries: list[Seconds]
    t: Annotated[list[Seconds], Field(min_length=1)]
    x: list[float]
    y: list[float]
    z: list[float]


class Drone(TypedDict):
    """One flight in one run."""

    id: str
    operator: str
    priority: bool
    rerouted: bool
    departure: Seconds
    takeOff: Seconds
    # The seconds that it loses once it has taken off.
    airborne: Seconds
    # Its place among the film's routes.
    route: int


class Side(TypedDict):
    """One run, which has one of the film's maps."""

    name: str
    managed: bool
    # Its place among the film's grounds.
    ground: int
    hubs: list[Line]
    hasSectors: bool
    capacity: int
    # For each sector whose capacity changes: the times at which it does, and its value from each.
    changes: dict[str, tuple[list[float], list[int]]]
    drones: list[Drone]
    # The time of every close encounter, or None if they cannot be counted.
    encounters: list[Seconds] | None
    # The time, place and description of those that are drawn.
    marks: list[tuple[Seconds, float, float, str]]


class Film(TypedDict):
    """Runs side by side."""

    # Films with the same id share a clock, so one goes on from where the other was.
    id: str
    # The seconds after midnight at which the film's clock reads 0, if that is known.
    start: Seconds | None
    opening: Seconds
    # The id of the flight to mark, if any.
    chosen: str
    # The word for the running total of minutes: delay is "waited", and time lost is "lost".
    measure: Literal["waited", "lost"]
    operators: dict[str, Colour]
    colours: dict[Literal["encounter", "rerouted"], Colour]
    credit: str
    grounds: list[Ground]
    routes: list[Route]
    sides: Annotated[list[Side], Field(min_length=1, max_length=2)]
