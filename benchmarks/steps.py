"""What a shorter step costs in solving time. The Scenario page quotes these ratios."""

import time

import tfmp
from benchmarks.common import Row, log, warm
from tfmp.dashboard.session.link import START, START_SETTINGS


def run() -> list[Row]:
    """`low` with seeds 1 to 3 and the dashboard's first settings, in processor time."""
    warm()
    assert START.recipe
    seconds = dict.fromkeys((60, 30, 20, 10), 0.0)
    for seed in (1, 2, 3):
        for step in seconds:
            scenario, _ = START.replace(recipe=START.recipe.replace(seed=seed, step_seconds=step)).build()
            began = time.process_time()
            result = tfmp.solve(scenario, START_SETTINGS)
            seconds[step] += (took := time.process_time() - began)
            log(seed, step, round(took, 2), result.quality)
    usual = seconds.pop(60)
    ratios = ", ".join(f"{took / usual:.1f} times at {step} s" for step, took in seconds.items())
    return [("A finished search on `low` with a shorter step, against 60 s", ratios)]
