import pytest

from tfmp import solve
from tfmp.dashboard.lesson import EXAMPLE, by_hand
from tfmp.dashboard.link import START_SETTINGS
from tfmp.model.feasibility import violations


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


@pytest.mark.parametrize(("wait", "valid"), [(0, False), (3, True)])
def test_a_schedule_by_hand_is_checked(wait, valid):
    schedule = by_hand(dict.fromkeys(EXAMPLE.by_id, 0) | {"Slow": wait})
    assert valid != any(violations(EXAMPLE, schedule, START_SETTINGS))
