from collections import Counter
from pathlib import Path

import pytest

from tfmp import InputError, Settings, read_scenario, solve, toulouse
from tfmp.scenarios.generator import generate
from tfmp.scenarios.recipe import Recipe

SHORT = Recipe(minutes=15)


def test_the_seed_decides_the_flights():
    assert toulouse(minutes=10, seed=4) == toulouse(minutes=10, seed=4)
    assert toulouse(minutes=10, seed=4).flights != toulouse(minutes=10, seed=5).flights


@pytest.mark.parametrize(("preset", "minutes"), [("low", 60), ("high", 30)])
def test_the_saved_presets_are_what_the_generator_gives(preset, minutes):
    saved = read_scenario(Path(__file__).parents[2] / "data" / f"{preset}.json")
    assert saved == toulouse(preset)
    assert 80 <= len(saved.flights) <= 120 and len(saved.operators) == 4
    assert max(flight.departure for flight in saved.flights) < minutes


def test_changing_one_operator_leaves_the_others_as_they_were():
    north, *others = SHORT.warehouses
    before, _ = generate(SHORT)
    after, _ = generate(SHORT.replace(warehouses=[north.replace(rate=100), *others]))
    assert len(after.flights) > len(before.flights)
    assert [f for f in after.flights if f.operator != "North"] == [
        f for f in before.flights if f.operator != "North"
    ]


def test_every_route_is_on_the_grid_and_within_the_battery(city):
    assert any(flight.alternatives for flight in city.flights)
    for flight in city.flights:
        assert len({option.route for option in flight.options}) == len(flight.options) <= 4
        for option in flight.options:
            assert option.duration + option.max_airborne == 20
            cells = [city.geometry.grid.cell(sector) for sector, _ in option.route]
            assert all(x < 16 and y < 14 and z < 2 for x, y, z in cells)


def test_flights_too_far_for_the_battery_are_left_out_by_name():
    weak, left_out = generate(SHORT.replace(battery_minutes=8))
    assert weak.flights and left_out and all("battery" in flight.reason for flight in left_out)
    assert {*weak.by_id, *(flight.id for flight in left_out)} == set(generate(SHORT)[0].by_id)
    assert all(option.duration <= 8 for flight in weak.flights for option in flight.options)


def test_a_round_trip_comes_home_on_one_battery_and_the_rest_are_reported():
    one_way = generate(SHORT)[0]
    both, left_out = generate(SHORT.replace(round_trips=True, stay_minutes=2))
    assert {*both.by_id, *(flight.id for flight in left_out)} == set(one_way.by_id) and left_out
    for flight in both.flights:
        out = one_way.by_id[flight.id]
        assert flight.destination == flight.origin and flight.route[-1][0] == flight.route[0][0]
        assert flight.trajectory[-1][0] == pytest.approx(2 * out.trajectory[-1][0] + 120, abs=0.3)
        assert out.route[-1][0] in dict(flight.route) and flight.duration + flight.max_airborne == 20
    with pytest.warns(UserWarning, match="sites cannot be served"):
        assert "sites cannot be served" in toulouse(minutes=15, round_trips=True).notes[0]


@pytest.mark.parametrize("seconds", [30, 20, 10])
def test_a_shorter_step_keeps_the_same_trips_and_minutes(seconds):
    coarse, fine, each = generate(SHORT)[0], generate(SHORT.replace(step_seconds=seconds))[0], 60 // seconds
    assert fine.max_delay == 25 * each and set(fine.by_id) == set(coarse.by_id)
    for flight in fine.flights:
        old = coarse.by_id[flight.id]
        assert (flight.trajectory, flight.departure // each) == (old.trajectory, old.departure)
        assert flight.duration + flight.max_airborne == 20 * each
    assert sum(f.duration for f in fine.flights) / each < sum(f.duration for f in coarse.flights)


@pytest.mark.parametrize("seconds", [30, 20, 10])
def test_a_pad_keeps_its_rate_a_minute_at_any_step(seconds):
    rush = Recipe(minutes=2, sector_capacity=50, departure_capacity=1, step_seconds=seconds).at_rate(150)
    result = solve(generate(rush)[0], Settings(method="fcfs"))
    minutes = Counter((row.operator, row.times[0] * seconds // 60) for row in result.flights)
    assert set(minutes.values()) == {1} and result.totals.ground_delay


def test_a_larger_share_only_adds_priority_flights_and_moves_none():
    plain, few, many = (generate(SHORT.replace(priority_share=share))[0] for share in (0, 0.2, 0.5))
    urgent = [{f.id for f in case.flights if f.priority > 1} for case in (few, many)]
    assert set() < urgent[0] < urgent[1] and abs(len(urgent[1]) - len(plain.flights) / 2) <= 2
    assert [flight.replace(priority=1) for flight in many.flights] == list(plain.flights)


def test_an_operator_with_no_lead_files_at_take_off():
    flights = toulouse(minutes=15, step_seconds=30, lead={"North": 120}).flights
    leads = {(flight.operator, flight.departure - flight.filed) for flight in flights}
    assert leads == {("North", 240), ("East", 0), ("South", 0), ("West", 0)}


def test_no_demand_gives_no_flights():
    assert toulouse(rate=0).flights == ()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"preset": "medium"}, "preset: should be low or high"),
        ({"rate": -1}, "rate: "),
        ({"step_seconds": 45}, "step_seconds: should be 60, 30, 20 or 10"),
        ({"buffer": -1}, "buffer: "),
        ({"lead": {"Nord": 5}}, "lead: there is no operator 'Nord'"),
        ({"minutes": 0}, "minutes: "),
        ({"rate": 5000, "minutes": 100_000}, "past the limit"),
    ],
)
def test_a_bad_recipe_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        toulouse(**fields)
