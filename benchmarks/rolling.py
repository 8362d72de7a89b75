"""Long rolling runs, and the insertion of one pop-up."""

import time
from statistics import median

import tfmp
from benchmarks.common import Row, solve_apart, warm
from tfmp import Flight, Settings
from tfmp.solver.budget import Budget
from tfmp.solver.methods import solve_part
from tfmp.solver.rolling import Rolling, with_popups


def run() -> list[Row]:
    """Low demand for 10 and for 100 hours."""
    warm()
    short, long = (tfmp.toulouse(minutes=minutes, seed=901) for minutes in (600, 6000))
    rows = []
    for name, flags in (("no fairness", []), ("reversals 0.4", ["--fairness=reversals", "--weight=0.4"])):
        (small, _), (large, peak) = (
            solve_apart(scenario, "--horizon=5", *flags) for scenario in (short, long)
        )
        what = f"{len(long.flights):,} flights at H = 5, {name}, against {len(short.flights):,}"
        measured = f"{large.seconds:.1f} s, {peak:.2f} GB, {large.seconds / small.seconds:.1f} times"
        rows.append((what, measured))
    times = _insertions(short)
    return [
        *rows,
        (
            f"Inserting a pop-up, {len(times)} times",
            f"median {median(times):.1f} ms, slowest {max(times):.1f} ms",
        ),
    ]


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
