"""A scenario as its source plus what-if edits, so that edits can be undone, linked to and saved."""

import math
from typing import Self

from pydantic import Field, model_validator

from tfmp.airspace.planner import LeftOut, Planner, Trip, UnflyableError, cruise_height
from tfmp.airspace.replanning import with_changes
from tfmp.model import CapacityChange, InputError, Scenario, Zone, limits
from tfmp.model.base import Record
from tfmp.model.scenario import Name, Step
from tfmp.scenarios.generator import Recipe, generate, planned_trip


class ExtraFlight(Record):
    """A flight added by hand, from an existing vertiport to a point of the grid."""

    id: Name
    operator: Name
    origin: Name
    east_km: float = Field(ge=0)
    north_km: float = Field(ge=0)
    departure: Step


class Draft(Record):
    """A generator's recipe or a loaded scenario, and the edits made to it."""

    recipe: Recipe | None = None
    loaded: Scenario | None = None
    # These apply to a recipe only, since a loaded scenario holds its zones itself.
    zones: tuple[Zone, ...] = ()
    changes: tuple[CapacityChange, ...] = ()
    removed: tuple[str, ...] = ()
    added: tuple[ExtraFlight, ...] = ()

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.recipe is None) == (self.loaded is None):
            raise ValueError("needs either a recipe or a loaded scenario")
        return self

    @property
    def unedited(self) -> "Draft | None":
        """Return the draft without its edits, or None if there are no edits."""
        edited = self.zones or self.changes or self.removed or self.added
        return Draft(recipe=self.recipe, loaded=self.loaded) if edited else None

    def build(self) -> tuple[Scenario, list[LeftOut]]:
        """Return the scenario, and the flights that could not be flown."""
        left_out: list[LeftOut] = []
        if self.loaded is not None:
            scenario = with_changes(self.loaded, self.changes)
        elif self.recipe is not None:
            scenario, left_out = generate(self.recipe, self.zones, self.changes)
        if not self.removed and not self.added:
            return scenario, left_out
        flights, geometry = [f for f in scenario.flights if f.id not in self.removed], scenario.geometry
        for extra in self.added:
            if geometry is None or extra.origin not in geometry.vertiports:
                left_out.append(LeftOut(extra.id, f"its origin {extra.origin} is not on the map"))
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
                left_out.append(LeftOut(extra.id, str(error)))
        return scenario.replace(flights=flights, geometry=geometry), left_out

    def with_recipe(self, recipe: Recipe) -> "Draft":
        """Return the draft with another recipe. The edits keep their times in minutes at any step."""
        old, new = self.recipe.steps_a_minute if self.recipe else 1, recipe.steps_a_minute

        def window(start: int, end: int) -> tuple[int, int]:
            return start * new // old, end if end >= limits.LAST_STEP else math.ceil(end * new / old)

        def rescaled(change: CapacityChange) -> CapacityChange:
            start, end = window(change.start, change.end)
            return change.replace(start=start, end=end)

        return self.replace(
            recipe=recipe,
            zones=[zone.replace(windows=[window(*pair) for pair in zone.windows]) for zone in self.zones],
            changes=[rescaled(change) for change in self.changes],
            added=[extra.replace(departure=extra.departure * new // old) for extra in self.added],
        )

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
