"""Cutting trajectories into routes."""

import math
import random
from itertools import accumulate, combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tfmp.airspace.bulk_routes import cut_all
from tfmp.airspace.routes import Visit, cut, merge, visits
from tfmp.model import Grid

GRID = Grid(latitude=43.6, longitude=1.44, columns=6, rows=6, layers=2)


def level(*points):
    return [(t, x, y, 50) for t, x, y in points]


def sectors(trajectory):
    return [visit.sector for visit in visits(trajectory, GRID)]


@pytest.mark.parametrize("error", [0, 1e-10, -1e-10])
def test_a_path_along_a_grid_line_keeps_to_one_side(error):
    assert sectors(level((0, 500, 1000 + error), (100, 2500, 1000 - error))) == ["x0y1z0", "x1y1z0", "x2y1z0"]
    assert sectors(level((0, 1000 + error, 1500), (50, 1000, 500))) == ["x1y1z0", "x1y0z0"]


def test_a_path_through_a_corner_skips_the_cells_that_it_only_touches():
    assert sectors(level((0, 500, 500), (150, 2500, 2500))) == ["x0y0z0", "x1y1z0", "x2y2z0"]
    assert sectors(level((0, 500, 1500), (75, 1500, 500))) == ["x0y1z0", "x1y0z0"]


def test_the_grids_far_edge_belongs_to_its_last_cells():
    assert sectors([(0, 6000, 6000, 130), (60, 6000, 5500, 130)]) == ["x5y5z1"]


@pytest.mark.parametrize(("metres", "kept"), [(1058, False), (1060, True)])
def test_a_visit_under_three_seconds_is_dropped(metres, kept):
    trajectory = level((0, 0, 500), (metres / 20, metres, 500))
    assert ("x1y0z0" in sectors(trajectory)) == kept
    assert visits(trajectory, GRID)[-1].exit == metres / 20


def test_a_flight_of_under_three_seconds_keeps_its_longest_visit():
    assert cut(level((0, 990, 500), (2, 1030, 500)), GRID, 60) == (("x1y0z0", 1),)


def test_times_round_to_the_nearest_step_and_a_stay_is_at_least_one():
    # Entries at 0, 90 and 140 s, and the exit at 209 s: steps 0, 2, 2 and 3.
    trajectory = level((0, 0, 500), (90, 1000, 500), (140, 2000, 500), (209, 2900, 500))
    assert cut(trajectory, GRID, 60) == (("x0y0z0", 2), ("x1y0z0", 1), ("x2y0z0", 1))


@pytest.mark.parametrize(
    ("away", "route"),
    [(59, ["x0y0z0", "x0y1z0"]), (60, ["x0y0z0", "x1y0z0", "x0y0z0", "x0y1z0"])],
)
def test_a_return_within_a_minute_merges_and_a_later_one_is_a_revisit(away, route):
    trajectory = level((0, 500, 500), (away, 1500, 500), (2 * away, 500, 500), (360, 500, 1500))
    found = cut(trajectory, GRID, 10)
    assert [sector for sector, _ in found] == route and sum(stay for _, stay in found) == 36


def test_the_minute_counts_from_leaving_the_sector_and_not_from_entering_it():
    times = [0, 500, 520, 550, 600, 700, 710]
    stays = map(Visit, "ABCADA", times, times[1:])
    assert merge(list(stays)) == [("A", 0, 600), ("D", 600, 700), ("A", 700, 710)]


def test_a_climb_crosses_layers():
    assert visits([(0, 500, 500, 0), (100, 500, 500, 130)], GRID) == [("x0y0z0", 0, 50), ("x0y0z1", 50, 100)]


metres = st.integers(0, 12).map(lambda k: k * 500.0) | st.floats(0, 6000)


@settings(derandomize=True, deadline=None, database=None, max_examples=100)
@given(st.lists(st.tuples(metres, metres, st.floats(0, 130)), min_size=2, max_size=5))
def test_visits_are_a_minute_apart_and_fill_the_whole_flight(points):
    found = visits([(100.0 * k, *point) for k, point in enumerate(points)], GRID)
    assert all(b.entry - a.exit > 59.99 for a, b in combinations(found, 2) if a.sector == b.sector)
    assert (found[0].entry, found[-1].exit) == (0, 100 * (len(points) - 1))
    assert all(one.entry < one.exit == other.entry for one, other in pairwise(found))


@pytest.mark.parametrize("step", [60, 10])
def test_cutting_many_at_once_gives_the_same_routes(step):
    chance, grid = random.Random(step), Grid(latitude=0, longitude=0, columns=5, rows=4, layers=3)

    def metres(side, cells):
        """Return a coordinate that is often on a grid line, and at times off the map."""
        return side * chance.choice([chance.randint(-1, cells + 1), chance.uniform(-1, cells + 1)])

    def trajectory():
        times = accumulate(chance.choice([0, 1, 40, 200]) for _ in range(chance.randint(2, 6)))
        return [(time, metres(1000, 5), metres(1000, 4), metres(65, 3)) for time in times]

    trajectories = [trajectory() for _ in range(400)]
    revisits = [chance.choice([60, math.inf]) for _ in trajectories]
    expected = [cut(points, grid, step, revisit) for points, revisit in zip(trajectories, revisits)]
    assert cut_all(trajectories, grid, step, revisits) == expected
