"""A scenario as its source plus what-if edits, so that edits can be undone, linked to and saved."""

import math
from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

from tfmp.airspace.kinds import with_separation
from tfmp.airspace.planner import Planner, Trip, UnflyableError, cruise_height
from tfmp.airspace.replanning import flown_round, with_changes, with_zones
from tfmp.model import (
    CapacityChange,
    Cause,
    District,
    Geometry,
    InputError,
    LeftOut,
    Scenario,
    Separation,
    Zone,
    limits,
)
from tfmp.model.base import Real, Record, newer
from tfmp.model.scenario import Count, Name, Step
from tfmp.scenarios import depots, districts
from tfmp.scenarios.cities import City, city_on
from tfmp.scenarios.generator import STEP_SECONDS, Recipe, generate, planned_trip


class ExtraFlight(Record):
    """A flight added by hand, from an existing vertiport to a point of the grid."""

    id: Name
    operator: Name
    origin: Name
    east_km: float = Field(ge=0)
    north_km: float = Field(ge=0)
    departure: Step


class ClosedPlace(Record):
    """A district that is closed for good or, on a map with no outlines, all within a distance of a point."""

    name: Name
    within_km: Real | None = Field(default=None, gt=0, le=50)

    @property
    def title(self) -> str:
        """Return the name of its no-fly zone."""
        return f"The sky within {self.within_km:g} km of {self.name}" if self.within_km else self.name

    def zone(self, geometry: Geometry) -> Zone:
        """Return its no-fly zone on a map."""
        area = districts.area_of(geometry, self.name, self.within_km or districts.NEAR_KM)
        return Zone(name=self.title, polygons=districts.polygons_of(area))


class Draft(Record):
    """A generator's recipe or a loaded scenario, and the edits made to it."""

    recipe: Recipe | None = None
    loaded: Scenario | None = None
    # These apply to a recipe only, since a loaded scenario holds its zones itself.
    zones: tuple[Zone, ...] = ()
    changes: tuple[CapacityChange, ...] = ()
    removed: tuple[str, ...] = ()
    added: tuple[ExtraFlight, ...] = ()
    closed: tuple[ClosedPlace, ...] = newer((), version=3)
    # The loaded scenario's limit on sectors, kept here while separated paths lift it.
    lifted_capacity: Count | None = newer(None, version=3)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.recipe is None) == (self.loaded is None):
            raise ValueError("needs either a recipe or a loaded scenario")
        return self

    @property
    def unedited(self) -> "Draft | None":
        """Return the draft without its edits, or None if there are no edits."""
        edited = self.zones or self.changes or self.removed or self.added or self.closed
        return Draft(recipe=self.recipe, loaded=self.loaded) if edited else None

    def reference(self, left_out: Sequence[LeftOut]) -> "Draft | None":
        """Return what the edits are measured against, given the flights that `build` left out.

        Flights that a closure for good makes impossible are left out of it too, so that like meets like.
        """
        if (unedited := self.unedited) and self.closes_for_good:
            return unedited.replace(removed=[flight.id for flight in left_out])
        return unedited

    @property
    def geometry(self) -> Geometry | None:
        """Return the source's map, if it has one."""
        source = self.recipe or self.loaded
        return source.geometry if source else None

    @property
    def is_private(self) -> bool:
        """Return whether it holds anything from the user's files, which no link or shared cache may carry."""
        return self.recipe is None or bool(self.zones or self.recipe.districts)

    @property
    def closes_for_good(self) -> bool:
        """Return whether an edit closes some sky at all times, so that routes go round it."""
        return (
            bool(self.closed)
            or any(not zone.windows for zone in self.zones)
            or any(map(_for_good, self.changes))
        )

    def build(self) -> tuple[Scenario, list[LeftOut]]:
        """Return the scenario, and the flights that could not be flown."""
        scenario, left_out = self._with_closures()
        if not self.removed and not self.added:
            return scenario, left_out
        earlier = len(left_out)
        left_out += [
            LeftOut(f.id, Cause.REMOVED, "it was removed", f.operator)
            for f in scenario.flights
            if f.id in self.removed
        ]
        flights, geometry = [f for f in scenario.flights if f.id not in self.removed], scenario.geometry
        for extra in self.added:
            if geometry is None or extra.origin not in geometry.vertiports:
                left_out.append(
                    LeftOut(
                        extra.id,
                        Cause.OFF_MAP,
                        f"its origin {extra.origin} is not on the map",
                        extra.operator,
                    )
                )
                continue
            grid, end, site = geometry.grid, (extra.east_km * 1000, extra.north_km * 1000), f"Site {extra.id}"
            if end[0] > grid.size[0] or end[1] > grid.size[1]:
                raise InputError(f"flight {extra.id}: its destination is outside the grid")
            start, height = geometry.vertiports[extra.origin], cruise_height(grid, 0)
            trip = Trip(extra.id, extra.operator, extra.origin, site, start, end, extra.departure, height)
            planner = Planner(grid, scenario.step_seconds, changes=scenario.capacity_changes)
            if self.recipe:
                trip = planned_trip(self.recipe, trip)
                planner = Planner(
                    grid, scenario.step_seconds, self.recipe.battery_minutes, scenario.capacity_changes
                )
            try:
                flights.append(planner.fly(trip))
                geometry = geometry.replace(vertiports=geometry.vertiports | {site: end})
            except UnflyableError as error:
                left_out.append(error.left_out(trip))
        return scenario.replace(flights=flights, geometry=geometry).counting(left_out[earlier:]), left_out

    def _with_closures(self) -> tuple[Scenario, list[LeftOut]]:
        geometry = self.geometry if self.closed else None
        zones = [place.zone(geometry) for place in self.closed] if geometry else []
        if self.recipe:
            return generate(self.recipe, (*self.zones, *zones), self.changes)
        assert self.loaded
        scenario, left_out = with_zones(self.loaded, zones) if zones else (self.loaded, [])
        permanent = [change for change in self.changes if _for_good(change) and scenario.geometry]
        if permanent:
            scenario, lost = flown_round(scenario, permanent)
            left_out += lost
        others = [change for change in self.changes if not (permanent and _for_good(change))]
        return with_changes(scenario, others).counting(left_out), left_out

    def in_city(self, city: City) -> "Draft":
        """Return generated traffic in a city, with this draft's demand and operations but not its edits.

        If only the size of the map differs, then its zones, districts and closed places stay.
        """
        recipe = self.recipe or Recipe(separation=self.separation)
        if city == recipe.city and self.recipe:
            return self
        if (city.latitude, city.longitude) != (recipe.city.latitude, recipe.city.longitude):
            return Draft(recipe=depots.in_city(recipe, city))
        moved = (
            z.replace(polygons=districts.regridded(z.polygons, recipe.grid, city.grid())) for z in self.zones
        )
        zones = [zone for zone in moved if zone.polygons]
        resized = Draft(recipe=depots.in_city(recipe, city, zones), zones=tuple(zones))
        return resized._closing(self.closed if self.recipe else ())

    def with_generated_traffic(self, demand: Recipe | None = None) -> "Draft":
        """Return generated traffic on the loaded scenario's map, with its zones and districts."""
        if self.loaded is None or (geometry := self.loaded.geometry) is None:
            raise InputError("this scenario has no map to lend")
        grid, old_step = geometry.grid, self.loaded.step_seconds
        demand = demand or Recipe(separation=self.separation)
        # A drone holds each sector for a step or more, so small sectors need short steps.
        crossing = 1.2 * grid.cell_metres / demand.speed
        step = next((seconds for seconds in STEP_SECONDS if seconds <= crossing), STEP_SECONDS[-1])
        zones = [
            zone.replace(windows=[_window(*pair, old_step, step) for pair in zone.windows])
            for zone in geometry.zones
        ]
        recipe = depots.in_city(
            demand.replace(step_seconds=step, layers=min(grid.layers, 5)), city_on(grid), zones
        )
        return Draft(
            recipe=recipe.replace(districts=geometry.districts), zones=tuple(zones), closed=self.closed
        )

    def with_districts(self, outlines: Sequence[District]) -> "Draft":
        """Return the draft with these districts on its map, in place of any that it had."""
        if self.recipe:
            changed = self.replace(recipe=self.recipe.replace(districts=outlines))
        elif self.loaded and self.loaded.geometry:
            geometry = self.loaded.geometry.replace(districts=outlines)
            changed = self.replace(loaded=self.loaded.replace(geometry=geometry))
        else:
            raise InputError("this scenario has no map, so districts cannot be laid over it")
        return changed._closing(self.closed)

    def with_airport_radius(self, km: float) -> "Draft":
        """Return generated traffic with a circle closed round each airport, and no depot inside one."""
        assert self.recipe
        return self.replace(recipe=depots.on_open_land(self.recipe.replace(airport_radius=km), self.zones))

    def with_places_closed(self, names: Sequence[str], within_km: float = districts.NEAR_KM) -> "Draft":
        """Close districts for good or, on a map with no outlines, all within a distance of named points."""
        if (geometry := self.geometry) is None:
            raise InputError("this scenario has no map, so it has no places to close")
        distance = None if geometry.districts else within_km
        places = [
            ClosedPlace(name=districts.name_meant(geometry, name), within_km=distance) for name in names
        ]
        return self.replace(closed=list(dict.fromkeys([*self.closed, *places])))

    def _closing(self, places: Sequence[ClosedPlace]) -> "Draft":
        """Return the draft with those of some closed places that still mean the same on its map."""
        geometry = self.geometry
        assert geometry
        names, outlined = districts.area_names(geometry), bool(geometry.districts)
        return self.replace(
            closed=[p for p in places if p.name in names and outlined == (p.within_km is None)]
        )

    def with_recipe(self, recipe: Recipe) -> "Draft":
        """Return the draft with another recipe. The edits keep their times in minutes at any step."""
        old, new = self.recipe.step_seconds if self.recipe else 60, recipe.step_seconds

        def rescaled(change: CapacityChange) -> CapacityChange:
            start, end = _window(change.start, change.end, old, new)
            return change.replace(start=start, end=end)

        return self.replace(
            recipe=recipe,
            zones=[
                zone.replace(windows=[_window(*pair, old, new) for pair in zone.windows])
                for zone in self.zones
            ],
            changes=[rescaled(change) for change in self.changes],
            added=[extra.replace(departure=extra.departure * old // new) for extra in self.added],
        )

    @property
    def separation(self) -> Separation | None:
        """Return the separation of its airspace, which is None under sectors."""
        source = self.recipe or self.loaded
        assert source is not None
        return source.separation

    def with_separation(self, separation: Separation | None) -> "Draft":
        """Return the draft on separated paths, or with None on sectors of the capacity that they had."""
        if separation == self.separation:
            return self
        if self.recipe:
            return self.replace(recipe=self.recipe.replace(separation=separation))
        assert self.loaded
        before = self.lifted_capacity if self.separation else self.loaded.capacity.sector
        loaded = with_separation(self.loaded, separation)
        if separation is None and before is not None:
            loaded = loaded.replace(capacity=loaded.capacity.replace(sector=before))
        return self.replace(loaded=loaded, lifted_capacity=before if separation else None)

    def with_limits(self, max_delay: int | None = None, capacity: int | None = None) -> "Draft":
        """Set the maximum delay in steps, or raise each default capacity to at least `capacity`."""
        source = self.recipe or self.loaded
        assert source is not None
        steps = self.recipe.steps_a_minute if self.recipe else 1
        changes: dict[str, object] = {} if max_delay is None else {"max_delay": math.ceil(max_delay / steps)}
        if capacity is not None and isinstance(source, Recipe):
            least = {"sector_capacity": 1, "departure_capacity": steps, "arrival_capacity": steps}
            changes |= {name: max(capacity * each, getattr(source, name)) for name, each in least.items()}
        elif capacity is not None and isinstance(source, Scenario):
            changes["capacity"] = {kind: max(capacity, value) for kind, value in source.capacity}
        return self.replace(**{"recipe" if self.recipe else "loaded": source.replace(**changes)})


def _for_good(change: CapacityChange) -> bool:
    return change.kind == "sector" and change.capacity == change.start == 0 and change.end >= limits.LAST_STEP


def _window(start: int, end: int, old_seconds: float, new_seconds: float) -> tuple[int, int]:
    """Return a window in steps of another length, rounded outwards."""
    first, last = (step * old_seconds / new_seconds for step in (start, end))
    return math.floor(first), end if end >= limits.LAST_STEP else math.ceil(last)
