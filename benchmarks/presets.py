"""How near the presets' baselines come to the paper's."""

from statistics import mean

import tfmp
from benchmarks.common import Row
from tfmp.execution.runner import local_runner
from tfmp.execution.task import Task


def run() -> list[Row]:
    """Means over seeds 1 to 20."""
    rows = []
    for preset in ("low", "high"):
        tasks = [Task(tfmp.toulouse(preset, seed=seed), tfmp.Settings(effort=0.25)) for seed in range(1, 21)]
        results = local_runner().all(tasks)
        cost = mean(r.totals.total_delay_cost / len(r.flights) for r in results)
        delay, flights = mean(r.totals.total_delay for r in results), mean(len(r.flights) for r in results)
        measured = f"{cost:.2f} TDC per flight, {delay:.0f} min, {flights:.0f} flights"
        rows.append((f"Baseline of `{preset}`, mean of 20 seeds", measured))
    return rows
