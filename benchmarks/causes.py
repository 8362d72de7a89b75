"""python -m benchmarks.causes [SEEDS] prints the tables of docs/reproduction.md's "Why four do not hold".

Each row changes one thing from a preset or from the model. Figures are in minutes, whatever the step.
"""

import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple
from unittest.mock import patch

import tfmp
from benchmarks.common import gap_of
from tfmp import Result, Scenario, Settings
from tfmp.execution.runner import Runner, open_runner
from tfmp.execution.solution_pool import shared
from tfmp.execution.task import Job, Row
from tfmp.model.figures.expected import Queues
from tfmp.model.figures.metrics import batch_start, measure
from tfmp.model.schedule import Use, uses
from tfmp.scenarios.generator import PRESETS, generate
from tfmp.solver.rolling import with_popups
from tfmp.studies.framework.arms import solve_arms
from tfmp.studies.framework.sample import Sample
from tfmp.studies.pareto import TIE_BREAK

SEEDS, EFFORT, POPUP_SETS, TIES = 10, 0.05, 2, 3


class Change(NamedTuple):
    """Fields of the recipe, what becomes of a flight's k-th visit, ε, and what queues for expected delay."""

    recipe: tuple[tuple[str, Any], ...] = ()
    visit: Callable[[tfmp.Flight, int, str, int], tuple[str, int]] | None = None
    epsilon: float = Settings().epsilon
    queued: Callable[[Use], Use | None] | None = None


CHANGES = {
    "Ours": Change(),
    "Steps of 30 s": Change((("step_seconds", 30),)),
    "Operators never cross": Change(visit=lambda f, k, sector, stay: (f.operator + sector, stay)),
    "No limit over warehouses": Change(visit=lambda f, k, sector, stay: (sector if k else f.id, stay)),
    "One layer": Change((("layers", 1),)),
    "A minute more over the site": Change(
        visit=lambda f, k, sector, stay: (sector, stay + (k == len(f.route) - 1))
    ),
    "A minute more over the warehouse": Change(visit=lambda f, k, sector, stay: (sector, stay + (k == 0))),
    "12 m/s": Change((("speed", 12),)),
    "ε = 0": Change(epsilon=0),
    "Expected delay: every stay counts as one step": Change(
        queued=lambda use: use._replace(end=use.start + 1)
    ),
    "Expected delay: only pads queue": Change(
        queued=lambda use: None if use.resource[0] == "sector" else use
    ),
}
_READINGS = [name for name, change in CHANGES.items() if change.queued]


def _scenario(name: str, preset: str, seed: int) -> Scenario:
    change = CHANGES[name]
    scenario, _ = generate(PRESETS[preset].replace(seed=seed, **dict(change.recipe)))
    if not (changed := change.visit):
        return scenario
    routes = ([changed(f, k, *visit) for k, visit in enumerate(f.route)] for f in scenario.flights)
    flights = [
        flight.replace(route=route, alternatives=()) for flight, route in zip(scenario.flights, routes)
    ]
    return scenario.replace(flights=flights, geometry=None)


def _figures(scenario: Scenario, result: Result, **labels: Any) -> Row:
    minutes, flights, expected = scenario.step_minutes, result.flights, Queues(scenario).expected
    return labels | {
        "cost": result.totals.total_delay_cost * minutes ** (1 + result.settings.epsilon) / len(flights),
        "reversals": result.totals.reversals / len(flights),
        "deviation": result.totals.time_order_deviation * minutes / len(flights),
        "spread": statistics.pstdev(f.time_order_deviation * minutes for f in flights),
        "delay": result.totals.total_delay * minutes / len(flights),
        "expected": 100 * sum(expected.values()) / max(1, result.totals.total_delay),
        "below": 100 * sum(f.total_delay < expected[f.id] for f in flights) / len(flights),
        "gap": 100 * gap_of(result),
    }


def _penalised(name: str, seed: int, preset: str, fairness: str, weight: float) -> list[Row]:
    scenario, change = _scenario(name, preset, seed), CHANGES[name]
    plain = Settings(effort=EFFORT, epsilon=change.epsilon)
    # A reversal keeps its price in minutes. A deviation is in steps, as the cost is.
    weight /= scenario.step_minutes ** (1 + plain.epsilon) if fairness == "reversals" else 1
    arms = {"plain": plain, "fair": plain.replace(fairness=fairness, weight=weight)}
    reading: AbstractContextManager[Any] = nullcontext()
    if queued := change.queued:
        reading = patch(
            "tfmp.model.figures.expected.uses", lambda *flight: filter(None, map(queued, uses(*flight)))
        )
    with reading:
        return [
            _figures(scenario, own, draw=seed, arm=arm) for arm, own in solve_arms(scenario, arms).items()
        ]


def _ties(name: str, seed: int) -> list[Row]:
    """As `_penalised`, with the fairest and the least fair of several cheapest schedules as baselines."""
    scenario, plain = _scenario(name, "low", seed), Settings(effort=EFFORT)
    asked = [plain.replace(seed=k) for k in range(TIES)]
    asked += [plain.replace(fairness="reversals", weight=weight) for weight in (TIE_BREAK, 0.4)]
    *tied, fair = shared(scenario, [tfmp.solve(scenario, own) for own in asked])
    least = min(own.totals.total_delay_cost for own in tied)
    tied = [own for own in tied if own.totals.total_delay_cost < least + 1e-6]
    tied.sort(key=lambda own: own.totals.reversals)
    results = {"fairest": tied[0], "least fair": tied[-1], "fair": fair}
    return [_figures(scenario, own, draw=seed, arm=arm) for arm, own in results.items()]


def _popups(name: str, seed: int, preset: str) -> list[Row]:
    """A day's means over a few pop-up sets. `moved` measures a delayed pop-up from the end of its wait."""
    scenario = _scenario(name, preset, seed)
    horizon = round(5 / scenario.step_minutes)
    rows: list[Row] = []
    for k in range(POPUP_SETS):
        asked = Settings(effort=EFFORT, horizon=horizon, popup_fraction=0.1, seed=POPUP_SETS * seed + k)
        inserted, delayed = (tfmp.solve(scenario, asked.replace(popups=own)) for own in ("insert", "delay"))
        moved = scenario.replace(
            flights=[
                flight.replace(departure=batch_start(flight, horizon) + horizon) if row.popup else flight
                for flight, row in zip(with_popups(scenario, asked).flights, delayed.flights)
            ]
        )
        metrics, flights = measure(moved, delayed.schedule, asked)
        results = {
            "insert": inserted,
            "delay": delayed,
            "moved": delayed.replace(metrics=metrics, flights=flights),
        }
        rows += (_figures(scenario, own, draw=k, arm=arm) for arm, own in results.items())
    return [
        own.means(["cost", "reversals"]) | {"draw": seed, "arm": arm}
        for arm, own in Sample(rows).by("arm").items()
    ]


def _arms(
    runner: Runner, seeds: int, function: Callable[..., list[Row]], names: Sequence[str], *more: Any
) -> Iterator[tuple[str, list[Sample]]]:
    for name in names:
        found = dict(runner.do([Job(function, (name, seed, *more)) for seed in range(1, seeds + 1)]))
        yield name, list(Sample([row for k in sorted(found) for row in found[k]]).by("arm").values())


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _head(*cells: str) -> None:
    print(f"\n| {' | '.join(cells)} |\n|{'---|' * len(cells)}")


def _changes(fair: Sample, plain: Sample, *figures: str) -> list[str]:
    return [fair.percent_over(plain, figure).text(digits=1) for figure in figures]


def _gap(arm: Sample) -> str:
    return f"{arm.mean('gap').mean:.0f}"


def _light(runner: Runner, seeds: int) -> None:
    _head(
        "25 an hour",
        "TDC",
        "Dearest day",
        "Reversals",
        "λ = 0.4: reversals (%)",
        "TDC (%)",
        "Days",
        "Gap (%)",
    )
    names = [name for name in CHANGES if name not in _READINGS]
    rows = list(_arms(runner, seeds, _penalised, names, "low", "reversals", 0.4))
    for _, (fairest, least, fair) in _arms(runner, seeds, _ties, ["Ours"]):
        rows += [("The fairest tie", [fairest, fair]), ("The least fair tie", [least, fair])]
    for name, (plain, fair) in rows:
        days = zip(fair.pairs(plain, "reversals"), fair.pairs(plain, "cost"))
        cheap = sum(0 < 2 * many >= 3 * few and paid < 1.03 * cost for (few, many), (paid, cost) in days)
        levels = plain.mean("cost").text(), f"{max(plain.values('cost').values()):.2f}"
        changes = _changes(fair, plain, "reversals", "cost")
        _row(name, *levels, plain.mean("reversals").text(), *changes, str(cheap), _gap(fair))


def _heavy(runner: Runner, seeds: int) -> None:
    _head("50 an hour", "Expected (%)", "Below it (%)", "λ = 2: mean (%)", "Spread (%)", "TDC (%)", "Gap (%)")
    names = [*list(CHANGES)[:4], *_READINGS]
    for name, (plain, fair) in _arms(runner, seeds, _penalised, names, "high", "time-order", 2):
        levels = (plain.mean(figure).text(digits=0) for figure in ("expected", "below"))
        _row(name, *levels, *_changes(fair, plain, "deviation", "spread", "cost"), _gap(fair))


def _rolling(runner: Runner, seeds: int) -> None:
    _head("Delay less insert", "Reversals", "TDC", "From the end of the wait: reversals", "TDC")
    for preset, names in (("low", ["Ours", "Steps of 30 s", "One layer"]), ("high", ["Ours"])):
        for name, (inserted, *others) in _arms(runner, seeds, _popups, names, preset):
            excess = (own.minus(inserted, f).text() for own in others for f in ("reversals", "cost"))
            _row(name if preset == "low" else "50 an hour", *excess)


def main(seeds: int) -> None:
    """Print the tables. Nothing is cached, since the cache cannot see an edit to `CHANGES`."""
    with open_runner() as runner:
        for table in (_light, _heavy, _rolling):
            table(runner, seeds)


if __name__ == "__main__":
    # By its name, so that workers can import the jobs' functions.
    from benchmarks import causes

    causes.main(int(sys.argv[1]) if sys.argv[1:] else SEEDS)
