"""A seeded reconstruction of the paper's parcel deliveries over Toulouse. docs/model.md gives its figures."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from tfmp.airspace import planner, zones
from tfmp.airspace.planner import LeftOut, Planner, Trip, UnflyableError
from tfmp.model import Capacity, CapacityChange, Geometry, Grid, InputError, Place, Scenario, Zone, limits
from tfmp.model.base import Real, Record, Whole
from tfmp.model.scenario import Count, Name

CENTRE = 43.6048, 1.4428
COLUMNS, ROWS = 16, 14
DELIVERY_RADIUS_METRES = 6000
# Climbing costs battery, so lower layers are the more popular: of two, 61% of flights file the lower.
_LOW_LAYER_BIAS = 1.4

# Positions from GeoNames (CC BY 4.0) and airportsdata (MIT); listing them saves loading their tables.
_PLACES = (
    Place(name="Airport", kind="airport", position=(1626, 9703)),
    Place(name="Toulouse", kind="town", position=(8070, 6940)),
    Place(name="Blagnac", kind="town", position=(3716, 10551)),
    Place(name="Balma", kind="town", position=(12572, 7703)),
    Place(name="Saint-Orens", kind="town", position=(15380, 1118)),
    Place(name="Ramonville", kind="town", position=(10595, 488)),
    Place(name="L'Union", kind="town", position=(11214, 13180)),
    Place(name="Saint-Jean", kind="town", position=(12984, 13711)),
    Place(name="Beauzelle", kind="town", position=(2546, 13927)),
)


class Warehouse(Record):
    """An operator, where it flies from, and how often."""

    name: Name
    east_km: Real = Field(ge=0, le=COLUMNS, description="Distance from the grid's west edge.")
    north_km: Real = Field(ge=0, le=ROWS, description="Distance from the grid's south edge.")
    rate: Real = Field(default=25, ge=0, le=5000, description="Mean departures an hour.")


class Recipe(Record):
    """All that the generator needs. The defaults are the `low` preset."""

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
    departure_capacity: Count = Field(default=2, description="Take-offs a minute at one warehouse.")
    arrival_capacity: Count = Field(default=2, description="Landings a minute at one delivery site.")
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

    @model_validator(mode="after")
    def _sensible(self) -> Self:
        if len({warehouse.name for warehouse in self.warehouses}) < len(self.warehouses):
            raise ValueError("two warehouses have the same name")
        if self.expected_flights > limits.FLIGHTS:
            raise ValueError(
                f"about {self.expected_flights:,.0f} flights is past the limit of {limits.FLIGHTS:,}"
            )
        return self

    @property
    def expected_flights(self) -> float:
        """The mean number of flights."""
        return sum(warehouse.rate for warehouse in self.warehouses) * self.minutes / 60

    def at_rate(self, rate: float) -> "Recipe":
        """The same recipe with this demand at every warehouse."""
        return self.replace(warehouses=[warehouse.replace(rate=rate) for warehouse in self.warehouses])

    @property
    def grid(self) -> Grid:
        """The 16 km by 14 km grid."""
        return Grid(latitude=CENTRE[0], longitude=CENTRE[1], columns=COLUMNS, rows=ROWS, layers=self.layers)


PRESETS = {"low": Recipe(), "high": Recipe(minutes=30).at_rate(50)}


def toulouse(
    preset: str = "low", *, rate: float | None = None, minutes: int | None = None, seed: int = 1
) -> Scenario:
    """The `low` or `high` Toulouse scenario. `rate` is flights an hour from each warehouse."""
    if preset not in PRESETS:
        raise InputError(f"preset: should be {' or '.join(PRESETS)}, not {preset!r}")
    recipe = PRESETS[preset].replace(seed=seed)
    recipe = recipe if rate is None else recipe.at_rate(rate)
    return generate(recipe if minutes is None else recipe.replace(minutes=minutes))[0]


def generate(
    recipe: Recipe, no_fly: Sequence[Zone] = (), changes: Sequence[CapacityChange] = ()
) -> tuple[Scenario, list[LeftOut]]:
    """The scenario, and the flights that could not be flown."""
    grid = recipe.grid
    changes = (*zones.closures(no_fly, grid), *changes)
    pilot = Planner(grid, battery_minutes=recipe.battery_minutes, changes=changes)
    flights, left_out = [], []
    vertiports = {w.name: (w.east_km * 1000, w.north_km * 1000) for w in recipe.warehouses}
    for warehouse in recipe.warehouses:
        for trip in _trips(warehouse, recipe):
            try:
                flights.append(pilot.fly(trip))
                vertiports[trip.destination] = trip.end
            except UnflyableError as error:
                left_out.append(LeftOut(trip.id, str(error)))
    demand = sum(warehouse.rate for warehouse in recipe.warehouses)
    scenario = Scenario(
        name=f"Toulouse, {demand:g} flights an hour for {recipe.minutes} min, seed {recipe.seed}",
        max_delay=recipe.max_delay,
        capacity=Capacity(
            sector=recipe.sector_capacity,
            departure=recipe.departure_capacity,
            arrival=recipe.arrival_capacity,
        ),
        capacity_changes=changes,
        flights=tuple(sorted(flights, key=lambda flight: (flight.departure, flight.id))),
        geometry=Geometry(grid=grid, vertiports=vertiports, places=_PLACES, zones=tuple(no_fly)),
    )
    return scenario, left_out


def _trips(warehouse: Warehouse, recipe: Recipe) -> Iterator[Trip]:
    """A Poisson stream of its own to each operator, so that changing one leaves the others as they were."""
    # Python promises that random() gives the same sequence in every version, and no other method does.
    draw = random.Random(f"{recipe.seed} {warehouse.name}").random
    grid, minute, number = recipe.grid, 0.0, 0
    while warehouse.rate and (minute := minute - 60 * math.log(1 - draw()) / warehouse.rate) < recipe.minutes:
        radius, bearing = DELIVERY_RADIUS_METRES * math.sqrt(draw()), math.tau * draw()
        number += 1
        name = f"{warehouse.name}-{number:03d}"
        yield Trip(
            id=name,
            operator=warehouse.name,
            origin=warehouse.name,
            destination=f"Site {name}",
            start=(warehouse.east_km * 1000, warehouse.north_km * 1000),
            end=(
                round(COLUMNS * 500 + radius * math.sin(bearing)),
                round(ROWS * 500 + radius * math.cos(bearing)),
            ),
            departure=int(minute),
            height=planner.cruise_height(grid, int(draw() ** _LOW_LAYER_BIAS * recipe.layers)),
            speed=recipe.speed,
        )
