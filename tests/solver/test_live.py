"""The live optimiser, which knows only the requests that have been filed."""

import json
import random

import pytest

from tests.samples import (
    FAIRNESS,
    closure,
    flight,
    linear,
    on_paths,
    optimum,
    queue,
    random_case,
    random_scenario,
    scenario,
    schedule,
    with_operations,
)
from tfmp import Separation, Settings, generate, read_result, solve, toulouse, write_result
from tfmp.airspace.kinds import with_separation
from tfmp.model import limits
from tfmp.model.checks.gate import rechecked
from tfmp.solver.rolling import Rolling


def live(**fields):
    return linear(method="live", **fields)


def slow_then_quick(filed):
    """In order, `quick` waits 3 steps. If `slow` is still on the ground, it can wait 2 instead."""
    return scenario(flight("slow", 10, "AAAA", filed=0), flight("quick", 11, "A", filed=filed))


def assert_blind_to_the_future(case, settings, cuts):
    whole = solve(case, settings)
    for cut in cuts:
        known = case.replace(flights=[f for f in case.flights if f.filed is None or f.filed < cut])
        plans = [solve(known, settings).schedule, whole.schedule]
        left, also_left = ({name: p for name, p in each.items() if p.times[0] < cut} for each in plans)
        assert left == also_left, cut
    return whole


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("paths", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_it_never_sees_the_future(fairness, paths, seed):
    chance = random.Random(f"{fairness} {paths} {seed}")
    case = with_operations(random_scenario(chance.random(), flights=9, max_delay=25), chance.random())
    case = on_paths(case, chance.random()) if paths else case
    filed = [
        f.replace(filed=chance.choice([None, *(f.departure - k for k in range(5))])) for f in case.flights
    ]
    settings = live(fairness=fairness, weight=2, reroute=seed, freeze=chance.choice([0, 0, 1]))
    assert_blind_to_the_future(case.replace(flights=filed), settings, chance.sample(range(1, 9), 3))


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("separation", [None, Separation()])
def test_it_never_sees_the_future_of_a_city(fairness, separation):
    case = with_separation(toulouse(rate=40, minutes=8, seed=2, lead={"North": 20, "East": 3}), separation)
    assert_blind_to_the_future(case, Settings(method="live", fairness=fairness, weight=1), cuts=(3, 6))


@pytest.mark.parametrize(
    ("fairness", "separation", "reroute"),
    [("none", None, True), ("reversals", None, False), ("operators", Separation(), True)],
)
def test_it_never_sees_the_future_of_a_long_overloaded_run(fairness, separation, reroute):
    """One network holds many filings, so later flights are in its arrays. Those here differ from the rest."""
    city = toulouse(rate=55, minutes=36, seed=3, lead={"North": 9, "East": 2}, separation=separation)

    def unlike(flight):
        slow = [(sector, 3 * stay) for sector, stay in flight.route]
        return flight.replace(priority=50, operator="Newcomer", route=slow, alternatives=())

    flights = [unlike(flight) if flight.filed >= 31 else flight for flight in city.flights]
    case = city.replace(flights=flights, max_delay=6)
    settings = Settings(
        method="live", fairness=fairness, weight=1, reroute=reroute, freeze=int(reroute), effort=0.5
    )
    result = assert_blind_to_the_future(case, settings, cuts=(12, 31))
    assert any(row.over_max_delay for row in result.flights)


@pytest.mark.parametrize("airspace", [{"sector_capacity": 2}, {"airspace": "paths", "pads": 3}])
def test_other_filings_later_on_change_no_plan_that_was_given_out_before(airspace, monkeypatch):
    given, record = [], Rolling.record

    def recording(run, flight, plan, now):
        given[-1].extend([(now, flight.id, plan)] * (now < 12))
        record(run, flight, plan, now)

    monkeypatch.setattr(Rolling, "record", recording)
    city = generate("low", rate=55, minutes=25, lead={"North": 9, "East": 2}, **airspace)
    early, late = ([f for f in city.flights if (f.filed >= 12) == is_late] for is_late in (False, True))
    rush = [f.replace(departure=12, filed=12, operator="Another", priority=30) for f in late[::2]]
    for flights in (city.flights, [*rush, *early]):
        given.append([])
        solve(city.replace(flights=flights), Settings(method="live", reroute=True, effort=0.5))
    assert given[0] == given[1] and len(given[0]) > len(early)


def test_on_a_busy_hour_it_recovers_most_of_what_a_queue_loses():
    case = toulouse(rate=35, seed=4, lead=60)
    filed, ceiling = (solve(case, Settings(method=rule, effort=0.1)) for rule in ("first-filed", "auto"))
    gain = filed.objective - solve(case, Settings(method="live")).objective
    assert gain > 0.85 * (filed.objective - ceiling.objective)


def test_the_ceiling_does_see_the_future():
    with pytest.raises(AssertionError):
        assert_blind_to_the_future(slow_then_quick(filed=11), linear(), cuts=[11])


def test_it_never_sees_the_future_when_it_widens_the_maximum_delay():
    flights = (flight(f"F{k}", k // 2, "AA" + "B" * (k % 3), filed=k // 2 - 1) for k in range(8))
    assert_blind_to_the_future(scenario(*flights, max_delay=1), live(), cuts=(1, 2))


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_with_every_request_known_from_the_start_it_finds_the_optimum(fairness):
    case, settings = random_case(3, fairness)
    result = solve(case, settings.with_rule("live"))
    assert result.objective == pytest.approx(optimum(case, settings))
    assert (result.status, result.bound, result.quality) == ("feasible", None, "valid, planned live")


@pytest.mark.parametrize(
    ("filed", "freeze", "notice"), [(7, 0, 3), (10, 0, 0), (11, 0, None), (7, 3, 3), (7, 4, None)]
)
def test_a_slot_moves_only_until_it_is_fixed_or_flown(filed, freeze, notice):
    result = solve(slow_then_quick(filed), live(freeze=freeze))
    moved, kept = schedule(slow=[12, 16], quick=[11, 12]), schedule(slow=[10, 14], quick=[14, 15])
    assert result.schedule == (kept if notice is None else moved)
    assert (result.flights[0].replans, result.flights[0].replan_notice) == (int(notice is not None), notice)


def test_no_change_comes_later_than_the_freeze():
    case = toulouse("high", minutes=10, lead=6)
    runs = (solve(case, Settings(method="live", freeze=freeze)).flights for freeze in (0, 4))
    free, frozen = (min(row.replan_notice for row in rows if row.replans) for rows in runs)
    assert 0 <= free < 4 == frozen


@pytest.mark.parametrize("seed", range(3))
def test_of_equally_good_plans_the_one_already_given_is_kept(seed):
    case = scenario(*(flight(f"F{k}", 9, "AB", filed=k) for k in range(6)))
    rows = solve(case, live(seed=seed)).flights
    assert [(row.ground_delay, row.replans) for row in rows] == [(k, 0) for k in range(6)]


def test_the_maximum_delay_is_widened_and_the_flights_are_flagged():
    rows = solve(queue(4, "AA", max_delay=3), live()).flights
    assert sorted((row.total_delay, row.over_max_delay) for row in rows)[1:3] == [(2, False), (4, True)]


def test_a_way_that_never_opens_is_diagnosed():
    result = solve(queue(1, capacity_changes=[closure("A", 0, limits.LAST_STEP)]), live())
    assert result.status == "infeasible" and result.diagnosis.flights == ("F0",)


def test_its_file_is_version_3_and_keeps_the_changes(tmp_path):
    case, path = slow_then_quick(7), tmp_path / "result.json"
    write_result(result := solve(case, live(freeze=2)), path)
    assert json.loads(path.read_bytes())["version"] == 3
    assert rechecked(case, read_result(path)) == result


def test_a_freeze_means_nothing_to_another_rule():
    result = solve(slow_then_quick(10), linear(horizon=20, popups="replan", freeze=5))
    assert (result.flights[0].replans, result.format_version) == (1, 1)
