"""Figures of the presets that other pages quote: the baselines, and what rerouting and shorter steps cost."""

import time
from collections.abc import Iterator
from statistics import mean

import tfmp
from benchmarks.common import Row, warm
from tfmp import Settings
from tfmp.execution.runner import local_runner
from tfmp.execution.task import Task


def run() -> Iterator[Row]:
    """The baselines use the seeds and the effort of `tfmp reproduce`."""
    warm()
    for preset in ("low", "high"):
        tasks = [Task(tfmp.toulouse(preset, seed=seed), Settings(effort=0.2)) for seed in range(1, 21)]
        results = local_runner().all(tasks)
        cost = mean(r.totals.total_delay_cost / len(r.flights) for r in results)
        delay, flights = mean(r.totals.total_delay for r in results), mean(len(r.flights) for r in results)
        measured = f"delay cost {cost:.2f} a flight, {delay:.0f} min of delay, {flights:.0f} flights"
        yield f"Baseline of `{preset}`, mean of 20 seeds", measured
    yield _rerouting()
    yield _shorter_steps()


def _rerouting() -> Row:
    scenarios = [tfmp.toulouse(seed=seed) for seed in range(1, 9)]
    off, on = ([tfmp.solve(s, Settings(reroute=reroute)) for s in scenarios] for reroute in (False, True))
    saved = [1 - b.totals.total_delay_cost / a.totals.total_delay_cost for a, b in zip(off, on)]
    ratio = sum(result.seconds for result in on) / sum(result.seconds for result in off)
    return (
        f"Rerouting on `low`, {len(scenarios)} seeds",
        f"saves {mean(saved):.0%} of the cost ({min(saved):.0%} to {max(saved):.0%}) "
        f"in {ratio:.1f} times the time",
    )


def _shorter_steps() -> Row:
    """The Scenario page quotes these ratios of processor time."""
    seconds = dict.fromkeys((60, 30, 20, 10), 0.0)
    for seed in (1, 2, 3):
        for step in seconds:
            scenario, began = tfmp.toulouse(seed=seed, step_seconds=step), time.process_time()
            tfmp.solve(scenario, Settings(fairness="reversals", weight=0.4))
            seconds[step] += time.process_time() - began
    usual = seconds.pop(60)
    ratios = ", ".join(f"{took / usual:.1f} times at {step} s" for step, took in seconds.items())
    return "A finished search on `low` with a shorter step, against 60 s", ratios
