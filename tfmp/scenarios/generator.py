"""Seeded parcel deliveries: a reconstruction of the paper's, in any city. docs/cities.md has the figures."""

import math
import random
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from tfmp.airspace import pads, planner, zones
from tfmp.airspace.kinds import with_separation
from tfmp.airspace.planner import Planner, Trip, UnflyableError
from tfmp.model import (
    Capacity,
    CapacityChange,
    District,
    Geometry,
    Grid,
    InputError,
    LeftOut,
    Scenario,
    Separation,
    Source,
    Zone,
    limits,
)
from tfmp.model.base import Real, Record, Whole, newer
from tfmp.model.geometry import Point
from tfmp.model.scenario import Count, Name
from tfmp.model.source import content_id
from tfmp.scenarios.cities import AIRPORT_CAVEAT, TOULOUSE, City, airport_zones
from tfmp.scenarios.customers import Customers, site_in_ellipse

INVENTED = "This demand is invented, not observed or forecast."
STEP_SECONDS = (60, 30, 20, 10)
MOST_RATE = 5000
# Climbing costs battery, so lower layers are the more popular: of two, 61% of flights file the lower.
_LOW_LAYER_BIAS = 1.4


class Warehouse(Record):
    """A depot: where an operator flies from, and how often."""

    name: Name
    east_km: Real = Field(ge=0, description="Distance from the grid's west edge.")
    north_km: Real = Field(ge=0, description="Distance from the grid's south edge.")
    rate: Real = Field(default=25, ge=0, le=MOST_RATE, description="Mean departures an hour.")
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

    @field_validator("lead_minutes", "priority_share", "operator", mode="before")
    @classmethod
    def _blank(cls, value: Any) -> Any:
        """Read an empty cell of a table, which comes as NaN or as no text, as None."""
        return None if value == "" or (isinstance(value, float) and math.isnan(value)) else value

    @property
    def operator_name(self) -> str:
        """Return the name of the operator that flies from it."""
        return self.operator or self.name


class Recipe(Record):
    """The generator's parameters. The defaults are the `low` preset."""

    warehouses: Annotated[tuple[Warehouse, ...], Field(max_length=24)] = (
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
            raise ValueError(f"step_seconds: should be 60, 30, 20 or 10, not {self.step_seconds}")
        if self.max_delay > (most := limits.MAX_DELAY_STEPS // self.steps_a_minute):
            raise ValueError(f"max_delay: should be at most {most} min with steps of {self.step_seconds} s")
        if self.expected_flights > limits.FLIGHTS:
            raise ValueError(
                f"about {self.expected_flights:,.0f} flights is past the limit of {limits.FLIGHTS:,}"
            )
        return self

    @property
    def expected_flights(self) -> float:
        """Return the mean number of flights."""
        return sum(warehouse.rate for warehouse in self.warehouses) * self.minutes / 60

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
                raise InputError(f"lead: there is no operator {str(name)[:40]!r}, only {', '.join(names)}")
            if not isinstance(minutes, int | float) or not 0 <= minutes <= 100_000:
                raise InputError(f"lead: should be minutes from 0 to 100,000, not {minutes!r}")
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
        return Source(
            kind="invented",
            id=content_id([centre, rates, self.minutes, self.round_trips, self.seed]),
            city=self.city.name,
            title=f"{self.city.name}, {demand} an hour for {self.minutes} min",
            seed=self.seed,
        )

    @property
    def grid(self) -> Grid:
        """Return the city's sectors."""
        return self.city.grid(self.layers)

    @property
    def depots(self) -> dict[str, Point]:
        """Return each depot's position in metres, by name."""
        return {w.name: (w.east_km * 1000, w.north_km * 1000) for w in self.warehouses}

    @property
    def geometry(self) -> Geometry:
        """Return the map, before any customer or no-fly zone is on it."""
        return Geometry(
            grid=self.grid, vertiports=self.depots, places=self.city.places(), districts=self.districts
        )


PRESETS = {"low": Recipe(), "high": Recipe(minutes=30).at_rate(50)}


def preset_recipe(
    preset: str, rate: float | None = None, lead: float | Mapping[str, float] | None = None, **fields: Any
) -> Recipe:
    """Return a preset with some fields changed. None leaves a field as it is."""
    if preset not in PRESETS:
        raise InputError(f"preset: should be {' or '.join(PRESETS)}, not {preset!r}")
    recipe = PRESETS[preset] if rate is None else PRESETS[preset].at_rate(rate)
    recipe = recipe.replace(**{name: value for name, value in fields.items() if value is not None})
    return recipe if lead is None else recipe.with_leads(lead)


def toulouse(
    preset: str = "low",
    *,
    rate: float | None = None,
    minutes: int | None = None,
    seed: int = 1,
    step_seconds: int = 60,
    buffer: int = 0,
    round_trips: bool = False,
    priority_share: float = 0,
    lead: float | Mapping[str, float] | None = None,
    separation: Separation | None = None,
) -> Scenario:
    """Return the `low` or `high` Toulouse scenario, with a warning if the battery cannot serve some sites.

    `rate` is flights an hour from each warehouse, and `buffer` is steps. `lead` is the minutes between
    filing and take-off, for all operators or by name; one that is not named then files at take-off.
    With a `separation`, the airspace is separated paths.
    """
    scenario = noting_left_out(*generate(preset_recipe(**locals())))
    for remark in scenario.notes:
        warnings.warn(remark, stacklevel=2)
    return scenario


def noting_left_out(scenario: Scenario, left_out: Sequence[LeftOut]) -> Scenario:
    """Return the scenario with the flights that were left out named in its notes."""
    return (
        scenario.replace(notes=[*scenario.notes, left_out_remark(scenario, left_out)])
        if left_out
        else scenario
    )


def left_out_remark(scenario: Scenario, left_out: Sequence[LeftOut]) -> str:
    """Say in one line which flights could not be flown."""
    first, count = left_out[0], len(left_out)
    more = f" and {count - 20:,} more" if count > 20 else ""
    others = f" Also {', '.join(flight.id for flight in left_out[1:20])}{more}." if count > 1 else ""
    return (
        f"{count:,} of {count + len(scenario.flights):,} sites cannot be served, so their flights are left "
        f"out. {first.id}: {first.reason}.{others}"
    )


def generate(
    recipe: Recipe, no_fly: Sequence[Zone] = (), changes: Sequence[CapacityChange] = ()
) -> tuple[Scenario, list[LeftOut]]:
    """Return the scenario, and the flights that could not be flown."""
    grid, geometry = recipe.grid, recipe.geometry
    no_fly = (*airport_zones(grid, recipe.airport_radius), *no_fly)
    # The paper's map is all land, and its customers are drawn as they always were.
    customers = Customers(geometry) if recipe.city != TOULOUSE or recipe.districts else None
    changes = (*zones.closures(no_fly, grid), *changes)
    pilot = Planner(grid, recipe.step_seconds, recipe.battery_minutes, changes)
    trips, flights, left_out = [], [], []
    vertiports = recipe.depots
    for warehouse in recipe.warehouses:
        trips += _with_priorities(list(_trips(warehouse, recipe, customers)), warehouse, recipe)
    for trip, flown in zip(trips, pilot.fly_all(trips)):
        if isinstance(flown, UnflyableError):
            left_out.append(flown.left_out(trip))
        else:
            flights.append(flown)
            vertiports[f"Site {trip.id}"] = trip.end
    source, steps = recipe.source, recipe.steps_a_minute
    scenario = Scenario(
        name=f"{source.title}, seed {source.seed}",
        source=source,
        step_seconds=recipe.step_seconds,
        max_delay=recipe.max_delay * steps,
        buffer=recipe.buffer,
        capacity=Capacity(
            sector=recipe.sector_capacity,
            departure=math.ceil(recipe.departure_capacity / steps),
            arrival=math.ceil(recipe.arrival_capacity / steps),
        ),
        capacity_changes=changes,
        flights=tuple(sorted(flights, key=lambda flight: (flight.departure, flight.id))),
        geometry=geometry.replace(vertiports=vertiports, zones=no_fly),
        notes=(f"{INVENTED} {customers.method}",) if customers else (),
    )
    if recipe.separation:
        scenario = with_separation(scenario, recipe.separation)
    if slots := pads.slots(scenario, recipe.departure_capacity, recipe.arrival_capacity):
        scenario = scenario.replace(capacity_changes=(*slots, *changes))
    return scenario.counting(left_out), left_out


def planned_trip(recipe: Recipe, trip: Trip) -> Trip:
    """Give a one-way trip the recipe's speed, its operator's filing time, and any return leg."""
    leads = {w.operator_name: w.lead_minutes for w in recipe.warehouses if w.lead_minutes is not None}
    # A flight with no filing time would count as the earliest of all.
    filed = trip.departure - round(leads.get(trip.operator, 0) * recipe.steps_a_minute) if leads else None
    trip = replace(trip, speed=recipe.speed, filed=filed)
    if recipe.round_trips:
        return replace(trip, destination=trip.origin, stay=60 * recipe.stay_minutes)
    return trip


def _with_priorities(trips: list[Trip], warehouse: Warehouse, recipe: Recipe) -> list[Trip]:
    """Give priority to a share of the trips, to within one. A larger share only adds priority flights."""
    share = recipe.priority_share if warehouse.priority_share is None else warehouse.priority_share
    draw = random.Random(f"priority {recipe.seed} {warehouse.name}").random
    count = int(share * len(trips) + draw())
    for k in sorted(range(len(trips)), key=lambda _: draw())[:count]:
        trips[k] = replace(trips[k], priority=recipe.priority)
    return trips


def _trips(warehouse: Warehouse, recipe: Recipe, customers: Customers | None) -> Iterator[Trip]:
    """Draw a warehouse's trips from a separate Poisson stream, so that they depend on no other warehouse."""
    # Python promises that random() gives the same sequence in every version, and no other method does.
    city = "" if recipe.city.name == TOULOUSE.name else f" {recipe.city.name}"
    draw = random.Random(f"{recipe.seed} {warehouse.name}{city}").random
    grid, start, minute, number = recipe.grid, recipe.depots[warehouse.name], 0.0, 0
    if customers:
        customers.check_depot(warehouse.name, start)
    while warehouse.rate and (minute := minute - 60 * math.log(1 - draw()) / warehouse.rate) < recipe.minutes:
        site = customers.site(warehouse.name, start, draw) if customers else site_in_ellipse(grid, draw)
        number += 1
        name = f"{warehouse.name}-{number:03d}"
        trip = Trip(
            id=name,
            operator=warehouse.operator_name,
            origin=warehouse.name,
            destination=f"Site {name}",
            start=start,
            end=site,
            departure=int(minute * recipe.steps_a_minute),
            height=planner.cruise_height(grid, int(draw() ** _LOW_LAYER_BIAS * recipe.layers)),
        )
        yield planned_trip(recipe, trip)
