"""All that a user can say about an import. Each field is a flag of `tfmp import`."""

import re
from typing import Literal, get_args
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from tfmp.model.base import Real, Record
from tfmp.model.scenario import Count, Kind

Role = Literal[
    "id", "aircraft", "operator", "date", "departure", "filed",
    "origin", "origin_position", "origin_latitude", "origin_longitude",
    "destination", "destination_position", "destination_latitude", "destination_longitude",
    "speed", "height", "time", "position", "latitude", "longitude",
    "sector", "minutes", "sequence", "holding",
]  # fmt: skip
ROLES: tuple[Role, ...] = get_args(Role)

Quantity = Literal["height", "speed", "time"]
# In metres, metres a second, and seconds.
UNITS: dict[Quantity, dict[str, float]] = {
    "height": {"m": 1, "ft": 0.3048, "km": 1000, "FL": 30.48},
    "speed": {"m/s": 1, "km/h": 1 / 3.6, "kt": 1852 / 3600, "mph": 0.44704},
    "time": {"ms": 0.001, "s": 1, "min": 60, "h": 3600},
}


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
        description="The unit of heights (m, ft, km, FL), of speeds (m/s, km/h, kt, mph), "
        "or of times that are plain numbers (ms, s, min, h).",
    )
    sheet: str | None = Field(default=None, title="Sheet", description="The sheet of a workbook to read.")
    coordinates: str | None = Field(
        default=None,
        title="Coordinates",
        description="lat-lon or lon-lat, as flights' positions stand from left to right, "
        "or the code of a projected system such as EPSG:2154.",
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
    ground: Real | None = Field(
        default=None,
        ge=-500,
        le=9000,
        title="Ground level",
        description="Metres above sea level, taken off heights not marked as above the ground.",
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
    cell_size: Real = Field(
        default=1000, ge=10, le=1e6, title="Cell size", description="The side of a sector in metres."
    )
    layer_height: Real = Field(
        default=65, ge=1, le=1e5, title="Layer height", description="The height of a sector in metres."
    )
    step: Real = Field(default=60, ge=1, le=86_400, title="Step", description="The time step in seconds.")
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
        if text is not None and not re.fullmatch(r"lat-lon|lon-lat|epsg:[0-9]{4,6}", text.lower()):
            raise ValueError(f"should be lat-lon, lon-lat or a code such as EPSG:2154, not {text[:40]!r}")
        return text and text.lower()

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str | None) -> str | None:
        try:
            return None if name is None else ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f"should be a name such as Europe/Paris or UTC, not {name!r:.40}") from None

    @property
    def tzinfo(self) -> ZoneInfo | None:
        """The zone of times that name none, if the user gave one."""
        return ZoneInfo(self.timezone) if self.timezone else None

    @property
    def projected(self) -> str | None:
        """The code of the projected system, if the user gave one."""
        return self.coordinates if self.coordinates and self.coordinates.startswith("epsg") else None
