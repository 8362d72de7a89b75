"""Pop-up experiments: every arm on the same pop-up sets, compared run by run."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tfmp.model import InputError, NoScheduleError, Scenario, Settings
from tfmp.model.objectives import MEASURES, OBJECTIVES
from tfmp.model.settings import Fairness, Policy
from tfmp.studies.runner import Runner, open_runner
from tfmp.studies.task import Task

FRACTIONS, HORIZONS = (0.1, 0.5), (5, 30)
POLICIES: tuple[Policy, ...] = ("insert", "delay")
_TOTALS = ("total_delay_cost", "reversals", "overtaking", "time_order_deviation")
METRICS = ("total_delay_cost", *(entry.metric for entry in MEASURES.values()), "replanned")
# Below the effort at which a rolling run calls CBC: its batches are annealed only.
_EFFORT = 0.1


class Arm(NamedTuple):
    """One combination to test."""

    fraction: float
    horizon: int
    policy: Policy
    fairness: Fairness = "none"


ARM = list(Arm._fields)


def arms(
    fractions: Sequence[float] = FRACTIONS,
    horizons: Sequence[int] = HORIZONS,
    policies: Sequence[Policy] = POLICIES,
    objectives: Sequence[Fairness] = ("none",),
) -> list[Arm]:
    """Every combination; by default the eight of the paper's figure 5."""
    return list(
        dict.fromkeys(Arm(*combination) for combination in product(fractions, horizons, policies, objectives))
    )


def run_arms(
    scenarios: Sequence[Scenario], settings: Settings, tested: Sequence[Arm], runs: int, runner: Runner
) -> Iterator[dict[str, object]]:
    """A row of metrics per flight for each run of each arm, as it finishes. Run k has the seed + k."""
    if runs < 1 or not tested:
        raise InputError("an experiment needs at least one run and one arm")
    labels = list(product(range(runs), tested))
    tasks = []
    for run, arm in labels:
        own = settings.replace(fairness=arm.fairness)
        weight = (
            settings.weight if arm.fairness == settings.penalised else OBJECTIVES[own.fairness].usual_weight
        )
        changes = {"horizon": arm.horizon, "popups": arm.policy, "popup_fraction": arm.fraction}
        own = own.replace(
            **changes, weight=weight * (arm.fairness != "none"), seed=settings.seed + run, effort=_EFFORT
        )
        tasks.append(Task(scenarios[run % len(scenarios)], own))
    for number, result in runner.each(tasks):
        if result.diagnosis:
            raise NoScheduleError(result.diagnosis.message)
        (run, arm), count = labels[number], max(1, len(result.flights))
        totals = result.totals.model_dump() | {"replanned": sum(f.replans > 0 for f in result.flights)}
        figures = {name: totals[name] / (1 if name == "worst_operator_delay" else count) for name in METRICS}
        yield arm._asdict() | {"run": run} | figures


def table(rows: Sequence[dict[str, object]]) -> pd.DataFrame:
    """The rows in an order that does not depend on which finished first."""
    return pd.DataFrame(list(rows), columns=[*ARM, "run", *METRICS]).sort_values(
        [*ARM, "run"], ignore_index=True
    )


def margin(values: pd.Series) -> float:
    """Half the width of the mean's 95% confidence interval, by Student's t; NaN for a single value."""
    count = values.count()
    return float(stdtrit(count - 1, 0.975) * values.std() / count**0.5) if count > 1 else np.nan


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Figures 5 and 6: each arm's mean of each metric, with its 95% margin in `<metric>_margin`."""
    groups = runs.groupby(ARM)[list(METRICS)]
    means, margins = groups.mean(), groups.agg(margin).add_suffix("_margin")
    return pd.concat([groups.size().rename("runs"), means, margins], axis=1).reset_index()


def published(runs: pd.DataFrame) -> pd.DataFrame:
    """The summary for users, named so that a mean per flight is not taken for a result's total."""
    return summary(runs).rename(
        columns=lambda name: re.sub(f"^({'|'.join(_TOTALS)})", r"\1_per_flight", name)
    )


def paired_change(before: pd.Series, after: pd.Series) -> tuple[float, float]:
    """The change of the mean in per cent, and its 95% margin, over the runs that both have."""
    difference = (after - before).dropna()
    base = before[difference.index].mean()
    return (100 * difference.mean() / base, 100 * margin(difference) / base) if base else (np.nan, np.nan)


def fairness_effects(runs: pd.DataFrame) -> pd.DataFrame:
    """Tables 2 and 3: what penalising a measure does to cost and to that measure, against no penalty."""
    rows = []
    for arm, own, plain in _pairs(runs, "fairness", "none"):
        dearer = paired_change(plain["total_delay_cost"], own["total_delay_cost"])
        fairer = paired_change(plain[MEASURES[arm.fairness].metric], own[MEASURES[arm.fairness].metric])
        rows.append((*arm, *dearer, *fairer))
    return pd.DataFrame(
        rows, columns=[*ARM, "cost_change", "cost_margin", "measure_change", "measure_margin"]
    )


def replan_effects(runs: pd.DataFrame) -> pd.DataFrame:
    """What `replan` does to cost against `insert`, and the per cent of flights whose plan it changes."""
    rows = [
        (
            *arm,
            *paired_change(plain["total_delay_cost"], own["total_delay_cost"]),
            100 * own["replanned"].mean(),
        )
        for arm, own, plain in _pairs(runs, "policy", "insert")
        if arm.policy == "replan"
    ]
    return pd.DataFrame(rows, columns=[*ARM, "cost_change", "cost_margin", "disturbed"])


def _pairs(
    runs: pd.DataFrame, field: str, reference: str
) -> Iterator[tuple[Arm, pd.DataFrame, pd.DataFrame]]:
    """Each arm with its runs, and the runs of the arm that differs only by having `reference` in `field`."""
    by_arm = {Arm(*key): group.set_index("run") for key, group in runs.groupby(ARM)}
    for arm, own in by_arm.items():
        other = Arm._make((arm._asdict() | {field: reference}).values())
        if other != arm and other in by_arm:
            yield arm, own, by_arm[other]


def winners(runs: pd.DataFrame, metric: str) -> list[tuple[Policy, int]]:
    """Among runs of one fraction and objective: the best (policy, horizon), then all not clearly worse."""
    wide = runs.pivot(index="run", columns=["policy", "horizon"], values=metric)
    best, *others = wide.mean().sort_values(kind="stable").index
    return [
        best,
        *(arm for arm in others if not (wide[arm] - wide[best]).mean() > margin(wide[arm] - wide[best])),
    ]


def verdicts(runs: pd.DataFrame, step_minutes: float = 1) -> list[str]:
    """For each fraction, under the first objective: who wins on cost and on reversals, or that none does."""
    sentences = []
    objective = "none" if (runs["fairness"] == "none").any() else runs["fairness"].iloc[0]
    for fraction, group in runs[runs["fairness"] == objective].groupby("fraction"):
        parts = []
        for metric, prize in (("total_delay_cost", "the lowest cost"), ("reversals", "the fewest reversals")):
            names = [
                f"{policy} every {horizon * step_minutes:g} min" for policy, horizon in winners(group, metric)
            ]
            if len(names) == 1:
                parts.append(f"{names[0]} has {prize}")
            else:
                parts.append(f"for {prize}, {', '.join(names[:-1])} and {names[-1]} cannot be told apart")
        sentences.append(f"With {fraction:.0%} pop-ups, {'; '.join(parts)}.")
    return sentences


def popup_experiment(
    scenario: Scenario,
    settings: Settings | None = None,
    *,
    fractions: Sequence[float] = FRACTIONS,
    horizons: Sequence[int] = HORIZONS,
    policies: Sequence[Policy] = POLICIES,
    fairness: Fairness | Sequence[Fairness] = "none",
    runs: int = 100,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """A row to each combination: mean metrics per flight over the same pop-up sets, with 95% margins."""
    tested = arms(fractions, horizons, policies, [fairness] if isinstance(fairness, str) else fairness)
    with open_runner(scheduler) as runner:
        return published(table(list(run_arms([scenario], settings or Settings(), tested, runs, runner))))
