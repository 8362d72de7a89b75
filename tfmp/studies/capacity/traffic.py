"""The traffic that a capacity study turns up and down, and the part of it that is measured."""

import math
from bisect import bisect_left
from typing import NamedTuple

from tfmp.model import CapacityChange, InputError, Resource, Scenario, limits
from tfmp.model.base import Record
from tfmp.model.capacity import CapacityTable
from tfmp.scenarios.generator import Recipe
from tfmp.studies.framework.sampler import Sampler

# Minutes. A queue takes about the square of its mean wait to build up, so the warm-up grows with the target.
_WARM_UP_PER_SQUARED_WAIT, _SHORTEST_WARM_UP, _LONGEST_WARM_UP = 10, 30, 600
# Requests go on after the measured time, so that its last flights meet as much traffic as the others.
_SHORTEST_MEASURED, _COOL_DOWN = 180, 10
# How far from a depot its second site lies.
SITE_KM = 2


class Scaled(NamedTuple):
    """One draw at one rate."""

    scenario: Scenario
    # The share of the generator's requests that can be flown at all.
    flown: float


class ScalableTraffic(Record):
    """Draws that can be scaled to any rate, which counts the flights an hour of the measured steps."""

    sampler: Sampler
    # The first step of departure that is measured, and the step after the last.
    start: int
    end: int
    # The rate of the sampler as it is.
    per_hour: float
    # Whether sectors and pads at the take-off sites have twice their room.
    doubled: bool = False

    @classmethod
    def sustained(cls, sampler: Sampler, target: float) -> "ScalableTraffic":
        """Return generated traffic that goes on for hours, with no closure that ends and no added flight."""
        assert sampler.draft and sampler.recipe
        warm_up = round(min(max(_WARM_UP_PER_SQUARED_WAIT * target**2, _SHORTEST_WARM_UP), _LONGEST_WARM_UP))
        end, steps = warm_up + max(_SHORTEST_MEASURED, warm_up), sampler.recipe.steps_a_minute
        steady = sampler.draft.replace(
            zones=[zone for zone in sampler.draft.zones if not zone.windows],
            changes=[change for change in sampler.draft.changes if change.end >= limits.LAST_STEP],
            added=(),
        )
        longer = sampler.replace(draft=steady).lasting(end + _COOL_DOWN)
        return cls(sampler=longer, start=warm_up * steps, end=end * steps, per_hour=sampler.per_hour)

    @classmethod
    def rush(cls, sampler: Sampler, minutes: int) -> "ScalableTraffic":
        """Return generated traffic that starts from an empty sky and stops after some minutes."""
        return cls(
            sampler=sampler.lasting(minutes), start=0, end=limits.LAST_STEP + 1, per_hour=sampler.per_hour
        )

    @classmethod
    def busiest_hour(cls, scenario: Scenario) -> "ScalableTraffic":
        """Return a scenario's busiest hour, with the traffic around it for as long as that is half as dense.

        Quieter hours are left out, since their idle time and their prompt flights would dilute the answer.
        """
        departures = sorted(flight.departure for flight in scenario.flights)
        hour = max(1, round(60 / scenario.step_minutes))
        half = math.ceil(hour / 2)

        def between(start: int, end: int) -> int:
            return bisect_left(departures, end) - bisect_left(departures, start)

        start = max(departures, key=lambda step: between(step, step + hour))
        count, first, end = between(start, start + hour), start, start + hour
        while first > start - hour and between(first - half, first) >= count / 4:
            first -= half
        if between(end, end + half) >= count / 4:
            end += half
        busy = scenario.replace(flights=[f for f in scenario.flights if first <= f.departure < end])
        per_hour = count * 60 / (hour * scenario.step_minutes)
        return cls(sampler=Sampler.of(busy), start=start, end=start + hour, per_hour=per_hour)

    @property
    def fingerprint(self) -> str:
        """A text that is equal for equal draws."""
        return f"{self.sampler.fingerprint} {self.start} {self.end} {self.per_hour} {self.doubled}"

    def flights(self, rate: float) -> float:
        """Return the mean number of flights in a draw at this rate, whether they are measured or not."""
        return self.sampler.flights * rate / self.per_hour

    def draw(self, number: int, rate: float) -> Scaled:
        """Return one draw at this rate."""
        per_hour = rate if self.sampler.recipe else self.sampler.per_hour * rate / self.per_hour
        scenario, left_out = self.sampler.build(number, per_hour)
        flown = len(scenario.flights) / (len(scenario.flights) + len(left_out)) if left_out else 1
        return Scaled(_with_twice_the_room(scenario) if self.doubled else scenario, flown)

    def measures(self, departure: int) -> bool:
        """Return whether a flight that asks to leave at this step counts."""
        return self.start <= departure < self.end

    def with_more_sites(self) -> "ScalableTraffic":
        """Return the traffic with a second site beside each depot, or else with twice the room at each.

        A user's flights keep their routes, and a generated site may fall in a lake, so they get the room.
        """
        if self.sampler.draft and (recipe := self.sampler.recipe):
            for turn in (1, -1):
                try:
                    sampler = self.sampler.replace(
                        draft=self.sampler.draft.replace(recipe=_split(recipe, turn))
                    )
                    sampler.lasting(1).draw(0)
                except InputError:
                    continue
                return self.replace(sampler=sampler)
        return self.replace(doubled=True)


def take_off_resources(scenario: Scenario) -> dict[Resource, str]:
    """Return the pads and the sectors from which flights take off, each with the name of a site there."""
    sites: dict[Resource, str] = {}
    for flight in scenario.flights:
        sites["departure", flight.origin] = sites["sector", flight.route[0][0]] = flight.origin
    return sites


def _split(recipe: Recipe, turn: int) -> Recipe:
    """Give half of each depot's flights to a second site, to its left or right as seen from the centre."""
    width, height = (metres / 1000 for metres in recipe.grid.size)
    sites = []
    for depot in (warehouse for warehouse in recipe.warehouses if warehouse.rate):
        outwards = math.atan2(depot.north_km - height / 2, depot.east_km - width / 2)
        second = depot.replace(
            name=f"{depot.name} (second site)",
            operator=depot.operator_name,
            east_km=min(max(0.5, depot.east_km - turn * SITE_KM * math.sin(outwards)), width - 0.5),
            north_km=min(max(0.5, depot.north_km + turn * SITE_KM * math.cos(outwards)), height - 0.5),
        )
        sites += [site.replace(rate=depot.rate / 2) for site in (depot, second)]
    return recipe.replace(warehouses=sites)


def _with_twice_the_room(scenario: Scenario) -> Scenario:
    table = CapacityTable(scenario)
    doubled = [
        CapacityChange(kind=kind, resource=name, start=start, end=end, capacity=min(2 * room, 10**9))
        for kind, name in sorted(take_off_resources(scenario))
        for start, end, room in table.between((kind, name), 0, 2 * limits.LAST_STEP)
        if start < limits.LAST_STEP
    ]
    return scenario.replace(capacity_changes=(*scenario.capacity_changes, *doubled))
