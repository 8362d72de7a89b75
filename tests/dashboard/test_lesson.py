from itertools import product

from tfmp import solve
from tfmp.dashboard.lesson import EXAMPLE, by_hand, clash
from tfmp.dashboard.session.link import START_SETTINGS
from tfmp.model.checks.feasibility import violations


def totals(**changes):
    return solve(EXAMPLE, START_SETTINGS.replace(**changes)).totals


def test_it_opens_on_all_three_kinds_of_unfairness():
    usual = totals()
    assert usual.overtaking > usual.reversals > 0 and usual.time_order_deviation > 0
    assert usual.airborne_delay == 0


def test_each_slider_does_what_the_page_says():
    assert totals(weight=2).reversals == 0
    assert totals(alpha=1.25).airborne_delay > 0
    spread = solve(EXAMPLE, START_SETTINGS.replace(epsilon=0.5))
    assert max(flight.total_delay for flight in spread.flights) == 1


def test_a_clash_names_its_drones_and_its_minute():
    assert clash(by_hand(dict.fromkeys(EXAMPLE.by_id, 0))) == "Slow and Ant share Square from minute 4 to 5"


def test_a_schedule_by_hand_is_valid_just_if_it_has_no_clash():
    schedules = [by_hand(dict(zip(EXAMPLE.by_id, waits))) for waits in product((0, 3, 8), repeat=5)]
    verdicts = {(bool(clash(own)), any(violations(EXAMPLE, own, START_SETTINGS))) for own in schedules}
    assert verdicts == {(True, True), (False, False)}
