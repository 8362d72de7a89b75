"""From trips to flights, with their alternatives, and again once zones are added."""

from dataclasses import replace

import pytest

from tfmp.airspace.planner import Planner, Trip, UnflyableError
from tfmp.airspace.replanning import with_zones
from tfmp.model import Capacity, CapacityChange, Flight, Geometry, Grid, Scenario, Zone
from tfmp.model.limits import LAST_STEP

GRID = Grid(latitude=43.6, longitude=1.44, columns=9, rows=9, layers=2)
TRIP = Trip("F", "Alpha", "west", "east", start=(1500, 4500), end=(7500, 4500), departure=3, height=50)


def closed(*sectors, start=0, end=LAST_STEP):
    return [CapacityChange(kind="sector", resource=s, start=start, end=end, capacity=0) for s in sectors]


def sectors(option):
    return [sector for sector, _ in option.route]


def test_a_flight_climbs_cruises_and_descends():
    flight = Planner(GRID).fly(TRIP)
    assert sectors(flight) == [f"x{column}y4z0" for column in range(1, 8)]
    assert [(t, z) for t, _, _, z in flight.trajectory] == [
        (0, 0),
        (25, 0),
        (45, 50),
        (345, 50),
        (365, 0),
        (390, 0),
    ]
    assert (flight.departure, flight.max_airborne) == (3, 20 - flight.duration)


def test_the_battery_bounds_the_flight_and_its_holding():
    steps = Planner(GRID).fly(TRIP).duration
    assert Planner(GRID, battery_minutes=steps).fly(TRIP).max_airborne == 0
    assert Planner(GRID, battery_minutes=None).fly(TRIP).max_airborne is None
    with pytest.raises(UnflyableError, match=f"battery: it needs {steps} min and has {steps - 1}"):
        Planner(GRID, battery_minutes=steps - 1).fly(TRIP)


def test_alternatives_go_above_and_to_each_side_and_none_is_shorter():
    flight = Planner(GRID).fly(TRIP)
    above, left, right = flight.alternatives
    assert "x4y4z1" in sectors(above)
    assert "x4y5z0" in sectors(left)
    assert "x4y3z0" in sectors(right)
    for option in flight.alternatives:
        assert flight.duration <= option.duration == 20 - option.max_airborne


def test_no_route_crosses_a_permanent_closure():
    flight = Planner(GRID, changes=closed("x4y4z0", "x4y5z0")).fly(TRIP)
    assert "x4y3z0" in sectors(flight)
    assert "x4y4z1" in sectors(flight.alternatives[0])
    assert not {"x4y4z0", "x4y5z0"} & {sector for option in flight.options for sector in sectors(option)}


def test_a_passing_closure_is_flown_through_and_detours_avoid_it():
    shut = {f"x4y{row}z0" for row in (3, 4, 5)}
    flight = Planner(GRID, changes=closed(*shut, start=0, end=30)).fly(TRIP)
    assert flight.route == Planner(GRID).fly(TRIP).route
    assert [shut & set(sectors(option)) for option in flight.alternatives] == [set()] * 3


@pytest.mark.parametrize(
    ("shut", "reason"),
    [
        (["x1y4z0"], "its origin is in x1y4z0"),
        (["x7y4z0"], "its destination is in x7y4z0"),
        ([f"x4y{row}z0" for row in range(9)], "no way through"),
        ([f"x4y{row}z0" for row in range(1, 8)], "too far for the battery"),
    ],
)
def test_an_unflyable_trip_says_why(shut, reason):
    with pytest.raises(UnflyableError, match=reason):
        Planner(GRID, battery_minutes=10, changes=closed(*shut)).fly(TRIP)


def test_a_trip_that_goes_nowhere_stays_in_its_sector():
    assert Planner(GRID, changes=closed("x4y4z0")).fly(replace(TRIP, end=TRIP.start)).route == (
        ("x1y4z0", 2),
    )


def test_added_zones_reroute_planned_flights_and_leave_out_tracks():
    planner = Planner(GRID)
    track = planner.follow([(0, 1500, 4500, 50), (300, 7500, 4500, 50)])
    flights = [
        planner.fly(TRIP),
        planner.fly(replace(TRIP, id="clear", start=(1500, 500), end=(7500, 500))),
        Flight(id="track", operator="A", origin="a", destination="b", departure=0, **dict(track)),
    ]
    capacity = Capacity(sector=1, departure=1, arrival=1)
    before = Scenario(max_delay=5, capacity=capacity, flights=flights, geometry=Geometry(grid=GRID))
    zone = Zone(name="Z", polygons=[[[(4200, 4200), (4800, 4200), (4500, 4800)]]])
    after, left_out = with_zones(before, [zone])
    assert after.flights == (Planner(GRID, changes=after.capacity_changes).fly(TRIP), flights[1])
    assert after.geometry.zones == (zone,)
    assert [(each.id, each.cause, each.sector) for each in left_out] == [("track", "closed", "x4y4z0")]


@pytest.mark.parametrize("changes", [[], closed("x4y4z0", "x7y1z0"), closed("x4y5z0", "x4y3z0", end=20)])
def test_flying_many_trips_together_gives_what_each_gives_alone(changes):
    planner = Planner(GRID, changes=changes)
    ends = [(7500, 4500), (7500, 1500), (1600, 4400), (8900, 8900)]
    trips = [replace(TRIP, end=end, stay=stay) for end in ends for stay in (None, 90)]

    def alone(trip):
        try:
            return planner.fly(trip)
        except UnflyableError as error:
            return str(error)

    together = [
        str(flown) if isinstance(flown, UnflyableError) else flown for flown in planner.fly_all(trips)
    ]
    assert together == [alone(trip) for trip in trips]
    assert {type(flown) for flown in together} == {Flight, str}
