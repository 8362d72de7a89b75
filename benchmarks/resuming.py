"""What the last slider position's prices and paths add to its schedule."""

from collections.abc import Iterator
from statistics import mean

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, log, warm
from tfmp import Settings
from tfmp.solver import solve_watched
from tfmp.solver.proof.relaxation import Trail

_FIRST = Settings(fairness="reversals", weight=0.4)
_MOVES = ({"weight": 0.6}, {"alpha": 4}, {"epsilon": 0.15}, {"weight": 0.2})


def run() -> Iterator[Row]:
    """The short search that a queued visitor gets, after each move from a finished search."""
    warm()
    for preset in ("low", "high"):
        gaps: tuple[list[float], list[float]] = [], []
        for seed in FRESH_SEEDS:
            scenario, trail = tfmp.toulouse(preset, seed=seed), Trail()
            start = solve_watched(scenario, _FIRST, trail=trail).schedule
            for move in _MOVES:
                quick = _FIRST.replace(**move, time_limit=0.1, effort=0.1)
                for found, given in zip(gaps, (Trail(trail.last), None)):
                    found.append(solve_watched(scenario, quick, start, trail=given).gap or 0)
                log(preset, seed, move, *(f"{found[-1]:.1%}" for found in gaps))
        measured = f"{mean(gaps[0]):.1%} (from its schedule alone: {mean(gaps[1]):.1%})"
        yield f"Mean gap 0.1 s after a move from the last position, `{preset}`", "", measured
