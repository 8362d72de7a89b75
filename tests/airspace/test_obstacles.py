"""Shortest paths round closed cells."""

import math
import random
from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from tfmp.airspace.obstacles import Obstacles
from tfmp.model import Grid, InputError

GRID = Grid(latitude=43.6, longitude=1.44, columns=8, rows=8, layers=1)


def length(path):
    return sum(math.dist(*leg) for leg in pairwise(path))


def test_a_clear_way_is_straight():
    assert Obstacles({(3, 3)}, GRID).shortest_path((500, 500), (7500, 500)) == [(500, 500), (7500, 500)]


def test_the_way_round_takes_the_nearer_side():
    path = Obstacles({(3, 3), (3, 4), (3, 5)}, GRID).shortest_path((1000, 3500), (6000, 3500))
    assert path == [(1000, 3500), (2990, 2990), (4010, 2990), (6000, 3500)]


def test_cells_that_meet_at_corners_are_a_wall():
    assert Obstacles({(k, k) for k in range(8)}, GRID).shortest_path((500, 3500), (3500, 500)) is None


def test_there_is_no_way_into_a_hole_but_one_within_it():
    ring = Obstacles(set(product(range(1, 6), repeat=2)) - set(product(range(2, 5), repeat=2)), GRID)
    assert ring.shortest_path((500, 500), (3500, 3500)) is None
    assert ring.shortest_path((2500, 2500), (4500, 4500)) == [(2500, 2500), (4500, 4500)]


def test_a_path_may_start_on_the_edge_of_a_closed_cell():
    assert Obstacles({(3, 3)}, GRID).shortest_path((4000, 3500), (7000, 3500)) == [(4000, 3500), (7000, 3500)]


@pytest.mark.parametrize("seed", range(8))
def test_no_path_by_any_corners_is_shorter(seed):
    cells = random.Random(seed).sample([cell for cell in product(range(8), repeat=2) if 0 < cell[0] < 7], 14)
    start, end = (500, 3300), (7500, 4600)
    area = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for x, y in cells]).buffer(1e-4)
    beside = [k + shift for k in range(9) for shift in (-0.01, 0.01)][1:-1]
    points = np.array([np.divide(start, 1000), np.divide(end, 1000), *product(beside, repeat=2)])
    legs = np.stack(np.broadcast_arrays(points[:, None], points[None, :]), axis=2)
    shapely.prepare(area)
    clear = ~shapely.intersects(area, shapely.linestrings(legs.reshape(-1, 2, 2))).reshape(len(points), -1)
    best = dijkstra(np.linalg.norm(points[:, None] - points, axis=2) * clear, indices=0)[1] * 1000
    path = Obstacles(set(cells), GRID).shortest_path(start, end)
    assert (length(path) if path else math.inf) == pytest.approx(best, abs=25)
    assert not path or not shapely.LineString(np.divide(path, 1000)).intersects(area)


def test_too_many_corners_are_refused():
    scattered = set(product(range(1, 60, 2), repeat=2))
    with pytest.raises(InputError, match="3,600 corners"):
        Obstacles(scattered, GRID.replace(columns=62, rows=62))
