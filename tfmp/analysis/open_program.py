"""The textbook program of a small case as plain data, which a page can show without loading CBC.

The functions that solve are run in a worker.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tfmp.model import InputError, Result, Scenario, Schedule, Settings
from tfmp.model.figures.metrics import cost, penalty
from tfmp.model.objectives import OBJECTIVES
from tfmp.model.result import TOLERANCE

MOST_FLIGHTS, MOST_EVENTS, MOST_STEPS = 12, 120, 60
# The relaxation is solved at this many even weights, besides those at which the best schedule changes.
_WEIGHTS = 9

# The place of one w: a flight's id, the number of its event, and a step.
Cell = tuple[str, int, int]
# By the first word of their names: what the constraints say.
FAMILIES = {
    "sector": "Sector capacity",
    "departure": "Take-off capacity",
    "arrival": "Landing capacity",
    "stay": "Flying time",
    "onward": "w never falls",
    "battery": "Battery",
    **dict.fromkeys(("before", "after", "barred"), "Separation"),
    **dict.fromkeys(("reversal", "overtaking", "operator"), "Fairness"),
    "constant": "The objective's constant",
}


class Constraint(NamedTuple):
    """A row of the program: Σ coefficient × variable ≤ limit."""

    name: str
    coefficients: dict[str, float]
    limit: float


class OpenProgram(NamedTuple):
    """A program's size, its w, its sectors' constraints, and its whole and its fractional answer."""

    variables: int
    binaries: int
    # The number of constraints in each of the `FAMILIES`.
    constraints: dict[str, int]
    # The names of the w that are variables. The others are fixed at 0 or 1.
    names: dict[Cell, str]
    # By sector and step. Where too few drones can come to overload a sector, the program has no row.
    capacities: dict[tuple[str, int], Constraint]
    best: Result
    relaxation: float
    relaxed: dict[Cell, float]


class Sweep(NamedTuple):
    """The optimum and the relaxation at rising weights on a measure, and where the best schedule changes."""

    fairness: str
    weights: list[float]
    optima: list[float]
    relaxations: list[float]
    changes: list[float]
    # Whether every schedule behind `optima` was proved optimal.
    proved: bool


def steps_of(scenario: Scenario) -> range:
    """Return the steps from the first take-off up to the latest landing that the program allows."""
    last = max(flight.arrival for flight in scenario.flights) + scenario.max_delay
    return range(min(flight.departure for flight in scenario.flights), last + 1)


def check_size(scenario: Scenario) -> None:
    """Refuse a scenario whose program would not fit on a page, and say what does fit."""
    if not scenario.flights:
        raise InputError("This scenario has no flights, so it has no integer program.")
    sizes = (
        (len(scenario.flights), MOST_FLIGHTS, "flights"),
        (sum(len(flight.route) + 1 for flight in scenario.flights), MOST_EVENTS, "entries and landings"),
        (len(steps_of(scenario)), MOST_STEPS, "steps"),
    )
    if excess := [f"{size:,} {unit}" for size, most, unit in sizes if size > most]:
        raise InputError(
            f"This scenario has {excess[0]}. This view fits {MOST_FLIGHTS} flights, with {MOST_EVENTS} "
            f"sector entries and landings in all, within {MOST_STEPS} steps that include the maximum delay. "
            "Choose a puzzle, or cut the period to a few minutes on the Scenario page. "
            "Export gives a larger program as an LP or MPS file."
        )


def at_once(settings: Settings) -> Settings:
    """Return the settings of the best schedule that knows every request and keeps to the filed routes."""
    return settings.with_rule("auto").replace(horizon=None, reroute=False)


def whole_values(scenario: Scenario, schedule: Schedule) -> dict[Cell, float]:
    """Return the value of every w under a schedule."""
    return {
        (flight.id, event, step): float(time <= step)
        for flight in scenario.flights
        for event, time in enumerate(schedule[flight.id].times)
        for step in steps_of(scenario)
    }


def solve_each(scenario: Scenario, settings: Sequence[Settings]) -> list[Result]:
    """Solve a scenario under each of some settings."""
    from tfmp.solver import solve  # It loads CBC.

    return [solve(scenario, each) for each in settings]


def open_program(scenario: Scenario, settings: Settings) -> OpenProgram:
    """Build, relax and solve a small scenario's program. With no schedule, an `InputError` says why."""
    from tfmp.solver.program import Program  # It loads CBC.
    from tfmp.solver.proof.textbook import capacity_name

    best, program = _best(scenario, settings), Program(scenario, at_once(settings))
    model, relaxation = program.model, max(0.0, program.relax())
    terms = {cell: program.w(*cell) for cell in whole_values(scenario, best.schedule)}
    rows, capacities = {row.name: row for row in model.constrs}, {}
    for sector in {sector for flight in scenario.flights for sector, _ in flight.route}:
        for step in steps_of(scenario):
            if (name := capacity_name(model, ("sector", sector), step)) in rows:
                row = rows[name].expr
                in_order = sorted(row.expr.items(), key=lambda term: term[0].idx)
                capacities[sector, step] = Constraint(name, {v.name: c for v, c in in_order}, -row.const)
    return OpenProgram(
        variables=model.num_cols,
        binaries=model.num_int,
        constraints=Counter(FAMILIES[name.partition("_")[0]] for name in rows),
        names={cell: term.name for cell, term in terms.items() if hasattr(term, "name")},
        capacities=capacities,
        best=best,
        relaxation=relaxation,
        relaxed={cell: round(term.x, 6) + 0 for cell, term in terms.items()},
    )


def sweep_settings(settings: Settings) -> Settings:
    """Return the settings at the far end of a sweep. With no measure chosen, it sweeps reversals."""
    fairness = "reversals" if settings.fairness == "none" else settings.fairness
    furthest = max(2, 1.5 * OBJECTIVES[fairness].usual_weight, settings.weight)
    return at_once(settings).replace(fairness=fairness, weight=furthest)


def sweep(scenario: Scenario, settings: Settings) -> Sweep:
    """Follow the optimum and the relaxation as λ rises from 0 to the weight of the settings.

    A schedule's objective is a line in λ, and the optimum is the lowest of those lines. Where two known
    lines cross, one more solve either finds a lower line or shows that the schedule changes there.
    """
    from tfmp.solver.program import Program  # It loads CBC.

    found: list[Result] = []

    def line(weight: float) -> tuple[float, float]:
        found.append(best := _best(scenario, settings.replace(weight=weight)))
        return cost(best), penalty(best.totals, best.flights, settings)

    def changes(left: tuple[float, float], right: tuple[float, float]) -> list[float]:
        if left[1] - right[1] < TOLERANCE or (weight := (right[0] - left[0]) / (left[1] - right[1])) < 1e-6:
            return []
        middle = line(weight := min(weight, settings.weight))
        if middle[0] + weight * middle[1] > (left[0] + weight * left[1]) * (1 - TOLERANCE):
            return [weight]
        return changes(left, middle) + changes(middle, right)

    turns = changes(line(0), line(settings.weight))
    weights = sorted({*turns, *(settings.weight * k / (_WEIGHTS - 1) for k in range(_WEIGHTS))})
    lines = [(cost(best), penalty(best.totals, best.flights, settings)) for best in found]
    return Sweep(
        fairness=settings.fairness,
        weights=weights,
        optima=[min(base + weight * slope for base, slope in lines) for weight in weights],
        relaxations=[Program(scenario, settings.replace(weight=weight)).relax() for weight in weights],
        changes=turns,
        proved=all(best.status == "optimal" for best in found),
    )


def _best(scenario: Scenario, settings: Settings) -> Result:
    (best,) = solve_each(scenario, [at_once(settings)])
    if best.diagnosis:
        raise InputError(best.diagnosis.message)
    return best
