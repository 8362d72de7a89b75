from datetime import datetime

import pytest

from tests.samples import (
    closure,
    fanning_out,
    flight,
    linear,
    random_scenario,
    scenario,
    schedule,
    slow_then_quick,
)
from tfmp import RouteOption, solve, toulouse
from tfmp.airspace.replanning import with_zones
from tfmp.analysis.explain import Explainer
from tfmp.analysis.tables import flight_table
from tfmp.model import Plan, Zone
from tfmp.model.capacity import CapacityTable
from tfmp.model.checks.feasibility import violations
from tfmp.model.checks.gate import checked_result
from tfmp.scenarios.generator import generate
from tfmp.scenarios.recipe import Recipe


def story(case, name, **settings):
    return Explainer(case, solve(case, linear(**settings))).story(name)


def test_a_full_sector():
    assert story(slow_then_quick(), "quick") == ["quick is on time."]
    assert story(slow_then_quick(), "slow") == [
        "slow arrives 2 min late: all of it on the ground.",
        "It waited 2 min at from slow: quick was in the way in sector A.",
    ]


def test_a_wait_behind_the_operators_own_drones_is_told_from_a_wait_for_others():
    case = scenario(flight("own", 0, "AA"), flight("rival", 0, "XXA", operator="two"), flight("late", 0, "A"))
    explainer = Explainer(
        case, checked_result(case, linear(), schedule(own=[0, 2], rival=[0, 2, 3], late=[3, 4]))
    )
    assert explainer.story("late")[1:] == [
        "It waited 2 min at from late behind its own operator's drones: own was in the way in sector A.",
        "It waited 1 min at from late for other operators' drones: rival was in the way in sector A.",
    ]
    assert explainer.waited_behind() == {"own": 2, "others": 1}


def test_a_hub_ends_the_wait_behind_own_drones_and_not_that_for_a_rival():
    def behind(case):
        return Explainer(case, solve(case, linear(method="first-filed"))).waited_behind()

    hub = fanning_out()
    shared = hub.replace(flights=[hub.flights[0], hub.flights[1].replace(operator="two")])
    assert [behind(case) for case in (hub.replace(hubs={}), hub, shared)] == [{"own": 1}, {}, {"others": 1}]


def test_holding_for_a_closed_sector():
    case = scenario(flight("F", 0, "AB"), capacity_changes=[closure("B", 0, 3)], step_seconds=30)
    result = checked_result(case, linear(), schedule(F=[0, 3, 4]))
    assert Explainer(case, result).story("F")[1] == (
        "It held 1 min in sector A: the way was closed from minute 0 to 1.5, in sector B."
    )


def test_giving_way_is_told_from_slack():
    case = scenario(flight("a", 0, "AB"), flight("b", 2, "B"), capacity_changes=[closure("A", 0, 3)])
    fair = solve(case, linear(fairness="reversals", weight=10))
    assert [wait.reason for wait in Explainer(case, fair).waits("b")] == ["fairness", "fairness", "full"]
    assert "it gave way to a, due first in sector B" in Explainer(case, fair).story("b")[1]
    careless = fair.replace(settings=linear())
    assert [wait.reason for wait in Explainer(case, careless).waits("b")] == ["free", "free", "full"]


def test_a_popup_that_was_put_off():
    lines = story(scenario(flight("F", 2, "A")), "F", horizon=5, popups="delay", popup_fraction=1)
    assert lines[1] == "It waited 3 min at from F: it filed late and was put off to the next batch."


def test_a_detour():
    detour = RouteOption(route=[("B", 2)])
    case = scenario(flight("F", 0, "A", alternatives=[detour]), capacity_changes=[closure("A", 0, 9)])
    assert story(case, "F", reroute=True)[1:] == ["It took another route, 1 min longer than the filed one."]


def holds(case, result, name, resource, step):
    request, (option, times) = case.by_id[name], result.schedule[name]
    sectors = [sector for sector, _ in request.options[option].route]
    held = [("sector", s) for s, a, b in zip(sectors, times, times[1:]) if a <= step < b + case.buffer]
    pads = ((("departure", request.origin), times[0]), (("arrival", request.destination), times[-1]))
    return resource in held or (resource, step) in pads


def check_blockers(case, result):
    """Let each waiting flight go on, and have the feasibility check confirm what it meets."""
    explainer, capacity, checked = Explainer(case, result), CapacityTable(case), 0
    for request, row in zip(case.flights, result.flights):
        waits, due = explainer.waits(row.id), request.unimpeded(row.option)
        assert len(waits) == row.times[-1] - due[-1]
        for wait in waits:
            k = sum(time <= wait.step for time in row.times)
            sooner = Plan(row.option, (*row.times[:k], *(t - due[k] + wait.step for t in due[k:])))
            faults = list(violations(case, result.schedule | {row.id: sooner}, result.settings))
            assert bool(faults) == (wait.reason in ("full", "closed", "buffer"))
            if wait.reason in ("full", "buffer"):
                bare = violations(case.replace(buffer=0), result.schedule | {row.id: sooner}, result.settings)
                assert any(bare) == (wait.reason == "full")
            if faults:
                met = wait.resource, wait.met_at
                crowd = f"{' '.join(wait.resource)} has ", f" flights in step {met[1]},"
                assert any(fault.startswith(crowd[0]) and crowd[1] in fault for fault in faults)
                assert len(wait.flights) >= capacity.at(*met) and row.id not in wait.flights
                assert all(holds(case, result, name, *met) for name in wait.flights)
                assert (wait.reason == "closed") == (capacity.at(*met) == 0)
                checked += 1
    assert sum(steps for _, steps in explainer.bottlenecks()) == checked
    return checked


def test_each_named_blocker_really_blocks_in_the_city(city, solved):
    assert check_blockers(city, solved) > 10


@pytest.mark.parametrize("fairness", ["none", "reversals"])
def test_each_named_blocker_really_blocks_among_closures_and_detours(fairness):
    settings = linear(alpha=1, fairness=fairness, weight=5, reroute=True, horizon=3)
    cases = [random_scenario(seed, flights=6, max_delay=8) for seed in range(12)]
    assert sum(check_blockers(case, solve(case, settings)) for case in cases) > 30


def test_a_closure_ahead_comes_before_the_queue_for_it():
    case = scenario(flight("a", 0, "AB"), flight("b", 0, "AB"), capacity_changes=[closure("B", 0, 3)])
    result = checked_result(case, linear(), schedule(a=[0, 3, 4], b=[3, 4, 5]))
    assert [wait.reason for wait in Explainer(case, result).waits("b")] == ["closed", "closed", "full"]


def test_what_a_detour_saved():
    detour = RouteOption(route=[("B", 2)])
    case = scenario(flight("F", 0, "A", alternatives=[detour]), capacity_changes=[closure("A", 0, 9)])
    rerouted, baseline = solve(case, linear(reroute=True)), solve(case, linear())
    assert "Rerouting saves it 8 min" in Explainer(case, rerouted).story("F", baseline)[1]
    assert flight_table(case, rerouted, baseline)["Saved against baseline (min)"].tolist() == [8]


def test_a_detour_is_held_against_the_same_fairness():
    detour = RouteOption(route=[("B", 2)])
    case = scenario(flight("F", 0, "A", alternatives=[detour]), capacity_changes=[closure("A", 0, 5)])
    fair = linear(fairness="reversals", weight=1)
    both = checked_result(case, fair.replace(reroute=True), {"F": Plan(1, (0, 2))})
    baseline = checked_result(case, linear(), schedule(F=[5, 6]))
    unrouted = checked_result(case, fair, schedule(F=[7, 8]))
    assert "Rerouting saves it 6 min" in Explainer(case, both).story("F", baseline, unrouted)[1]
    assert "Rerouting" not in Explainer(case, both).story("F", baseline)[1]
    row = flight_table(case, both, baseline, unrouted).iloc[0]
    assert [row[f"Saved {by} (min)"] for by in ("against baseline", "by fairness", "by rerouting")] == [
        4,
        -2,
        6,
    ]


def test_a_priority_flight():
    case = scenario(flight("parcel", 0, "A"), flight("blood", 0, "AAA", priority=10))
    assert story(case, "parcel")[1].endswith("blood (a priority flight) was in the way in sector A.")
    assert story(case, "blood") == ["blood, a priority flight, is on time."]


def test_the_buffer_behind_a_flight_and_ahead_of_one():
    case = scenario(flight("F12", 0, "A"), flight("G", 1, "A"), buffer=2)
    assert story(case, "G")[1:] == [
        "It waited 2 min at from G: the buffer behind F12 kept the way reserved in sector A."
    ]
    result = checked_result(case, linear(), schedule(F12=[4, 5], G=[1, 2]))
    _, behind, ahead, _ = Explainer(case, result).story("F12")
    assert behind.startswith("It waited 2 min at from F12: the buffer behind G")
    assert ahead.startswith("It waited 1 min at from F12: it would have left too short a buffer ahead of G")


@pytest.mark.parametrize(
    ("window", "claim"), [(None, "F7 (filed earlier)"), (0, "F7 (earlier in the queue)")]
)
def test_who_filed_earlier(window, claim):
    case = scenario(flight("F7", 0, "AA", filed=-60 if window is None else 0), flight("G", 1, "A", filed=-5))
    assert claim in story(case, "G", method="first-filed", booking_window=window)[1]


def test_one_who_filed_later_is_never_blamed():
    flights = (
        flight("first", 1, "BB", filed=-9),
        flight("F", 0, "AB", filed=-5),
        flight("last", 0, "A", filed=0),
    )
    case = scenario(*flights)
    waits = Explainer(case, solve(case, linear(method="first-filed"))).waits("F")
    assert [wait.flights for wait in waits] == [("first",), ("first",)]


def test_each_named_blocker_really_blocks_with_round_trips_buffers_and_priorities():
    recipe = Recipe(
        minutes=5, round_trips=True, battery_minutes=40, buffer=1, priority_share=0.2, max_delay=60
    )
    case, _ = generate(recipe)
    result = solve(case, linear(method="fcfs"))
    assert {wait.reason for _, wait in Explainer(case, result).blocked} == {"full", "buffer"}
    assert check_blockers(case, result) > 10


def test_a_zone_is_named_with_its_hours():
    case = toulouse(minutes=3)
    case = case.replace(geometry=case.geometry.replace(start_time=datetime(2026, 5, 1, 8, 30)))
    everywhere = Zone(
        name="Air show", polygons=[[[(0, 0), (16e3, 0), (16e3, 14e3), (0, 14e3)]]], windows=[(0, 9)]
    )
    case, _ = with_zones(case, [everywhere])
    lines = story(case, case.flights[0].id, method="fcfs")
    assert "the way was closed by Air show from 08:30 to 08:39, above its take-off pad" in lines[1]


def test_queues_of_ordinary_flights_share_a_sentence():
    case = scenario(flight("a", 0, "AA"), flight("b", 0, "XXXB"), flight("late", 0, "AB"))
    result = solve(case, linear(method="fcfs"))
    assert Explainer(case, result).story("late")[1:] == [
        "It waited 3 min at from late: a was in the way in sector A, and likewise in 1 more place."
    ]


def test_each_kind_of_wait_is_told_once_and_the_longest_first():
    urgent = flight("u", 0, "A", priority=5), flight("v", 0, "XXB", priority=5)
    case = scenario(*urgent, flight("slow", 2, "AAA"), flight("late", 0, "AB"))
    result = checked_result(case, linear(), schedule(u=[0, 1], v=[0, 2, 3], slow=[2, 5], late=[5, 6, 7]))
    assert Explainer(case, result).story("late")[1:] == [
        "It waited 3 min at from late: slow was in the way in sector A.",
        "It waited 2 min at from late: u (a priority flight) was in the way in sector A, and likewise in "
        "1 more place.",
    ]
