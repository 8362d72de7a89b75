"""One day solved under several settings, like with like, and the figures taken from each result."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from tfmp.execution.solution_pool import shared
from tfmp.execution.task import Row
from tfmp.model import NoScheduleError, Result, Scenario, Settings, limits
from tfmp.model.objectives import FIGURES, MEASURES
from tfmp.model.settings import Fairness
from tfmp.studies.framework.proofs import proof
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.pareto import fcfs_task

K = TypeVar("K")

COST, OPERATOR = "total_delay_cost_per_flight", "operator_delay_"
# Each measure's figure. An operator's mean is one per flight already.
UNFAIRNESS = {
    key: entry.metric if key == "operators" else f"{entry.metric}_per_flight"
    for key, entry in MEASURES.items()
}


def solve(scenario: Scenario, settings: Settings) -> Result:
    """Solve a scenario in a worker."""
    from tfmp import solver  # Only workers load CBC.

    return solver.solve(scenario, settings)


def serve(scenario: Scenario, settings: Settings) -> Result:
    """Return a rule's schedule, allowing as much delay as it needs."""
    patient = fcfs_task(scenario, settings).scenario if settings.method == "fcfs" else scenario
    result = solve(patient, settings)
    if settings.method == "fcfs" and result.diagnosis and result.diagnosis.max_delay:
        result = solve(scenario.replace(max_delay=limits.MAX_DELAY_STEPS), settings)
    return scheduled(result)


def scheduled(result: Result) -> Result:
    """Refuse to go on with a day that has no schedule, rather than leave it out."""
    if result.diagnosis:
        raise NoScheduleError(result.diagnosis.message)
    return result


def longest_delay(result: Result) -> int:
    """Return the longest delay of any flight, in steps."""
    return max((flight.total_delay for flight in result.flights), default=0)


def solve_arms(
    scenario: Scenario, arms: Mapping[K, Settings], more: Sequence[Result] = ()
) -> dict[K, Result]:
    """Solve every arm. A search may delay a flight as long as any rule did, and takes the best schedule.

    That includes the schedules in `more`. A queue or a live run never takes another's schedule.
    """
    served = {name: serve(scenario, settings) for name, settings in arms.items() if not settings.rule.proves}

    def searched(found: list[Result]) -> dict[K, Result]:
        needed = min(limits.MAX_DELAY_STEPS, max([scenario.max_delay, *map(longest_delay, found)]))
        allowed = scenario.replace(max_delay=needed) if needed > scenario.max_delay else scenario
        solved = {name: solve(allowed, settings) for name, settings in arms.items() if name not in served}
        return dict(zip(solved, shared(allowed, [*solved.values(), *found, *more])))

    results = searched(list(served.values()))
    if not all(result.metrics for result in results.values()):
        queue = next(iter(arms.values())).baseline().with_rule("fcfs").replace(reroute=False)
        results = searched([*served.values(), serve(scenario, queue)])
    return {name: scheduled((results | served)[name]) for name in arms}


@contextmanager
def naming_the_draw(draw: int, traffic: str = "") -> Iterator[None]:
    """End the study with a draw's number if no delay can serve it, since its mean would then be untrue."""
    try:
        yield
    except NoScheduleError as error:
        raise NoScheduleError(
            f"Draw {draw}{traffic} has no schedule however long flights wait, and a study leaves no draw "
            f"out. Give lasting closures an end. {error}"
        ) from None


def solve_draw(sampler: Sampler, draw: int, arms: Mapping[K, Settings]) -> tuple[Scenario, dict[K, Result]]:
    """Return a draw and its arms' results."""
    scenario = sampler.draw(draw)
    with naming_the_draw(draw):
        return scenario, solve_arms(scenario, arms)


def mean_delay(scenario: Scenario, result: Result) -> float:
    """Return the mean delay of a result's flights, in minutes."""
    return scenario.step_minutes * result.totals.total_delay / max(1, len(result.flights))


def figures(scenario: Scenario, result: Result) -> Row:
    """Return a result's figures, with times in minutes. `overloaded` means past the maximum delay."""
    minutes, count = scenario.step_minutes, max(1, len(result.flights))
    delays = [row.total_delay * minutes for row in result.flights]
    groups: dict[str, list[float]] = defaultdict(list)
    for flight, delay in zip(scenario.flights, delays):
        groups[OPERATOR + flight.operator].append(delay)
        if flight.priority > 1:
            groups["priority_delay"].append(delay)
    unfair = {
        figure: getattr(result.totals, metric := MEASURES[key].metric)
        * (minutes if FIGURES[metric].timed else 1)
        / (count if figure != metric else 1)
        for key, figure in UNFAIRNESS.items()
    }
    return {
        "flights": len(delays),
        "mean_delay": mean_delay(scenario, result),
        "p95_delay": float(np.percentile(delays or [0], 95)),
        "flights_delayed": sum(delay > 0 for delay in delays) / count,
        COST: result.totals.total_delay_cost / count,
        **unfair,
        **{name: sum(group) / len(group) for name, group in groups.items()},
        "overloaded": int(longest_delay(result) > scenario.max_delay),
        **proof(result),
    }


def overload_sentences(sample: Sample, max_delay: float) -> list[str]:
    """Say in how many draws a flight passed the maximum delay, if any did."""
    count = len({row["draw"] for row in sample.rows if row.get("overloaded")})
    if not count:
        return []
    return [
        f"In {count} of {sample.draws} draws some flight had to be later than the maximum of {max_delay:g} "
        "min. Those draws count in full, and optimising was allowed as long a delay as any rule took."
    ]


def fairness_sentence(opening: str, measure: Fairness, fair: Sample, plain: Sample) -> str:
    """Say what a penalty gains and costs against the same arm without it."""
    entry, figure = MEASURES[measure], UNFAIRNESS[measure]
    after, before = fair.mean(figure), plain.mean(figure)
    if entry.unit:
        now, was = after.duration(with_margin=False), before.duration(with_margin=False)
        shift = entry.clause.format(now if figure == entry.metric else f"{now} for each flight")
    else:
        now, was = (f"{100 * (estimate.mean or 0):,.0f}" for estimate in (after, before))
        shift = entry.clause.format(f"{now} times in 100 flights")
    shift += " either way" if now == was else f" instead of {was}"
    price = change(fair, plain, COST, "delay cost")
    text = f"{opening}, {shift}: {change(fair, plain, figure, '', 0)}, with {price}."
    if fair.draws == 1:
        text += " The schedule without fairness is one of many that cost the same, and others may be fairer."
    return text


def spread_sentences(measure: Fairness, fair: Sample, plain: Sample) -> list[str]:
    """Say how much the effect of a penalty varied from draw to draw, if it did."""
    changes = [100 * (value / base - 1) for value, base in fair.pairs(plain, UNFAIRNESS[measure]) if base]
    if len(set(map(round, changes))) < 2:
        return []
    least, most = (f"{end:+z.0f}%".replace("-", "−") for end in (min(changes), max(changes)))
    return [f"In single draws, fairness changed its measure by {least} to {most}."]


def change(arm: Sample, other: Sample, figure: str, of: str, digits: int = 1) -> str:
    """Put a paired difference in words: in per cent, unless the other arm's mean is 0."""
    percent = arm.percent_over(other, figure)
    return (
        percent.difference("%", of, digits) if percent.draws else arm.minus(other, figure).difference("", of)
    )
