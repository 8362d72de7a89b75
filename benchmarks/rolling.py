"""Long days beside the released version, and the insertion of one pop-up."""

import time
from collections.abc import Iterator
from statistics import mean, median

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, log, solve_apart, warm
from benchmarks.released import RELEASE, released_tree
from tfmp import Flight, Settings
from tfmp.solver.batch_search import solve_part
from tfmp.solver.budget import Budget
from tfmp.solver.rolling import Rolling, with_popups


def run() -> Iterator[Row]:
    """Low demand for 10 and for 100 hours."""
    warm()
    days = [[tfmp.toulouse(minutes=minutes, seed=seed) for minutes in (600, 6000)] for seed in FRESH_SEEDS]
    yield _beside_the_release("first filed", 3 * days, "--method=first-filed")
    yield _beside_the_release("H = 5", days, "--horizon=5")
    yield _beside_the_release(
        "H = 5, reversals", days[:1], "--horizon=5", "--fairness=reversals", "--weight=0.4"
    )
    times = _insertions(days[0][0])
    yield (
        f"Inserting a pop-up, {len(times)} times",
        f"median {median(times):.1f} ms, slowest {max(times):.1f} ms",
    )


def _beside_the_release(name: str, days: list[list[tfmp.Scenario]], *flags: str) -> Row:
    """The machine's speed drifts, so the solves take turns, and each ratio is the median over the days."""
    seconds, growth, speed, excess, peaks = [], [], [], [], []
    for short, long in days:
        (small, _), (large, peak) = (solve_apart(scenario, *flags) for scenario in (short, long))
        old, _ = solve_apart(long, *flags, tree=released_tree())
        assert large.objective and old.objective
        log(name, *(f"{r.objective:.0f} in {r.seconds:.2f} s;" for r in (small, large, old)))
        seconds.append(large.seconds)
        growth.append(large.seconds / small.seconds)
        speed.append(old.seconds / large.seconds)
        excess.append(large.objective / old.objective - 1)
        peaks.append(peak)
    return (
        f"About 10,000 flights, {name}",
        f"{median(seconds):.2f} s, {max(peaks):.2f} GB; {median(growth):.1f} times as long as a tenth; "
        f"{median(speed):.1f} times as fast as {RELEASE}, and its objective {mean(excess):+.1%}",
    )


def _insertions(scenario: tfmp.Scenario) -> list[float]:
    settings, times = Settings(fairness="reversals", weight=0.4, horizon=5, popup_fraction=0.3), []

    class Timed(Rolling):
        def file(self, flight: Flight) -> bool:
            began = time.perf_counter()
            fitted = super().file(flight)
            times.append(1000 * (time.perf_counter() - began))
            return fitted

    Timed(
        with_popups(scenario, settings),
        settings,
        lambda batch, before: solve_part(batch, before, Budget(), False),
    ).run(5)
    return times
