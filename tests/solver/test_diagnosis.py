import pytest

from tests.samples import closure, flight, linear, queue, random_scenario, scenario
from tfmp import Capacity, RouteOption, solve, toulouse
from tfmp.model import limits
from tfmp.solver import run
from tfmp.solver.batch import Outcome
from tfmp.solver.proof import textbook

A = "sector", "A"


@pytest.mark.parametrize("method", ["auto", "textbook"])
def test_an_overload_names_its_flights_its_resource_and_both_remedies(method):
    crowd = scenario(*queue(3, "AA").flights, flight("apart", 0, "B"), max_delay=3)
    result = solve(crowd, linear(method=method))
    assert (result.status, result.flights, result.objective) == ("infeasible", (), None)
    found = result.diagnosis
    assert (found.flights, found.resources) == (("F0", "F1", "F2"), (A,))
    assert (found.max_delay, found.capacity) == (4, 2)
    assert "sector A has room for 5 min of flying, but F0, F1 and F2 need 6 min" in found.message


def test_a_passing_closure_asks_for_the_delay_that_outlasts_it():
    found = solve(queue(1, capacity_changes=[closure("A", 0, 15)], step_seconds=120), linear()).diagnosis
    assert (found.flights, found.resources, found.max_delay) == (("F0",), (A,), 15)
    assert "closure of sector A" in found.message and "30 min would do" in found.message


@pytest.mark.parametrize("changes", [{}, {"horizon": 5}, {"method": "textbook"}], ids=str)
def test_no_delay_outlasts_a_permanent_closure(changes):
    result = solve(queue(2, "BA", capacity_changes=[closure("A", 0, limits.LAST_STEP)]), linear(**changes))
    assert (result.status, result.diagnosis.max_delay) == ("infeasible", None)
    assert "with sector A closed throughout. No maximum delay would help." in result.diagnosis.message
    assert result.diagnosis.message.count("sector A") == 1


def test_with_rerouting_a_closure_is_not_called_hopeless():
    detour = RouteOption(route=[("B", 30)])
    case = scenario(
        flight("F", 0, "A", alternatives=[detour]), capacity_changes=[closure("A", 0, limits.LAST_STEP)]
    )
    found = solve(case, linear(reroute=True)).diagnosis
    assert found.max_delay == 29 and "No maximum delay would help" not in found.message


def test_a_stuck_rolling_run_too_large_to_diagnose_whole_names_the_flights_that_it_stuck_on():
    served = [flight(f"F{k}", k // 100, [f"S{k % 100}"]) for k in range(run._MOST_TO_DIAGNOSE)]
    case = scenario(*served, flight("stuck", 60, "A"), capacity_changes=[closure("A", 0, limits.LAST_STEP)])
    result = solve(case, linear(horizon=30, method="fcfs"))
    assert (result.status, result.diagnosis.flights, result.diagnosis.resources) == (
        "infeasible",
        ("stuck",),
        (A,),
    )


def test_places_have_their_names(city):
    sector = city.flights[0].route[2][0]
    closed = city.replace(flights=city.flights[:1], capacity_changes=[closure(sector, 0, 500)])
    message = solve(closed, linear()).diagnosis.message
    assert "the closure of the sector " in message and " layer) in time" in message and sector not in message


def test_a_closed_pad_is_named():
    grounded = queue(1, capacity=Capacity(sector=1, departure=0, arrival=1))
    assert "the departure pad at from F0 closed throughout" in solve(grounded, linear()).diagnosis.message


def test_every_remedy_really_works():
    diagnosed = 0
    for seed in range(25):
        tight = random_scenario(seed, max_delay=1)
        if found := solve(tight, linear()).diagnosis:
            diagnosed += 1
            assert found.flights and found.resources, seed
            assert solve(tight.replace(max_delay=found.max_delay), linear()).flights, seed
            if found.capacity:
                raised = {kind: max(value, found.capacity) for kind, value in tight.capacity}
                assert solve(tight.replace(capacity=raised), linear()).flights, seed
    assert diagnosed > 8


@pytest.mark.parametrize("end", [3000, limits.LAST_STEP])
def test_a_long_closure_that_only_some_flights_meet(end):
    case = scenario(
        flight("early", 0, "A"), flight("late", 19, "AA"), capacity_changes=[closure("A", 20, end)]
    )
    found = solve(case, linear()).diagnosis
    assert found.flights == ("late",)
    assert "closed for longer than any flight may wait. No maximum delay would help" in found.message


def test_a_stuck_rolling_run_of_over_5000_flights_is_diagnosed_from_where_it_stuck():
    day = [flight(f"F{k}", k // 10, [f"S{k % 10}"]) for k in range(5100)]
    shut = [closure("A", 0, limits.LAST_STEP)]
    stuck = scenario(*day, flight("shut out", 12, "A"), max_delay=2, capacity_changes=shut)
    result = solve(stuck, linear(horizon=5))
    assert (result.status, result.problem_id) == ("infeasible", stuck.problem_id)
    assert (result.diagnosis.flights, result.diagnosis.resources) == (("shut out",), (A,))


def test_a_place_is_named_once_however_many_of_its_sectors_are_at_fault():
    closed = [closure(f"x8y11z{layer}", 0, 3000) for layer in (0, 1)]
    message = solve(toulouse(minutes=15, seed=2).replace(capacity_changes=closed)).diagnosis.message
    assert "with 2 sectors near Borderouge closed" in message and message.count("Borderouge") == 1


def test_a_pad_is_measured_in_take_offs():
    crowd = scenario(
        *(flight(name, 0, name, origin="depot") for name in "ABC"),
        capacity=Capacity(sector=1, departure=1, arrival=1),
        max_delay=1,
    )
    assert "has room for 2 take-offs, but A, B and C need 3." in solve(crowd, linear()).diagnosis.message


def test_a_search_that_ran_out_of_time_does_not_blame_the_scenario(monkeypatch):
    monkeypatch.setattr(textbook, "optimise", lambda batch, budget: Outcome(None))
    result = solve(queue(3), linear(method="textbook", time_limit=5))
    assert (result.status, result.diagnosis.max_delay, result.diagnosis.capacity) == ("unknown", None, None)
    assert "one exists within the maximum delay" in result.diagnosis.message
    assert "use the method auto" in result.diagnosis.message
