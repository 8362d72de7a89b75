"""Cost and fairness of a schedule, computed from its times alone."""

from bisect import bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from tfmp.model.expected import Queues
from tfmp.model.objectives import OBJECTIVES
from tfmp.model.result import FlightResult, Metrics, Result
from tfmp.model.scenario import Flight, Resource, Scenario
from tfmp.model.schedule import Schedule, uses
from tfmp.model.settings import Settings


class Reversal(NamedTuple):
    """`passer` entered a resource `steps` before `passed`, which was due there first."""

    passed: str
    passer: str
    resource: Resource
    steps: int


def delay_cost(ground: Any, total: Any, settings: Settings) -> Any:
    """Return α·TD^(1+ε) − (α−1)·GD^(1+ε) [1, 2], of numbers or of arrays."""
    power = 1 + settings.epsilon
    return settings.alpha * total**power - (settings.alpha - 1) * ground**power


def reversals(flights: Sequence[Flight], schedule: Schedule) -> Iterator[Reversal]:
    """Yield every reversal [4] at a sector or a destination, with its overtaking [6]. Priority may pass."""
    visits: dict[Resource, list[tuple[int, int, str, float]]] = defaultdict(list)
    for flight in flights:
        for use in uses(flight, schedule[flight.id]):
            if use.resource[0] != "departure":
                visits[use.resource].append((use.due, use.start, flight.id, flight.priority))
    for resource, queue in visits.items():
        # Flights due together are sorted by entry, so neither is seen to pass the other.
        entered: list[tuple[int, str, float]] = []
        for _, entry, name, priority in sorted(queue):
            for later, passed, rank in entered[bisect_right(entered, entry, key=itemgetter(0)) :]:
                if priority <= rank:
                    yield Reversal(passed, name, resource, later - entry)
            insort(entered, (entry, name, priority))


def head_on_swaps(flights: Sequence[Flight], schedule: Schedule) -> int:
    """Count the pairs of flights that trade two sectors in one step."""
    moves = Counter(
        (here, there, step)
        for flight in flights
        for option, times in [schedule[flight.id]]
        for ((here, _), (there, _)), step in zip(pairwise(flight.options[option].route), times[1:])
    )
    return sum(count * moves[b, a, step] for (a, b, step), count in moves.items() if a < b)


def measure(
    scenario: Scenario, schedule: Schedule, settings: Settings
) -> tuple[Metrics, tuple[FlightResult, ...]]:
    """Return the totals of a whole schedule, and each flight's share of them."""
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
                delay_cost=flight.priority * delay_cost(ground, total, settings),
                time_order_deviation=int(max(0, total - expected[flight.id])),
                reversals_suffered=suffered[flight.id],
                reversals_caused=caused[flight.id],
                filed=flight.filed,
                popup=is_popup(flight, settings.horizon),
                over_max_delay=settings.horizon is None and total > scenario.max_delay,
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
        head_on_swaps=head_on_swaps(scenario.flights, schedule),
    )
    return metrics, tuple(rows)


def cost(result: Result) -> float:
    """Return a solved result's total delay cost."""
    return result.totals.total_delay_cost


def penalty(metrics: Metrics, flights: Sequence[FlightResult], settings: Settings) -> float:
    """Return the unfairness that `settings.weight` multiplies."""
    return OBJECTIVES[settings.fairness].measure(metrics, flights, 1 + settings.epsilon)


def objective(metrics: Metrics, flights: Sequence[FlightResult], settings: Settings) -> float:
    """Return the total delay cost plus λ times the penalty."""
    return metrics.total_delay_cost + settings.weight * penalty(metrics, flights, settings)


def batch_start(flight: Flight, horizon: int) -> int:
    """Return the step at which a flight's batch is planned [10]."""
    return flight.departure // horizon * horizon


def is_popup(flight: Flight, horizon: int | None) -> bool:
    """Return whether a flight files too late for its batch [11]."""
    return horizon is not None and flight.filed is not None and flight.filed >= batch_start(flight, horizon)
