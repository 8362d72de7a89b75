import statistics

import pytest

from tests.samples import closure, flight, linear, queue, scenario, slow_then_quick
from tfmp import NoScheduleError, Separation, Settings, solve, toulouse
from tfmp.analysis.encounters import Within, encounters
from tfmp.execution.cache import ResultCache
from tfmp.execution.runner import StoppedError
from tfmp.model import limits
from tfmp.model.rules import RULES
from tfmp.scenarios.cities import find_city
from tfmp.studies.framework.arms import COST
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.other_days import OtherDays
from tfmp.studies.rules import Rules

SMALL = {"rate": 40, "minutes": 5, "lead": {"East": 30}, "priority_share": 0.2}


def table(case, runner, **fields):
    study = Rules(sampler=Sampler.of(case), draws=1, settings=linear(), **fields)
    return study.finish(runner).answer.to_frame().set_index("rule")


@pytest.mark.parametrize("step", [60, 30])
def test_the_means_are_those_of_single_solves(runner, step):
    study = Rules(sampler=Sampler.of("low", seed=4, step_seconds=step, **SMALL), draws=3, booking_window=2)
    found = study.finish(runner).answer.to_frame().set_index("rule")
    draws = [toulouse(seed=seed, step_seconds=step, **SMALL) for seed in (4, 5, 6)]
    singles = {
        "first-filed": Settings(method="first-filed"),
        "first-filed-window": Settings(method="first-filed", booking_window=2),
        "fcfs": Settings(method="fcfs"),
        "optimised-live": Settings(method="live"),
        "optimised": Settings(),
    }
    assert list(found.index) == [*singles, "optimised-fair"] and set(found["draws"]) == {3}
    for rule, settings in singles.items():
        frames = [solve(day, settings).to_frame() for day in draws]
        expected = {COST: [frame["delay_cost"].mean() for frame in frames]}
        if rule != "optimised":  # Its cost is unique, but not its schedule.
            delays = [frame["total_delay"] * step / 60 for frame in frames]
            expected |= {
                "mean_delay": [own.mean() for own in delays],
                "p95_delay": [own.quantile(0.95) for own in delays],
                "reversals_per_flight": [frame["reversals_suffered"].mean() for frame in frames],
                "worst_operator_delay": [
                    d.groupby(f["operator"]).mean().max() for d, f in zip(delays, frames)
                ],
            }
        for name, values in expected.items():
            margin = 4.302653 * statistics.stdev(values) / 3**0.5
            row = found.loc[rule]
            assert (row[name], row[f"{name}_margin"]) == pytest.approx((statistics.mean(values), margin))


def test_optimised_is_never_dearer_even_after_a_poor_search(runner):
    sampler = Sampler.of("high", minutes=10, lead={"East": 30})
    sample = Rules(sampler=sampler, draws=3, settings=Settings(effort=0.001)).finish(runner).sample
    for day in sample.by("draw").values():
        costs = {row["rule"]: row[COST] for row in day.rows}
        assert costs["auto"] <= min(costs.values()) + 1e-9


def test_where_a_rule_needs_more_than_the_maximum_optimising_gets_as_much(runner):
    answer = Rules(sampler=Sampler.of(queue(4, max_delay=1)), draws=1).finish(runner).answer
    assert list(answer.to_frame()["mean_delay"]) == [1.5] * 6
    assert "In 1 of 1 draws some flight had to be later than the maximum of 1 min" in " ".join(answer.method)


def test_one_draw_has_blank_margins(runner):
    found = table(slow_then_quick(), runner)
    assert list(found[COST]) == [1.5, 1.5, 1.5, 1, 1, 1] and found.filter(like="_margin").isna().all(
        axis=None
    )


def test_a_window_shorter_than_the_head_start_takes_an_early_filers_gain_away(runner):
    # In order of departure the early filer waits 2 steps. If it goes first, the other waits 4.
    case = scenario(flight("a", 0, "AAAAA", filed=0), flight("b", 3, "A", operator="early", filed=-9))
    found = table(case, runner, booking_window=2)
    assert list(found["early_filer_gain"].dropna()) == [2, 0, 0, 0, 0] and found["others_loss"].iloc[0] == 4
    assert [found.loc["first-filed-window", f"early_filer_gain_at_{w}"] for w in (0, 2, 5, 30)] == [
        0,
        0,
        2,
        2,
    ]


def late_filer(filed, **fields):
    """In order, `quick` waits 3 steps. If it is known before `slow` leaves at step 10, `slow` waits 2."""
    flights = flight("slow", 10, "AAAA", filed=0), flight("quick", 11, "A", operator="two", filed=filed)
    return scenario(*flights, **fields)


def test_the_headline_is_what_a_city_could_obtain_and_the_ceiling_is_called_one(runner):
    answer = Rules(sampler=Sampler.of(late_filer(11, step_seconds=30)), draws=1).finish(runner).answer
    assert answer.sentences[0] == (
        "A drone waits 45 seconds on average under “first filed, first served” and 45 seconds when optimised "
        "live: no difference."
    )
    assert answer.conditions.startswith(
        "On this one day, with one filing 5 min ahead and the others at take-off"
    )
    assert "30 seconds" in answer.sentences[1] and "ceiling that knows every request" in answer.sentences[1]
    named = {bar.key: bar.name for bar in answer.charts[0].series}
    assert [key for key, name in named.items() if "ceiling" in name] == ["auto", "auto-fair"]


def test_with_no_filing_times_the_headline_says_that_everything_is_known(runner):
    answer = Rules(sampler=Sampler.of(slow_then_quick()), draws=2).finish(runner).answer
    assert "2 reshuffles of this day, with every request known from the start" in answer.conditions


def test_the_gain_comes_with_the_notice_that_lets_the_optimiser_act(runner):
    answer = Rules(sampler=Sampler.of(late_filer(11)), draws=1).finish(runner).answer
    live = answer.to_frame().set_index("rule").loc["optimised-live"]
    assert (
        [live[f"gain_at_notice_{steps}"] for steps in (0, 2, 30)]
        == [0, 0.5, 0.5]
        == [0, *[live["ceiling_gain"]] * 2]
    )
    gain, ceiling = answer.charts[1].series
    assert (gain.x[0], gain.x[-1], gain.y[:2], set(ceiling.y)) == (0, 30, (0, 30), {30})
    assert "if every operator filed 2 min before take-off, " in answer.charts[1].finding
    assert (
        answer.charts[1].title
        == "If all file 2 min before take-off, optimising live gives 30 seconds less waiting"
    )


@pytest.mark.parametrize(("freeze", "cost", "changes"), [(1, 0, 0.5), (2, 0.5, 0)])
def test_fixing_the_slots_costs_what_a_late_change_would_have_saved(runner, freeze, cost, changes):
    live = table(late_filer(9), runner, freeze=freeze).loc["optimised-live"]
    assert (live["replans_per_flight"], live["replanned_late"]) == (0.5, 0.5)
    assert (live["freeze_cost"], live["replans_per_flight_frozen"]) == (cost, changes)


def test_it_runs_on_separated_paths_in_another_city_and_says_so(runner):
    draft = Sampler.of("low", minutes=3, lead=2, separation=Separation()).draft.in_city(find_city("Lyon")[0])
    answer = Rules(sampler=Sampler(draft=draft), draws=1).finish(runner).answer
    assert answer.scenario.startswith("Lyon") and "on separated paths" in answer.conditions


def test_a_day_with_no_schedule_is_not_left_out(runner):
    with pytest.raises(NoScheduleError, match=r"^Draw 0 has no schedule .*closed throughout"):
        table(queue(1, capacity_changes=[closure("A", 0, limits.LAST_STEP)]), runner)


def test_a_stopped_study_resumes_and_more_draws_add_to_it(runner, tmp_path):
    study, tasks = Rules(sampler=Sampler.of(queue(3)), draws=3), runner.executor.tasks
    runner.cache, runner.stopped, seen = ResultCache(tmp_path), lambda: len(seen) == 2, []
    with pytest.raises(StoppedError):
        seen.extend(progress.answer.draws for progress in study.run(runner))
    assert (seen, len(tasks)) == ([1, 2], 2)
    runner.stopped = lambda: False
    more = study.replace(draws=5).finish(runner).answer
    assert (more.draws, more.request, len(tasks)) == (5, study.request, 5)


def test_other_days_repeats_the_settings_beside_their_baseline(runner):
    study = OtherDays.repeating(Sampler.of(slow_then_quick()), linear(fairness="reversals", weight=2), 1)
    answer = study.finish(runner).answer
    assert answer.to_frame()[[COST, "reversals_per_flight"]].to_numpy().tolist() == [[1, 0.5], [1.5, 0]]
    assert answer.to_frame()["arm"].tolist() == ["Baseline", "Fairness at λ = 2"]
    assert "0 times in 100 flights instead of 50: 100% less, with 50.0% more" in answer.sentences[0]
    assert "one of many that cost the same" in answer.sentences[0]


def test_fairness_that_changes_nothing_is_not_said_to_take_a_figure_anywhere(runner):
    said = " ".join(Rules(sampler=Sampler.of(queue(1)), draws=2).finish(runner).answer.sentences)
    assert "jump the queue 0 times in 100 flights either way" in said


def test_each_rule_has_the_encounters_of_its_schedule(village, runner):
    within = Within(horizontal_metres=900, vertical_metres=70)
    answer = (
        Rules(sampler=Sampler.of(village), draws=1, settings=linear(), within=within).finish(runner).answer
    )
    met = len(encounters(village, solve(village, linear(method="first-filed")).schedule, within))
    assert answer.to_frame().set_index("rule").loc["first-filed", "encounters"] == met > 0
    assert any(f"{met}.0 pairs of drones come within 900 m" in sentence for sentence in answer.sentences)


def test_a_rule_that_the_table_offers_is_compared_with_the_others(runner, monkeypatch):
    monkeypatch.setitem(RULES, "textbook", RULES["textbook"]._replace(in_dashboard=True))
    waits = table(slow_then_quick(), runner)["mean_delay"]
    assert waits["textbook"] == waits["optimised"] < waits["fcfs"]
