"""What to tell a student about a puzzle's schedule. In a puzzle a step is one minute."""

from collections import defaultdict

from tfmp.analysis.sentences.wording import count, listed, number
from tfmp.analysis.waits import waits_of
from tfmp.model import Flight, Plan, Result, Scenario, Schedule
from tfmp.model.figures.metrics import cost, reversals
from tfmp.model.result import TOLERANCE
from tfmp.model.schedule import as_requested


def bill(scenario: Scenario, result: Result) -> list[str]:
    """Say what a schedule's cost is made of: its waiting, and each case of the unfairness that counts."""
    totals, measure = result.totals, result.settings.penalised
    lines = [
        f"Waiting {totals.ground_delay} min on the ground and {totals.airborne_delay} min in the air "
        f"costs {number(cost(result))}."
    ]
    if measure == "none":
        return lines
    if measure == "time-order":
        late = [flight for flight in result.flights if flight.time_order_deviation]
        cases = [f"{f.id} waits {f.time_order_deviation} min more than it expects" for f in late]
    elif measure == "operators":
        cases = [f"the worst-off operator's drones wait {number(totals.worst_operator_delay)} min each"]
    else:
        passes = reversals(scenario.flights, result.schedule)
        cases = [f"{r.passer} enters {r.resource[1]} {r.steps} min before {r.passed}" for r in passes]
    unfairness = f"Unfairness costs {number(_penalty(result))}"
    lines.append(f"{unfairness}: {listed(cases)}." if cases else f"{unfairness}.")
    if measure == "time-order":  # The two can disagree, which is the point of one puzzle.
        deviation = f"{totals.time_order_deviation} min of time-order deviation"
        lines.append(f"It has {deviation} and {count(totals.reversals, 'reversal')}.")
    return lines


def is_match(yours: Result | None, best: Result) -> bool:
    """Return whether a student's schedule, if it is valid, costs no more than the solver's."""
    return yours is not None and (yours.objective or 0) <= (best.objective or 0) + TOLERANCE


def verdict(scenario: Scenario, yours: Result | None, best: Result) -> str:
    """Say how the solver's schedule differs from a student's, which is None if it breaks a rule."""
    name = "the best" if best.status == "optimal" else "the solver's"
    least = number(best.objective or 0)
    if yours is None:
        waits = _differences(scenario, as_requested(scenario), best.schedule) or "nobody waits"
        return f"Yours is not valid yet. In {name}, which costs {least}, {waits}."
    if is_match(yours, best):
        if (best.objective or 0) - (yours.objective or 0) > TOLERANCE:
            return f"You beat the solver's schedule, which costs {least}."
        how = "" if yours.schedule == best.schedule else ", with another schedule that is as cheap"
        return f"You matched {name}{how}."
    parts = {"waiting": cost(best) - cost(yours), "unfairness": _penalty(best) - _penalty(yours)}
    reasons = [
        f"{number(abs(change))} {'more' if change > 0 else 'less'} for {part}"
        for part, change in parts.items()
        if abs(change) > TOLERANCE
    ]
    waits = _differences(scenario, yours.schedule, best.schedule)
    return f"In {name}, which costs {least}, {waits}. It pays {listed(reasons)}."


def _differences(scenario: Scenario, yours: Schedule, best: Schedule) -> str:
    """Say how the drones wait in the best schedule, where that differs from a student's."""
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for flight in scenario.flights:
        mine, theirs = _waiting(flight, yours[flight.id]), _waiting(flight, best[flight.id])
        if mine != theirs:
            alike[theirs, theirs and mine].append(flight.id)
    clauses = []
    for (theirs, mine), names in sorted(alike.items(), key=lambda group: not group[0][0]):
        if not theirs:
            clauses.append(f"{listed(names)} {'does' if len(names) == 1 else 'do'} not wait")
        else:
            contrast = f" (in yours, {mine})" if mine else ""
            clauses.append(
                f"{listed(names)} {'waits' if len(names) == 1 else 'each wait'} {theirs}{contrast}"
            )
    return "; ".join(clauses)


def _penalty(result: Result) -> float:
    return (result.objective or 0) - cost(result)


def _waiting(flight: Flight, plan: Plan) -> str:
    """Return a flight's waits, as in '2 min on the ground and 1 min over Hill', or '' if it has none."""
    places = ["on the ground", *(f"in the air over {sector}" for sector, _ in flight.route)]
    return listed(f"{wait} min {place}" for wait, place in zip(waits_of(flight, plan), places) if wait)
