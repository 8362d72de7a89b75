from tests.samples import flight, linear, scenario, schedule
from tfmp.analysis import exposure, headlines
from tfmp.model import Geometry, Grid, Place
from tfmp.model.gate import checked_result

PLACES = [
    Place(name=name, kind="town", position=(x, 500))
    for name, x in (("Ash", 900), ("Elm", 2500), ("Oak", 3500))
]
MAP = Geometry(grid=Grid(latitude=0, longitude=0, columns=4, rows=1, layers=2), places=PLACES)
# It climbs over Ash, crosses Ash's second square, turns over Elm and comes back to Ash.
ROUTE = [(sector, 1) for sector in ("x0y0z0", "x0y0z1", "x1y0z1", "x2y0z1", "x1y0z1")]
CASE = scenario(flight("F", 0, "A").replace(route=ROUTE), geometry=MAP, step_seconds=30)
DIRECT, HELD = (checked_result(CASE, linear(), schedule(F=t)) for t in (range(6), (2, 3, 4, 5, 9, 10)))


def test_a_drone_counts_each_time_that_it_comes_over_and_hovers_only_in_the_air():
    places = exposure.by_place(CASE, HELD, DIRECT)
    assert places.to_numpy().tolist() == [["Ash", 2, 2, 0, 0], ["Elm", 1, 1, 1.5, 0], ["Oak", 0, 0, 0, 0]]
    assert exposure.by_square(CASE, HELD, exposure.OVERFLIGHTS) == {"x0y0z0": 1, "x1y0z0": 2, "x2y0z0": 1}
    assert headlines.exposure(places, "Elm") == (
        "Elm ranks 2 of 3 places, with 1 overflight (baseline: 1) and 1.5 min of hovering (baseline: 0)."
    )
    assert headlines.exposure(places, "Oak") == "No drone flies over Oak (baseline: 0)."
