"""Cost and fairness of a schedule, computed from its times alone."""

from bisect import bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tfmp.model.expected import Queues
from tfmp.model.result import FlightResult, Metrics
from tfmp.model.scenario import Flight, Resource, Scenario
from tfmp.model.schedule import Schedule, uses
from tfmp.model.settings import Fairness, Settings

# The metric that reports each measure of unfairness.
METRIC_OF: dict[Fairness, str] = {
    "reversals": "reversals",
    "overtaking": "overtaking",
    "time-order": "time_order_deviation",
    "operators": "worst_operator_delay",
}


class Reversal(NamedTuple):
    """`passer` entered a resource `steps` before `passed`, which was due there first."""

    passed: str
    passer: str
    resource: Resource
    steps: int


def delay_cost(ground: Any, total: Any, settings: Settings) -> Any:
    """α·TD^(1+ε) − (α−1)·GD^(1+ε) [1, 2], of numbers or of arrays."""
    power = 1 + settings.epsilon
    return settings.alpha * total**power - (settings.alpha - 1) * ground**power


def reversals(flights: Sequence[Flight], schedule: Schedule) -> Iterator[Reversal]:
    """Every reversal [4] at a sector or a destination, with its overtaking [6]."""
    visits: dict[Resource, list[tuple[int, int, str]]] = defaultdict(list)
    for flight in flights:
        for use in uses(flight, schedule[flight.id]):
            if use.resource[0] != "departure":
                visits[use.resource].append((use.due, use.start, flight.id))
    for resource, queue in visits.items():
        # Flights due together are sorted by entry, so neither is seen to pass the other.
        entered: list[tuple[int, str]] = []
        for _, entry, name in sorted(queue):
            for later, passed in entered[bisect_right(entered, entry, key=lambda visit: visit[0]) :]:
                yield Reversal(passed, name, resource, later - entry)
            insort(entered, (entry, name))


def measure(
    scenario: Scenario, schedule: Schedule, settings: Settings
) -> tuple[Metrics, tuple[FlightResult, ...]]:
    """The totals of a whole schedule, and each flight's share of them."""
    expected = Queues(scenario).expected
    suffered: Counter[str] = Counter()
    caused: Counter[str] = Counter()
    overtaking = 0
    for reversal in reversals(scenario.flights, schedule):
        suffered[reversal.passed] += 1
        caused[reversal.passer] += 1
        overtaking += reversal.steps
    rows = []
    by_operator: dict[str, list[int]] = defaultdict(list)
    for flight in scenario.flights:
        option, times = schedule[flight.id]
        ground, total = times[0] - flight.departure, times[-1] - flight.arrival
        by_operator[flight.operator].append(total)
        rows.append(
            FlightResult(
                id=flight.id,
                option=option,
                times=times,
                operator=flight.operator,
                ground_delay=ground,
                airborne_delay=total - ground,
                total_delay=total,
                delay_cost=delay_cost(ground, total, settings),
                time_order_deviation=int(max(0, total - expected[flight.id])),
                reversals_suffered=suffered[flight.id],
                reversals_caused=caused[flight.id],
                filed=flight.filed,
                popup=is_popup(flight, settings.horizon),
            )
        )
    metrics = Metrics(
        total_delay_cost=sum(row.delay_cost for row in rows),
        total_delay=sum(row.total_delay for row in rows),
        ground_delay=sum(row.ground_delay for row in rows),
        airborne_delay=sum(row.airborne_delay for row in rows),
        reversals=suffered.total(),
        overtaking=overtaking,
        time_order_deviation=sum(row.time_order_deviation for row in rows),
        worst_operator_delay=max((sum(d) / len(d) for d in by_operator.values()), default=0),
    )
    return metrics, tuple(rows)


def penalty(metrics: Metrics, flights: Sequence[FlightResult], settings: Settings) -> float:
    """The unfairness that `settings.weight` multiplies."""
    match settings.fairness:
        case "none":
            return 0
        case "reversals":
            return metrics.reversals
        case "overtaking":
            return metrics.overtaking
        case "time-order":
            return sum(flight.time_order_deviation ** (1 + settings.epsilon) for flight in flights)
        case "operators":
            return len(flights) * metrics.worst_operator_delay


def objective(metrics: Metrics, flights: Sequence[FlightResult], settings: Settings) -> float:
    """Total delay cost plus λ times the penalty."""
    return metrics.total_delay_cost + settings.weight * penalty(metrics, flights, settings)


def batch_start(flight: Flight, horizon: int) -> int:
    """The step at which a flight's batch is planned [10]."""
    return flight.departure // horizon * horizon


def is_popup(flight: Flight, horizon: int | None) -> bool:
    """Whether a flight files too late for its batch [11]."""
    return horizon is not None and flight.filed is not None and flight.filed >= batch_start(flight, horizon)
