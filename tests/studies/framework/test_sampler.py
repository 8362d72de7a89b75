from collections import Counter

import pytest

from tfmp import InputError, Separation, toulouse
from tfmp.studies.framework.sampler import SHIFT_MINUTES, Sampler

FLAGS = {"rate": 30, "minutes": 10, "lead": {"North": 20}, "priority_share": 0.2, "step_seconds": 30}


def test_draw_k_of_a_preset_has_the_seed_plus_k():
    sampler = Sampler.of("high", seed=5, **FLAGS)
    assert [sampler.draw(k) for k in (0, 3)] == [toulouse("high", seed=seed, **FLAGS) for seed in (5, 8)]
    assert sampler.draw(2, per_hour=200) == toulouse("high", seed=7, **FLAGS | {"rate": 50})


def test_a_scenario_is_its_own_first_draw_and_the_others_only_shift_it():
    own = toulouse(minutes=30, lead={"North": 20})
    sampler, period = Sampler.of(own), [flight.departure for flight in own.flights]
    assert sampler.draw(0) == own != sampler.draw(1) != sampler.draw(2) == Sampler.of(own).draw(2)
    for before, after in zip(own.flights, sampler.draw(1).flights, strict=True):
        assert abs(after.departure - before.departure) <= SHIFT_MINUTES
        assert min(period) <= after.departure <= max(period)
        assert after.departure - after.filed == before.departure - before.filed
        assert after.replace(departure=before.departure, filed=before.filed) == before


def test_lighter_traffic_is_a_part_of_heavier(village):
    sampler, count = Sampler.of(village), len(village.flights)
    light, double, heavy = (
        sampler.draw(1, sampler.per_hour * factor).flights for factor in (1 / count, 2, 3)
    )
    assert [len(own) for own in (light, double, heavy)] == [1, 2 * count, 3 * count]
    assert set(light) < set(double) < set(heavy)
    assert set(Counter(flight.destination for flight in heavy).values()) == {3}


def test_the_generators_keywords_do_not_apply_to_a_scenario(village):
    with pytest.raises(InputError, match="rate: applies to a preset"):
        Sampler.of(village, rate=3)


@pytest.mark.parametrize(
    ("lead", "words"),
    [
        (None, "with every request known from the start"),
        (0, "with every request filed at take-off"),
        ({"East": 6}, "with East filing 6 min ahead and the others at take-off"),
        ({"East": 6, "West": 9}, "with requests filed 0 to 9 min ahead"),
    ],
)
def test_it_says_when_requests_are_filed(lead, words):
    generated = Sampler.of("low", minutes=20, lead=lead)
    assert generated.filing == Sampler.of(generated.first).filing == words


def test_the_command_names_the_airspace():
    sampler = Sampler.of("low", separation=Separation(horizontal_metres=100))
    assert sampler.arguments == "--preset low --airspace paths --separation 100,30,30"
