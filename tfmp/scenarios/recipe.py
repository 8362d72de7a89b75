"""What the generator is asked for: a city, its depots with their terms, and how the drones are flown."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from tfmp.airspace import planner, shifting
from tfmp.airspace.hubs import MOST_PADS, PADS_HELP
from tfmp.model import District, Geometry, Grid, InputError, Separation, Source, limits
from tfmp.model.base import FieldError, Real, Record, Whole, newer
from tfmp.model.geometry import Point
from tfmp.model.scenario import Count, Name
from tfmp.model.source import content_id
from tfmp.scenarios.cities import AIRPORT_CAVEAT, TOULOUSE, City
from tfmp.scenarios.day import Day, OpeningHours, Profile, checked_profile, clock_minutes, clock_text

STEP_SECONDS = (60, 30, 20, 10)
MOST_RATE, MOST_DEPOTS, MOST_HEIGHTS = 5000, 250, 5
LOWEST_METRES, HIGHEST_METRES = 10, 300
_RADIUS_KM: dict[str, Any] = {"ge": 0.1, "le": 60}
_PADS: dict[str, Any] = {"ge": 1, "le": MOST_PADS}


class Warehouse(Record):
    """A depot: where an operator flies from, and how often."""

    name: Name
    east_km: Real = Field(ge=0, description="Distance from the grid's west edge.")
    north_km: Real = Field(ge=0, description="Distance from the grid's south edge.")
    rate: Real = Field(
        default=25,
        ge=0,
        le=MOST_RATE,
        description="Mean requests an hour; in the busiest hour if there is a profile.",
    )
    lead_minutes: Real | None = newer(
        None,
        ge=0,
        le=100_000,
        description="How long before take-off it files. Once one operator has a lead, a blank is 0.",
    )
    priority_share: Real | None = newer(
        None, ge=0, le=1, description="Its share of priority flights; blank for the common share."
    )
    operator: Name | None = newer(None, version=3, description="Who flies from it; blank for its own name.")
    pads: Whole | None = newer(
        None, version=4, **_PADS, description="With more than one it is a hub; blank for the common number."
    )
    radius_km: Real | None = newer(
        None,
        version=4,
        **_RADIUS_KM,
        description="How far away its customers are; blank for the common radius.",
    )
    opens: str | None = newer(None, version=4, description="A time such as 09:00. Earlier orders are lost.")
    closes: str | None = newer(
        None,
        version=4,
        description="A time such as 21:00, or 01:00 for the next morning. Later orders are lost.",
    )
    cap_per_hour: Whole | None = newer(
        None,
        version=4,
        ge=0,
        le=100_000,
        description="So many orders fly in each clock hour. The rest are lost.",
    )
    height_metres: Real | None = newer(
        None,
        version=4,
        ge=LOWEST_METRES,
        le=HIGHEST_METRES,
        description="All of its flights cruise at this height; blank for the common heights.",
    )

    @model_validator(mode="before")
    @classmethod
    def _blanks(cls, cells: Any) -> Any:
        """Give an empty cell of a table, which comes as None, NaN or no text, its default."""
        if not isinstance(cells, dict):
            return cells
        return {
            name: value
            for name, value in cells.items()
            if not (value is None or value == "" or (isinstance(value, float) and math.isnan(value)))
        }

    @field_validator("opens", "closes", mode="before")
    @classmethod
    def _time_of_day(cls, value: Any) -> str:
        return clock_text(clock_minutes(value))

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        try:
            OpeningHours(self.opens, self.closes)
        except InputError as error:
            raise ValueError(f"the depot {self.name} {error}") from None
        return self

    @property
    def operator_name(self) -> str:
        """Return the name of the operator that flies from it."""
        return self.operator or self.name


class Recipe(Record):
    """The generator's parameters. The defaults are the `low` preset."""

    warehouses: Annotated[tuple[Warehouse, ...], Field(max_length=MOST_DEPOTS)] = (
        Warehouse(name="North", east_km=8, north_km=13),
        Warehouse(name="East", east_km=14, north_km=7),
        Warehouse(name="South", east_km=8, north_km=1),
        Warehouse(name="West", east_km=2, north_km=7),
    )
    minutes: Whole = Field(default=60, ge=1, le=100_000, description="How long flights keep being requested.")
    speed: Real = Field(default=planner.CRUISE_SPEED, ge=1, le=100, description="Cruise speed in m/s.")
    layers: Whole = Field(
        default=2, ge=1, le=5, description="65 m layers; each flight cruises in one of them."
    )
    sector_capacity: Count = Field(default=1, description="Drones allowed in one sector at a time.")
    departure_capacity: Count = Field(default=2, description="Take-offs a minute at one depot.")
    arrival_capacity: Count = Field(default=2, description="Landings a minute at one site or depot.")
    battery_minutes: Whole = Field(
        default=int(planner.BATTERY_MINUTES),
        ge=1,
        le=600,
        description="Flying time on one charge, holding included.",
    )
    max_delay: Whole = Field(
        default=25,
        ge=0,
        le=limits.MAX_DELAY_STEPS,
        description="The latest that any flight may arrive, in minutes.",
    )
    seed: Whole = Field(default=1, ge=0, lt=2**53, description="The same seed gives the same flights.")
    step_seconds: Whole = newer(
        60, description="Seconds in a step: 60, 30, 20 or 10. Shorter is truer to the flights, and slower."
    )
    buffer: Whole = newer(
        0,
        ge=0,
        le=limits.BUFFER_STEPS,
        description="Steps for which a sector stays reserved after a drone has left it.",
    )
    round_trips: bool = newer(False, description="Each drone flies back to its depot, on one battery.")
    stay_minutes: Real = newer(1.0, ge=0, le=600, description="How long a round trip stays at the site.")
    priority_share: Real = newer(0.0, ge=0, le=1, description="The share of flights that have priority.")
    priority: Real = newer(
        5.0, gt=1, le=limits.PRIORITY, description="How many times dearer a priority flight's delay is."
    )
    # With this the airspace is separated paths, and `sector_capacity` has no effect.
    separation: Separation | None = newer(None, version=3)
    city: City = newer(TOULOUSE, version=3)
    districts: tuple[District, ...] = newer((), version=3)
    airport_radius: Real = newer(
        0.0,
        version=3,
        ge=0,
        le=15,
        description=f"Kilometres around each airport that are closed to drones. It is {AIRPORT_CAVEAT}.",
    )
    profile: Profile = newer(
        (),
        version=4,
        description="How demand varies over the day. A depot's rate is then that of the busiest hour.",
    )
    pads: Whole = newer(1, version=4, **_PADS, description=PADS_HELP)
    radius_km: Real | None = newer(
        None,
        version=4,
        **_RADIUS_KM,
        description="Customers are within this many kilometres of their depot, and not all over the city.",
    )
    heights: Annotated[
        tuple[Annotated[Real, Field(ge=LOWEST_METRES, le=HIGHEST_METRES)], ...],
        Field(max_length=MOST_HEIGHTS),
    ] = newer(
        (),
        version=4,
        description="The heights at which flights cruise, in place of one in each layer: 50 and 115 m.",
    )
    grid_shift: tuple[Real, Real] = newer(
        (0.0, 0.0),
        version=4,
        description="Move the sectors this many metres east and north, under the same depots and customers.",
    )

    @field_validator("profile")
    @classmethod
    def _whole_day(cls, profile: Profile) -> Profile:
        return profile and checked_profile(profile)

    @model_validator(mode="after")
    def _depots_can_serve(self) -> Self:
        highest = self.cruise_heights[-1]
        for depot in self.warehouses:
            radius = self.radius_of(depot)
            if radius and radius > (reach := self._reach_km(depot.height_metres or highest)):
                trip = "a round trip" if self.round_trips else "a flight"
                raise ValueError(
                    f"the depot {depot.name} has a radius of {radius:g} km, but on a battery of "
                    f"{self.battery_minutes} min {trip} reaches only {math.floor(10 * reach) / 10:g} km"
                )
        return self

    def _reach_km(self, height: float) -> float:
        """Return how far away a flight at this height can deliver on one battery, at its true speed."""
        seconds = 60.0 * self.battery_minutes
        if self.round_trips:
            seconds = (seconds - 60 * self.stay_minutes) / 2
        return (
            max(0, seconds - 2 * (planner.PAD_SECONDS + height / planner.VERTICAL_SPEED)) * self.speed / 1000
        )

    @model_validator(mode="after")
    def _sensible(self) -> Self:
        for warehouse in self.warehouses:
            for field, most in zip(("east_km", "north_km"), self.city.size_km):
                if (km := getattr(warehouse, field)) > most:
                    raise ValueError(
                        f"the depot {warehouse.name} is off the map: "
                        f"{field} should be at most {most:g}, not {km:g}"
                    )
        if len({warehouse.name for warehouse in self.warehouses}) < len(self.warehouses):
            raise ValueError("two depots have the same name")
        if self.step_seconds not in STEP_SECONDS:
            raise FieldError("step_seconds", f"should be 60, 30, 20 or 10, not {self.step_seconds}")
        if self.max_delay > (most := limits.MAX_DELAY_STEPS // self.steps_a_minute):
            raise FieldError("max_delay", f"should be at most {most} min with steps of {self.step_seconds} s")
        if self.expected_flights > limits.FLIGHTS:
            raise ValueError(
                f"about {self.expected_flights:,.0f} flights is past the limit of {limits.FLIGHTS:,}"
            )
        return self

    @property
    def expected_flights(self) -> float:
        """Return the mean number of requests."""
        return sum(warehouse.rate for warehouse in self.warehouses) * self.day.busy_minutes / 60

    @property
    def day(self) -> Day:
        """Return the period of the requests: the profile's day, or else `minutes` of steady demand."""
        return Day(self.profile, self.minutes)

    @property
    def cruise_heights(self) -> tuple[float, ...]:
        """Return the heights in metres among which flights choose, from the lowest up."""
        grid = self.city.grid()
        usual = (planner.cruise_height(grid, layer) for layer in range(self.layers))
        return tuple(sorted(self.heights or usual))

    def radius_of(self, depot: Warehouse) -> float | None:
        """Return the kilometres within which a depot's customers are, if there is such a limit."""
        return depot.radius_km or self.radius_km

    def steady(self, minutes: int) -> "Recipe":
        """Return the demand of the busiest hour kept up for some minutes, with no opening hours or caps."""
        depots = [w.replace(opens=None, closes=None, cap_per_hour=None) for w in self.warehouses]
        return self.replace(minutes=minutes, profile=(), warehouses=depots)

    def with_grid_shift(self, shift: Point) -> "Recipe":
        """Return the recipe with its sectors this far east and north of the city's own."""
        shifted = self.replace(grid_shift=shift)
        by = shifted.offset[0] - self.offset[0], shifted.offset[1] - self.offset[1]
        return shifted.replace(districts=shifting.moved_areas(self.districts, by)) if any(by) else shifted

    @property
    def offset(self) -> Point:
        """Return where the corner of the city's own map is on the grid, which differs after a shift."""
        return shifting.offset(self.grid_shift, self.city.cell_metres)

    @property
    def steps_a_minute(self) -> int:
        """Return the number of steps in a minute."""
        return 60 // self.step_seconds

    def with_leads(self, leads: float | Mapping[str, float]) -> "Recipe":
        """Return the recipe with these minutes from filing to take-off, for all operators or by name."""
        names = list(dict.fromkeys(warehouse.operator_name for warehouse in self.warehouses))
        by_name = leads if isinstance(leads, Mapping) else dict.fromkeys(names, leads)
        for name, minutes in by_name.items():
            if name not in names:
                raise FieldError("lead", f"there is no operator {str(name)[:40]!r}, only {', '.join(names)}")
            if not isinstance(minutes, int | float) or not 0 <= minutes <= 100_000:
                raise FieldError("lead", f"should be minutes from 0 to 100,000, not {minutes!r}")
        return self.replace(
            warehouses=[
                w.replace(lead_minutes=by_name.get(w.operator_name, w.lead_minutes)) for w in self.warehouses
            ]
        )

    def at_rate(self, rate: float) -> "Recipe":
        """Return the recipe with this demand at every warehouse."""
        return self.replace(warehouses=[warehouse.replace(rate=rate) for warehouse in self.warehouses])

    @property
    def source(self) -> Source:
        """Return the origin of its traffic. The id goes by the demand, so moving a depot is only an edit."""
        rates = [(warehouse.name, float(warehouse.rate)) for warehouse in self.warehouses]
        centre = self.city.latitude, self.city.longitude
        demand = f"{sum(rate for _, rate in rates):g} {'round trips' if self.round_trips else 'flights'}"
        period = f"at the peak, {self.day}" if self.profile else f"for {self.minutes} min"
        return Source(
            kind="invented",
            id=content_id([centre, rates, self.profile or self.minutes, self.round_trips, self.seed]),
            city=self.city.name,
            title=f"{self.city.name}, {demand} an hour {period}",
            seed=self.seed,
        )

    @property
    def grid(self) -> Grid:
        """Return the city's sectors, with layers enough for every cruise height."""
        highest = max([*self.heights, *(w.height_metres or 0 for w in self.warehouses)], default=0)
        layers = max(self.layers, int(highest // self.city.layer_metres) + 1)
        return shifting.shifted_grid(self.city.grid(layers), self.offset)

    @property
    def depots(self) -> dict[str, Point]:
        """Return each depot's position in metres, by name."""
        by = self.offset
        return {
            w.name: shifting.moved_point((w.east_km * 1000, w.north_km * 1000), by) for w in self.warehouses
        }

    @property
    def geometry(self) -> Geometry:
        """Return the map, before any customer or no-fly zone is on it."""
        places = [
            p.replace(position=shifting.moved_point(p.position, self.offset)) for p in self.city.places()
        ]
        has_clock = self.profile or any(w.opens or w.closes for w in self.warehouses)
        return Geometry(
            grid=self.grid,
            vertiports=self.depots,
            places=tuple(places),
            districts=self.districts,
            start_time=datetime(1970, 1, 1) + timedelta(minutes=self.day.start) if has_clock else None,
        )
