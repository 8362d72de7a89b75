from collections import Counter

import pytest

from tests.samples import closure, flight, linear, plans, queue, random_case, scenario
from tfmp import InputError, Settings, solve, toulouse
from tfmp.model import limits
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.metrics import delay_cost
from tfmp.model.schedule import load


def served(case, window=None):
    schedule = solve(case, linear(method="first-filed", booking_window=window)).schedule
    return sorted(schedule, key=lambda name: schedule[name].times[0])


@pytest.mark.parametrize(("window", "order"), [(None, "cba"), (10, "bca"), (0, "abc")])
def test_a_window_takes_away_the_gain_of_filing_early(window, order):
    filings = {"a": (20, 19), "b": (21, 5), "c": (22, -50)}
    case = scenario(*(flight(k, leaves, "AAAA", filed=filed) for k, (leaves, filed) in filings.items()))
    assert served(case, window) == list(order)


def test_priority_comes_before_filing_and_no_filing_time_before_any():
    flights = flight("a", 0, "A", filed=-99), flight("b", 0, "A"), flight("c", 0, "A", filed=0, priority=2)
    assert served(scenario(*flights)) == ["c", "b", "a"]


def test_each_flight_gets_its_cheapest_path_through_what_is_left():
    for seed in range(20):
        case, settings = random_case(seed, "none")
        schedule, used = solve(case, settings.replace(method="first-filed")).schedule, Counter()
        capacity = CapacityTable(case)
        for f in sorted(
            case.flights, key=lambda f: (-f.priority, -99 if f.filed is None else f.filed, f.departure)
        ):

            def cost(plan, f=f, settings=settings):
                return delay_cost(plan.times[0] - f.departure, plan.times[-1] - f.arrival, settings)

            own = cost(schedule[f.id])
            for plan in (plan for plan in plans(f, int(own)) if cost(plan) < own - 1e-9):
                assert any(used[c] >= capacity.at(*c) for c in load([f], {f.id: plan}, case.buffer)), seed
            used += load([f], schedule, case.buffer)


def test_no_flight_is_dropped_and_those_past_the_maximum_delay_are_flagged():
    result = solve(queue(50, "AA", max_delay=3), linear(method="first-filed"))
    assert (result.status, result.bound) == ("feasible", None)
    assert sorted(row.times[0] for row in result.flights) == list(range(0, 100, 2))
    assert sum(row.over_max_delay for row in result.flights) == 48


def test_a_crowded_hour_is_served_in_several_groups():
    crowded = toulouse(rate=70, seed=2)
    assert len(solve(crowded, Settings(method="first-filed")).flights) == len(crowded.flights)


def test_a_lasting_closure_is_diagnosed():
    result = solve(
        queue(2, capacity_changes=[closure("A", 0, limits.LAST_STEP)]), linear(method="first-filed")
    )
    assert not result.flights and "sector A closed throughout" in result.diagnosis.message


def test_a_window_with_another_method_is_refused():
    with pytest.raises(InputError, match="first-filed"):
        Settings(booking_window=10)
