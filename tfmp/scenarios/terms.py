"""The limits and the airspace that a user sets for loaded traffic. A recipe has fields for its own."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from tfmp.airspace.hubs import MOST_PADS, depots_of, keeping_hubs, pads_of, with_pads
from tfmp.airspace.kinds import Airspace, with_separation
from tfmp.model import Flight, Scenario, Separation, limits
from tfmp.model.base import Real, Record, Whole
from tfmp.model.scenario import Count


class Terms(Record):
    """Values that take the place of a loaded scenario's own. None leaves a value as the file has it."""

    # These count steps, and drones in a step, as a scenario does.
    max_delay: Count | None = None
    buffer: Count | None = None
    sector_capacity: Count | None = None
    departure_capacity: Count | None = None
    arrival_capacity: Count | None = None
    # The separation is that of the airspace 'paths'.
    airspace: Airspace | None = None
    separation: Separation | None = None
    # The clock time of the file's step 0.
    start_time: datetime | None = None
    # The pads at every depot.
    pads: Annotated[Whole, Field(ge=1, le=MOST_PADS)] | None = None
    # Operators, each with its minutes from filing to take-off. With none, no flight has a filing time.
    leads: tuple[tuple[str, Annotated[Real, Field(ge=0, le=100_000)]], ...] | None = None

    def applied(self, scenario: Scenario) -> Scenario:
        """Return the scenario on these terms."""
        if self == Terms():
            return scenario
        if self.airspace:
            scenario = with_separation(scenario, self.separation)
        if self.start_time and scenario.geometry:
            scenario = scenario.replace(geometry=scenario.geometry.replace(start_time=self.start_time))
        if self.pads:
            scenario = with_pads(scenario, self.pads)
        if self.leads is not None:
            scenario = scenario.replace(
                flights=[self.filing(f, scenario.step_minutes) for f in scenario.flights]
            )
        # Separated paths lift the limit on sectors. The user's limit is kept for the way back.
        lifted = scenario.separation and scenario.capacity.sector == limits.UNLIMITED
        capacity = _given(
            sector=None if lifted else self.sector_capacity,
            departure=self.departure_capacity,
            arrival=self.arrival_capacity,
        )
        return keeping_hubs(
            scenario,
            capacity=scenario.capacity.replace(**capacity),
            **_given(max_delay=self.max_delay, buffer=self.buffer),
        )

    def filing(self, flight: Flight, step_minutes: float) -> Flight:
        """Return a flight with its operator's notice. Another's files as it did, or else at take-off."""
        if self.leads is None:
            return flight
        if (minutes := dict(self.leads).get(flight.operator)) is not None:
            filed: int | None = flight.departure - round(minutes / step_minutes)
        else:
            filed = None if not self.leads else flight.departure if flight.filed is None else flight.filed
        return flight.model_copy(update={"filed": filed})

    def beyond(self, scenario: Scenario) -> "Terms":
        """Return the terms that differ from the scenario's own, so that setting one back is no edit."""
        own = {f"{kind}_capacity": value for kind, value in scenario.capacity}
        own |= {"max_delay": scenario.max_delay, "buffer": scenario.buffer}
        own["pads"] = common_pads(scenario)
        own["leads"] = () if all(flight.filed is None for flight in scenario.flights) else None
        same = [name for name, value in own.items() if getattr(self, name) == value]
        if self.separation == scenario.separation:
            same += ["airspace", "separation"]
        return self.replace(**dict.fromkeys(same))


def common_pads(scenario: Scenario) -> int | None:
    """Return the number of pads that every depot has, or None if they differ."""
    pads = pads_of(scenario)
    numbers = {pads.get(name, 1) for name in depots_of(scenario)} or {1}
    return numbers.pop() if len(numbers) == 1 else None


def _given(**values: int | None) -> dict[str, int]:
    return {name: value for name, value in values.items() if value is not None}
