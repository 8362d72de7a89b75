import pytest

from tests.samples import linear, queue
from tfmp import InputError, Settings, popup_experiment, solve
from tfmp.solver.rolling import with_popups
from tfmp.studies import popups
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.popups import Arm, Popups

INSERT, DELAY, REPLAN = (Arm(0.1, 5, policy) for policy in ("insert", "delay", "replan"))


def runs(values):
    """A sample in which every metric of an arm takes these values, run by run."""
    return Sample(
        [
            arm._asdict() | {"draw": draw} | dict.fromkeys(popups.METRICS, value)
            for arm, own in values.items()
            for draw, value in enumerate(own)
        ]
    )


def solved_with(study, draw):
    return [job.arguments[-1] for job in study.jobs(draw)]


def test_every_arm_gets_the_same_popups_in_a_run(village):
    tested = popups.arms([0.3], [2, 30], ["insert", "delay"], ["none", "reversals"])
    study = Popups(sampler=Sampler.of(village), draws=2, settings=Settings(seed=5), arms=tested)
    picked = {
        (settings.seed, tuple(f.id for f in with_popups(village, settings).flights if f.filed is not None))
        for settings in (*solved_with(study, 0), *solved_with(study, 1))
    }
    (first, these), (second, those) = sorted(picked)
    assert (first, second) == (5, 6) and these != those


def test_the_chosen_measure_keeps_its_weight_and_the_others_get_their_usual():
    tested = popups.arms([0.5], [5], ["insert"], ["none", "reversals", "time-order"])
    chosen = Settings(fairness="reversals", weight=7)
    study = Popups(sampler=Sampler.of(queue(1)), draws=1, settings=chosen, arms=tested)
    assert [settings.weight for settings in solved_with(study, 0)] == [0, 7, 2]


def test_metrics_are_per_flight_and_one_run_has_no_margin(runner):
    study = Popups(sampler=Sampler.of(queue(2)), draws=1, settings=linear(), arms=[Arm(1, 5, "delay")])
    row = study.finish(runner).answer.to_frame().iloc[0]
    assert (row["runs"], row["total_delay_cost_per_flight"]) == (1, (5 + 6) / 2)
    assert row.filter(like="_margin").isna().all()


def test_a_small_but_steady_lead_wins_because_runs_are_paired():
    assert popups.verdicts(runs({INSERT: [1, 50, 99], DELAY: [2, 51, 100]}), step_minutes=2) == [
        "With 10% pop-ups, insert every 10 min has the lowest cost; "
        "insert every 10 min has the fewest reversals."
    ]


@pytest.mark.parametrize(("insert", "delay"), [([1, 5, 3], [4, 2, 4]), ([1, 1], [1, 1]), ([1], [9])])
def test_noise_a_tie_or_a_single_run_names_no_winner(insert, delay):
    (verdict,) = popups.verdicts(runs({INSERT: insert, DELAY: delay}))
    assert verdict.count("no clear difference") == 2


def test_effects_are_measured_against_the_matching_arm():
    sample = runs({INSERT: [1, 3], INSERT._replace(fairness="reversals"): [2, 4], REPLAN: [0.25, 0.75]})
    ((fair, cost, _),) = popups.fairness_effects(sample)
    assert (fair.fairness, cost.mean) == ("reversals", 50)
    ((_, cost, disturbed),) = popups.replan_effects(sample)
    assert (cost.mean, disturbed.mean) == (-75, 50)


def test_a_run_sets_its_popups_against_the_rest():
    result = solve(queue(2), linear(horizon=5, popup_fraction=0.5))
    assert "one flight that files late waits 1 min, and the others 0 seconds" in popups.run_sentence(
        queue(2), result
    )


def test_an_empty_experiment_is_refused():
    with pytest.raises(InputError, match="at least one run"):
        popup_experiment(queue(1), runs=0)
