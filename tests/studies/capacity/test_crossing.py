import random

import pytest

from tfmp.studies.capacity.crossing import LADDER, crossing, next_rates
from tfmp.studies.framework.sample import Sample


def curve(delays):
    return {
        rate: Sample([{"draw": draw, "mean_delay": delay} for draw, delay in enumerate(values)])
        for rate, values in delays.items()
    }


def test_the_crossing_by_hand():
    # The means 1 and 4 lie on a square, which meets 2 at 100·√2. A fifth more delay takes a tenth off that.
    found = crossing(curve({50: [0, 0], 100: [0.8, 1.2], 200: [3.2, 4.8]}), 2)
    assert found.by_draw == pytest.approx({0: 110 * 2**0.5, 1: 90 * 2**0.5})
    assert crossing(curve({100: [0, 0], 200: [3, 5]}), 2).by_draw == {0: 162.5, 1: 137.5}
    assert crossing(curve({1: [3], 2: [4]}), 2) is crossing(curve({1: [0], 2: [1]}), 2) is None


def test_a_curve_that_misses_the_target_is_widened():
    assert next_rates(curve({100: [3], 120: [4]}), 2, LADDER) == [80]
    assert next_rates(curve({100: [0], 120: [1]}), 2, LADDER) == [160]


@pytest.mark.parametrize("spread", [0.05, 0.3])
def test_the_crossing_is_refined_until_its_bias_is_small_beside_its_interval(spread):
    def wait(rate):
        return (rate / 100) ** 6 + rate / 100

    lucks, rates = [1 - spread, 1 + spread] * 10, [80, 160]
    while more := next_rates(by_rate := curve({r: [wait(r) * k for k in lucks] for r in rates}), 2, LADDER):
        rates += more
    mean, margin, _ = crossing(by_rate, 2).estimate
    assert abs(mean - 100) < margin / 3 and len(rates) > 2


def test_its_interval_holds_the_true_capacity_95_times_in_100():
    chance, held = random.Random(0), 0
    for _ in range(1000):
        lucks = [chance.gauss(1, 0.2) for _ in range(10)]
        delays = {r: [2 * (r / 140) ** 3 * k + chance.gauss(0, 0.1) for k in lucks] for r in (80, 120, 160)}
        mean, margin, _ = crossing(curve(delays), 2).estimate
        held += abs(mean - 140) <= margin
    assert 925 <= held <= 975
