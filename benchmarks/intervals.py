"""A peer: the model with no fairness as intervals and cumulative resources, for CP-SAT."""

import math
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tfmp import Result, Scenario, Settings
from tfmp.model import Plan, Resource, Schedule

# CP-SAT takes whole costs. Rounding them down keeps its bound valid.
_SCALE = 10_000


def solve(scenario: Scenario, settings: Settings, seconds: float) -> Result:
    """Its schedule, checked by our rules. Building the model is not timed, which favours CP-SAT."""
    # OR-Tools brings a CBC of its own, which cannot share a process with ours: each is imported late.
    from tfmp.model.checks.gate import checked_result

    with ProcessPoolExecutor(1, get_context("spawn")) as apart:
        schedule, bound, took = apart.submit(_search, scenario, settings, seconds).result()
    if schedule is None:
        return Result(
            settings=settings, status="infeasible" if bound == math.inf else "unknown", seconds=took
        )
    return checked_result(scenario, settings, schedule, bound).replace(seconds=took)


def _search(scenario: Scenario, settings: Settings, seconds: float) -> tuple[Schedule | None, float, float]:
    from ortools.sat.python import cp_model

    if scenario.capacity_changes or scenario.buffer or settings.fairness != "none":
        raise ValueError("the interval model has no capacity changes, buffers or fairness")
    model, most = cp_model.CpModel(), scenario.max_delay
    uses: defaultdict[Resource, list[cp_model.IntervalVar]] = defaultdict(list)
    times, costs = {}, []
    for flight in scenario.flights:
        due = flight.unimpeded()
        own = times[flight.id] = [model.new_int_var(step, step + most, "") for step in due]
        for (sector, stay), entry, exit in zip(flight.route, own, own[1:]):
            length = model.new_int_var(stay, stay + most, "")
            uses["sector", sector].append(model.new_interval_var(entry, length, exit, ""))
        uses["departure", flight.origin].append(model.new_fixed_size_interval_var(own[0], 1, ""))
        uses["arrival", flight.destination].append(model.new_fixed_size_interval_var(own[-1], 1, ""))
        ground, total = own[0] - due[0], own[-1] - due[-1]
        if flight.max_airborne is not None:
            model.add(total - ground <= flight.max_airborne)
        parts = []
        for delay, price in ((total, settings.alpha), (ground, 1 - settings.alpha)):
            unit = _SCALE * flight.priority * price
            table = [int(unit * steps ** (1 + settings.epsilon) // 1) for steps in range(most + 1)]
            parts.append(model.new_int_var(min(table), max(table), ""))
            model.add_element(delay, table, parts[-1])
        # Implied, but the relaxation does not see it: a flight costs at least its total delay.
        model.add(sum(parts) >= int(_SCALE * flight.priority) * total - 2)
        costs += parts
    for (kind, _), intervals in uses.items():
        model.add_cumulative(intervals, [1] * len(intervals), getattr(scenario.capacity, kind))
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    began = time.monotonic()
    status = solver.solve(model)
    took = time.monotonic() - began
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, math.inf if status == cp_model.INFEASIBLE else 0.0, took
    schedule = {name: Plan(0, tuple(map(solver.value, own))) for name, own in times.items()}
    return schedule, max(0.0, solver.best_objective_bound / _SCALE), took
