"""The paper's experiments on our reconstruction of its scenario, and whether its findings hold."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from tfmp.execution.runner import Runner, open_runner
from tfmp.execution.solution_pool import shared
from tfmp.execution.task import Task
from tfmp.model import Result, Settings
from tfmp.model.settings import Fairness
from tfmp.scenarios.generator import PRESETS
from tfmp.studies import pareto, popups
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.paper.findings import findings

# Fixed, so that seeds can be averaged.
WEIGHTS: dict[Fairness, tuple[float, ...]] = {
    "reversals": (0.1, 0.4, 2, 10),
    "overtaking": (0.1, 0.4, 2, 10),
    "time-order": (0.5, 2, 10),
}
_PENALISED = [(measure, weight) for measure, weights in WEIGHTS.items() for weight in weights]
_EFFORT = 0.2
# Figure 5's eight arms, our `replan` beside them, and the five arms of tables 2 and 3 under each penalty.
_TABLE_ARMS = [
    (0.1, 5, "insert"),
    (0.1, 5, "delay"),
    (0.1, 30, "insert"),
    (0.5, 5, "insert"),
    (0.5, 30, "insert"),
]
ARMS = popups.arms(policies=("insert", "delay", "replan")) + tuple(
    popups.Arm(*arm, measure)  # type: ignore[arg-type]
    for arm, measure in product(_TABLE_ARMS, ("reversals", "time-order"))
)


class Size(NamedTuple):
    """Scenarios for each demand level, and pop-up runs for each arm."""

    seeds: int
    runs: int

    @property
    def solves(self) -> int:
        """The number of solves, for a progress bar."""
        return len(PRESETS) * self.seeds * (2 + len(_PENALISED)) + self.runs * len(ARMS)


FULL, QUICK = Size(20, 100), Size(2, 6)


def run_experiments(size: Size, runner: Runner) -> tuple[pd.DataFrame, Sample]:
    """Return a row to each solve of the fronts, with metrics per flight; and a row to each pop-up run."""
    seeds, settings = range(1, size.seeds + 1), Settings(effort=_EFFORT)
    cases = [(preset, seed, Sampler.of(preset).draw(seed - 1)) for preset, seed in product(PRESETS, seeds)]
    asked = [settings, *(settings.replace(fairness=m, weight=w) for m, w in _PENALISED)]
    solved = runner.all([Task(scenario, arm) for _, _, scenario in cases for arm in asked])
    served = runner.all([pareto.fcfs_task(scenario, settings) for _, _, scenario in cases])
    rows: list[dict[str, object]] = []
    for k, (preset, seed, scenario) in enumerate(cases):
        results = solved[k * len(asked) : (k + 1) * len(asked)]
        # As in the paper, a scenario that does not fit within the maximum delay is left out.
        if all(result.metrics for result in results):
            rows += (
                {"demand": preset, "seed": seed} | _row(r) for r in (*shared(scenario, results), served[k])
            )
    rolling = popups.Popups(sampler=Sampler.of("low"), scenarios=size.seeds, draws=size.runs, arms=ARMS)
    *_, last = rolling.run_draws(runner, {})  # The paper has one grid, so it is not moved.
    return pd.DataFrame(rows), last.sample


def _row(result: Result) -> dict[str, object]:
    settings, count = result.settings, len(result.flights)
    return {
        "measure": "fcfs" if settings.method == "fcfs" else settings.fairness,
        "weight": settings.weight,
        "flights": count,
        "gap": result.gap,
        "proved": result.status == "optimal",
        **{name: total / count for name, total in result.totals if name != "worst_operator_delay"},
        "deviation_spread": float(np.std([flight.time_order_deviation for flight in result.flights])),
        "minutes": result.totals.total_delay,
        "schedule": hash(tuple(flight.times for flight in result.flights)),
    }


def mean_fronts(fronts: pd.DataFrame) -> pd.DataFrame:
    """Return figures 2 to 4: the mean over seeds at each demand, penalised measure and λ."""
    return (
        fronts.drop(columns=["seed", "schedule"])
        .groupby(["demand", "measure", "weight"])
        .mean()
        .reset_index()
    )


def reproduce(*, quick: bool = False, scheduler: str | None = None) -> pd.DataFrame:
    """Run the paper's experiments, which takes minutes, and set each of its findings beside ours.

    Args:
        quick: Whether to make only a few small runs. Their figures do not test the findings.
        scheduler: The address of a Dask scheduler to run on. By default the work runs on this machine's
            cores.

    Returns:
        A table with a row to a finding: the paper's figures, ours, the criterion, and whether it is met.

    Raises:
        InputError: If the scheduler cannot be reached.
    """
    with open_runner(scheduler) as runner:
        return findings(*run_experiments(QUICK if quick else FULL, runner))
