"""The index of legs misses no close pair, and its answer grows with the traffic and not with its square."""

import math
import random
from itertools import combinations

import numpy as np
import pytest

from tfmp.model.checks import legs as module
from tfmp.model.checks.legs import airborne_legs, nearby_legs


def pairs(legs, *distances):
    return [
        pair for one, other in nearby_legs(legs, *distances) for pair in zip(one.tolist(), other.tolist())
    ]


def test_legs_on_the_ground_are_left_out_and_those_under_it_are_cut():
    legs = airborne_legs(
        [[], [(0, 0, 0, 0), (10, 0, 0, -10), (30, 40, 0, 10), (40, 40, 0, 0), (50, 40, 0, 0)]]
    )
    assert legs.track.tolist() == [1, 1]
    assert legs.start == pytest.approx(np.array([(20, 20, 0, 0), (30, 40, 0, 10)]), abs=1e-5)
    assert pairs(airborne_legs([]), 150, 30) == []


@pytest.mark.parametrize("seconds", [2, 45, math.inf])
def test_every_close_pair_is_found_once_however_the_batches_fall(monkeypatch, seconds):
    monkeypatch.setattr(module, "_BATCH", 200)
    draw = random.Random(1)

    def track():
        times = np.cumsum([draw.uniform(0, 100), *(draw.choice([0, 20, 40, 200]) for _ in range(2))])
        return [(time, draw.uniform(0, 800), draw.uniform(0, 800), draw.uniform(1, 90)) for time in times]

    legs = airborne_legs([track() for _ in range(30)])
    found, points = pairs(legs, 150, 30, seconds), np.linspace(legs.start, legs.end, 25, axis=1)
    close = set()
    for a, b in combinations(range(len(legs.track)), 2):
        time, east, north, height = abs(points[a][:, None] - points[b]).T
        if (
            legs.track[a] != legs.track[b]
            and ((time <= seconds) & (np.hypot(east, north) < 150) & (height < 30)).any()
        ):
            close.add((a, b))
    assert close and close <= set(found) and len(set(found)) == len(found)


@pytest.mark.parametrize("apart", [(100, 0), (0, 3000)])
def test_ten_times_the_traffic_over_more_time_or_more_ground_gives_ten_times_the_pairs(apart):
    def crossings(count):
        ways = [(0, -1000, 0, 50), (60, 1000, 0, 50)], [(0, 0, -1000, 50), (60, 0, 1000, 50)]
        return airborne_legs(
            [np.add(way, (k * apart[0], k * apart[1], 0, 0)) for k in range(count) for way in ways]
        )

    assert [len(pairs(crossings(count), 150, 30)) for count in (20, 200)] == [20, 200]
