import pytest

import tfmp
from tests.samples import closure, linear, queue, random_scenario
from tfmp.model import limits
from tfmp.model.checks.gate import rechecked
from tfmp.model.schedule import filing_turn

CASE = tfmp.example("first-come")


def test_the_lowest_key_goes_first():
    in_turn = tfmp.serve(CASE, lambda flight: flight.departure, linear())
    assert [flight.total_delay for flight in in_turn.flights] == [0, 3, 3]
    quick_first = tfmp.serve(CASE, lambda flight: flight.duration, linear())
    assert [flight.total_delay for flight in quick_first.flights] == [3, 0, 0]
    assert (quick_first.status, quick_first.bound, quick_first.settings) == ("feasible", None, linear())


def test_the_order_of_filing_gives_first_filed():
    for seed in range(6):
        case, settings = random_scenario(seed), linear(method="first-filed", reroute=True)
        own = tfmp.serve(case, lambda flight: filing_turn(flight, None), settings)
        assert own.flights == tfmp.solve(case, settings).flights


def test_flights_past_the_maximum_delay_are_flagged_and_the_result_reopens(tmp_path):
    case = queue(3, max_delay=1)
    queued = linear(method="first-filed", booking_window=2)
    tfmp.write_result(tfmp.serve(case, lambda flight: 0, queued), tmp_path / "result.json")
    result = rechecked(case, tfmp.read_result(tmp_path / "result.json"))
    assert [flight.over_max_delay for flight in result.flights] == [False, False, True]
    assert result.quality == "valid, from your own order"
    assert result.settings == linear(horizon=1)  # One batch, and no claim to the order of filing.


@pytest.mark.parametrize(("given", "recorded"), [({"method": "live", "horizon": 9}, 3), ({"horizon": 9}, 9)])
def test_a_schedule_of_ones_own_is_flagged_in_the_same_way(given, recorded):
    result = tfmp.evaluate(CASE, {"Tortoise": 9}, linear(**given))
    assert [flight.over_max_delay for flight in result.flights] == [True, False, False]
    assert rechecked(CASE, result) == result and result.settings == linear(horizon=recorded)


def test_a_flight_that_can_never_fly_is_diagnosed():
    result = tfmp.serve(queue(1, capacity_changes=[closure("A", 0, limits.LAST_STEP)]), lambda flight: 0)
    assert not result.flights and "sector A closed throughout" in result.diagnosis.message


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (["Hare", "Fox"], "should be a function of a flight"),
        (lambda flight: flight.filed, "gives None for Tortoise"),
        (lambda flight: flight.departure or "first", "cannot be compared"),
    ],
)
def test_a_bad_order_is_explained(key, message):
    with pytest.raises(tfmp.InputError, match=message):
        tfmp.serve(CASE, key)
