"""What one solve is asked to do, and what it answers. A single solve is one batch of all flights."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tfmp.model import Flight, Resource, RouteOption, Scenario, Schedule, Settings
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.expected import Queues
from tfmp.model.schedule import Use
from tfmp.solver.conflict_table import ConflictTable


class Request(NamedTuple):
    """A flight with its least ground delay, its greatest total delay and its expected delay."""

    flight: Flight
    earliest: int
    latest: int
    expected: float = 0


class Share(NamedTuple):
    """An operator's flights and their total delay."""

    flights: int = 0
    delay: int = 0


@dataclass(frozen=True)
class Batch:
    """Flights to schedule around those that are fixed already."""

    requests: Sequence[Request]
    settings: Settings
    capacity: CapacityTable
    buffer: int = 0
    fixed: Mapping[Resource, Sequence[Use]] = field(default_factory=dict)
    fixed_shares: Mapping[str, Share] = field(default_factory=dict)
    # On separated paths: the scenario's conflicts, and the plans so far. Those of `requests` are ignored.
    conflicts: ConflictTable | None = None
    fixed_plans: Schedule = field(default_factory=dict)

    @classmethod
    def whole(cls, scenario: Scenario, settings: Settings) -> "Batch":
        """Return the batch of all the scenario's flights."""
        expected = Queues(scenario).expected if settings.penalised == "time-order" else {}
        requests = [Request(f, 0, scenario.max_delay, expected.get(f.id, 0)) for f in scenario.flights]
        return cls(
            requests, settings, CapacityTable(scenario), scenario.buffer, conflicts=ConflictTable.of(scenario)
        )

    def options(self, request: Request) -> list[tuple[int, RouteOption]]:
        """Return the numbered routes that a flight may take and that are short enough for its window."""
        flight = request.flight
        if not self.settings.reroute:
            return [(0, flight)]
        spare = request.latest - request.earliest + flight.duration
        return [(k, option) for k, option in enumerate(flight.options) if option.duration <= spare]

    def most_holding(self, option: RouteOption) -> int | None:
        """Return the steps for which a flight may hold in the air on a route; None for no limit."""
        return option.max_airborne if self.conflicts is None else 0

    def shares(self) -> dict[str, Share]:
        """Return each operator's flights, new and fixed, and the delay of the fixed ones."""
        shares = dict(self.fixed_shares)
        for operator, new in Counter(request.flight.operator for request in self.requests).items():
            flights, delay = shares.get(operator, Share())
            shares[operator] = Share(flights + new, delay)
        return shares

    def with_settings(self, **changes: Any) -> "Batch":
        """Return the same batch under other settings."""
        return replace(self, settings=self.settings.replace(**changes))

    def widened(self, steps: int) -> "Batch":
        """Return the same batch with this much more delay allowed."""
        return replace(self, requests=[r._replace(latest=r.latest + steps) for r in self.requests])


class Outcome(NamedTuple):
    """The best schedule found, if any, and a proved lower bound: infinite if no schedule exists."""

    schedule: Schedule | None
    bound: float | None = None
