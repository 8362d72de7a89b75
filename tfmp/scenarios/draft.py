"""A scenario as its source plus what-if edits, so that edits can be undone, linked to and saved.

`build` is a pure function of the draft. No method changes `loaded`, and each keeps the edits in one order,
so that independent edits give the same draft whichever came first.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import combinations, groupby
from operator import attrgetter
from typing import Any, Self

from pydantic import model_validator

from tfmp.airspace import reframing, shifting
from tfmp.airspace.kinds import airspace_of
from tfmp.model import (
    CapacityChange,
    Cause,
    District,
    Geometry,
    Grid,
    InputError,
    LeftOut,
    Scenario,
    Separation,
    Zone,
    limits,
)
from tfmp.model.base import Real, Record, Whole, newer
from tfmp.model.geometry import Point
from tfmp.model.scenario import Count
from tfmp.scenarios import depots, districts, restrictions
from tfmp.scenarios.building import build, is_for_good, open_sky
from tfmp.scenarios.cities import City, city_on
from tfmp.scenarios.districts import NEAR_KM
from tfmp.scenarios.edits import ClosedPlace, ExtraFlight
from tfmp.scenarios.places import places_on
from tfmp.scenarios.recipe import STEP_SECONDS, Recipe
from tfmp.scenarios.restrictions import Restriction
from tfmp.scenarios.terms import Terms

Window = tuple[int, int]
_MOST_EARLIER = 100_000


class Draft(Record):
    """A generator's recipe or a loaded scenario, and the edits made to it.

    The edits give places and times on the grid and the clock of the scenario that is built.
    """

    recipe: Recipe | None = None
    loaded: Scenario | None = None
    zones: tuple[Zone, ...] = ()
    changes: tuple[CapacityChange, ...] = ()
    removed: tuple[str, ...] = ()
    added: tuple[ExtraFlight, ...] = ()
    closed: tuple[ClosedPlace, ...] = newer((), version=3)
    # In drafts of version 3, the limit on sectors that the loaded scenario had before separated paths.
    lifted_capacity: Count | None = newer(None, version=3)
    # What was assumed in reading the zones.
    zone_notes: tuple[str, ...] = newer((), version=4)
    # The steps by which the clock starts before the source's, because an edit comes that early.
    earlier: Whole = newer(0, version=4, ge=0, le=_MOST_EARLIER)
    # The rest apply to a loaded scenario. `grid` is the one that its zones need, if that is not its own.
    terms: Terms = newer(Terms(), version=4)
    districts: tuple[District, ...] | None = newer(None, version=4)
    # These are as the loaded scenario has them, on its own grid and clock.
    reopened: tuple[Restriction, ...] = newer((), version=4)
    grid: Grid | None = newer(None, version=4)
    grid_shift: tuple[Real, Real] = newer((0, 0), version=4)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.recipe is None) == (self.loaded is None):
            raise ValueError("needs either a recipe or a loaded scenario")
        return self

    @property
    def _source(self) -> Recipe | Scenario:
        source = self.recipe or self.loaded
        assert source is not None
        return source

    @property
    def unedited(self) -> "Draft | None":
        """Return the draft without its edited closures and flights, or None if it has none."""
        edits = dict.fromkeys(("zones", "zone_notes", "changes", "removed", "added", "closed"), ())
        return self.replace(**edits) if any(getattr(self, name) for name in edits) else None

    def reference(self, left_out: Sequence[LeftOut]) -> "Draft | None":
        """Return what the edits are measured against, given the flights that `build` left out.

        Flights that a closure for good makes impossible are left out of it too, so that like meets like.
        """
        if (unedited := self.unedited) and self.closes_for_good:
            return unedited.replace(removed=[each.id for each in left_out if each.cause != Cause.REMOVED])
        return unedited

    @property
    def geometry(self) -> Geometry | None:
        """Return the map's grid, names and districts, if it has a map."""
        geometry = self._source.geometry
        return geometry and self.geometry_of(geometry)

    @property
    def has_new_grid(self) -> bool:
        """Return whether loaded traffic is flown on other sectors than its own."""
        return bool(self.grid) or any(self.offset)

    @property
    def offset(self) -> Point:
        """Return what is added to the source's positions to have them on the draft's grid."""
        if not (self.loaded and self.loaded.geometry):
            return 0, 0
        own = self.loaded.geometry.grid
        east, north = reframing.offset(own, self.grid or own)
        by = shifting.offset(self.grid_shift, own.cell_metres)
        return east + by[0], north + by[1]

    def geometry_of(self, geometry: Geometry) -> Geometry:
        """Return the source's map on the draft's grid, and with its districts."""
        if grid := self.grid:
            wider = shifting.moved_geometry(geometry, grid, reframing.offset(geometry.grid, grid))
            geometry = wider.replace(places=places_on(grid))
        if any(by := shifting.offset(self.grid_shift, geometry.grid.cell_metres)):
            geometry = shifting.moved_geometry(geometry, shifting.shifted_grid(geometry.grid, by), by)
        return geometry if self.districts is None else geometry.replace(districts=self.districts)

    @property
    def separation(self) -> Separation | None:
        """Return the separation of its airspace, which is None under sectors."""
        return self.terms.separation if self.terms.airspace else self._source.separation

    @property
    def step_seconds(self) -> float:
        """Return the length of a step."""
        return self._source.step_seconds

    @property
    def is_private(self) -> bool:
        """Return whether it holds anything from the user's files, which no link or shared cache may carry."""
        return self.recipe is None or bool(self.zones or self.recipe.districts)

    @property
    def closes_for_good(self) -> bool:
        """Return whether an edit closes some sky at all times, so that routes go round it."""
        always = any(not zone.windows for zone in self.zones) or any(map(is_for_good, self.changes))
        return bool(self.closed) or always

    def build(self) -> tuple[Scenario, list[LeftOut]]:
        """Return the scenario, and the requests that were left out in building it. `dropped` counts them."""
        return build(self)

    def with_changes(self, changes: Iterable[CapacityChange]) -> "Draft":
        """Return the draft with these closures or limits too. Where two overlap, the later one holds."""
        place = attrgetter("kind", "resource")
        ordered: list[CapacityChange] = []
        for _, group in groupby(sorted((*self.changes, *changes), key=place), place):
            same = list(dict.fromkeys(reversed(list(group))))[::-1]
            clash = any(
                a.capacity != b.capacity and a.start < b.end and b.start < a.end
                for a, b in combinations(same, 2)
            )
            ordered += same if clash else sorted(same, key=attrgetter("start", "end"))
        return self.replace(changes=ordered)

    def with_zones(self, zones: Iterable[Zone], notes: Iterable[str] = ()) -> "Draft":
        """Return the draft with these no-fly zones too, and with what was assumed in reading them."""
        ordered = sorted({*self.zones, *zones}, key=lambda zone: (zone.name, zone.model_dump_json()))
        notes = sorted({*self.zone_notes, *notes})
        return self.replace(zones=ordered, zone_notes=notes if ordered else ())._on_fitting_grid()

    def with_places_closed(self, names: Sequence[str], within_km: float = NEAR_KM) -> "Draft":
        """Close districts for good or, on a map with no outlines, all within a distance of named points."""
        if (geometry := self.geometry) is None:
            raise InputError("this scenario has no map, so it has no places to close")
        distance = None if geometry.districts else within_km
        places = [
            ClosedPlace(name=districts.name_meant(geometry, name), within_km=distance) for name in names
        ]
        return self.replace(closed=sorted({*self.closed, *places}, key=attrgetter("title")))

    def reopening(self, gone: Restriction) -> "Draft":
        """Return the draft without one restriction of its scenario, if an edit or a loaded file made it."""
        before = max(0, gone.start - self.earlier), gone.end - self.earlier * (gone.end < limits.LAST_STEP)
        wanted = gone.name, gone.resources[0][0], *before, gone.capacity
        held = restrictions.restrictions(self.loaded) if self.loaded else ()
        reopened = [r for r in held if (r.name, r.resources[0][0], r.start, r.end, r.capacity) == wanted]
        draft = self.replace(
            zones=restrictions.zones_without(self.zones, gone),
            changes=[change for change in self.changes if gone.name or not gone.covers(change)],
            closed=[place for place in self.closed if place.title != gone.name],
            reopened=sorted({*self.reopened, *reopened}),
        )
        return self if draft == self else draft.with_zones(()).on_fitting_clock()

    def with_flight(self, extra: ExtraFlight) -> "Draft":
        """Return the draft with one more flight."""
        return self.replace(added=sorted((*self.added, extra), key=attrgetter("id")))

    def without_flights(self, ids: Iterable[str]) -> "Draft":
        """Return the draft with some flights left out. One that was added is simply no longer asked for."""
        gone = set(ids)
        added = [extra for extra in self.added if extra.id not in gone]
        removed = {*self.removed, *(gone - {extra.id for extra in self.added})}
        return self.replace(added=added, removed=sorted(removed)).on_fitting_clock()

    def with_terms(self, **terms: Any) -> "Draft":
        """Return loaded traffic with other limits. The keywords are the fields of `Terms`."""
        assert self.loaded
        return self.replace(terms=self.terms.replace(**terms).beyond(self.loaded))

    def with_separation(self, separation: Separation | None) -> "Draft":
        """Return the draft on separated paths, or with None on sectors of the capacity that they had."""
        if separation == self.separation:
            return self
        if self.recipe:
            return self.replace(recipe=self.recipe.replace(separation=separation))
        room = self.lifted_capacity if self.terms.sector_capacity is None else self.terms.sector_capacity
        return self.with_terms(airspace=airspace_of(separation), separation=separation, sector_capacity=room)

    def with_limits(self, max_delay: int | None = None, capacity: int | None = None) -> "Draft":
        """Set the maximum delay in steps, or raise each default capacity to at least `capacity`."""
        steps = self.recipe.steps_a_minute if self.recipe else 1
        changes = {} if max_delay is None else {"max_delay": math.ceil(max_delay / steps)}
        if capacity is not None and self.recipe:
            least = {"sector_capacity": 1, "departure_capacity": steps, "arrival_capacity": steps}
            changes |= {name: max(capacity * k, getattr(self.recipe, name)) for name, k in least.items()}
        elif capacity is not None and self.loaded:
            now = self.terms.applied(self.loaded).capacity
            changes |= {f"{kind}_capacity": capacity for kind, value in now if value < capacity}
        return (
            self.replace(recipe=self.recipe.replace(**changes)) if self.recipe else self.with_terms(**changes)
        )

    def with_districts(self, outlines: Sequence[District]) -> "Draft":
        """Return the draft with these districts on its map, in place of any that it had."""
        if (geometry := self.geometry) is None:
            raise InputError("this scenario has no map, so districts cannot be laid over it")
        if self.recipe:
            changed = self.replace(recipe=self.recipe.replace(districts=outlines))
        else:
            changed = self.replace(districts=None)
            if changed.geometry and changed.geometry.districts != tuple(outlines):
                changed = self.replace(districts=outlines)
        return changed._with_places_of(geometry)

    def with_airport_radius(self, km: float) -> "Draft":
        """Return generated traffic with a circle closed round each airport, and no depot inside one."""
        assert self.recipe
        return self.replace(recipe=depots.on_open_land(self.recipe.replace(airport_radius=km), self.zones))

    def with_recipe(self, recipe: Recipe) -> "Draft":
        """Return the draft with another recipe. The edits keep their times, whatever its step and hours."""
        start = self.recipe.geometry.start_time if self.recipe else None
        return self.replace(recipe=recipe)._rescaled(self.step_seconds)._keeping_times_of_day(start)

    def with_grid_shift(self, shift: Point) -> "Draft":
        """Return the draft with its sectors moved east and north, while its edits keep their ground."""
        if (geometry := self._source.geometry) is None:
            raise InputError("this scenario has no map, so it has no grid to move")
        side = geometry.grid.cell_metres
        old, new = (shifting.offset(each, side) for each in ((self.recipe or self).grid_shift, shift))
        by = new[0] - old[0], new[1] - old[1]
        added = [
            extra.replace(
                east_km=max(0, round(extra.east_km + by[0] / 1000, 6)),
                north_km=max(0, round(extra.north_km + by[1] / 1000, 6)),
            )
            for extra in self.added
        ]
        source = {"recipe": self.recipe.with_grid_shift(shift)} if self.recipe else {"grid_shift": shift}
        moved = self._with_areas_moved(by).replace(**source, added=added, changes=())
        return moved.with_changes(shifting.moved_changes(self.changes, old, new, side))

    def in_city(self, city: City) -> "Draft":
        """Return generated traffic in a city, with this draft's demand and operations.

        If only the size of the map differs, then the edits that are still on the map stay.
        """
        recipe = self.recipe or Recipe(separation=self.separation)
        if not self.recipe or (city.latitude, city.longitude) != (
            recipe.city.latitude,
            recipe.city.longitude,
        ):
            return Draft(recipe=depots.in_city(recipe, city))
        if city == recipe.city:
            return self
        if any(recipe.grid_shift):
            return self.with_grid_shift((0, 0)).in_city(city).with_grid_shift(recipe.grid_shift)
        moved = self._moved(recipe.grid, city.grid(recipe.grid.layers))
        return moved.replace(recipe=depots.in_city(recipe, city, moved.zones))._with_places_of(
            recipe.geometry
        )

    def with_generated_traffic(self, demand: Recipe | None = None) -> "Draft":
        """Return generated traffic on the loaded scenario's map, with its zones, districts and closures."""
        if self.loaded is None or (geometry := open_sky(self)[0].geometry) is None:
            raise InputError("this scenario has no map to lend")
        grid, zones = geometry.grid, (*geometry.zones, *self.zones)
        demand = demand or Recipe(separation=self.separation)
        # A drone holds each sector for a step or more, so small sectors need short steps.
        crossing = 1.2 * grid.cell_metres / demand.speed
        step = next((seconds for seconds in STEP_SECONDS if seconds <= crossing), STEP_SECONDS[-1])
        recipe = depots.in_city(
            demand.replace(step_seconds=step, layers=min(grid.layers, 5)), city_on(grid), zones
        ).replace(districts=geometry.districts)
        lent = Draft(recipe=recipe, zones=zones, changes=self.changes, closed=self.closed)
        return (
            lent._rescaled(self.step_seconds)
            ._keeping_times_of_day(geometry.start_time)
            ._with_places_of(geometry)
        )

    def with_districts_of(self, other: "Draft") -> "Draft":
        """Return a newly loaded draft with those districts of the last one that lie on its map."""
        ours, theirs = self.geometry, other.geometry
        if ours is None or theirs is None or ours.districts:
            return self
        return self.with_districts(districts.regridded_districts(theirs.districts, theirs.grid, ours.grid))

    def starting_earlier(self, steps: int) -> "Draft":
        """Return the same draft on a clock that starts this many steps earlier, for an edit that needs it."""
        if self.earlier + steps > _MOST_EARLIER:
            raise InputError("That time is too long before the traffic starts. Check its date.")

        def later(start: int, end: int) -> Window:
            return start + steps, end if end >= limits.LAST_STEP else end + steps

        moved = self._retimed(later, lambda start, end: reframing.later_window(start, end, steps))
        return moved.replace(earlier=self.earlier + steps)

    def on_fitting_clock(self) -> "Draft":
        """Return the draft on a clock that starts no earlier than its edits need."""
        starts = [change.start for change in self.changes if not is_for_good(change)]
        # A zone that is in force from the beginning stays so, as long as some of its window is left.
        starts += [start or end - 1 for zone in self.zones for start, end in zone.windows]
        spare = min([self.earlier, *starts, *(extra.departure for extra in self.added)])
        return self.starting_earlier(-spare) if spare else self

    def _keeping_times_of_day(self, old_start: datetime | None) -> "Draft":
        """Return generated traffic with edits that were made on a source which started at another time."""
        start = self.recipe.geometry.start_time if self.recipe and old_start else None
        if not (start and old_start):
            return self
        # The edits' clock stays, and so starts by this much before the new source's, or else moves back too.
        later = start - datetime.combine(start.date(), old_start.time())
        earlier = self.earlier + round(later.total_seconds() / self.step_seconds)
        return (
            self.starting_earlier(max(0, -earlier)).replace(earlier=max(0, earlier)).on_fitting_clock()
            if later
            else self
        )

    def _rescaled(self, old_seconds: float) -> "Draft":
        """Return the draft with its edits' times, which are in steps of another length, rounded outwards."""

        def rescaled(start: int, end: int) -> Window:
            first, last = (step * old_seconds / self.step_seconds for step in (start, end))
            return math.floor(first), end if end >= limits.LAST_STEP else math.ceil(last)

        return self._retimed(rescaled, rescaled).replace(earlier=rescaled(0, self.earlier)[1])

    def _retimed(self, typed: Callable[[int, int], Window], read: Callable[[int, int], Window]) -> "Draft":
        """Convert the edits' times: those that the user typed, and those that were read from a file."""

        def retimed(change: CapacityChange) -> CapacityChange:
            start, end = typed(change.start, change.end)
            return change if is_for_good(change) else change.replace(start=start, end=end)

        return self.replace(
            zones=[zone.replace(windows=[read(*pair) for pair in zone.windows]) for zone in self.zones],
            changes=list(map(retimed, self.changes)),
            added=[each.replace(departure=typed(each.departure, each.departure)[0]) for each in self.added],
        )

    def _on_fitting_grid(self) -> "Draft":
        """Return loaded traffic on the grid that its zones need, whichever of them came first."""
        if not (self.loaded and self.loaded.geometry and (geometry := self.geometry)):
            return self
        own, (east, north) = self.loaded.geometry.grid, self.offset
        grid = reframing.grid_among(self.loaded, shifting.moved_areas(self.zones, (-east, -north)))
        if grid == (self.grid or own):
            return self
        if any(self.grid_shift):
            return self.with_grid_shift((0, 0))._on_fitting_grid().with_grid_shift(self.grid_shift)
        moved = self._moved(geometry.grid, grid).replace(grid=None if grid == own else grid)
        return moved._with_places_of(geometry)

    def _with_areas_moved(self, by: Point) -> "Draft":
        outlines = self.districts and shifting.moved_areas(self.districts, by)
        return self.replace(zones=shifting.moved_areas(self.zones, by), districts=outlines)

    def _moved(self, old: Grid, new: Grid) -> "Draft":
        """Return the edits in the metres and sectors of a grid with the same centre, less those off it."""
        by = reframing.offset(old, new)
        added = []
        for extra in self.added:
            east, north = (round(km + m / 1000, 6) for km, m in zip((extra.east_km, extra.north_km), by))
            if 0 <= 1000 * east <= new.size[0] and 0 <= 1000 * north <= new.size[1]:
                added.append(extra.replace(east_km=east, north_km=north))
        moved = self._with_areas_moved(by).replace(added=added, changes=())
        return moved.with_changes(reframing.moved_changes(self.changes, old, new))

    def _with_places_of(self, before: Geometry) -> "Draft":
        """Keep the places closed as they were on another map. One that has lost its name becomes a zone."""
        geometry = self.geometry
        assert geometry
        closed, zones, by = [], [], reframing.offset(before.grid, geometry.grid)
        for place in self.closed:
            with suppress(InputError):
                if place.within_km or place.name in districts.outlines(geometry):
                    place.zone(geometry)
                    closed.append(place)
                    continue
            [zone] = shifting.moved_areas([place.zone(before)], by)
            zones += [zone] if reframing.within(zone, geometry.grid).polygons else []
        return self.replace(closed=closed, zones=(*self.zones, *zones))
