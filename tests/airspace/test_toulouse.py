from pathlib import Path

import pytest

from tfmp import InputError, read_scenario, toulouse
from tfmp.airspace.toulouse import Recipe, generate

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


def test_no_demand_gives_no_flights():
    assert toulouse(rate=0).flights == ()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"preset": "medium"}, "preset: should be low or high"),
        ({"rate": -1}, "rate: "),
        ({"minutes": 0}, "minutes: "),
        ({"rate": 5000, "minutes": 100_000}, "past the limit"),
    ],
)
def test_a_bad_recipe_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        toulouse(**fields)
