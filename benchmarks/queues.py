"""Long queues: round trips with a buffer, flow shops, and job shops whose deadline is a closure."""

import math
import random
import warnings
from collections.abc import Iterator, Sequence
from statistics import mean

import numba
import numpy as np

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, gap_of, log, solve_apart
from benchmarks.hard_cases import flow_shop, job_shop_with_closures
from benchmarks.released import RELEASE, released_tree
from tfmp import Result, Scenario

# The seeds of the first five of Taillard's flow shops of 20 jobs on 5 machines.
_TAILLARD = (873654221, 379008056, 1866992158, 216771124, 495070989)


def run() -> Iterator[Row]:
    """Each solve is a `tfmp solve` in a process of its own."""
    yield from round_trips(range(FRESH_SEEDS[0], FRESH_SEEDS[0] + 6))
    yield flow_shops()
    yield deadlines()


def round_trips(seeds: Sequence[int]) -> Iterator[Row]:
    """Hold the default effort against a minute of the release, with a maximum delay of 45 min."""
    warnings.filterwarnings("ignore", ".* sites cannot be served")
    cases = [
        tfmp.toulouse(seed=seed, step_seconds=30, buffer=1, round_trips=True).replace(max_delay=90)
        for seed in seeds
    ]
    long = [_solve(case, "--time-limit=60", released=True).objective or math.nan for case in cases]
    for name, released in (("this code", False), (RELEASE, True)):
        results = [_solve(case, released=released) for case in cases]
        gaps = ", ".join(f"{gap_of(result):.0%}" for result in results)
        yield (
            f"Round trips with a buffer, {name}, against 60 s of {RELEASE}",
            f"{_excess(results, long)}; gaps {gaps}",
        )


def flow_shops() -> Row:
    """With α = 1 and ε = 0, the cost is a blocking flow shop's total flow time, less its work."""
    cases = [flow_shop(seed) for seed in _TAILLARD]
    greedy = [_iterated_greedy(case) for case in cases]
    ours, theirs = (
        _excess([_solve(case, "--alpha=1", "--epsilon=0", released=released) for case in cases], greedy)
        for released in (False, True)
    )
    return f"{len(cases)} flow shops of 20 flights, against iterated greedy", f"{ours} ({RELEASE}: {theirs})"


def deadlines() -> Row:
    """Count the job shops that are settled in 10 s, by an optimum or by a proof that none exists."""
    cases = [job_shop_with_closures(seed) for seed in range(901, 905)]

    def tally(released: bool) -> str:
        results = [_solve(case, "--time-limit=10", released=released) for case in cases]
        proved = sum(result.status in ("optimal", "infeasible") for result in results)
        return f"{proved} proved, slowest {max(result.seconds for result in results):.1f} s"

    return f"{len(cases)} job shops whose pads close", f"{tally(False)} ({RELEASE}: {tally(True)})"


def _solve(case: Scenario, *flags: str, released: bool) -> Result:
    result, _ = solve_apart(case, *flags, tree=released_tree() if released else None)
    log(
        RELEASE if released else "this code",
        *flags,
        result.objective,
        result.quality,
        f"{result.seconds:.1f} s",
    )
    return result


def _excess(results: Sequence[Result], references: Sequence[float]) -> str:
    above = [(result.objective or math.inf) / best - 1 for result, best in zip(results, references)]
    slowest = max(result.seconds for result in results)
    return f"mean {mean(above):+.1%}, from {min(above):+.1%} to {max(above):+.1%}, in up to {slowest:.1f} s"


def _iterated_greedy(case: Scenario, iterations: int = 5000) -> float:
    """Return the least delay found by taking six flights out, and putting each back where it is best."""
    stays, draw = np.array([[stay for _, stay in flight.route] for flight in case.flights]), random.Random(0)
    order, current, best = list(range(len(stays))), math.inf, math.inf
    for _ in range(iterations):
        removed = draw.sample(order, 6)
        trial = [f for f in order if f not in removed]
        for f in removed:
            delay, place = _best_place(stays, np.array(trial), f)
            trial.insert(place, f)
        if delay < current - 30 * math.log(1 - draw.random()):
            order, current, best = trial, delay, min(best, delay)
    log("iterated greedy", best)
    return best


@numba.njit
def _best_place(stays: np.ndarray, order: np.ndarray, new: int) -> tuple[float, int]:
    """Return the least total delay with one more flight in an order, and its place."""
    best, best_place, sectors = math.inf, 0, stays.shape[1]
    for place in range(len(order) + 1):
        left, delay = np.zeros(sectors + 1), 0.0  # When the flight before left each sector.
        for k in range(len(order) + 1):
            f = new if k == place else order[k if k < place else k - 1]
            time = left[0]
            for sector in range(sectors):
                time = left[sector] = max(time + stays[f, sector], left[sector + 1])
            delay += time - stays[f].sum()
        if delay < best:
            best, best_place = delay, place
    return best, best_place
