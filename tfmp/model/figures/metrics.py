"""Cost and fairness of a schedule, computed from its times alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from tfmp.model.figures.events import STEP_RANGE, Ints, UseTable, use_table
from tfmp.model.figures.expected import Queues
from tfmp.model.objectives import OBJECTIVES
from tfmp.model.result import FlightResult, Metrics, Result
from tfmp.model.scenario import Flight, Resource, Scenario
from tfmp.model.schedule import Schedule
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
    uses = use_table(flights, schedule)
    pairs = chain.from_iterable(zip(passer, passed) for passed, passer in _reversed_uses(flights, uses))
    for passer, passed in sorted(pairs):
        names = flights[uses.flight[passed]].id, flights[uses.flight[passer]].id
        yield Reversal(
            *names, uses.names[uses.resource[passer]], int(uses.start[passed] - uses.start[passer])
        )


def _reversed_uses(flights: Sequence[Flight], uses: UseTable) -> Iterator[tuple[Ints, Ints]]:
    """Yield the (passed, passer) uses that are one place apart in their queue, then two places, and so on."""
    priority = np.array([flight.priority for flight in flights])[uses.flight]
    events = np.arange(len(flights), len(uses.start))
    due, entry = (uses.resource * STEP_RANGE + steps for steps in (uses.due, uses.start))
    # Flights due together are sorted by entry, so neither is seen to pass the other.
    queue = events[np.lexsort((entry[events], due[events]))]
    entry, latest = entry[queue], np.maximum.accumulate(entry[queue])
    places, apart = np.flatnonzero(latest > entry), 1
    while len(places):
        passed, passer = queue[places - apart], queue[places]
        counted = (entry[places - apart] > entry[places]) & (priority[passer] <= priority[passed])
        yield passed[counted], passer[counted]
        apart += 1
        places = places[places >= apart]
        places = places[latest[places - apart] > entry[places]]


def _head_on_swaps(uses: UseTable) -> int:
    """Count the pairs of flights that trade two sectors in one step: each enters what the other leaves."""
    in_sector = np.array([kind == "sector" for kind, _ in uses.names], bool)[uses.resource]
    moves = np.flatnonzero(in_sector[:-1] & in_sector[1:])
    here, there = uses.resource[moves], uses.resource[moves + 1]
    border = np.minimum(here, there) * len(uses.names) + np.maximum(here, there)
    crossing = np.unique(border, return_inverse=True)[1] * STEP_RANGE + uses.start[moves + 1]
    one_way, other_way = np.sort(crossing[here < there]), np.sort(crossing[here > there])
    return int((other_way.searchsorted(one_way, "right") - other_way.searchsorted(one_way, "left")).sum())


def measure(
    scenario: Scenario, schedule: Schedule, settings: Settings, uses: UseTable | None = None
) -> tuple[Metrics, tuple[FlightResult, ...]]:
    """Return the totals of a whole schedule, and each flight's share of them.

    A caller that already has the table of the schedule's uses may pass it.
    """
    uses = uses or use_table(scenario.flights, schedule, scenario.buffer)
    rerouted = any(plan.option for plan in schedule.values())
    expected = Queues(scenario, None if rerouted else uses.events).expected
    suffered, caused = np.zeros((2, len(scenario.flights)), np.int64)
    overtaking = 0
    for passed, passer in _reversed_uses(scenario.flights, uses):
        np.add.at(suffered, uses.flight[passed], 1)
        np.add.at(caused, uses.flight[passer], 1)
        overtaking += int((uses.start[passed] - uses.start[passer]).sum())
    rows = []
    by_operator: dict[str, list[int]] = defaultdict(list)
    columns = (column.tolist() for column in (*uses.delays(), suffered, caused))
    for flight, ground, total, times_passed, passes in zip(scenario.flights, *columns):
        option, times = schedule[flight.id]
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
                reversals_suffered=times_passed,
                reversals_caused=passes,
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
        reversals=int(suffered.sum()),
        overtaking=overtaking,
        time_order_deviation=sum(row.time_order_deviation for row in rows),
        worst_operator_delay=max((sum(d) / len(d) for d in by_operator.values()), default=0),
        head_on_swaps=_head_on_swaps(uses),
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
