"""The terms of one depot. Each is a column of the table of depots, and the input `DEPOT.COLUMN`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from tfmp.airspace.projection import to_degrees
from tfmp.model import InputError
from tfmp.scenarios import day, depots
from tfmp.scenarios.inputs.entry import Input, Setup, by_name, facts_of
from tfmp.scenarios.recipe import Recipe, Warehouse

_DEGREES = ("latitude", "longitude")


class _Access(NamedTuple):
    """How to read a term of one of a recipe's depots, and how to change it."""

    get: Callable[[Recipe, Warehouse], Any]
    put: Callable[[Recipe, Warehouse, Any], Warehouse]


def _no_depot(*_: Any) -> Any:
    raise InputError("is a term of one depot, so give it as DEPOT.COLUMN")


def _time_of_day(value: Any) -> str:
    return day.clock_text(day.clock_minutes(value))


def _term(name: str, label: str, **more: Any) -> Input:
    facts = facts_of(Warehouse, name) if name in Warehouse.model_fields else {}
    return Input(name=name, label=label, get=_no_depot, put=_no_depot, **facts | more)


DEPOT_TERMS = by_name(
    _term("operator", "Operator"),
    _term("latitude", "Latitude", low=-90, high=90, help="The depot's position, in degrees north."),
    _term("longitude", "Longitude", low=-180, high=180, help="The depot's position, in degrees east."),
    _term("east_km", "East", unit="km"),
    _term("north_km", "North", unit="km"),
    _term("rate", "Orders", unit="an hour", usual=(0, 10, 20, 30, 40, 60, 80)),
    _term("pads", "Pads", usual=(1, 2, 3, 4, 6, 8)),
    _term("radius_km", "Radius", unit="km", usual=(1, 2, 3, 4, 5, 6)),
    _term("opens", "Opens", parser=_time_of_day),
    _term("closes", "Closes", parser=_time_of_day),
    _term("cap_per_hour", "Cap", unit="an hour", usual=(5, 10, 15, 20, 30, 40, 60)),
    _term("height_metres", "Height", unit="m", usual=(40, 50, 65, 80, 100, 115)),
    _term("lead_minutes", "Notice", unit="min", usual=(0, 2, 5, 10, 15, 30, 60)),
    _term("priority_share", "Share with priority", usual=(0, 0.1, 0.25, 0.5, 1)),
)


def of_depot(name: str, column: str) -> Input:
    """Return the input `name.column`."""
    term, access = DEPOT_TERMS[column], _access(column)

    def depot(setup: Setup) -> Warehouse:
        return next(warehouse for warehouse in setup.recipe.warehouses if warehouse.name == name)

    def put(setup: Setup, value: Any) -> Setup:
        recipe = setup.recipe
        return setup.with_recipe(depots.with_depot(recipe, access.put(recipe, depot(setup), value)))

    return replace(
        term,
        name=f"{name}.{column}",
        label=f"{name}: {term.label.lower()}",
        get=lambda setup: access.get(setup.recipe, depot(setup)),
        put=put,
    )


def _access(column: str) -> _Access:
    if column not in _DEGREES:
        return _Access(
            lambda _, depot: getattr(depot, column), lambda _, depot, value: depot.replace(**{column: value})
        )

    def degrees(recipe: Recipe, depot: Warehouse) -> dict[str, float]:
        position = to_degrees(recipe.grid, *recipe.depots[depot.name])
        return {name: round(float(value), 6) for name, value in zip(_DEGREES, position)}

    def put(recipe: Recipe, depot: Warehouse, value: float) -> Warehouse:
        return depot.replace(
            **depots.place_at(recipe, depot.name, **degrees(recipe, depot) | {column: value})
        )

    return _Access(lambda recipe, depot: degrees(recipe, depot)[column], put)
