"""Round trips with a buffer at the usual maximum delay, and the defaults beside the released version."""

import math
from collections.abc import Iterator

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, first_schedule, flags_of, gap_of, log, solve_apart, warm
from benchmarks.released import RELEASE, released_tree
from tfmp import Settings

_REVERSALS = Settings(fairness="reversals", weight=0.4)


def run() -> Iterator[Row]:
    """No solve has a time limit."""
    warm()
    for name, seeds in (("the preset", (1,)), ("3 other seeds", FRESH_SEEDS)):
        real = [tfmp.toulouse(seed=seed, round_trips=True, step_seconds=30, buffer=1) for seed in seeds]
        cases = [(scenario, settings) for scenario in real for settings in (Settings(), _REVERSALS)]
        first, results = [first_schedule(*case) for case in cases], [tfmp.solve(*case) for case in cases]
        log(first, [(result.quality, result.seconds) for result in results])
        gaps = [gap_of(result) for result in results if result.metrics]
        yield (
            f"`low` with round trips, 30 s steps and a buffer of 1, {name}: first schedule; end",
            f"{max(filter(math.isfinite, first)):.2f} s; {max(result.seconds for result in results):.1f} s "
            f"({len(gaps)} of {len(cases)} with a schedule, gaps {min(gaps):.0%} to {max(gaps):.0%})",
        )

    cases = [
        (tfmp.toulouse(preset, seed=seed), settings)
        for preset in ("low", "high")
        for seed in FRESH_SEEDS
        for settings in (Settings(), _REVERSALS)
    ]
    pairs = [
        [solve_apart(scenario, *flags_of(settings), tree=tree)[0] for tree in (None, released_tree())]
        for scenario, settings in cases
    ]
    log([[(r.objective, r.seconds) for r in pair] for pair in pairs])
    took, cost = (
        sum(getattr(now, key) for now, _ in pairs) / sum(getattr(before, key) for _, before in pairs)
        for key in ("seconds", "objective")
    )
    measured = f"{took:.2f} times the time, {cost:.3f} times the objective"
    yield f"Defaults on `low` and `high`, {len(pairs)} solves, against {RELEASE}", measured
