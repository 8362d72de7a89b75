"""What a closure for good costs, on one flight whose way round is known."""

from tests.samples import district
from tfmp import Settings, solve
from tfmp.analysis.sentences import headlines
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.recipe import Recipe, Warehouse


def test_the_way_round_is_measured_and_those_under_it_are_named():
    outlines = [district("Block", 5, 4, 8, 9), district("Top", 5, 9, 8, 12), district("Far", 0, 0, 2, 2)]
    recipe = Recipe(warehouses=[Warehouse(name="Shop", east_km=1, north_km=7, rate=0)], districts=outlines)
    trips = [
        ExtraFlight(id=name, operator="Shop", origin="Shop", east_km=east, north_km=7, departure=0)
        for name, east in (("past", 12), ("inside", 6))
    ]
    open_sky = Draft(loaded=Draft(recipe=recipe, added=trips).build()[0])
    closed = open_sky.with_places_closed(["Block"])
    scenario, left_out = closed.build()
    reference = closed.reference(left_out).build()[0]
    results = [solve(each, Settings(method="fcfs")) for each in (scenario, reference)]
    # Round the north: 2 × √(3.99² + 2.01²) + 3.02 = 11.96 km for 11, which is 48 s more at 20 m/s.
    unedited = Run(name="Open", scenario=reference, result=results[1])
    assert headlines.edits(closed, scenario, results[0], unedited) == (
        "Closing Block for good leaves the average wait at 0 seconds. "
        "Besides the waiting, 1 flight goes a longer way, by 960 m (48 seconds of flying) on average. "
        "With that flying added, the average delay is 48 seconds, against 0 seconds before. "
        "Drones pass more often over Top (once, up from 0)."
    )
