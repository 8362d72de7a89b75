import pytest

from tests.samples import closure, flight, queue, scenario, schedule
from tfmp import Capacity, Settings
from tfmp.model import Plan
from tfmp.model.checks.feasibility import violations

ONE = scenario(flight("F", 2, "ABB", max_airborne=1, filed=1), max_delay=3)


def faults(case, plans, **settings):
    return list(violations(case, plans, Settings(**settings)))


def test_every_limit_may_be_reached():
    assert faults(ONE, schedule(F=[4, 6, 8])) == []


@pytest.mark.parametrize(
    ("plans", "words"),
    [
        ({}, "no plan"),
        ({"F": Plan(1, (2, 3, 5))}, "no plan"),
        (schedule(F=[2, 3]), "a time for each sector"),
        (schedule(F=[1, 2, 4]), "leaves early"),
        (schedule(F=[2, 4, 5]), "too fast"),
        (schedule(F=[2, 3, 7]), "battery"),
        (schedule(F=[6, 7, 9]), "maximum delay"),
    ],
)
def test_each_rule_of_a_flight(plans, words):
    (fault,) = faults(ONE, plans)
    assert fault.startswith("F ") and words in fault


def test_a_holding_flight_keeps_its_sector_up_to_the_step_when_it_leaves():
    assert faults(queue(2), schedule(F0=[0, 2], F1=[2, 3])) == []
    assert faults(queue(2), schedule(F0=[0, 2], F1=[1, 2])) == [
        "sector A has 2 flights in step 1, and room for 1"
    ]


def test_pads_have_capacity():
    flights = (flight(name, 0, name, origin="U", destination="V") for name in "AB")
    narrow = scenario(*flights, capacity=Capacity(sector=1, departure=1, arrival=1))
    assert faults(narrow, schedule(A=[0, 1], B=[0, 1])) == [
        "departure U has 2 flights in step 0, and room for 1",
        "arrival V has 2 flights in step 1, and room for 1",
    ]


def test_a_closure_has_no_room():
    closed = ONE.replace(capacity_changes=[closure("B", 4, 5)])
    assert faults(closed, schedule(F=[2, 3, 5])) == ["sector B has 1 flights in step 4, and room for 0"]


def test_a_rolling_run_may_pass_the_maximum_delay():
    assert faults(ONE, schedule(F=[20, 21, 23]), horizon=5) == []


def test_a_delayed_popup_waits_for_the_next_horizon():
    assert faults(ONE, schedule(F=[5, 6, 8]), horizon=5, popups="delay") == []
    assert "before the next horizon" in faults(ONE, schedule(F=[4, 5, 7]), horizon=5, popups="delay")[0]
