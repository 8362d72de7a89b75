"""The inputs that make a scenario. They are applied in this order: first the map, and last the closures."""

import math
from collections.abc import Callable
from functools import partial
from operator import attrgetter
from statistics import fmean
from typing import Any

from tfmp.airspace import kinds
from tfmp.model import InputError, Scenario, Separation
from tfmp.model.base import FieldError
from tfmp.scenarios import cities, day, depots
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.inputs.entry import (
    Input,
    Setup,
    by_name,
    facts_of,
    number,
    numbers,
    plain_text,
    quoted,
)
from tfmp.scenarios.inputs.notice import LEAD
from tfmp.scenarios.places import TOULOUSE_CENTRE
from tfmp.scenarios.recipe import MOST_HEIGHTS, MOST_RATE, STEP_SECONDS, Recipe, Warehouse
from tfmp.scenarios.terms import common_pads


def _field(field: str, label: str, name: str | None = None, **more: Any) -> Input:
    """Return the entry of a field of the recipe."""
    access: dict[str, Any] = {
        "get": lambda setup: getattr(setup.recipe, field),
        "put": lambda setup, value: setup.with_recipe(setup.recipe.replace(**{field: value})),
    }
    return Input(name=name or field, label=label, **facts_of(Recipe, field) | access | more)


def _limit(field: str, label: str, of_file: Callable[[Scenario], Any], **more: Any) -> Input:
    """Return the entry of a field of the recipe that is also a term for traffic from a file."""
    generated = _field(field, label)

    def per_value(loaded: Scenario) -> float:
        """Return what one of the input's units is in a file's, which count in steps."""
        unit = more.get("unit")
        return 1 / loaded.step_minutes if unit == "min" else loaded.step_minutes if unit == "a minute" else 1

    def get(setup: Setup) -> Any:
        if (loaded := setup.draft.loaded) is None:
            return generated.get(setup)
        value = getattr(setup.draft.terms, field)
        value = of_file(loaded) if value is None else value
        return value if per_value(loaded) == 1 else round(value / per_value(loaded), 6)

    def put(setup: Setup, value: Any) -> Setup:
        if (loaded := setup.draft.loaded) is None:
            return generated.put(setup, value)
        in_steps = math.ceil(value * per_value(loaded) - 1e-4)
        return setup._replace(draft=setup.draft.with_terms(**{field: in_steps}))

    return _field(field, label, get=get, put=put, **more)


def _capacity(kind: str, label: str, **more: Any) -> Input:
    return _limit(f"{kind}_capacity", label, attrgetter(f"capacity.{kind}"), form="N", **more)


def _editing(edit: Callable[[Draft, Any], Draft]) -> Callable[[Setup, Any], Setup]:
    return lambda setup, value: setup._replace(draft=edit(setup.draft, value))


def _city(setup: Setup) -> str:
    city = setup.recipe.city
    return city.name if (city.latitude, city.longitude) == TOULOUSE_CENTRE else cities.typed_name(city)


def _in_city(setup: Setup, name: str) -> Setup:
    city = depots.with_room_for_depots(setup.recipe, cities.find_city(name)[0])
    return setup._replace(draft=setup.draft.in_city(city))


def _on_map_of(setup: Setup, lender: Scenario) -> Setup:
    return setup._replace(draft=Draft(loaded=lender).with_generated_traffic(setup.recipe))


def _area(value: Any) -> tuple[float, float]:
    sides = numbers(value, "kilometres, as in 20 or 24,18", range(1, 3))
    return sides[0], sides[-1]


def _with_area(setup: Setup, sides: tuple[float, float]) -> Setup:
    return setup._replace(draft=setup.draft.in_city(setup.recipe.city.with_size(*sides)))


def _separation(value: Any) -> Separation | None:
    if isinstance(value, Separation):
        return value
    try:
        return kinds.asked_separation("paths", plain_text(value))
    except FieldError as error:
        raise InputError(error.cause) from None


def _with_airspace(draft: Draft, airspace: kinds.Airspace) -> Draft:
    return draft.with_separation(kinds.asked_separation(airspace, None, draft.separation))


def _flying(recipe: Recipe) -> list[Warehouse]:
    return [warehouse for warehouse in recipe.warehouses if warehouse.rate]


def _rate(setup: Setup) -> float:
    return round(fmean([warehouse.rate for warehouse in _flying(setup.recipe)] or [0]), 9)


def _with_rate(setup: Setup, rate: float) -> Setup:
    recipe, mean = setup.recipe, _rate(setup)
    if not mean:
        return setup.with_recipe(recipe.at_rate(rate))
    scaled = [w.replace(rate=rate if w.rate == mean else w.rate / mean * rate) for w in recipe.warehouses]
    return setup.with_recipe(recipe.replace(warehouses=scaled))


def _shift(value: Any) -> tuple[float, float]:
    metres = numbers(value, "metres east and north, as in 250,500", range(1, 3))
    return round(number(metres[0], -1e5, 1e5), 0), round(number(metres[-1], -1e5, 1e5), 0)


def _grid_shift(setup: Setup) -> tuple[float, float]:
    if (loaded := setup.draft.loaded) is None:
        return setup.recipe.grid_shift
    if loaded.geometry is None or not all(flight.trajectory for flight in loaded.flights):
        raise InputError("applies to flights that have trajectories on a map, and these have none")
    return setup.draft.grid_shift


def _whole_day(setup: Setup) -> str:
    return "has no effect with a profile, whose day is the period" * bool(setup.recipe.profile)


def _own_heights(setup: Setup) -> str:
    return "has no effect once the cruise heights are given" * bool(setup.recipe.heights)


def _overruled(term: str, setup: Setup) -> str:
    """Return the reason of a common term, if no depot is left to take it."""
    recipe = setup.draft.recipe
    overruled = recipe is not None and all(getattr(depot, term) is not None for depot in recipe.warehouses)
    return f"has no effect, as every depot has its own; give DEPOT.{term}" * overruled


def _names(value: Any) -> tuple[str, ...]:
    if not isinstance(value, str | list | tuple):
        raise InputError(f"should be the name of a place, or a list of names, not {quoted(value)}")
    return (value,) if isinstance(value, str) else tuple(map(str, value))


def _on_paths(setup: Setup) -> str:
    return "has no effect on separated paths, which set no limit on sectors" * bool(setup.draft.separation)


def _one_way(setup: Setup) -> str:
    return "has no effect without round trips" * (not setup.recipe.round_trips)


def _no_priority(setup: Setup) -> str:
    recipe = setup.recipe
    some = recipe.priority_share or any(warehouse.priority_share for warehouse in recipe.warehouses)
    return "has no effect while no flight has priority" * (not some)


TRAFFIC = by_name(
    _field("seed", "Seed"),
    _field("minutes", "Duration", unit="min", usual=(15, 30, 45, 60, 90, 120, 180), idle=_whole_day),
    _field(
        "profile",
        "Demand over the day",
        kind=str,
        form="flat|meals|FILE",
        from_file=True,
        parser=day.parse_profile,
        text=day.profile_text,
    ),
    _field("speed", "Speed", unit="m/s", usual=(12, 15, 18, 20, 22, 25, 30)),
    _field("battery_minutes", "Battery", unit="min", usual=(15, 20, 25, 30, 40)),
    _field("round_trips", "Round trips"),
    _field("stay_minutes", "Stay at the site", unit="min", usual=(0, 0.5, 1, 2, 3, 5), idle=_one_way),
    _field("priority_share", "Priority flights", form="P", usual=(0, 0.05, 0.1, 0.2, 0.3, 0.5)),
    _field("priority", "A priority delay counts", unit="×", usual=(2, 3, 5, 10, 20), idle=_no_priority),
    Input(
        name="map_of",
        label="Map",
        help="Use this scenario's map, zones and districts.",
        kind=str,
        form="SCENARIO",
        from_file=True,
        get=lambda setup: setup.recipe.grid,
        put=_on_map_of,
    ),
    Input(
        name="city",
        label="City",
        help="Another city than Toulouse, by name or as LATITUDE,LONGITUDE.",
        kind=str,
        form="NAME[,COUNTRY]",
        parser=plain_text,
        get=_city,
        put=_in_city,
    ),
    Input(
        name="area",
        label="Size of the map",
        help=f"The map's width and height, each from {cities.SMALLEST_KM} to {cities.LARGEST_KM} km.",
        unit="km",
        kind=str,
        form="KM[,KM]",
        parser=_area,
        get=lambda setup: setup.recipe.city.size_km,
        put=_with_area,
    ),
    _field("layers", "Layers", usual=(1, 2, 3, 4, 5), idle=_own_heights),
    _field(
        "heights",
        "Cruise heights",
        unit="m",
        kind=str,
        form="METRES,...",
        parser=lambda value: tuple(
            sorted(numbers(value, "metres, as in 50,115", range(1, MOST_HEIGHTS + 1)))
        ),
        get=lambda setup: setup.recipe.cruise_heights,
    ),
    _field("step_seconds", "Length of a step", "step", unit="s", form="SECONDS", choices=STEP_SECONDS),
    Input(
        name="districts",
        label="Districts",
        help="The districts' outlines: GeoJSON, a shapefile or a GeoPackage.",
        kind=str,
        form="FILE",
        from_file=True,
        get=lambda setup: geometry.districts if (geometry := setup.draft.geometry) else (),
        put=_editing(Draft.with_districts),
    ),
    _field(
        "airport_radius",
        "Airport no-fly",
        unit="km",
        form="KM",
        usual=(0, 1, 2, 3, 4, 5),
        put=_editing(Draft.with_airport_radius),
    ),
    LEAD,
    _limit(
        "pads",
        "Pads at a depot",
        common_pads,
        form="N",
        usual=(1, 2, 3, 4, 6, 8),
        idle=partial(_overruled, "pads"),
    ),
    _field(
        "radius_km",
        "Delivery radius",
        "radius",
        unit="km",
        form="KM",
        usual=(1, 2, 3, 4, 5, 6),
        idle=partial(_overruled, "radius_km"),
    ),
    Input(
        name="depots",
        label="Depots",
        help="A table with a row to a depot: name, latitude, longitude and rate, and any other terms.",
        kind=str,
        form="FILE",
        from_file=True,
        get=lambda setup: setup.recipe.warehouses,
        put=lambda setup, rows: setup.with_recipe(setup.recipe.replace(warehouses=rows)),
    ),
    Input(
        name="rate",
        label="Demand at a depot",
        unit="flights an hour",
        usual=(10, 15, 20, 25, 30, 35, 40, 50),
        form="PER_HOUR",
        get=_rate,
        put=_with_rate,
        every_depot="rate",
        help="Requests an hour at a depot. Depots that differ keep their proportions, about this mean.",
        low=0,
        high=MOST_RATE,
    ),
    Input(
        name="separation",
        label="Separation",
        help=kinds.SEPARATION_HELP,
        kind=str,
        optional=True,
        form=kinds.SEPARATION_FORM,
        parser=_separation,
        text=lambda separation: kinds.separation_text(separation) if separation else "none",
        get=lambda setup: setup.draft.separation,
        put=_editing(Draft.with_separation),
        idle=lambda setup: "applies to the airspace 'paths', not to 'sectors'" * (not setup.draft.separation),
    ),
    Input(
        name="airspace",
        label="Airspace",
        help=kinds.AIRSPACE_HELP,
        kind=str,
        choices=tuple(kinds.AIRSPACES),
        get=lambda setup: kinds.airspace_of(setup.draft.separation),
        put=_editing(_with_airspace),
    ),
    _capacity("sector", "Sector capacity", usual=(1, 2, 3, 4), idle=_on_paths),
    _capacity("departure", "Take-offs", unit="a minute", usual=(1, 2, 3, 4, 6)),
    _capacity("arrival", "Landings", unit="a minute", usual=(1, 2, 3, 4, 6)),
    _limit("buffer", "Safety buffer", attrgetter("buffer"), unit="steps", usual=(0, 1, 2, 3)),
    _limit("max_delay", "Maximum delay", attrgetter("max_delay"), unit="min", usual=(10, 15, 25, 40, 60)),
    _field(
        "grid_shift",
        "Grid shift",
        unit="m",
        kind=str,
        form="METRES,METRES",
        parser=_shift,
        get=_grid_shift,
        put=_editing(Draft.with_grid_shift),
    ),
    Input(
        name="close",
        label="Closed for good",
        help="Close a district for good, or with no outlines 1 km round a name.",
        kind=str,
        form="PLACE",
        repeats=True,
        parser=_names,
        get=lambda setup: tuple(place.name for place in setup.draft.closed),
        put=_editing(Draft.with_places_closed),
    ),
)
