"""Flown tracks keep to the trajectory's line and to the schedule's steps."""

import numpy as np
import pytest
import shapely

import tfmp
from tests.samples import flight, scenario, schedule
from tfmp.airspace.routes import visits
from tfmp.airspace.tracks import flown_tracks, has_tracks
from tfmp.model import Geometry, Grid, Plan
from tfmp.model.schedule import as_requested

GEOMETRY = Geometry(grid=Grid(latitude=0, longitude=0, columns=3, rows=1, layers=1))
LINE = (0, 500, 500, 50), (75, 2000, 500, 50)


def test_a_drone_enters_each_sector_on_its_step_and_hovers_half_way_through():
    case = scenario(flight("F", 1, ["x0y0z0", "x1y0z0"], trajectory=LINE), geometry=GEOMETRY)
    assert flown_tracks(case, as_requested(case))["F"][:, :2].tolist() == [
        [60, 500],
        [120, 1000],
        [180, 2000],
    ]
    held = flown_tracks(case, schedule(F=[2, 3, 6]))["F"]
    assert held[:, :2].tolist() == [[120, 500], [180, 1000], [210, 1500], [330, 1500], [360, 2000]]
    assert flown_tracks(case)["F"][:, :2].tolist() == [[60, 500], [135, 2000]]


@pytest.mark.parametrize("fields", [{}, {"step_seconds": 20, "round_trips": True}])
@pytest.mark.filterwarnings("ignore:.*cannot be served")
def test_generated_flights_keep_their_line_and_their_steps_on_every_route(fields):
    case = tfmp.toulouse(minutes=10, **fields)
    plans = {}
    for number, request in enumerate(case.flights):
        due = request.unimpeded(option := number % len(request.options))
        plans[request.id] = Plan(option, tuple(time + 2 + k // 3 for k, time in enumerate(due)))
    for name, track in flown_tracks(case, plans).items():
        option, seconds = (
            case.by_id[name].options[plans[name].option],
            np.array(plans[name].times) * case.step_seconds,
        )
        line = np.array(option.trajectory)
        assert shapely.distance(shapely.points(track[:, 1:3]), shapely.LineString(line[:, 1:3])).max() < 1e-6
        assert (track[0, 0], track[-1, 0], track[:, 3].max()) == (seconds[0], seconds[-1], line[:, 3].max())
        entered = {
            (visit.sector, round(visit.entry, 3)) for visit in visits(track.tolist(), case.geometry.grid, 0)
        }
        assert {(sector, time) for (sector, _), time in zip(option.route, seconds)} <= entered


def test_with_no_map_each_sector_takes_its_share_of_the_line():
    case = scenario(flight("F", 0, "ABB", trajectory=LINE), flight("unknown", 0, "A"))
    tracks = flown_tracks(case, as_requested(case))
    assert list(tracks) == ["F"] and tracks["F"][:, :2].tolist() == [[0, 500], [60, 1000], [180, 2000]]
    assert has_tracks(case) and not has_tracks(case.replace(flights=case.flights[1:]))


def test_a_route_with_no_trajectory_goes_through_the_middle_of_its_cells():
    (track,) = flown_tracks(scenario(flight("F", 0, ["x0y0z0", "x1y0z0"]), geometry=GEOMETRY)).values()
    assert track[:, :2].tolist() == [[0, 500], [30, 500], [60, 1000], [90, 1500], [120, 1500]]
