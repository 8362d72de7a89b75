"""Seeded parcel deliveries: a reconstruction of the paper's, in any city. docs/cities.md has the figures."""

import math
import random
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tfmp.airspace import pads, zones
from tfmp.airspace.hubs import with_pads
from tfmp.airspace.kinds import with_separation
from tfmp.airspace.planner import Planner, Trip, UnflyableError
from tfmp.airspace.shifting import moved_point
from tfmp.model import (
    Capacity,
    CapacityChange,
    Cause,
    Flight,
    LeftOut,
    Scenario,
    Separation,
    Zone,
)
from tfmp.model.base import FieldError
from tfmp.scenarios.cities import TOULOUSE, airport_zones
from tfmp.scenarios.customers import Customers
from tfmp.scenarios.day import DAY_MINUTES, MEALS, MEALS_CREDIT, OpeningHours, clock_text
from tfmp.scenarios.recipe import Recipe, Warehouse

INVENTED = "This demand is invented, not observed or forecast."
# Climbing costs battery, so lower heights are the more popular: of two, 61% of flights file the lower.
_LOW_LAYER_BIAS = 1.4
# The causes that are a depot's own terms. The others are trips that cannot be flown.
_TERMS = {Cause.CLOSED_HOURS: "outside their depot's hours", Cause.CAP: "past their depot's cap"}

PRESETS = {"low": Recipe(), "high": Recipe(minutes=30).at_rate(50)}


def preset_recipe(
    preset: str, rate: float | None = None, lead: float | Mapping[str, float] | None = None, **fields: Any
) -> Recipe:
    """Return a preset with some fields changed. None leaves a field as it is."""
    if preset not in PRESETS:
        raise FieldError("preset", f"should be {' or '.join(PRESETS)}, not {preset!r}")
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
    """Make the paper's scenario of invented deliveries in Toulouse. `generate` takes more inputs.

    Args:
        preset: "low" or "high", which gives every input that is not named.
        rate: Flights an hour from each depot.
        minutes: How long flights keep being requested.
        seed: The same seed gives the same flights, in every version.
        step_seconds: The length of a step: 60, 30, 20 or 10.
        buffer: The steps for which a sector stays reserved after a drone has left it.
        round_trips: Whether each drone flies back to its depot, on one battery.
        priority_share: The share of flights that have priority.
        lead: The minutes between filing and take-off, for all operators or by name. An operator that is not
            named then files at take-off.
        separation: With this, the airspace is separated paths and not sectors.

    Returns:
        The scenario. If the battery cannot serve some sites, `dropped` counts them and there is a warning.

    Raises:
        InputError: If the preset or an operator is unknown, or a value is out of range.
    """
    scenario = noting_left_out(*generate(preset_recipe(**locals())))
    for remark in scenario.notes:
        warnings.warn(remark, stacklevel=2)
    return scenario


def noting_left_out(scenario: Scenario, left_out: Sequence[LeftOut]) -> Scenario:
    """Return the scenario with the requests that were left out told in its notes."""
    unflyable = [request for request in left_out if request.cause not in _TERMS]
    remarks = [left_out_remark(scenario, unflyable)] if unflyable else []
    for cause, words in _TERMS.items():
        if lost := sum(request.cause == cause for request in left_out):
            remarks.append(f"Orders {words} are lost: {lost:,} of {scenario.requested:,}.")
    return scenario.replace(notes=[*scenario.notes, *remarks]) if remarks else scenario


def left_out_remark(scenario: Scenario, left_out: Sequence[LeftOut]) -> str:
    """Say in one line which flights could not be flown."""
    first, count = left_out[0], len(left_out)
    more = f" and {count - 20:,} more" if count > 20 else ""
    others = f" Also {', '.join(flight.id for flight in left_out[1:20])}{more}." if count > 1 else ""
    return (
        f"{count:,} of {scenario.requested:,} sites cannot be served, so their flights are left "
        f"out. {first.id}: {first.reason}.{others}"
    )


def generate(
    recipe: Recipe, no_fly: Sequence[Zone] = (), changes: Sequence[CapacityChange] = ()
) -> tuple[Scenario, list[LeftOut]]:
    """Return the scenario, and the requests that are not flown."""
    geometry = recipe.geometry
    grid, vertiports = geometry.grid, dict(geometry.vertiports)
    no_fly = (*airport_zones(grid, recipe.airport_radius), *no_fly)
    changes = (*zones.closures(no_fly, grid), *changes)
    customers = Customers(recipe)
    trips, left_out = _requests(recipe, customers)
    pilot = Planner(grid, recipe.step_seconds, recipe.battery_minutes, changes)
    flights: list[Flight] = []
    caps, steps = {w.name: w.cap_per_hour for w in recipe.warehouses}, recipe.steps_a_minute
    flown_in_hour = Counter[tuple[str, int]]()
    for trip, flown in zip(trips, pilot.fly_all(trips)):
        hour, cap = (trip.origin, trip.departure // (60 * steps)), caps[trip.origin]
        if isinstance(flown, UnflyableError):
            left_out.append(flown.left_out(trip))
        elif cap is not None and flown_in_hour[hour] >= cap:
            reason = f"{trip.origin} has reached its cap of {cap:,} an hour"
            left_out.append(_lost(trip, Cause.CAP, reason))
        else:
            flown_in_hour[hour] += 1
            flights.append(flown)
            vertiports[f"Site {trip.id}"] = trip.end
    source = recipe.source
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
        notes=_notes(recipe, customers),
    )
    if recipe.separation:
        scenario = with_separation(scenario, recipe.separation)
    hubs = {w.name: count for w in recipe.warehouses if w.rate and (count := w.pads or recipe.pads) > 1}
    scenario = with_pads(scenario, hubs) if hubs else scenario
    if slots := pads.slots(scenario, recipe.departure_capacity, recipe.arrival_capacity, hubs):
        room = scenario.capacity_changes[: len(scenario.capacity_changes) - len(changes)]
        scenario = scenario.replace(capacity_changes=(*room, *slots, *changes))
    return scenario.counting(left_out), left_out


def _notes(recipe: Recipe, customers: Customers) -> tuple[str, ...]:
    """Say where the demand comes from, and what its hours rest on."""
    notes = [f"{INVENTED} {customers.method}"] if customers.method else []
    if recipe.profile == MEALS:
        notes.append(MEALS_CREDIT)
    elif not recipe.profile and any(depot.opens or depot.closes for depot in recipe.warehouses):
        notes.append(
            f"Flat demand is taken to run {recipe.day}. For a whole day, give a profile such as meals."
        )
    return tuple(notes)


def _requests(recipe: Recipe, customers: Customers) -> tuple[list[Trip], list[LeftOut]]:
    """Return the trips that are asked for while their depot is open, and those that are lost to its hours."""
    trips, lost, day = [], [], recipe.day
    for depot in recipe.warehouses:
        hours = OpeningHours(depot.opens, depot.closes, day)
        for trip in _with_priorities(list(_trips(depot, recipe, customers)), depot, recipe):
            if (minute := day.start + trip.departure // recipe.steps_a_minute) in hours:
                trips.append(trip)
            else:
                reason = f"{depot.name} is closed at {clock_text(minute % DAY_MINUTES)}"
                lost.append(_lost(trip, Cause.CLOSED_HOURS, reason))
    return trips, lost


def _lost(trip: Trip, cause: Cause, reason: str) -> LeftOut:
    return LeftOut(trip.id, cause, reason, trip.operator, origin=trip.origin, departure=trip.departure)


def planned_trip(recipe: Recipe, trip: Trip) -> Trip:
    """Give a one-way trip that was added by hand the recipe's speed, a filing time, and any return leg."""
    own = (depot for depot in recipe.warehouses if depot.operator_name == trip.operator)
    depot = max(own, key=lambda depot: depot.name == trip.origin, default=None)
    notice = _notice(recipe, depot)
    return replace(trip, **_operation(recipe, trip.origin, trip.destination, trip.departure, notice))


def _notice(recipe: Recipe, depot: Warehouse | None) -> int | None:
    """Return the steps from filing to take-off, or None if no depot says when it files.

    Once one does, the others file at take-off: with no filing time they would count as the earliest of all.
    """
    if all(warehouse.lead_minutes is None for warehouse in recipe.warehouses):
        return None
    return round((depot.lead_minutes or 0) * recipe.steps_a_minute) if depot else 0


def _operation(recipe: Recipe, origin: str, site: str, departure: int, notice: int | None) -> dict[str, Any]:
    """Return the fields of a trip that say how it is flown: its speed, its filing and any return leg."""
    back = {"destination": origin, "stay": 60 * recipe.stay_minutes} if recipe.round_trips else {}
    filed = None if notice is None else departure - notice
    return {"destination": site, "speed": recipe.speed, "filed": filed, **back}


def _with_priorities(trips: list[Trip], warehouse: Warehouse, recipe: Recipe) -> list[Trip]:
    """Give priority to a share of the trips, to within one. A larger share only adds priority flights."""
    share = recipe.priority_share if warehouse.priority_share is None else warehouse.priority_share
    draw = random.Random(f"priority {recipe.seed} {warehouse.name}").random
    count = int(share * len(trips) + draw())
    for k in sorted(range(len(trips)), key=lambda _: draw())[:count]:
        trips[k] = replace(trips[k], priority=recipe.priority)
    return trips


def _trips(depot: Warehouse, recipe: Recipe, customers: Customers) -> Iterator[Trip]:
    """Draw a depot's trips from a separate Poisson stream, so that they depend on no other depot.

    Its hours, cap, height, pads and notice do not change which random numbers are drawn.
    """
    # Python promises that random() gives the same sequence in every version, and no other method does.
    city = "" if recipe.city.name == TOULOUSE.name else f" {recipe.city.name}"
    draw = random.Random(f"{recipe.seed} {depot.name}{city}").random
    next_site, by = customers.of(depot, draw), recipe.offset
    start = moved_point((depot.east_km * 1000, depot.north_km * 1000), by)
    heights = (depot.height_metres,) if depot.height_metres else recipe.cruise_heights
    day, notice, busy, number = recipe.day, _notice(recipe, depot), 0.0, 0
    while depot.rate and (busy := busy - 60 * math.log(1 - draw()) / depot.rate) < day.busy_minutes:
        site = moved_point(next_site(), by)
        level = int(draw() ** _LOW_LAYER_BIAS * len(heights))
        number += 1
        name, departure = f"{depot.name}-{number:03d}", int(day.minute_of(busy) * recipe.steps_a_minute)
        yield Trip(
            id=name,
            operator=depot.operator_name,
            origin=depot.name,
            start=start,
            end=site,
            departure=departure,
            height=heights[level],
            other_heights=heights[level + 1 : level + 2] + heights[:level][-1:],
            **_operation(recipe, depot.name, f"Site {name}", departure, notice),
        )
