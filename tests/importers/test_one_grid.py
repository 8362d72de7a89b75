"""Two imports of one city can share a grid, so that only their traffic differs."""

import pytest

import tfmp
from tests.importers.samples import at, table
from tests.samples import queue
from tfmp.analysis.compare import common_flights

HEADER = "flight,operator,origin_lat,origin_lon,dest_lat,dest_lon,departure"
FIRST = [[f"A{k}", "Acme", *at(0), *at(900 * k - 2500, 2600), "08:00"] for k in range(6)]


def rival(east):
    return [["B", "Bravo", *at(east, -300), *at(east, -1700), "08:00"]]


@pytest.fixture
def imported(tmp_path):
    def run(rows, **options):
        (file := tmp_path / "flights.csv").write_text(table(HEADER, *rows))
        return tfmp.import_files(file, **options)

    return run


def waits(scenario):
    result = tfmp.solve(scenario, tfmp.Settings(method="first-filed"))
    return {row.id: row.times for row in result.flights if row.operator == "Acme"}


@pytest.mark.parametrize(("east", "grows"), [(3300, False), (9300, True)])
def test_on_one_grid_a_distant_rival_changes_nothing_for_the_first_operator(imported, east, grows):
    alone = imported(FIRST)
    apart, shared = imported(FIRST + rival(east)), imported(FIRST + rival(east), map_of=alone)
    assert waits(shared) == waits(alone) != waits(apart)
    assert common_flights(alone, shared) == set(alone.by_id) and len(shared.flights) == 7
    assert (shared.geometry.grid != alone.geometry.grid) == grows
    east, north = shared.geometry.vertiports[shared.by_id["B"].origin]
    assert 0 < east < shared.geometry.grid.size[0] and 0 < north < shared.geometry.grid.size[1]


def test_only_flights_that_lie_on_the_map_in_force_take_its_grid(load):
    current = load(table(HEADER, *FIRST)).scenario
    near, far = (load(table(HEADER, *rival(east)), current=current).scenario for east in (1300, 30_300))
    assert near.geometry.grid == current.geometry.grid
    assert far.geometry.grid == load(table(HEADER, *rival(30_300))).scenario.geometry.grid


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"map_of": queue(1)}, "has no map"),
        ({"map_of": "missing.json"}, "missing.json"),
        ({"map_of": tfmp.toulouse(minutes=1)}, "too far from the map near Toulouse"),
        ({"map_of": tfmp.toulouse(minutes=1), "cell_size": 500}, "cells are 1000 m wide"),
    ],
)
def test_a_map_that_cannot_be_shared_is_refused(imported, options, cause):
    with pytest.raises(tfmp.InputError, match=cause):
        imported(FIRST, **options)
