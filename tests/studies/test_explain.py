import pytest

from tests.samples import closure, flight, linear, random_scenario, scenario, schedule, slow_then_quick
from tfmp import RouteOption, solve
from tfmp.model import Plan
from tfmp.model.capacity import CapacityTable
from tfmp.model.feasibility import violations
from tfmp.solver.results import checked_result
from tfmp.studies.explain import Explainer
from tfmp.studies.tables import flight_table


def story(case, name, **settings):
    return Explainer(case, solve(case, linear(**settings))).story(name)


def test_a_full_sector():
    assert story(slow_then_quick(), "quick") == ["quick is on time."]
    assert story(slow_then_quick(), "slow") == [
        "slow arrives 2 min late: 2 min on the ground and 0 min in the air.",
        "It waited 2 min at from slow because sector A was full, held by quick.",
    ]


def test_holding_for_a_closed_sector():
    case = scenario(flight("F", 0, "AB"), capacity_changes=[closure("B", 0, 3)], step_seconds=30)
    result = checked_result(case, linear(), schedule(F=[0, 3, 4]))
    assert Explainer(case, result).story("F")[1] == "It held 1 min in sector A because sector B was closed."


def test_giving_way_is_told_from_slack():
    case = scenario(flight("a", 0, "AB"), flight("b", 2, "B"), capacity_changes=[closure("A", 0, 3)])
    fair = solve(case, linear(fairness="reversals", weight=10))
    assert [wait.reason for wait in Explainer(case, fair).waits("b")] == ["fairness", "fairness", "full"]
    assert "it gave way to a, due earlier at sector B" in Explainer(case, fair).story("b")[1]
    careless = fair.replace(settings=linear())
    assert [wait.reason for wait in Explainer(case, careless).waits("b")] == ["free", "free", "full"]


def test_a_popup_that_was_put_off():
    lines = story(scenario(flight("F", 2, "A")), "F", horizon=5, popups="delay", popup_fraction=1)
    assert lines[1] == "It waited 3 min at from F because it filed late and was put off to the next batch."


def test_a_detour():
    detour = RouteOption(route=[("B", 2)])
    case = scenario(flight("F", 0, "A", alternatives=[detour]), capacity_changes=[closure("A", 0, 9)])
    assert story(case, "F", reroute=True)[1:] == ["It took another route, 1 min longer than the filed one."]


def holds(case, result, name, resource, step):
    request, (option, times) = case.by_id[name], result.schedule[name]
    sectors = [sector for sector, _ in request.options[option].route]
    held = [("sector", s) for s, start, end in zip(sectors, times, times[1:]) if start <= step < end]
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
            assert bool(faults) == (wait.reason in ("full", "closed"))
            if faults:
                met = wait.resource, wait.met_at
                crowd = f"{' '.join(wait.resource)} has {len(wait.flights) + 1} flights in step {met[1]},"
                assert any(fault.startswith(crowd) for fault in faults)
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
    assert "That saves it 8 min against the baseline" in Explainer(case, rerouted).story("F", baseline)[1]
    assert flight_table(case, rerouted, baseline)["Saved against baseline (min)"].tolist() == [8]
