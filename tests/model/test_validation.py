"""A malformed scenario or setting gives one message that names the place and the cause."""

import math

import pytest

from tests.samples import flight
from tfmp import InputError, Scenario, Settings
from tfmp.model import limits

FLIGHT = {"id": "F1", "operator": "P", "origin": "U", "destination": "V", "departure": 3, "route": [["A", 2]]}
CHANGE = {"kind": "sector", "resource": "A", "start": 5, "end": 9, "capacity": 0}
SCENARIO = {"max_delay": 5, "capacity": {"sector": 1, "departure": 2, "arrival": 2}, "flights": [FLIGHT]}


def refusal(record, fields):
    with pytest.raises(InputError) as caught:
        record(**fields)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def without(fields, key):
    return {name: value for name, value in fields.items() if name != key}


@pytest.mark.parametrize("key", SCENARIO)
def test_a_missing_key_is_named(key):
    assert refusal(Scenario, without(SCENARIO, key)) == f"{key}: is missing"


def test_a_fault_in_a_flight_names_the_flight():
    fields = SCENARIO | {"flights": [FLIGHT, without(FLIGHT, "route") | {"id": "F2"}]}
    assert refusal(Scenario, fields) == "flights[1].route (id 'F2'): is missing"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"route": [["A", 1], ["A", 1]]}, "sector 'A' comes twice in a row"),
        ({"route": []}, "at least 1 item"),
        ({"route": [["A", 0]]}, "route[0][1]"),
        ({"route": [["A", limits.STAY_STEPS + 1]]}, str(limits.STAY_STEPS)),
        ({"route": [[f"S{k}", 1] for k in range(limits.ROUTE_SECTORS + 1)]}, str(limits.ROUTE_SECTORS)),
        ({"departure": -1}, "greater than or equal to 0, not -1"),
        ({"departure": 1.5}, "not 1.5"),
        ({"departure": True}, "not true or false"),
        ({"departure": math.nan}, "not nan"),
        ({"departure": limits.LAST_STEP + 1}, str(limits.LAST_STEP)),
        ({"filed": 4}, "after its departure"),
        ({"alternatives": [{"route": [["B", 1]]}]}, "shorter than the filed route"),
        ({"max_airbourne": 2}, "did you mean 'max_airborne'"),
    ],
)
def test_a_bad_flight_is_refused(change, words):
    message = refusal(Scenario, SCENARIO | {"flights": [FLIGHT | change]})
    assert message.startswith("flights[0]") and "(id 'F1')" in message and words in message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"flights": [FLIGHT, FLIGHT]}, "flights 1 and 2 are both named 'F1'"),
        ({"flights": ["F1"]}, "flights[0]: should be an object"),
        ({"max_delay": limits.MAX_DELAY_STEPS + 1}, "max_delay: should be less than or equal to 1440"),
        ({"step_seconds": 0}, "step_seconds: should be greater than 0"),
        ({"capacity": {"sector": -1, "departure": 1, "arrival": 1}}, "capacity.sector"),
        ({"capacity_changes": [CHANGE | {"end": 4}]}, "capacity_changes[0]: ends at step 4, before"),
        ({"capacity_changes": [CHANGE | {"kind": "runway"}]}, "not 'runway'"),
    ],
)
def test_a_bad_scenario_is_refused(change, words):
    assert words in refusal(Scenario, SCENARIO | change)


def test_too_many_flights_are_refused():
    flights = [flight("F", 0, "A")] * (limits.FLIGHTS + 1)
    assert f"at most {limits.FLIGHTS} items" in refusal(Scenario, SCENARIO | {"flights": flights})


def test_keys_of_other_programs_pass():
    assert Scenario(**SCENARIO, comment="mine") == Scenario(**SCENARIO)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha", 0.99),
        ("alpha", math.nan),
        ("epsilon", -0.1),
        ("weight", math.inf),
        ("fairness", "fair"),
        ("horizon", 0),
        ("popup_fraction", 1.1),
        ("time_limit", 0),
        ("seed", -1),
        ("lambda", 1),
    ],
)
def test_a_bad_setting_is_refused(name, value):
    assert refusal(Settings, {name: value}).startswith(f"{name}: ")


def test_a_copy_is_checked_too():
    with pytest.raises(InputError, match="alpha"):
        Settings().replace(alpha=0)


def test_settings_with_no_effect_compare_equal():
    assert Settings(fairness="reversals", popups="delay", popup_fraction=0.5).effective() == Settings()
    rolling = Settings(horizon=5, popups="delay", fairness="reversals", weight=1)
    assert rolling.effective() == rolling
