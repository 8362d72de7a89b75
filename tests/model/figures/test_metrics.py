"""Cost and fairness on examples worked by hand."""

import pytest

from tests.samples import flight, linear, queue, scenario, schedule, slow_then_quick
from tfmp import RouteOption, Settings
from tfmp.model import Plan
from tfmp.model.figures.metrics import is_popup, measure, objective, reversals

REVERSED = schedule(slow=[2, 6], quick=[1, 2])


def test_ground_and_airborne_delay_and_their_cost():
    one, plans = scenario(flight("F", 3, "AB")), schedule(F=[5, 7, 8])
    totals, _ = measure(one, plans, linear())
    assert (totals.ground_delay, totals.airborne_delay, totals.total_delay) == (2, 1, 3)
    assert totals.total_delay_cost == 2 + 3 * 1
    assert measure(one, plans, Settings(alpha=3, epsilon=1))[0].total_delay_cost == 3 * 3**2 - 2 * 2**2


def test_a_reversal_is_charged_to_both_flights():
    totals, (slow, quick) = measure(slow_then_quick(), REVERSED, linear())
    assert (totals.reversals, totals.overtaking) == (1, 1)
    assert (slow.reversals_suffered, slow.reversals_caused) == (1, 0)
    assert (quick.reversals_suffered, quick.reversals_caused) == (0, 1)


def test_reversals_count_at_each_sector_and_the_destination_but_not_the_origin():
    flights = [flight(name, k, "AB", origin="U", destination="V") for k, name in enumerate("fg")]
    found = list(reversals(flights, schedule(f=[4, 5, 6], g=[1, 2, 3])))
    assert [r.resource for r in found] == [("sector", "A"), ("sector", "B"), ("arrival", "V")]
    assert {(r.passed, r.passer, r.steps) for r in found} == {("f", "g", 3)}


def test_a_tie_in_schedule_or_in_entry_is_no_reversal():
    assert not list(reversals(queue(2).flights, schedule(F0=[1, 2], F1=[0, 1])))
    assert not list(reversals(slow_then_quick().flights, schedule(slow=[1, 5], quick=[1, 2])))


def test_time_order_deviation_is_the_delay_beyond_the_expected():
    _, rows = measure(queue(3), schedule(F0=[2, 3], F1=[0, 1], F2=[5, 6]), linear())
    assert [row.time_order_deviation for row in rows] == [2 - 0, 0, 5 - 2]


def test_the_worst_operator_is_judged_by_its_mean():
    flights = flight("a", 0, "A"), flight("b", 0, "B"), flight("c", 0, "C", operator="two")
    totals, rows = measure(scenario(*flights), schedule(a=[5, 6], b=[0, 1], c=[3, 4]), linear())
    assert totals.worst_operator_delay == 3
    assert objective(totals, rows, linear(fairness="operators", weight=2)) == 8 + 2 * (3 * 3)


@pytest.mark.parametrize(
    ("fairness", "penalty"),
    [("none", 0), ("reversals", 1), ("overtaking", 3), ("time-order", 4**2), ("operators", 2 * 2)],
)
def test_the_objective_adds_one_penalty(fairness, penalty):
    settings = Settings(epsilon=1, fairness=fairness, weight=10)
    measured = measure(slow_then_quick(), schedule(slow=[4, 8], quick=[1, 2]), settings)
    assert objective(*measured, settings) == 4**2 + 10 * penalty


def test_a_detour_counts_as_airborne_delay():
    one = scenario(flight("F", 0, "A", alternatives=[RouteOption(route=[("B", 1), ("C", 2)])]))
    totals, _ = measure(one, {"F": Plan(1, (0, 1, 3))}, linear())
    assert (totals.ground_delay, totals.airborne_delay, totals.total_delay_cost) == (0, 2, 6)


def test_a_popup_files_once_its_batch_has_started():
    assert [is_popup(flight("F", 7, "A", filed=filed), 5) for filed in (None, 4, 5)] == [False, False, True]
    assert not is_popup(flight("F", 7, "A", filed=7), None)
