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
    for name, flags in (
        ("first filed", ["--method=first-filed"]),
        ("H = 5", ["--horizon=5"]),
        ("H = 5 with reversals", ["--horizon=5", "--fairness=reversals", "--weight=0.4"]),
    ):
        (small, _), (large, peak) = (solve_apart(scenario, *flags) for scenario in (short, long))
        old, _ = solve_apart(long, *flags, tree=released_tree())
        assert large.objective and old.objective
        yield (
            f"{len(long.flights):,} flights, {name}",
            f"{large.seconds:.2f} s, {peak:.2f} GB; {large.seconds / small.seconds:.1f} times as long as "
            f"{len(short.flights):,} flights; {old.seconds / large.seconds:.1f} times as fast as {RELEASE}, "
            f"and its objective {large.objective / old.objective - 1:+.1%}",
        )
    times = _insertions(short)
    yield (
        f"Inserting a pop-up, {len(times)} times",
        f"median {median(times):.1f} ms, slowest {max(times):.1f} ms",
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
