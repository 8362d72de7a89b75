"""Where separated paths block each other, and what a delayed flight is told."""

import pytest

from tests.samples import crossing
from tfmp import Separation, Settings, solve, toulouse
from tfmp.analysis.blocking import requested_conflicts
from tfmp.analysis.compare import waiting_by_sector
from tfmp.analysis.explain import Explainer
from tfmp.analysis.sentences import headlines
from tfmp.model import Geometry, Grid
from tfmp.model.checks.feasibility import conflicting_pairs
from tfmp.model.schedule import as_requested

GRID = Grid(latitude=0, longitude=0, columns=3, rows=3, layers=1, cell_metres=400)


def test_a_late_flight_is_told_whom_it_would_have_met_and_the_map_shades_the_crossing():
    sky = crossing(geometry=Geometry(grid=GRID))
    explainer = Explainer(sky, solve(sky, Settings(method="fcfs")))
    assert "it would have come too close to east " in explainer.story("north")[1]
    assert waiting_by_sector(sky, explainer) == {"x1y1z0": 1}
    assert requested_conflicts(sky) == {"x1y1z0": 1}
    assert "1 pair of them would break the separation" in headlines.demand(sky, {})


def test_with_no_map_the_place_is_a_sector_of_the_route():
    sky = crossing()
    assert Explainer(sky, solve(sky, Settings(method="fcfs"))).story("north")[1].endswith("east in sector A.")


@pytest.mark.parametrize("method", ["fcfs", "first-filed"])
def test_in_a_queue_every_step_of_waiting_has_a_flight_in_the_way(method):
    sky = toulouse("high", minutes=10, step_seconds=30, separation=Separation(), lead={"East": 20})
    result = solve(sky, Settings(method=method))
    waits = [wait for _, wait in Explainer(sky, result).blocked]
    assert sum(wait.reason == "conflict" for wait in waits) == result.totals.total_delay > 20
    assert sum(requested_conflicts(sky).values()) == len(conflicting_pairs(sky, as_requested(sky)))
