"""Long days beside the released version, and the insertion of one pop-up."""

import time
from collections.abc import Iterator
from statistics import median

import tfmp
from benchmarks.common import Row, solve_apart, warm
from benchmarks.released import RELEASE, released_tree
from tfmp import Flight, Settings
from tfmp.solver.budget import Budget
from tfmp.solver.methods import solve_part
from tfmp.solver.rolling import Rolling, with_popups


def run() -> Iterator[Row]:
    """Low demand for 10 and for 100 hours."""
    warm()
    short, long = (tfmp.toulouse(minutes=minutes, seed=901) for minutes in (600, 6000))
    yield _beside_the_release("first filed", short, long, "--method=first-filed", repeats=7)
    yield _beside_the_release("H = 5", short, long, "--horizon=5", repeats=3)
    reversals = "--horizon=5", "--fairness=reversals", "--weight=0.4"
    yield _beside_the_release("H = 5 with reversals", short, long, *reversals, repeats=1)
    times = _insertions(short)
    yield (
        f"Inserting a pop-up, {len(times)} times",
        f"median {median(times):.1f} ms, slowest {max(times):.1f} ms",
    )


def _beside_the_release(
    name: str, short: tfmp.Scenario, long: tfmp.Scenario, *flags: str, repeats: int
) -> Row:
    """The machine's speed drifts, so the solves take turns, and each time is the median of its repeats."""
    cases = (short, None), (long, None), (long, released_tree())
    runs = [[solve_apart(scenario, *flags, tree=tree) for scenario, tree in cases] for _ in range(repeats)]
    small, large, old = (median(result.seconds for result, _ in solves) for solves in zip(*runs))
    _, (ours, peak), (theirs, _) = runs[0]
    assert ours.objective and theirs.objective
    return (
        f"{len(long.flights):,} flights, {name}",
        f"{large:.2f} s, {peak:.2f} GB; {large / small:.1f} times as long as {len(short.flights):,} flights; "
        f"{old / large:.1f} times as fast as {RELEASE}, and its objective "
        f"{ours.objective / theirs.objective - 1:+.1%}",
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
