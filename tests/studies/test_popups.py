import math

import pandas as pd
import pytest

from tests.samples import linear, queue
from tfmp import InputError, Settings
from tfmp.solver.rolling import with_popups
from tfmp.studies import popups
from tfmp.studies.popups import Arm

INSERT, DELAY, REPLAN = (Arm(0.1, 5, policy) for policy in ("insert", "delay", "replan"))


def runs(values):
    """A table in which every metric of an arm takes these values, run by run."""
    return popups.table(
        [
            arm._asdict() | {"run": run} | dict.fromkeys(popups.METRICS, value)
            for arm, own in values.items()
            for run, value in enumerate(own)
        ]
    )


def test_every_arm_gets_the_same_popups_in_a_run(village, runner):
    tested = popups.arms([0.3], [2, 30], ["insert", "delay"], ["none", "reversals"])
    rows = list(popups.run_arms([village], Settings(seed=5, method="fcfs"), tested, 2, runner))
    assert len(rows) == 2 * 8
    picked = {
        (settings.seed, tuple(f.id for f in with_popups(case, settings).flights if f.filed is not None))
        for case, settings, _ in runner.executor.tasks
    }
    (first, these), (second, those) = sorted(picked)
    assert (first, second) == (5, 6) and these != those


def test_the_chosen_measure_keeps_its_weight_and_the_others_get_their_usual(runner):
    tested = popups.arms([0.5], [5], ["insert"], ["none", "reversals", "time-order"])
    list(popups.run_arms([queue(1)], Settings(fairness="reversals", weight=7), tested, 1, runner))
    assert [task.settings.weight for task in runner.executor.tasks] == [0, 7, 2]


def test_metrics_are_per_flight(runner):
    (row,) = popups.run_arms([queue(2)], linear(), [Arm(1, 5, "delay")], 1, runner)
    assert row["total_delay_cost"] == (5 + 6) / 2


def test_the_margin_is_students():
    assert popups.margin(pd.Series([1, 2, 3])) == pytest.approx(4.3027 / math.sqrt(3), rel=1e-4)
    one = popups.summary(runs({INSERT: [4]})).iloc[0]
    assert (one["runs"], one["reversals"]) == (1, 4) and math.isnan(one["reversals_margin"])


def test_a_small_but_steady_lead_wins_because_runs_are_paired():
    assert popups.verdicts(runs({INSERT: [1, 50, 99], DELAY: [2, 51, 100]}), step_minutes=2) == [
        "With 10% pop-ups, insert every 10 min has the lowest cost; "
        "insert every 10 min has the fewest reversals."
    ]


@pytest.mark.parametrize(("insert", "delay"), [([1, 5, 3], [4, 2, 4]), ([1, 1], [1, 1]), ([1], [9])])
def test_noise_a_tie_or_a_single_run_names_no_winner(insert, delay):
    (verdict,) = popups.verdicts(runs({INSERT: insert, DELAY: delay}))
    assert verdict.count("cannot be told apart") == 2


def test_effects_are_measured_against_the_matching_arm():
    table = runs({INSERT: [1, 3], INSERT._replace(fairness="reversals"): [2, 4], REPLAN: [0.25, 0.75]})
    (fair,) = popups.fairness_effects(table).itertuples()
    assert (fair.fairness, fair.cost_change, fair.cost_margin) == ("reversals", 50, 0)
    (replan,) = popups.replan_effects(table).itertuples()
    assert (replan.cost_change, replan.disturbed) == (-75, 50)


def test_an_empty_experiment_is_refused(runner):
    with pytest.raises(InputError, match="at least one run"):
        list(popups.run_arms([queue(1)], Settings(), [INSERT], 0, runner))
