"""What the last slider position's prices and paths add to its schedule."""

from collections.abc import Iterator
from statistics import mean

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, gap_of, log, warm
from tfmp import Settings
from tfmp.solver import solve_within
from tfmp.solver.proof.relaxation import WarmStart

_FIRST = Settings(fairness="reversals", weight=0.4)
_MOVES = ({"weight": 0.6}, {"alpha": 4}, {"epsilon": 0.15}, {"weight": 0.2})


def run() -> Iterator[Row]:
    """The short search that a queued visitor gets, after each move from a finished search."""
    warm()
    for preset in ("low", "high"):
        gaps: tuple[list[float], list[float]] = [], []
        for seed in FRESH_SEEDS:
            scenario, warm_start = tfmp.toulouse(preset, seed=seed), WarmStart()
            start = solve_within(scenario, _FIRST, warm_start=warm_start).schedule
            for move in _MOVES:
                quick = _FIRST.replace(**move, time_limit=0.1, effort=0.1)
                for found, given in zip(gaps, (WarmStart(warm_start.last), None)):
                    found.append(gap_of(solve_within(scenario, quick, start, warm_start=given)))
                log(preset, seed, move, *(f"{found[-1]:.1%}" for found in gaps))
        measured = f"{mean(gaps[0]):.1%} (from its schedule alone: {mean(gaps[1]):.1%})"
        yield f"Mean gap 0.1 s after a move from the last position, `{preset}`", measured
