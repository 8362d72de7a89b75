"""A mission is flown as the drone would fly it: its waits, its way home, its descent and its end."""

import json

import pytest

from tests.importers.samples import item, litchi, plan, waypoint_list


@pytest.mark.parametrize(
    ("name", "file", "options", "length", "duration", "top"),
    [
        ("wpml-finish-action", "auto-land.wpml", {}, 3230, 363, 50),
        ("wpml-finish-action", "first-waypoint.wpml", {}, 6459, 686, 50),
        ("wpml-finish-action", "go-home.wpml", {}, 6459, 726, 100),
        ("wpml-egm96-global-height", "egm96-global.kml", {}, 3230, 403, 100),
        ("wpml-egm96-global-height", "egm96-own.kml", {}, 3230, 403, 100),
        ("plan-alternate-landing", "alternate-landing.plan", {}, 6934, 498, 80),
        ("plan-alternate-landing", "one-landing.plan", {}, 6934, 498, 80),
        ("plan-estimate-speed", "estimate-speed.plan", {"speed": 12}, 3230, 309, 50),
        ("plan-estimate-speed", "estimate-speed.plan", {}, 3230, 686, 50),
        ("plan-terrain-valley", "valley.plan", {}, 3230, 686, 50),
        ("wpl-jump-tag", "jump-tag.waypoints", {"speed": 10}, 8074, 847, 50),
        ("wpl-jump-tag", "jump.waypoints", {"speed": 10}, 8074, 847, 50),
        ("wpl-default-speed", "speed-default.waypoints", {"speed": 10}, 3230, 686, 50),
    ],
)
def test_length_duration_and_height(measured, folder, name, file, options, length, duration, top):
    assert measured(*folder(name, file), **options) == (length, duration, top)


@pytest.mark.parametrize(
    ("options", "minutes"),
    [
        ({"start": "08:00"}, [0, 21]),
        ({"start": "08:00", "depart": {"file": "5"}}, [5, 26]),
        ({"depart": {"file": "08:00"}}, [0, 21]),
        ({"start": "08:00", "repeat": 30}, [0, 21, 30, 51]),
    ],
)
def test_the_way_back_leaves_after_the_wait(load, folder, options, minutes):
    scenario = load(*folder("mission-land-and-wait"), **options).scenario
    assert [flight.departure for flight in scenario.flights] == minutes
    assert f"{scenario.geometry.start_time:%R}" == "08:00"
    assert scenario.flights[1].origin == scenario.flights[0].destination


def test_a_load_is_placed_through_the_lower_layer(load, folder):
    def descents(content):
        [flight] = load(content, cell_size=1000, battery=0).scenario.flights
        return sum(sector.endswith("z0") for sector, _ in flight.route[1:-1])

    assert list(map(descents, folder("plan-payload-place"))) == [0, 1]


def test_a_load_is_lowered_no_further_than_the_item_says(load):
    [flight] = load(plan(item(22, 0), item(94, 900, params=(20, 0, 0, 0)), item(20))).scenario.flights
    assert {point[3] for point in flight.trajectory} == {0, 40, 60}


def test_a_survey_that_follows_the_terrain(measured):
    items = [item(16, 500, height=400, frame=0), item(16, 500, 100, height=100, frame=0)]
    survey = {"Items": items, "CameraCalc": {"DistanceMode": 3, "DistanceToSurface": 60}}
    assert measured(plan(item(22, 0), {"TransectStyleComplexItem": survey})) == (600, 108, 60)


def test_a_mission_that_is_too_high_gets_advice_that_works(load, measured, folder, said):
    [content] = folder("mission-too-high")
    assert "reaches 628 m; if the ground lies higher, use --reference sea" in said(load(content))
    assert measured(content, reference="sea", ground=560) == (807, 149, 68)


def test_commands_that_may_move_the_drone_are_named(load, said):
    wait, photo, climb = item(93, params=(-1, 14, 30, 0)), item(203), item(113)
    remarks = said(load(waypoint_list(item(22, 0), wait, photo, climb, item(16, 900))))
    assert "'command 93 (wait for a time of day)', 'command 113' are not read" in remarks
    assert "not read" not in said(load(plan(), litchi(), json.loads(plan())))
