from itertools import product

import pytest

from tests.samples import FAIRNESS, closure, flight, linear, queue, random_scenario, scenario, schedule
from tfmp import Settings, solve, toulouse
from tfmp.model.checks.feasibility import violations
from tfmp.model.figures.metrics import batch_start
from tfmp.solver.batch_search import solve_part
from tfmp.solver.budget import Budget
from tfmp.solver.rolling import Rolling, with_popups

POLICIES = ["insert", "delay", "replan"]


@pytest.fixture(scope="module")
def town():
    return toulouse(rate=25, minutes=12, seed=2)


def popup_ids(result):
    return {row.id for row in result.flights if row.popup}


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_a_horizon_longer_than_the_day_equals_the_single_solve(town, fairness):
    settings = Settings(fairness=fairness, weight=0.4, effort=0.1)
    rolled = solve(town, settings.replace(horizon=1000))
    assert rolled.schedule == solve(town, settings).schedule
    assert (rolled.status, rolled.bound) == ("feasible", None)


def test_with_no_popups_the_policies_agree(town):
    insert, delay, replan = (solve(town, linear(horizon=5, popups=policy)).flights for policy in POLICIES)
    assert insert == delay == replan


def test_a_flight_leaving_on_a_horizons_start_belongs_to_that_horizon():
    pair = scenario(flight("slow", 4, "AAAA"), flight("quick", 5, "A"))
    assert solve(pair, linear(horizon=5)).schedule == schedule(slow=[4, 8], quick=[8, 9])
    assert solve(pair, linear(horizon=6)).schedule == schedule(slow=[6, 10], quick=[5, 6])


@pytest.mark.parametrize(("policy", "leaves"), [("insert", 5), ("delay", 10), ("replan", 5)])
def test_a_popup_on_the_start_of_the_last_horizon(policy, leaves):
    last = scenario(flight("early", 0, "A"), flight("late", 5, "A", filed=5), max_delay=2)
    _, late = solve(last, linear(horizon=5, popups=policy)).flights
    assert (late.popup, late.times[0], late.ground_delay) == (True, leaves, leaves - 5)
    assert not late.over_max_delay


def test_popups_are_inserted_in_order_of_filing():
    pair = scenario(flight("a", 3, "AA", filed=2), flight("b", 3, "AA", filed=1))
    assert solve(pair, linear(horizon=5)).schedule == schedule(a=[5, 7], b=[3, 5])


@pytest.mark.parametrize("method", ["auto", "textbook"])
@pytest.mark.parametrize(
    ("policy", "filed", "slow", "quick", "replans"),
    [("insert", 1, 1, 5, 0), ("replan", 1, 3, 2, 1), ("replan", 2, 1, 5, 0)],
)
def test_only_replan_moves_a_flight_and_only_before_it_leaves(policy, filed, slow, quick, replans, method):
    pair = scenario(flight("slow", 1, "AAAA"), flight("quick", 2, "A", filed=filed))
    first, second = solve(pair, linear(horizon=5, popups=policy, method=method)).flights
    assert (first.times[0], second.times[0], first.replans) == (slow, quick, replans)


def test_reversals_with_a_fixed_flight_count():
    pair = scenario(flight("a", 0, "AB"), flight("b", 2, "B"), capacity_changes=[closure("A", 0, 3)])
    plain, fair = (solve(pair, linear(horizon=2, fairness="reversals", weight=w)) for w in (0, 10))
    assert (plain.schedule["b"].times, fair.schedule["b"].times) == ((2, 3), (5, 6))


@pytest.mark.parametrize("method", ["auto", "textbook", "fcfs"])
def test_a_batch_that_does_not_fit_is_widened_and_flagged(method):
    result = solve(queue(4, "AA", max_delay=3), linear(horizon=5, method=method))
    rows = sorted((row.total_delay, row.over_max_delay) for row in result.flights)
    assert rows == [(0, False), (2, False), (4, True), (6, True)]


@pytest.mark.parametrize("fraction", [0.5, 1])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_horizon_longer_than_the_maximum_delay_drops_no_flight(town, policy, fraction):
    result = solve(town.replace(max_delay=10), linear(horizon=30, popups=policy, popup_fraction=fraction))
    assert list(result.schedule) == list(town.by_id)
    assert len(popup_ids(result)) == round(fraction * len(town.flights))
    for request, row in zip(town.flights, result.flights):
        put_off = 30 - request.departure if row.popup and policy == "delay" else 0
        assert row.ground_delay >= put_off and row.over_max_delay == (row.total_delay > put_off + 10)


def test_the_seed_alone_picks_the_popups(town):
    settings = Settings(popup_fraction=0.3, method="fcfs", weight=1, horizon=5)
    picked = popup_ids(solve(town, settings))
    for horizon, policy, fairness in product((3, 30), POLICIES, ("none", "time-order")):
        result = solve(town, settings.replace(horizon=horizon, popups=policy, fairness=fairness))
        assert popup_ids(result) == picked
        for request, row in zip(town.flights, result.flights):
            assert not row.popup or batch_start(request, horizon) <= row.filed <= request.departure
    assert popup_ids(solve(town, settings.replace(seed=1))) != picked


@pytest.mark.parametrize("policy", POLICIES)
def test_plans_change_only_under_replan_and_never_in_the_past(city, policy):
    settings = linear(horizon=5, popups=policy, popup_fraction=0.5, reroute=True)
    moved = []

    class Watched(Rolling):
        def plan(self, flights, now, known_by):
            before = dict(self.schedule)
            fitted = super().plan(flights, now, known_by)
            for name, plan in self.schedule.items():
                if plan != (old := before.get(name)):
                    assert plan.times[0] >= now and (old is None or old.times[0] >= now)
                    moved.extend([name] if old else [])
            return fitted

    def solver(batch, before):
        return solve_part(batch, before, Budget(), whole=False)

    rolling = Watched(with_popups(city, settings), settings, solver)
    assert rolling.run(5)
    assert bool(moved) == (policy == "replan") and sorted(rolling.replans.elements()) == sorted(moved)


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("policy", POLICIES)
def test_tight_random_runs_are_whole_and_valid(policy, fairness):
    for seed in range(4):
        tight = random_scenario(f"{policy} {fairness} {seed}", flights=6, max_delay=2)
        settings = linear(horizon=3, popups=policy, popup_fraction=0.5, fairness=fairness, weight=2)
        settings = settings.replace(reroute=seed % 2, seed=seed)
        result = solve(tight, settings)
        assert not any(violations(with_popups(tight, settings), result.schedule, settings)), seed
