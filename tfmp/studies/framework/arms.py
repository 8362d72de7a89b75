"""One day solved under several settings, like with like, and the figures taken from each result."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from tfmp.execution.solution_pool import shared
from tfmp.execution.task import Row
from tfmp.model import NoScheduleError, Result, Scenario, Settings, limits
from tfmp.model.objectives import FIGURES, MEASURES
from tfmp.studies.framework.draws import Days
from tfmp.studies.framework.sample import Sample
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


def solve_arms(scenario: Scenario, arms: Mapping[K, Settings]) -> dict[K, Result]:
    """Solve every arm. A search may delay a flight as long as any rule did, and takes the best schedule."""
    served = {
        name: serve(scenario, settings) for name, settings in arms.items() if not settings.rule.optimises
    }
    found = list(served.values())
    while True:
        needed = min(limits.MAX_DELAY_STEPS, max([scenario.max_delay, *map(longest_delay, found)]))
        allowed = scenario.replace(max_delay=needed) if needed > scenario.max_delay else scenario
        searched = {name: solve(allowed, settings) for name, settings in arms.items() if name not in served}
        results = dict(zip(searched, shared(allowed, [*searched.values(), *found]))) | served
        if len(found) > len(served) or all(result.metrics for result in results.values()):
            return {name: scheduled(results[name]) for name in arms}
        plain = next(iter(arms.values())).baseline()
        found.append(serve(scenario, plain.replace(method="fcfs", booking_window=None, reroute=False)))


def solve_day(
    days: Days, draw: int, arms: Mapping[K, Settings], per_hour: float | None = None
) -> tuple[Scenario, dict[K, Result]]:
    """Return a draw and its arms' results. A draw that no delay can serve ends the study."""
    scenario = days.draw(draw, per_hour)
    try:
        return scenario, solve_arms(scenario, arms)
    except NoScheduleError as error:
        traffic = f" at {per_hour:,g} flights an hour" if per_hour else ""
        raise NoScheduleError(
            f"Draw {draw}{traffic} has no schedule however long flights wait, and a study leaves no draw "
            f"out. Give lasting closures an end. {error}"
        ) from None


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
        "mean_delay": sum(delays) / count,
        "p95_delay": float(np.percentile(delays or [0], 95)),
        "flights_delayed": sum(delay > 0 for delay in delays) / count,
        COST: result.totals.total_delay_cost / count,
        **unfair,
        **{name: sum(group) / len(group) for name, group in groups.items()},
        "overloaded": int(longest_delay(result) > scenario.max_delay),
        **proof(result),
    }


def proof(result: Result) -> Row:
    """Return how far from proved a search was. Rules and rolling runs have no bound."""
    return {} if result.gap is None else {"gap": result.gap, "proved": int(result.status == "optimal")}


def proof_sentence(sample: Sample) -> str:
    """Say how far from proved the searches were."""
    rows = [row for row in sample.rows if "gap" in row]
    if not rows:
        return (
            "These schedules are valid, but rules and runs planned batch by batch have no proof of quality."
        )
    if not (gaps := [row["gap"] for row in rows if not row["proved"]]):
        return f"All {len(rows):,} searches were proved optimal."
    return (
        f"{len(rows) - len(gaps):,} of {len(rows):,} searches were proved optimal. The others are within "
        f"{sum(gaps) / len(gaps):.1%} of optimal on average and {max(gaps):.1%} at worst, so optimising may "
        "do better than is shown."
    )


def overload_sentences(sample: Sample, max_delay: float) -> list[str]:
    """Say in how many draws a flight passed the maximum delay, if any did."""
    count = len({row["draw"] for row in sample.rows if row.get("overloaded")})
    if not count:
        return []
    return [
        f"In {count} of {sample.draws} draws some flight had to be later than the maximum of {max_delay:g} "
        "min. Those draws count in full, and optimising was allowed as long a delay as any rule took."
    ]


def fairness_sentence(settings: Settings, fair: Sample, plain: Sample) -> str:
    """Say what a penalty gains and costs against the same arm without it."""
    entry, figure = MEASURES[settings.fairness], UNFAIRNESS[settings.fairness]
    unit = f" {entry.unit}".rstrip()
    name, (before, after) = entry.figure.lower(), (f"{arm.mean(figure).mean:.2f}" for arm in (plain, fair))
    shift = f"leaves {name} at about {after}" if before == after else f"takes {name} from {before} to {after}"
    if figure != entry.metric:
        unit += " a flight"
    text = (
        f"Fairness (λ = {settings.weight:g}) {shift}{unit}: "
        f"{change(fair, plain, figure, '', 0)}, with {change(fair, plain, COST, 'delay cost')}."
    )
    cuts = [100 * (value / base - 1) for value, base in fair.pairs(plain, figure) if base]
    if len(set(map(round, cuts))) > 1:
        ends = (f"{cut:+.0f}%".replace("-", "−") if round(cut) else "0" for cut in (min(cuts), max(cuts)))
        text += f" On single days the effect ran from {' to '.join(ends)}."
    elif fair.draws == 1:
        text += " The schedule without fairness is one of many that cost the same, and others may be fairer."
    return text


def change(arm: Sample, other: Sample, figure: str, of: str, digits: int = 1) -> str:
    """Put a paired difference in words: in per cent, unless the other arm's mean is 0."""
    percent = arm.percent_over(other, figure)
    return (
        percent.difference("%", of, digits) if percent.draws else arm.minus(other, figure).difference("", of)
    )
