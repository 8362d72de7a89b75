"""The trade-off between delay cost and one measure of unfairness."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from tfmp.analysis.compare import metric_value
from tfmp.analysis.sentences.headlines import unfairness_clause
from tfmp.analysis.sentences.wording import duration, times
from tfmp.execution.runner import Runner, open_runner
from tfmp.execution.solution_pool import shared
from tfmp.execution.task import Task
from tfmp.model import NoScheduleError, Result, Scenario, Settings, limits
from tfmp.model.base import FieldError
from tfmp.model.figures.metrics import cost, objective, penalty
from tfmp.model.figures.units import cost_in_minutes, weight_text
from tfmp.model.objectives import MEASURES
from tfmp.model.result import TOLERANCE
from tfmp.model.settings import Fairness

if TYPE_CHECKING:
    import pandas as pd

MOST_POINTS = 10
# Up to this much more cost, a headline calls fairness cheap.
CHEAP_PERCENT = 3
# Small enough only to choose among schedules of equal cost.
TIE_BREAK = 0.002
_OPENING_WEIGHTS = (0.4, 10.0)
_EFFORT, _WAVE = 0.1, 2


def unfairness(result: Result, measure: Fairness) -> float:
    """Return a solved result's reported figure for a measure."""
    return getattr(result.totals, MEASURES[measure].metric)


@dataclass(frozen=True)
class Front:
    """Schedules from cheap to fair. None is beaten at its own λ by another's schedule."""

    measure: Fairness
    points: tuple[Result, ...]
    # The cheapest schedule found with no regard for fairness.
    baseline: Result
    # First come, first served, allowed more delay; None if even that fails.
    fcfs: Result | None

    @property
    def results(self) -> list[Result]:
        """The baseline, then the points."""
        return [self.baseline, *self.points]

    def fairest_within(self, percent: float) -> Result:
        """Return the fairest schedule found that costs at most this much more than the baseline."""
        limit = cost(self.baseline) * (1 + percent / 100) + 1e-6 if percent < math.inf else percent
        affordable = [point for point in (*self.points, self.baseline) if cost(point) <= limit]
        return min(affordable, key=lambda point: (unfairness(point, self.measure), round(cost(point), 9)))

    @property
    def headline(self) -> list[Result]:
        """The points to name: what a little more cost buys, or else the knee; and the fairest."""
        cheap, fairest = self.fairest_within(CHEAP_PERCENT), self.fairest_within(math.inf)
        least = unfairness(self.baseline, self.measure)
        first = cheap if unfairness(cheap, self.measure) < least else self.knee or fairest
        named = [first] if first is fairest else [first, fairest]
        return [point for point in named if unfairness(point, self.measure) < least]

    @property
    def knee(self) -> Result | None:
        """The point furthest from the line between the ends, past which fairness comes dear."""
        if len(self.points) < 3:
            return None
        first, last = self.points[0], self.points[-1]
        across = cost(last) - cost(first)
        down = unfairness(first, self.measure) - unfairness(last, self.measure)
        return min(self.points[1:-1], key=lambda p: cost(p) / across + unfairness(p, self.measure) / down)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row to a point, then the baseline and FCFS, with all metrics as totals in steps."""
        import pandas as pd

        marks = {"fairest at no extra cost": self.fairest_within(0), "knee": self.knee}
        named = [(", ".join(k for k, v in marks.items() if v is point), point) for point in self.points]
        named += [("baseline", self.baseline), *([("fcfs", self.fcfs)] if self.fcfs else [])]
        return pd.DataFrame(
            {
                "fairness": self.measure,
                "weight": r.settings.weight,
                "mark": mark,
                "status": r.status,
                "gap": r.gap,
            }
            | r.totals.model_dump()
            for mark, r in named
        )


def trace_front(scenario: Scenario, settings: Settings, measure: Fairness, runner: Runner) -> Iterator[Front]:
    """Yield the front as it grows; the last is the whole. Each new λ is the slope of a longest stretch."""
    if measure not in MEASURES:
        raise FieldError("fairness", f"should be one of {', '.join(MEASURES)}, not {measure!r}")
    if not settings.rule.proves:  # Only a solve of the whole period has a front.
        settings = settings.with_rule("auto")
    quick = settings.replace(effort=settings.effort * _EFFORT)

    def task(weight: float, start: Result | None = None) -> Task:
        warm = start.schedule if start and settings.horizon is None else None
        return Task(scenario, quick.replace(fairness=measure, weight=weight), warm)

    # The baseline and the paper's λ get the full effort: they are the schedules that the other pages show.
    usual = Task(scenario, settings.replace(fairness=measure, weight=_OPENING_WEIGHTS[0]))
    baseline, *solved, fcfs = runner.all(
        [Task(scenario, settings.baseline()), usual, fcfs_task(scenario, settings)]
    )
    if baseline.diagnosis:
        raise NoScheduleError(baseline.diagnosis.message)
    if all(flight.total_delay <= scenario.max_delay for flight in fcfs.flights):
        fcfs = fcfs.replace(problem_id=scenario.problem_id)
    tried = {_OPENING_WEIGHTS[0]}
    weights = [_provable_tie_break(baseline), _OPENING_WEIGHTS[1]]
    while True:
        pool = [result for result in (baseline, *solved) if result.metrics]
        yield (front := share(scenario, measure, pool, fcfs if fcfs.metrics else None))
        weights = weights or [w for w in _next_weights(front) if w not in tried][:_WAVE]
        if not weights or len(tried) >= MOST_POINTS:
            return
        tried.update(weights)
        starts = [min(pool, key=lambda r: _value(r, task(w).settings)) for w in weights]
        solved += runner.all(
            [task(w, start) for w, start in zip(weights, starts)][: MOST_POINTS - len(solved)]
        )
        weights = []


def fcfs_task(scenario: Scenario, settings: Settings) -> Task:
    """Return the task of first come, first served, with a generous maximum delay."""
    patient = scenario.replace(max_delay=min(limits.MAX_DELAY_STEPS, 2 * scenario.max_delay + 60))
    return Task(patient, settings.baseline().replace(method="fcfs"))


def share(
    scenario: Scenario, measure: Fairness, solved: Sequence[Result], fcfs: Result | None = None
) -> Front:
    """Return the front of a baseline followed by penalised solves. Each λ takes the best of all schedules."""
    baseline, *others = shared(scenario, [*solved, *filter(None, [fcfs])])[: len(solved)]
    others = [_unproved_within_its_gap(point) for point in others]
    points: list[Result] = []
    # Of the λ that give one schedule, the point keeps a proved one, and then the least.
    for point in sorted(
        others,
        key=lambda r: (round(cost(r), 9), unfairness(r, measure), r.status != "optimal", r.settings.weight),
    ):
        if not points or unfairness(point, measure) < unfairness(points[-1], measure) - 1e-9:
            points.append(point)
    return Front(measure, tuple(points), baseline, fcfs)


def _provable_tie_break(baseline: Result) -> float:
    """Return a small λ at which one unit of unfairness still outweighs the tolerance of a proof.

    At a smaller one, a search may call a schedule optimal and stop although an equally cheap one is fairer.
    """
    return max(TIE_BREAK, float(f"{2 * TOLERANCE * cost(baseline):.2g}"))


def _unproved_within_its_gap(point: Result) -> Result:
    """Call a point optimal only if its gap is too small to hide a fairer schedule of the same cost."""
    if point.status == "optimal" and (point.gap or 0) * (point.objective or 0) >= point.settings.weight:
        return point.replace(status="feasible")
    return point


def _next_weights(front: Front) -> list[float]:
    """Return the λ worth trying next. If even the tie-break paid for fairness, a smaller one comes first."""
    paid = cost(front.points[0]) > cost(front.baseline) + 1e-9 if front.points else False
    return [TIE_BREAK, *_slopes(front)] if paid else _slopes(front)


def _value(result: Result, settings: Settings) -> float:
    return objective(result.totals, result.flights, settings)


def _slopes(front: Front) -> list[float]:
    """Return for each stretch of the front, longest first, the λ at which its ends tie, to two digits."""
    corners = [(cost(p), penalty(p.totals, p.flights, p.settings)) for p in front.points]
    if len(corners) < 2:
        return [100.0] if corners and corners[0][1] else []
    across, down = corners[-1][0] - corners[0][0], corners[0][1] - corners[-1][1]
    stretches = [(c2 - c1, p1 - p2) for (c1, p1), (c2, p2) in pairwise(corners) if p1 > p2 and c2 > c1]
    stretches.sort(key=lambda s: -math.hypot(s[0] / across, s[1] / (down or 1)))
    return list(dict.fromkeys(min(1e6, float(f"{dear / fair:.2g}")) for dear, fair in stretches))


def front_sentence(scenario: Scenario, front: Front) -> str:
    """Say how much fairness is cheap, and how much is expensive."""
    base, free = front.baseline, front.fairest_within(0)
    if not front.headline:
        clause = MEASURES[front.measure].clause.format(_amount(scenario, front, base))
        return f"No schedule was found that is fairer than the cheapest, in which {clause}."
    cheap, fairest = front.headline[0], front.headline[-1]
    text = _gain(scenario, front, cheap)
    if cheap is not fairest:
        text += f"; {_price(scenario, front, fairest).lower()}, {_amount(scenario, front, fairest)}"
    bends = cheap is not fairest and _rate(front, cheap, fairest) > 2 * _rate(front, base, cheap)
    if bends and extra_cost(front, cheap) <= CHEAP_PERCENT:
        text = f"A little fairness is cheap, and a lot is expensive. {text}"
    # The baseline is any one of the cheapest schedules, so some of the gain may cost nothing.
    if unfairness(cheap, front.measure) < unfairness(free, front.measure) < unfairness(base, front.measure):
        text += f". It can be {_amount(scenario, front, free)} at no extra cost"
    return f"{text}."


def budget_sentence(scenario: Scenario, front: Front, choice: Result) -> str:
    """Say how fair a schedule the user's budget buys."""
    if unfairness(choice, front.measure) >= unfairness(front.baseline, front.measure):
        return "No fairer schedule was found within this budget."
    weight = weight_text(scenario, choice.settings)
    return f"{_gain(scenario, front, choice)}. That schedule has {weight}, and is {choice.quality}."


def extra_cost(front: Front, result: Result) -> float:
    """Return a result's extra cost, in per cent of the baseline's."""
    extra = cost(result) - cost(front.baseline)
    return 100 * extra / cost(front.baseline) if cost(front.baseline) else math.inf if extra else 0


def _rate(front: Front, cheaper: Result, fairer: Result) -> float:
    gain = unfairness(cheaper, front.measure) - unfairness(fairer, front.measure)
    return (cost(fairer) - cost(cheaper)) / gain if gain else math.inf


def _shown(scenario: Scenario, front: Front, result: Result) -> float:
    return metric_value(scenario, result, MEASURES[front.measure].metric)


def _amount(scenario: Scenario, front: Front, result: Result) -> str:
    value = _shown(scenario, front, result)
    return duration(value) if MEASURES[front.measure].unit else times(round(value))


def _price(scenario: Scenario, front: Front, result: Result) -> str:
    percent = extra_cost(front, result)
    if abs(percent) < 1e-6:
        return "At no extra delay cost"
    if percent == math.inf:
        return f"For a delay cost of {duration(cost_in_minutes(scenario, result))}"
    return f"For {percent:.{1 if percent < 10 else 0}f}% more delay cost"


def _gain(scenario: Scenario, front: Front, result: Result) -> str:
    before, after = (_shown(scenario, front, point) for point in (front.baseline, result))
    return f"{_price(scenario, front, result)}, {unfairness_clause(MEASURES[front.measure], before, after)}"


def pareto(
    scenario: Scenario,
    settings: Settings | None = None,
    *,
    fairness: Fairness = "reversals",
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Trace the trade-off between delay cost and one measure of unfairness, as `tfmp pareto` does.

    Args:
        scenario: The flights and their capacities.
        settings: All settings but the fairness and its weight, which the front varies.
        fairness: The measure: "reversals", "overtaking", "time-order" or "operators".
        scheduler: The address of a Dask scheduler to run on. By default the work runs on this machine's
            cores.

    Returns:
        A table with a row to each point, then the baseline and first come, first served. `plot_front` draws
        it.

    Raises:
        InputError: If the measure is unknown.
        NoScheduleError: If the scenario has no schedule.
    """
    with open_runner(scheduler) as runner:
        *_, front = trace_front(scenario, settings or Settings(), fairness, runner)
    return front.to_frame()
