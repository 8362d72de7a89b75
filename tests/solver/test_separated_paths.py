"""Every rule on separated paths. Each result has passed the gate, which checks the separation by itself."""

import pytest

from tests.samples import FAIRNESS, crossing, fanning_out, keeps_apart, optimum, random_case
from tfmp import Separation, Settings, solve
from tfmp.model import Plan
from tfmp.model.checks.feasibility import violations
from tfmp.model.rules import RULES
from tfmp.model.schedule import filing_turn
from tfmp.scenarios.generator import generate
from tfmp.scenarios.recipe import Recipe

BUSY = Recipe(minutes=4, step_seconds=30, separation=Separation(), priority_share=0.2).at_rate(50)


@pytest.mark.parametrize("method", RULES)
def test_one_of_two_crossing_drones_waits_a_step_on_the_ground(method):
    result = solve(crossing(), Settings(method=method))
    assert sorted(flight.times for flight in result.flights) == [(0, 1), (1, 2)]


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_both_methods_prove_the_enumerated_optimum(fairness):
    for seed in range(1, 3):
        scenario, settings = random_case(seed, fairness, seed % 2 == 1, paths=True)
        best = optimum(scenario, settings)
        for method in ("auto", "textbook"):
            result = solve(scenario, settings.replace(method=method))
            assert result.status == ("infeasible" if best is None else "optimal"), (seed, method)
            assert best is None or result.objective == pytest.approx(best, rel=1e-4), (seed, method)


def from_hubs(case):
    """The same flights, each taking off from the pad of its origin, which is a hub."""
    pads = {"U": (150, 300), "V": (450, 300)}

    def moved(option, pad):
        lift, climb, *rest = option.trajectory
        return option.replace(trajectory=[(lift[0], *pad, 0), (climb[0], *pad, climb[3]), *rest])

    flights = [
        moved(f, pads[f.origin]).replace(
            operator=f.origin, alternatives=[moved(option, pads[f.origin]) for option in f.alternatives]
        )
        for f in case.flights
    ]
    return case.replace(flights=flights, hubs={"U": 300, "V": 450}, capacity=case.capacity.replace(sector=9))


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_with_hubs_both_methods_prove_the_enumerated_optimum(fairness):
    gains = []
    for seed in range(3):
        scenario, settings = random_case(seed, fairness, seed % 2 == 1, paths=True)
        scenario = from_hubs(scenario)
        best = optimum(scenario, settings)
        gains.append(best != optimum(scenario.replace(hubs={}), settings))
        for method in ("auto", "textbook"):
            result = solve(scenario, settings.replace(method=method))
            assert result.status == ("infeasible" if best is None else "optimal"), (seed, method)
            assert best is None or result.objective == pytest.approx(best, rel=1e-4), (seed, method)
    assert any(gains)


@pytest.mark.parametrize("method", RULES)
def test_under_every_rule_a_hub_lets_its_drones_leave_together(method):
    assert solve(fanning_out(), Settings(method=method)).totals.total_delay == 0
    assert solve(fanning_out(hubs={}), Settings(method=method)).totals.total_delay == 1


@pytest.mark.parametrize(
    "asked",
    [
        {"horizon": 2, "popup_fraction": 0.3, "popups": "insert", "fairness": "reversals", "weight": 1},
        {"horizon": 2, "popup_fraction": 0.3, "popups": "replan", "reroute": True},
        {"horizon": 2, "popup_fraction": 0.3, "popups": "delay", "method": "textbook"},
        {"horizon": 6},
        {"method": "first-filed", "reroute": True},
    ],
)
def test_flights_keep_clear_of_those_that_were_fixed_before(asked):
    scenario = generate(BUSY.replace(minutes=3, step_seconds=60, max_delay=8))[0]
    result = solve(scenario, Settings(effort=0.2, **asked))
    assert result.status == "feasible" and result.totals.ground_delay > 0


def test_first_filed_gives_each_flight_the_first_take_off_that_is_left():
    scenario = generate(
        BUSY.replace(round_trips=True, battery_minutes=40, departure_capacity=99).with_leads({"North": 9})
    )[0]
    result, separated, served = solve(scenario, Settings(method="first-filed")), keeps_apart(scenario), {}
    for flight in sorted(scenario.flights, key=lambda flight: filing_turn(flight, None))[:12]:
        plan = result.schedule[flight.id]
        assert not any(
            separated(flight.id, Plan(0, (t,)), served) for t in range(flight.departure, plan.times[0])
        )
        served[flight.id] = plan
    assert result.totals.ground_delay > 0 and not any(violations(scenario, result.schedule, result.settings))


@pytest.mark.parametrize("separation", [Separation(), Separation(vertical_metres=5, margin_seconds=0)])
def test_round_trips_on_short_steps_can_land_and_keep_the_rate_of_take_offs(separation):
    recipe = BUSY.replace(step_seconds=10, round_trips=True, separation=separation)
    result = solve(scenario := generate(recipe)[0], Settings(method="first-filed"))
    assert max(row.total_delay for row in result.flights) <= scenario.max_delay
    for operator in scenario.operators:
        steps = sorted(row.times[0] for row in result.flights if row.operator == operator)
        assert all(third - first >= 6 for first, third in zip(steps, steps[2:]))


def test_with_no_time_to_wait_the_diagnosis_blames_the_other_paths():
    result = solve(crossing(max_delay=0))
    assert (result.status, result.diagnosis.max_delay, result.diagnosis.capacity) == ("infeasible", 1, None)
    assert "north found no take-off that is open and keeps clear" in result.diagnosis.message
