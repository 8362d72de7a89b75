"""What one more unit of capacity would save."""

from collections.abc import Iterator, Sequence

from tfmp.execution.runner import Runner
from tfmp.execution.task import Task
from tfmp.model import CapacityChange, Resource, Result, Scenario, limits
from tfmp.model.capacity import CapacityTable


def has_slots(scenario: Scenario, resource: Resource) -> bool:
    """Return whether a resource has a capacity that can bind. Most sectors have none on separated paths."""
    if scenario.separation is None or resource[0] != "sector":
        return True
    return min(CapacityTable(scenario).pieces(resource)[1]) < len(scenario.flights)


def with_one_more(scenario: Scenario, resource: Resource) -> Scenario:
    """Return the scenario with one more unit of capacity at a resource, at all times."""
    pieces = CapacityTable(scenario).between(resource, 0, 2 * limits.LAST_STEP)
    raised = [
        CapacityChange(kind=resource[0], resource=resource[1], start=start, end=end, capacity=capacity + 1)
        for start, end, capacity in pieces
        if start < limits.LAST_STEP
    ]
    return scenario.replace(capacity_changes=(*scenario.capacity_changes, *raised))


def relieve(
    scenario: Scenario, result: Result, resources: Sequence[Resource], runner: Runner
) -> Iterator[tuple[Resource, Result]]:
    """Yield each resource with the result of giving it one more unit, warm-started from this schedule."""
    start = None if result.settings.in_batches else result.schedule
    tasks = [Task(with_one_more(scenario, resource), result.settings, start) for resource in resources]
    for number, relieved in runner.each(tasks):
        yield resources[number], relieved
