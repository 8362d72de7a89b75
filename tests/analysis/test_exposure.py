"""Who is flown over, counted by hand on a map of four squares."""

import pytest

from tests.samples import district, flight, linear, scenario, schedule
from tfmp.analysis import exposure
from tfmp.model import Geometry, Grid, Place
from tfmp.model.checks.gate import checked_result

PLACES = [
    Place(name=name, kind="town", position=(x, 500))
    for name, x in (("Ash", 600), ("Elm", 2700), ("Oak", 3900))
]
# It lies inland, in the Sahara.
MAP = Geometry(grid=Grid(latitude=23, longitude=5, columns=4, rows=1, layers=2), places=PLACES)
# It climbs at x = 500 m, flies east to x = 2,500 m, and comes back to x = 1,500 m.
ROUTE = [(sector, 1) for sector in ("x0y0z0", "x0y0z1", "x1y0z1", "x2y0z1", "x1y0z1")]
CASE = scenario(flight("F", 0, "A").replace(route=ROUTE), geometry=MAP, step_seconds=30)
DIRECT, HELD = (checked_result(CASE, linear(), schedule(F=t)) for t in (range(6), (2, 3, 4, 5, 9, 10)))


def test_with_no_outlines_a_drone_counts_each_time_that_it_comes_near_a_point():
    places = exposure.by_place(CASE, HELD, DIRECT)
    assert places.to_numpy().tolist() == [["Ash", 2, 2, 0, 0], ["Elm", 1, 1, 1.5, 0], ["Oak", 0, 0, 0, 0]]
    assert exposure.by_square(CASE, HELD, exposure.OVERFLIGHTS) == {"x0y0z0": 1, "x1y0z0": 2, "x2y0z0": 1}
    assert exposure.sentence(MAP, places, "Elm") == (
        "Drones pass once within 1 km of Elm, number 2 of 3 named places, and hover there for 1.5 min in all."
    )
    assert exposure.sentence(MAP, places, "Oak") == "No drone passes within 1 km of Oak."


def test_a_district_is_flown_over_only_if_a_route_crosses_its_outline():
    # Bank shares squares with the route, but lies 200 m from it. A fifth of Strip is within 100 m.
    outlines = [district("Bank", 0, 0.7, 4, 1, 5000), district("Strip", 1.8, 0, 2.2, 1, 1000)]
    case = CASE.replace(geometry=MAP.replace(districts=outlines))
    places = exposure.by_place(case, HELD)
    assert places.to_numpy().tolist() == [["Strip", 2, 0, 200], ["Bank", 0, 0, 0]]
    assert exposure.sentence(case.geometry, places) == (
        "Drones pass twice over Strip, the most of 2 districts. "
        "Across the map, about 200 residents live within 100 m of a route."
    )


@pytest.mark.parametrize("outlines", [[], [district("Strip", 1, 0, 2, 1, 10)]])
def test_a_map_with_no_flights(outlines):
    case = CASE.replace(flights=(), geometry=MAP.replace(districts=outlines))
    places = exposure.by_place(case, checked_result(case, linear(), {}))
    assert exposure.sentence(case.geometry, places).startswith("No drone passes")
