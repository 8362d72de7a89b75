"""Every schedule found for a scenario is a candidate for every other setting of it."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterable, Sequence

from tfmp.model import Result, Scenario, Settings
from tfmp.model.gate import measured
from tfmp.model.metrics import delay_cost
from tfmp.model.objectives import OBJECTIVES

# A rule gives one schedule by definition, so it never takes another.
_TIE = 1e-9


def baseline_settings(settings: Settings) -> Settings:
    """What a run is compared with: optimised, with no fairness and no rerouting."""
    method = settings.method if settings.rule.proves else "auto"
    return settings.effective().baseline().replace(reroute=False, method=method, booking_window=None)


def shared(scenario: Scenario, results: Sequence[Result]) -> list[Result]:
    """For each result's settings, the best of all these schedules."""
    return [best_for(scenario, own, results) for own in results]


def best_for(scenario: Scenario, own: Result, others: Iterable[Result]) -> Result:
    """`own` with the best schedule that its settings allow. It keeps its bound, and its schedule on a tie."""
    if own.status == "optimal" and own.objective == own.bound:
        return own
    taken = best_under(scenario, own.settings, others, own.objective)
    return taken.replace(seconds=own.seconds).bounded_by(own.bound) if taken else own


def best_under(
    scenario: Scenario, settings: Settings, results: Iterable[Result], to_beat: float | None = None
) -> Result | None:
    """The best of these schedules that is valid under the settings, checked and with no bound."""
    if not settings.rule.proves:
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


class Candidates:
    """The latest schedules of the latest scenarios, within a number of flights in all."""

    def __init__(self, most: int = 60, most_flights: int = 60_000) -> None:
        self._most, self._most_flights = most, most_flights
        self._found: OrderedDict[tuple[str, Settings, float | None], Result] = OrderedDict()
        self._lock = threading.Lock()

    def add(self, scenario: Scenario, *results: Result) -> None:
        """Remember those that have a schedule."""
        with self._lock:
            for result in results:
                if result.metrics:
                    key = scenario.problem_id, result.settings, result.objective
                    self._found.setdefault(key, result)
                    self._found.move_to_end(key)
            while len(self._found) > 1 and (
                len(self._found) > self._most
                or sum(len(r.flights) for r in self._found.values()) > self._most_flights
            ):
                self._found.popitem(last=False)

    def of(self, scenario: Scenario) -> list[Result]:
        """Those of this scenario."""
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
    """A schedule's objective under other settings. Only its cost, not its fairness, depends on them."""
    cost = result.totals.total_delay_cost
    if (result.settings.alpha, result.settings.epsilon) != (settings.alpha, settings.epsilon):
        cost = sum(
            flight.priority * delay_cost(row.ground_delay, row.total_delay, settings)
            for flight, row in zip(scenario.flights, result.flights)
            if row.total_delay
        )
    unfairness = OBJECTIVES[settings.fairness].measure(result.totals, result.flights, 1 + settings.epsilon)
    return cost + settings.weight * unfairness
