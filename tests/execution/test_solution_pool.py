import pytest

from tests.samples import (
    FAIRNESS,
    flight,
    linear,
    queue,
    random_scenario,
    scenario,
    schedule,
    slow_then_quick,
)
from tfmp import Result, RouteOption, Settings, solve
from tfmp.execution.solution_pool import SolutionPool, baseline_settings, best_for, shared
from tfmp.model.checks.feasibility import violations
from tfmp.model.checks.gate import measured
from tfmp.model.figures.metrics import measure, objective

PAIR = slow_then_quick()
IN_ORDER = schedule(slow=[0, 4], quick=[4, 5])
REVERSED = schedule(slow=[2, 6], quick=[1, 2])


def test_the_baseline_takes_a_cheaper_schedule_and_keeps_its_bound():
    baseline = measured(PAIR, linear(), IN_ORDER).bounded_by(2)
    fair = measured(PAIR, linear(fairness="reversals", weight=0.1), REVERSED)
    taken, same = shared(PAIR, [baseline, fair])
    assert (taken.objective, taken.bound, taken.status) == (2, 2, "optimal")
    assert (taken.settings, taken.schedule) == (baseline.settings, REVERSED)
    assert same is fair


def test_a_tie_changes_nothing():
    first, second = (schedule(F0=[a, a + 1], F1=[b, b + 1]) for a, b in ((0, 1), (1, 0)))
    own = measured(queue(2), linear(), first)
    assert best_for(queue(2), own, [measured(queue(2), linear(seed=1), second)]) is own


def test_a_schedule_is_costed_afresh_under_other_settings():
    own = measured(PAIR, linear(epsilon=1), IN_ORDER)
    taken = best_for(PAIR, own, [measured(PAIR, linear(), REVERSED)])
    assert (own.objective, taken.objective, taken.flights[0].delay_cost) == (9, 4, 4)


def test_a_search_that_found_nothing_takes_a_valid_schedule():
    lost = Result(settings=linear(), status="unknown")
    assert best_for(PAIR, lost, [measured(PAIR, linear(seed=1), IN_ORDER)]).objective == 3


def test_a_rule_gives_but_never_takes():
    rule = solve(PAIR, linear(method="fcfs"))
    assert best_for(PAIR, rule, [measured(PAIR, linear(), REVERSED)]) is rule
    late = measured(PAIR, linear(), schedule(slow=[0, 4], quick=[6, 7]))
    assert best_for(PAIR, late, [rule]).objective == 3


def test_a_first_filed_run_past_the_maximum_delay_is_no_candidate():
    tight = queue(3, max_delay=1)
    rule, lost = solve(tight, linear(method="first-filed")), Result(settings=linear(), status="unknown")
    assert rule.metrics and best_for(tight, lost, [rule]) is lost


def test_a_detour_is_no_candidate_without_rerouting():
    two = scenario(flight("a", 0, "A"), flight("b", 0, "A", alternatives=[RouteOption(route=[("B", 1)])]))
    filed, rerouted = solve(two, linear()).bounded_by(0), solve(two, linear(reroute=True))
    assert rerouted.objective == 0 and best_for(two, filed, [rerouted]) is filed


def test_a_rolling_run_takes_nothing_from_hindsight():
    rolling, whole = solve(PAIR, linear(horizon=1)), solve(PAIR, linear())
    assert whole.objective < rolling.objective and best_for(PAIR, rolling, [whole]) is rolling
    alike = rolling.replace(settings=linear(horizon=1, fairness="reversals", weight=1))
    dear = measured(PAIR, rolling.settings, schedule(slow=[0, 4], quick=[6, 7]))
    assert best_for(PAIR, dear, [alike]).objective == 3


@pytest.mark.parametrize("method", ["fcfs", "first-filed"])
def test_a_rule_is_compared_with_the_optimised_baseline(method):
    window = 3 if method == "first-filed" else None
    rule = Settings(
        method=method, booking_window=window, reroute=True, fairness="reversals", weight=1, alpha=2
    )
    assert baseline_settings(rule) == Settings(alpha=2)


@pytest.mark.parametrize("seed", range(4))
def test_after_sharing_no_schedule_beats_another_at_its_own_settings(seed):
    town = random_scenario(seed, flights=6, max_delay=12)
    every = [Settings(fairness=f, weight=k, alpha=1 + k, epsilon=k / 4) for k, f in enumerate(FAIRNESS)]
    found = [solve(town, linear(method="first-filed", reroute=bool(k % 2), alpha=1 + k)) for k in range(3)]
    found += [solve(town, linear(horizon=h)) for h in (1, 2)]
    for taken in shared(town, [*(Result(settings=s, status="unknown") for s in every), *found])[: len(every)]:
        valid = [
            objective(*measure(town, r.schedule, taken.settings), taken.settings)
            for r in found
            if not any(violations(town, r.schedule, taken.settings)) and not any(f.option for f in r.flights)
        ]
        assert taken.objective == pytest.approx(min(valid))


def test_candidates_are_kept_by_scenario_and_bounded():
    kept = SolutionPool(most=2)
    results = [measured(PAIR, linear(seed=seed), IN_ORDER) for seed in range(3)]
    kept.add(PAIR, *results, Result(settings=linear(), status="unknown"))
    assert (kept.of(PAIR), kept.of(queue(2))) == (results[1:], [])
