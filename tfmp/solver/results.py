"""The one gate through which a schedule becomes a result: checked, then measured with no solver."""

from tfmp.model import Result, Scenario, Schedule, Settings
from tfmp.model.feasibility import violations
from tfmp.model.metrics import measure, objective


def checked_result(
    scenario: Scenario, settings: Settings, schedule: Schedule, bound: float | None = None
) -> Result:
    """The result of a schedule. It is `optimal` only if the bound proves it."""
    if fault := next(violations(scenario, schedule, settings), None):
        raise RuntimeError(f"the solver made an invalid schedule: {fault}")
    metrics, flights = measure(scenario, schedule, settings)
    value = objective(metrics, flights, settings)
    if bound is not None and bound > value + 1e-6 * max(1, value):
        raise RuntimeError(f"the solver's bound {bound} is above the cost {value} of its schedule")
    result = Result(settings=settings, status="feasible", objective=value, metrics=metrics, flights=flights)
    return result.bounded_by(bound)
