"""The solver and the generator beside the released version: live days, draws, proofs, gaps and rolling runs.

The machine's speed drifts, so the two versions take turns. Each solve is a process of its own, and its time
runs from the loaded scenario to the checked result.
"""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import tfmp
from benchmarks.common import CHECKOUT, FRESH_SEEDS, Row, flags_of, gap_of, log, solve_apart, warm
from benchmarks.hard_cases import meal_day, metropolis
from benchmarks.released import RELEASE, released_tree
from tfmp import Result, Scenario, Settings

_REVERSALS = Settings(fairness="reversals", weight=0.4)
_TIME_DRAWS = f"""
import time, tfmp
tfmp.toulouse()
began = time.perf_counter()
for seed in range({FRESH_SEEDS[0]}, {FRESH_SEEDS[0] + 30}):
    tfmp.toulouse(seed=seed)
print((time.perf_counter() - began) / 30)
"""


class _Runs(NamedTuple):
    """One version's results on some cases, and the most memory that any of them took."""

    results: Sequence[Result]
    gigabytes: float

    @property
    def seconds(self) -> float:
        return mean(result.seconds for result in self.results)

    @property
    def objective(self) -> float:
        return sum(result.objective or 0 for result in self.results)

    @property
    def proofs(self) -> str:
        proved = sum(result.status == "optimal" for result in self.results)
        return f"{proved} proved, mean gap {mean(map(gap_of, self.results)):.2%}"


def run() -> Iterator[Row]:
    """No solve has a time limit."""
    warm()
    live, seeds = Settings(method="live"), FRESH_SEEDS
    days = {
        "a day of 1,400 flights, on separated paths": [meal_day(seed, paths=True) for seed in seeds],
        "4,600 flights in an hour, from 180 depots": [metropolis(seeds[0])],
        "that day under sectors, which saturates them": [meal_day(seed, paths=False) for seed in seeds],
    }
    for name, scenarios in days.items():
        yield f"`live` on {name}", _compared(*_both([(scenario, live) for scenario in scenarios]))
    yield "Making a draw of `low`", _draws()
    for preset in ("low", "high"):
        cases = [
            (tfmp.toulouse(preset, seed=seed), settings)
            for seed in seeds[:2]
            for settings in (Settings(), _REVERSALS)
        ]
        now, before = _both(cases)
        yield (
            f"`{preset}` with and without fairness, {len(cases)} searches",
            f"{_compared(now, before)}; {now.proofs} ({RELEASE}: {before.proofs})",
        )
    long_day = tfmp.toulouse(minutes=6000, seed=seeds[0])
    for name, settings in (
        ("Rolling at H = 5", Settings(horizon=5)),
        ("First filed", Settings(method="first-filed")),
    ):
        yield f"{name}, about 10,000 flights", _compared(*_both([(long_day, settings)]))


def _both(cases: Sequence[tuple[Scenario, Settings]]) -> tuple[_Runs, _Runs]:
    """Solve each case with this code and then with the release."""
    turns = [
        [solve_apart(scenario, *flags_of(settings), tree=tree) for tree in (CHECKOUT, released_tree())]
        for scenario, settings in cases
    ]
    log([[(result.objective, round(result.seconds, 2)) for result, _ in turn] for turn in turns])
    assert all(result.metrics for turn in turns for result, _ in turn), "a case has no schedule"
    now, before = (_Runs([result for result, _ in own], max(peak for _, peak in own)) for own in zip(*turns))
    return now, before


def _compared(now: _Runs, before: _Runs) -> str:
    return (
        f"{now.seconds:.2f} s, {before.seconds / now.seconds:.1f} times as fast as {RELEASE}; "
        f"objective {now.objective / before.objective - 1:+.1%}; "
        f"{now.gigabytes:.2f} GB against {before.gigabytes:.2f}"
    )


def _draws() -> str:
    def seconds(tree: Path) -> float:
        environment = os.environ | {"PYTHONPATH": str(tree)}
        return float(subprocess.check_output([sys.executable, "-c", _TIME_DRAWS], cwd=tree, env=environment))

    turns = [(seconds(CHECKOUT), seconds(released_tree())) for _ in range(3)]
    now, before = map(median, zip(*turns))
    return f"{now:.3f} s, {before / now:.1f} times as fast as {RELEASE}"
