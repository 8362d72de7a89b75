"""Time lost, against figures worked out by hand and against the flown tracks."""

import pytest

from tests.samples import crossing, flight, scenario, schedule
from tfmp import Separation, Settings, solve
from tfmp.airspace.tracks import flown_tracks
from tfmp.model.figures.time_lost import mean_time_lost, time_lost
from tfmp.scenarios.generator import generate
from tfmp.scenarios.recipe import Recipe


def test_sectors_add_their_rounding_to_the_delay_and_paths_do_not():
    quick = flight("F", 2, "AB", trajectory=[(0, 0, 0, 50), (45, 900, 0, 50)])
    late = schedule(F=[3, 4, 5])
    assert mean_time_lost(scenario(quick), late) == pytest.approx(1 + 75 / 60)
    assert mean_time_lost(scenario(quick, separation=Separation()), late) == pytest.approx(1)
    assert mean_time_lost(crossing(), schedule(east=[0, 1], north=[1, 2])) == 0.5


def test_a_flight_with_no_trajectory_loses_its_delay():
    assert mean_time_lost(scenario(flight("F", 0, "AB")), schedule(F=[1, 2, 4])) == 2
    assert mean_time_lost(scenario(), {}) == 0


@pytest.mark.parametrize("separation", [None, Separation()])
def test_it_is_how_much_later_the_flown_track_ends(separation):
    sky = generate(Recipe(minutes=8, step_seconds=30, separation=separation).at_rate(50))[0]
    plans = solve(sky, Settings(method="first-filed", reroute=True)).schedule
    flown, free = flown_tracks(sky, plans), flown_tracks(sky)
    later = [(flown[f.id][-1, 0] - free[f.id][-1, 0]) / 60 for f in sky.flights]
    assert [time_lost(sky, f, plans[f.id]) for f in sky.flights] == pytest.approx(later) and max(later) > 0.4
