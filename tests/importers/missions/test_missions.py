"""Each format of mission, flown at its own speeds. A climb or descent of 60 m takes 24 s."""

import pytest

from tests.importers.samples import archive, at, item, litchi, plan, square, waylines, waypoint_list, wpml
from tfmp.model import InputError

UP = item(22, 0)
SURVEY = {
    "complexItemType": "survey",
    "TransectStyleComplexItem": {"Items": [item(16, 500), item(16, 500, 100)]},
}
LAPS = item(16, 100, label=2), item(16, 0), item(177, params=(2, 2, 0, 0))
FLOWN = {
    "Litchi": (litchi(), 1500, 100 + 30 + 100),
    "Litchi in feet": (litchi("ft", 196.85), 1500, 230),
    "Litchi through a spreadsheet": (litchi().replace("30000", '"30,000"').replace("-1", "(1)"), 1500, 230),
    "home half missing": (plan().replace("[45.75,", "[null,"), 2400, 240),
    "return to launch": (plan(), 2400, 240),
    "survey": (plan(UP, SURVEY), 600, 60),
    "jump": (plan(UP, *LAPS), 600, 60),
    "above sea level": (plan(item(16, 500, height=230, frame=0)), 500, 50),
    "WPL": (waypoint_list(), 900, 150 + 20),
    "WPML": (wpml(), 800, 100 + 15),
    "WPML above the ellipsoid": (wpml("WGS84", 280), 800, 115),
    "waylines alone": (waylines(), 800, 115),
}


@pytest.mark.parametrize("kind", FLOWN)
def test_length_duration_and_height(measured, kind):
    content, metres, seconds = FLOWN[kind]
    assert measured(content) == (metres, seconds + 48, 60)


def test_a_waypoint_that_has_lost_its_latitude_is_refused(load):
    with pytest.raises(InputError, match=r"and 0, 4\.85 are too far apart"):
        load(plan().replace(str(at(0, 1200)[0]), "null"))


def test_a_mapping_mission_is_no_zone(load):
    assert not load(wpml()).zones


def test_sea_level_heights_below_home_get_a_remark(load, measured, said):
    content = waypoint_list(item(16, 600, frame=0))
    assert measured(content) == (600, 30 + 48, 60)
    assert "below the home at 170 m" in said(load(content))


def test_heights_from_the_ellipsoid_need_a_ground(load, measured):
    with pytest.raises(InputError, match="--ground"):
        load(waylines("WGS84", 280))
    assert measured(waylines("WGS84", 280), ground=220) == (800, 163, 60)


def test_a_geofence_closes_its_exclusions_and_not_its_inside(load):
    fence = {
        "polygons": [{"inclusion": True, "polygon": [corner[::-1] for corner in square(0, side=3000)]}],
        "circles": [{"inclusion": False, "circle": {"center": at(900), "radius": 50}}],
    }
    imported = load(plan(fence=fence))
    assert len(imported.scenario.flights) == 1
    assert [zone.name for zone in imported.zones] == ["file: exclusion fence 2"]


def test_departures_and_repeats_come_from_the_user(load):
    missions = archive(**{"a.csv": litchi(), "b.plan": plan(), "c.kmz": wpml()})
    scenario = load(
        missions, start="08:00", depart={"b": "08:04", "c": "7"}, repeat=10, repeat_for=20
    ).scenario
    departures = {flight.id: flight.departure for flight in scenario.flights}
    assert departures == {"a #1": 0, "b #1": 4, "c #1": 7, "a #2": 10, "b #2": 14, "c #2": 17}
    assert scenario.geometry.start_time.hour == 8
    with pytest.raises(InputError, match="no flight without a time is called 'd'"):
        load(missions, depart={"d": "1"})


def test_short_missions_get_sectors_to_match(load):
    assert load(wpml()).scenario.geometry.grid.cell_metres == 500
    assert load(wpml(), cell_size=1000).scenario.geometry.grid.cell_metres == 1000
