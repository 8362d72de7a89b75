"""A Pareto front and the paper's figure 5, on the `low` preset with no cache."""

import time

import tfmp
from benchmarks.common import Row, warm
from tfmp.execution.runner import local_runner
from tfmp.execution.task import Task
from tfmp.model.objectives import MEASURES
from tfmp.studies.pareto import trace_front


def run() -> list[Row]:
    """The workers are started first, as they are in a running dashboard."""
    warm()
    scenario, runner, rows = tfmp.toulouse(), local_runner(), []
    runner.all([Task(tfmp.toulouse(minutes=20, seed=seed), tfmp.Settings()) for seed in range(6)])
    for measure in MEASURES:
        began = time.monotonic()
        steps = [
            (time.monotonic() - began, front)
            for front in trace_front(scenario, tfmp.Settings(), measure, runner)
        ]
        measured = (
            f"{steps[-1][0]:.1f} s for {len(steps[-1][1].points)} points, the first after {steps[0][0]:.1f} s"
        )
        rows.append((f"A front for {measure}", measured))
    began = time.monotonic()
    tfmp.popup_experiment(scenario)
    return [*rows, ("Figure 5: 8 arms of 100 runs", f"{time.monotonic() - began:.0f} s")]
