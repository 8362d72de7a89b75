"""All that a user can say about an import. Each field is a flag of `tfmp import`."""

import re
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from tfmp.airspace.hubs import MOST_PADS, PADS_HELP
from tfmp.airspace.kinds import AIRSPACE_HELP, SEPARATION_HELP, Airspace, asked_separation
from tfmp.model.base import FieldError, Real, Record, Whole
from tfmp.model.geometry import Grid
from tfmp.model.limits import BUFFER_STEPS, FLIGHTS
from tfmp.model.scenario import Count, Kind

Role = Literal[
    "id", "aircraft", "operator", "date", "departure", "filed", "priority", "count",
    "origin", "origin_position", "origin_latitude", "origin_longitude",
    "destination", "destination_position", "destination_latitude", "destination_longitude",
    "speed", "height", "time", "position", "latitude", "longitude",
    "sector", "minutes", "sequence", "holding", "region", "origin_region", "destination_region",
]  # fmt: skip
ROLES: tuple[Role, ...] = get_args(Role)

Pads = Annotated[Whole, Field(ge=1, le=MOST_PADS)]
Quantity = Literal["height", "speed", "time"]
# In metres, metres a second, and seconds.
UNITS: dict[Quantity, dict[str, float]] = {
    "height": {"m": 1, "ft": 0.3048, "mm": 0.001, "cm": 0.01, "km": 1000, "FL": 30.48},
    "speed": {"m/s": 1, "km/h": 1 / 3.6, "kt": 1852 / 3600, "mph": 0.44704},
    "time": {"us": 1e-6, "ms": 0.001, "s": 1, "min": 60, "h": 3600},
}
# Metres, unless the flights or the zones need others.
USUAL_CELL, USUAL_LAYER = 1000.0, 65.0


class ImportOptions(Record):
    """What is not given is taken from the file or, failing that, assumed and reported."""

    column: dict[Role, str] = Field(
        default_factory=dict,
        title="Columns",
        description="The column that holds a value, by its header or its number from 1; blank for none.",
    )
    unit: dict[Quantity, str] = Field(
        default_factory=dict,
        title="Units",
        description="The unit of heights (m, ft, mm, cm, km, FL), of speeds (m/s, km/h, kt, mph), "
        "or of times that are plain numbers (us, ms, s, min, h).",
    )
    sheet: str | None = Field(default=None, title="Sheet", description="The sheet of a workbook to read.")
    depot: str | None = Field(
        default=None,
        max_length=200,
        title="Depot",
        description="Where orders with only a delivery place leave from: a position, or a name.",
    )
    coordinates: str | None = Field(
        default=None,
        title="Coordinates",
        description="lat-lon or lon-lat, as flights' positions stand from left to right, "
        "degrees, radians, e7 or e6 (degrees times 10^7 or 10^6), ddmm, or the code of a system such "
        "as EPSG:2154.",
    )
    encoding: str | None = Field(
        default=None, title="Encoding", description="The code page of text, such as Windows-1250."
    )
    closed_lines: Literal["flights", "zones"] | None = Field(
        default=None,
        title="Closed lines",
        description="Whether closed lines are round trips or zones' outlines.",
    )
    polygons: Literal["zones", "fences"] | None = Field(
        default=None,
        title="Polygons",
        description="Whether polygons are no-fly zones or fences to stay inside.",
    )
    reference: Literal["ground", "sea"] | None = Field(
        default=None, title="Heights above", description="What the flights' heights are measured from."
    )
    dates: Literal["day-first", "month-first"] | None = Field(
        default=None, title="Dates", description="Whether 03/04/2025 is day-first or month-first."
    )
    timezone: str | None = Field(
        default=None, title="Time zone", description="The zone of times that name none, such as Europe/Paris."
    )
    start: str | None = Field(
        default=None,
        title="Start",
        description="When traffic with no date or time of its own starts, such as 2025-06-02T08:00. "
        "Lines with no times depart then.",
    )
    depart: dict[str, str] = Field(
        default_factory=dict,
        title="Departures",
        description="When a mission or a line with no times departs: a time, or minutes after the start.",
    )
    repeat: Real | None = Field(
        default=None,
        ge=0.1,
        le=1440,
        title="Repeat every",
        description="Fly each flight again after this many minutes.",
    )
    repeat_for: Real = Field(
        default=60, ge=1, le=100_000, title="Repeat for", description="The minutes over which flights repeat."
    )
    spread: Real | None = Field(
        default=None,
        ge=0,
        le=100_000,
        title="Spread over",
        description="The minutes over which a table's counted or untimed trips depart.",
    )
    since: str | None = Field(
        default=None,
        title="From",
        description="Keep flights that depart from this date, or time of each day.",
    )
    until: str | None = Field(
        default=None,
        title="Until",
        description="Keep flights that depart before this time, or up to the end of this date.",
    )
    fold: bool = Field(
        default=False,
        title="Fold into one hour",
        description="Lay all hours and days over each other: a flight keeps only its minutes past the hour.",
    )
    sample: Whole | None = Field(
        default=None,
        ge=1,
        le=FLIGHTS,
        title="Sample",
        description="Keep at most this many flights, drawn at random.",
    )
    ground: Real | None = Field(
        default=None,
        ge=-500,
        le=9000,
        title="Ground level",
        description="Metres above sea level, taken off the heights that are measured from the sea.",
    )
    speed: Real | None = Field(
        default=None, ge=0.1, le=1000, title="Speed", description="Cruise speed in m/s of flights with none."
    )
    height: Real | None = Field(
        default=None, ge=0, le=30_000, title="Height", description="Height in metres of flights with none."
    )
    battery: Real | None = Field(
        default=None,
        ge=0,
        le=100_000,
        title="Battery",
        description="Minutes of flight on one charge, holding included; 0 for no limit.",
    )
    cell_size: Real | None = Field(
        default=None, ge=10, le=1e6, title="Cell size", description="The side of a sector in metres."
    )
    layer_height: Real | None = Field(
        default=None, ge=1, le=1e5, title="Layer height", description="The height of a sector in metres."
    )
    map_of: Grid | None = Field(
        default=None,
        title="Map of",
        description="A scenario whose grid lines to use, so that the two can be compared.",
    )
    step: Real = Field(default=60, ge=1, le=86_400, title="Step", description="The time step in seconds.")
    buffer: Whole | None = Field(
        default=None,
        ge=0,
        le=BUFFER_STEPS,
        title="Buffer",
        description="Steps for which a sector stays reserved after a flight leaves.",
    )
    airspace: Airspace | None = Field(default=None, title="Airspace", description=AIRSPACE_HELP)
    separation: str | None = Field(default=None, title="Separation", description=SEPARATION_HELP)
    # By depot. A blank name stands for every depot that is not named.
    pads: dict[str, Pads] = Field(default_factory=dict, title="Pads at a depot", description=PADS_HELP)
    capacity: dict[Kind, Count] = Field(
        default_factory=dict,
        title="Capacity",
        description="Flights allowed in each step: in a sector, and for departure or arrival at a vertiport.",
    )
    max_delay: Real | None = Field(
        default=None,
        ge=0,
        le=1e6,
        title="Maximum delay",
        description="The latest that any flight may arrive, in minutes.",
    )
    zone: tuple[str, ...] | None = Field(
        default=None, title="Zones", description="Apply only the zones of these names or identifiers."
    )
    skip_zone: tuple[str, ...] = Field(
        default=(), title="Zones", description="Do not apply the zones of these names or identifiers."
    )

    @field_validator("pads", mode="before")
    @classmethod
    def _pads_by_depot(cls, pads: object) -> object:
        return pads if isinstance(pads, dict) else {} if pads is None else {"": pads}

    @field_validator("unit")
    @classmethod
    def _known_units(cls, units: dict[Quantity, str]) -> dict[Quantity, str]:
        for quantity, unit in units.items():
            if unit not in UNITS[quantity]:
                raise ValueError(f"{quantity} should be in {', '.join(UNITS[quantity])}, not {unit[:40]!r}")
        return units

    @field_validator("coordinates")
    @classmethod
    def _known_coordinates(cls, text: str | None) -> str | None:
        if text is not None and not re.fullmatch(
            r"lat-lon|lon-lat|degrees|radians|e7|e6|ddmm|epsg:[0-9]{4,6}", text.lower()
        ):
            raise ValueError(
                "should be lat-lon, lon-lat, degrees, radians, e7, e6, ddmm or a code such as "
                f"EPSG:2154, not {text[:40]!r}"
            )
        return text and text.lower()

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except (LookupError, ValueError):
            raise ValueError(f"should be a name such as UTF-8 or Windows-1250, not {name!r:.40}") from None
        return name

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str | None) -> str | None:
        try:
            return None if name is None else ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f"should be a name such as Europe/Paris or UTC, not {name!r:.40}") from None

    @model_validator(mode="after")
    def _readable_separation(self) -> Self:
        asked_separation(self.airspace, self.separation)
        return self

    @model_validator(mode="after")
    def _one_cell_size(self) -> Self:
        if self.map_of and self.cell_size not in (None, self.map_of.cell_metres):
            raise FieldError(
                "cell_size",
                f"the other map's cells are {self.map_of.cell_metres:g} m wide, and its grid "
                "lines allow no other size",
            )
        return self

    @property
    def given(self) -> list[str]:
        """Return the flags that differ from their defaults, named as `without` takes them."""
        return [
            flag
            for name, value in self.model_dump(exclude_defaults=True).items()
            for flag in (
                [f"{name} {key}" for key in value if value[key]] if isinstance(value, dict) else [name]
            )
        ]

    def without(self, flag: str) -> "ImportOptions":
        """Return the options with no value for a flag such as 'reference' or 'unit height'."""
        name, _, key = flag.partition(" ")
        value = {k: v for k, v in getattr(self, name).items() if k != key} if key else None
        return self.replace(**{name: value})

    @property
    def tzinfo(self) -> ZoneInfo | None:
        """Return the zone of times that name none, if the user gave one."""
        return ZoneInfo(self.timezone) if self.timezone else None

    @property
    def projected(self) -> str | None:
        """Return the code of the projected system, if the user gave one."""
        return self.coordinates if self.coordinates and self.coordinates.startswith("epsg") else None
