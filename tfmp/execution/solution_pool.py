"""Every schedule found for a scenario is a candidate for every other setting of it."""

import threading
from collections.abc import Hashable, Iterable, Sequence

from cachetools import FIFOCache

from tfmp.model import Result, Scenario, Settings
from tfmp.model.checks.gate import measured
from tfmp.model.figures.metrics import delay_cost
from tfmp.model.objectives import OBJECTIVES

# Objectives that are this close, relatively, count as equal.
_TIE = 1e-9


def baseline_settings(settings: Settings) -> Settings:
    """Return the settings that a run is compared with: optimised, with no fairness and no rerouting.

    A live or a rolling run's baseline knows as little of the future as the run does.
    """
    optimised = settings if settings.rule.optimises else settings.effective().with_rule("auto")
    return optimised.effective().baseline().replace(reroute=False)


def shared(scenario: Scenario, results: Sequence[Result]) -> list[Result]:
    """Return, for each result's settings, the best of all these schedules."""
    return [best_for(scenario, result, results) for result in results]


def better(one: Result | None, other: Result) -> Result:
    """Combine two answers to one problem into the cheaper schedule with the higher bound."""
    if one is None or one.objective is None:
        return other
    if other.objective is None:
        return one
    best = other if other.objective < one.objective - _TIE else one
    bound = max((result.bound for result in (one, other) if result.bound is not None), default=None)
    return best if bound == best.bound else best.bounded_by(bound)


def best_for(scenario: Scenario, result: Result, others: Iterable[Result]) -> Result:
    """Return `result` with the best schedule that its settings allow. It keeps its bound, and wins ties."""
    if result.status == "optimal" and result.objective == result.bound:
        return result
    taken = best_under(scenario, result.settings, others, result.objective)
    return taken.replace(seconds=result.seconds).bounded_by(result.bound) if taken else result


def best_under(
    scenario: Scenario, settings: Settings, results: Iterable[Result], to_beat: float | None = None
) -> Result | None:
    """Return the best of these schedules that is valid under the settings, with no bound."""
    if not settings.rule.proves:  # Such a rule gives one schedule by definition.
        return None
    limit = float("inf") if to_beat is None else to_beat - _TIE * max(1, to_beat)
    valued = [(_value(scenario, r, settings), r) for r in results if _comparable(scenario, r, settings)]
    for value, result in sorted(valued, key=lambda pair: (round(pair[0], 9), pair[1].settings != settings)):
        if value >= limit:
            break
        # Its rows need no measuring again, and those of a rolling run say which flights were pop-ups.
        if settings.horizon or (result.settings, result.problem_id) == (settings, scenario.problem_id):
            return result.replace(settings=settings, objective=value).bounded_by(None)
        if (taken := measured(scenario, settings, result.schedule)) and (taken.objective or 0) < limit:
            return taken
    return None


class SolutionPool:
    """The latest schedules found: at most `most` of them, with at most `most_flights` flights in all."""

    def __init__(self, most: int = 60, most_flights: int = 60_000) -> None:
        def size(result: Result) -> int:
            return min(max(len(result.flights), most_flights // most), most_flights)

        self._found = FIFOCache[tuple[str, Settings, float | None], Result](most_flights, size)
        self._lock = threading.Lock()

    def add(self, scenario: Scenario, *results: Result) -> None:
        """Remember those that have a schedule."""
        with self._lock:
            for result in results:
                if result.metrics:
                    key = scenario.problem_id, result.settings, result.objective
                    self._found[key] = self._found.pop(key, result)

    def of(self, scenario: Scenario) -> list[Result]:
        """Return the results of this scenario, oldest first."""
        with self._lock:
            return [result for (problem, *_), result in self._found.items() if problem == scenario.problem_id]


def _comparable(scenario: Scenario, result: Result, settings: Settings) -> bool:
    """A rolling run may take only from one that knew the same flights at the same times."""
    if result.metrics is None or len(result.flights) != len(scenario.flights):
        return False
    if not settings.reroute and result.settings.reroute and any(f.option for f in result.flights):
        return False
    return settings.horizon is None or (
        result.problem_id == scenario.problem_id and _rolling(result.settings) == _rolling(settings)
    )


def _rolling(settings: Settings) -> Hashable:
    draw = settings.popup_fraction and (settings.popup_fraction, settings.seed)
    return settings.horizon, settings.popups, draw, settings.alpha, settings.epsilon


def _value(scenario: Scenario, result: Result, settings: Settings) -> float:
    """Return a schedule's objective under other settings, which change its cost but not its fairness."""
    cost = result.totals.total_delay_cost
    if (result.settings.alpha, result.settings.epsilon) != (settings.alpha, settings.epsilon):
        cost = sum(
            flight.priority * delay_cost(row.ground_delay, row.total_delay, settings)
            for flight, row in zip(scenario.flights, result.flights)
            if row.total_delay
        )
    unfairness = OBJECTIVES[settings.fairness].measure(result.totals, result.flights, 1 + settings.epsilon)
    return cost + settings.weight * unfairness
