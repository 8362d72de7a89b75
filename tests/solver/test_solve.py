"""What any single solve promises."""

import tracemalloc

import pytest

from tests.samples import FAIRNESS, closure, flight, linear, queue, scenario, schedule, slow_then_quick
from tfmp import InputError, RouteOption, Settings, solve, toulouse
from tfmp.model import limits

METHODS = ["auto", "textbook", "fcfs"]


@pytest.mark.parametrize("horizon", [None, 5])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [0, 1])
def test_no_flights_and_a_single_flight(count, method, horizon):
    for fairness in FAIRNESS:
        result = solve(queue(count), Settings(method=method, horizon=horizon, fairness=fairness, weight=1))
        assert result.objective == 0 and [row.times for row in result.flights] == [(0, 1)] * count
        assert len(result.to_frame()) == count


def test_fairness_is_bought_only_when_it_is_worth_its_price():
    cheap, fair = (solve(slow_then_quick(), linear(fairness="reversals", weight=w)) for w in (0.9, 1.1))
    assert cheap.schedule == schedule(slow=[2, 6], quick=[1, 2])
    assert fair.schedule == schedule(slow=[0, 4], quick=[4, 5])
    assert (cheap.status, cheap.objective, fair.status, fair.objective) == ("optimal", 2.9, "optimal", 3)


def test_fcfs_serves_in_order_and_claims_no_bound():
    backwards = scenario(*slow_then_quick().flights[::-1])
    result = solve(backwards, linear(method="fcfs"))
    assert result.schedule == schedule(slow=[0, 4], quick=[4, 5])
    assert (result.status, result.bound) == ("feasible", None)


def test_fcfs_that_does_not_fit_proves_nothing():
    assert solve(slow_then_quick(max_delay=2), linear(method="fcfs")).status == "unknown"


def test_optimising_beats_fcfs(city, solved):
    assert solved.bound <= solved.objective < solve(city, Settings(method="fcfs")).objective


def test_with_no_time_limit_the_result_repeats(city):
    settings = Settings(fairness="reversals", weight=2, effort=0.1, seed=7)
    first, second = (solve(city, settings).replace(seconds=0) for _ in range(2))
    assert first == second


@pytest.mark.parametrize("horizon", [None, 5])
def test_a_far_off_departure_costs_no_memory(horizon):
    far = limits.LAST_STEP
    flights = flight("now", 0, "A"), flight("far", far, "A"), flight("too", far, "A")
    case = scenario(*flights, capacity_changes=[closure("A", 5, far)])
    settings = linear(fairness="time-order", weight=1, horizon=horizon)
    solve(queue(2), settings)  # Loading the solver is not the scenario's cost.
    tracemalloc.start()
    try:
        result = solve(case, settings)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result.objective == 1 and peak < 20e6


@pytest.mark.parametrize(("method", "flights"), [("auto", 12), ("fcfs", 12), ("textbook", 1)])
def test_a_problem_past_the_limit_is_refused(method, flights):
    route = [f"S{k}" for k in range(limits.ROUTE_SECTORS)]
    with pytest.raises(InputError, match="the limit is"):
        solve(queue(flights, route, max_delay=limits.MAX_DELAY_STEPS), Settings(method=method))


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("end", [9, 10**30])
def test_a_flight_goes_round_a_closure_if_it_may(end, fairness):
    detour = RouteOption(route=[("B", 2)])
    closed = scenario(flight("F", 0, "A", alternatives=[detour]), capacity_changes=[closure("A", 0, end)])
    result = solve(closed, linear(reroute=True, fairness=fairness, weight=1))
    assert result.schedule == {"F": (1, (0, 2))} and result.totals.total_delay_cost == 3
    assert solve(closed, linear()).objective == (9 if end == 9 else None)


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_rerouting_is_never_worse(fairness):
    dense = toulouse(rate=50, minutes=6, seed=2)
    settings = Settings(fairness=fairness, weight=0.4, effort=0.02)
    assert solve(dense, settings.replace(reroute=True)).objective <= solve(dense, settings).objective + 1e-9


def test_room_is_made_for_the_flights_that_a_first_pass_leaves_out():
    with pytest.warns(UserWarning, match="cannot be served"):
        tight = toulouse(seed=101, round_trips=True, step_seconds=30, buffer=1)
    assert solve(tight, Settings(method="fcfs")).metrics is None
    assert solve(tight, Settings(effort=0.1)).status == "feasible"
