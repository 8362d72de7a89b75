"""An edit never overwrites its source, and a scenario knows where it came from."""

import json

import numpy as np
import pytest

from tests.scenarios.actions import STARTS, degrees, imported, is_closed, orders, zone_file
from tfmp.airspace.projection import to_degrees
from tfmp.analysis.sentences import assumptions
from tfmp.io.documents import parse_scenario, scenario_text
from tfmp.io.migrations import same_traffic, without_facts
from tfmp.model import CapacityChange, Cause, Settings, limits
from tfmp.scenarios import inputs
from tfmp.scenarios.cities import TOULOUSE
from tfmp.scenarios.depots import with_depot_moved
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.lost_edits import lost_edits
from tfmp.scenarios.recipe import Recipe
from tfmp.scenarios.restrictions import restrictions

WALL = zone_file("Wall", 8.1, -1, 8.4, 9.2)
LOW = zone_file("Low", 7.2, 5.2, 9.8, 8.8, floor="40 m")
LATER = zone_file("Later", 8.1, 4, 8.4, 9, start="2025-06-02 09:10", end="2025-06-02 09:20")


def with_zone(draft, text):
    current = draft.build()[0]
    return imported(text, current=current).added_to(draft, current)


def all_reopened(draft):
    for restriction in restrictions(draft.build()[0]):
        draft = draft.reopening(restriction)
    return draft


def shut(sector):
    return CapacityChange(kind="sector", resource=sector, start=0, end=limits.LAST_STEP, capacity=0)


@pytest.mark.parametrize("zones", [WALL, LOW, LATER], ids=["past the edge", "low", "timed"])
def test_zones_give_the_same_scenario_with_the_flights_or_after_them_and_can_be_reopened(zones):
    plain, both = STARTS["imported"](), imported(orders(), zones)
    together, in_turn = both.draft(), with_zone(plain, zones)
    assert together.build() == in_turn.build() != plain.build()
    assert both.annotated.problem_id == together.build()[0].problem_id
    assert both.annotated.dropped == together.build()[0].dropped
    assert all_reopened(together) == all_reopened(in_turn) == plain


def test_the_map_grows_to_leave_a_way_round_a_zone_that_came_later():
    plain = STARTS["imported"]()
    scenario, _ = with_zone(plain, zone_file("Short wall", 8.1, 1, 8.4, 7.9)).build()
    assert scenario.geometry.grid.rows > plain.loaded.geometry.grid.rows
    assert scenario.geometry.grid.has_lines_of(plain.loaded.geometry.grid) and is_closed(scenario, (8.2, 1.5))


def test_a_flight_that_a_zone_stops_is_noted_with_the_zone_and_the_place():
    notes = imported(orders(), WALL).annotated.notes
    assert any("closed throughout by the zone 'Wall' (near " in note for note in notes)


def test_a_zone_never_straightens_a_path():
    corners = [degrees(*point)[::-1] for point in ((4, 4), (9, 4), (9, 9), (4, 4))]
    line = json.dumps({"type": "LineString", "coordinates": corners})
    plain = imported(line, start="2025-06-02 08:00").draft()
    [flight] = plain.loaded.flights
    assert (flight.kind, flight.speed, flight.battery_minutes) == ("path", 20, 20)
    assert with_zone(plain, LATER).build()[0].flights == (flight,)
    scenario, [request] = plain.with_changes([shut(flight.route[3][0])]).build()
    assert not scenario.flights and (request.cause, request.sector) == (Cause.CLOSED, flight.route[3][0])


def test_a_flight_of_unknown_kind_is_never_reshaped():
    corners = [degrees(*point)[::-1] for point in ((4, 4), (9, 4), (9, 9))]
    for points in (corners, corners[:2]):
        old = without_facts(imported(json.dumps({"type": "LineString", "coordinates": points})).source)
        scenario, [request] = Draft(loaded=old).with_changes([shut(old.flights[0].route[2][0])]).build()
        assert request.cause == Cause.CLOSED and scenario.traffic_id == old.traffic_id


@pytest.mark.parametrize("fields", [{}, {"round_trips": True, "battery_minutes": 40}, {"layers": 1}], ids=str)
def test_a_closure_stops_no_more_trips_of_an_old_file_than_of_a_new_one(fields):
    new = Draft(recipe=Recipe(minutes=10, **fields)).build()[0]
    known, old = (
        Draft(loaded=each).with_places_closed(["Toulouse centre"]).build()[0]
        for each in (new, without_facts(new))
    )
    assert old.problem_id == known.problem_id
    assert any(flight.route != new.by_id[flight.id].route for flight in old.flights)


def test_a_grid_shift_is_an_edit_that_keeps_the_others_on_their_ground():
    plain = STARTS["imported"]()
    extra = ExtraFlight(id="Extra", operator="West", origin="West", east_km=3, north_km=3, departure=0)
    edited = with_zone(plain.with_flight(extra), WALL)
    base = inputs.Setup(edited, Settings())
    moved = inputs.apply(*base, {"grid_shift": "250,600"})
    assert moved.draft.loaded == plain.loaded and inputs.differences(base, moved) == {
        "grid_shift": (250, 600)
    }
    assert inputs.apply(*moved, {"grid_shift": "0,0"}) == base
    before, after = edited.build()[0], moved.draft.build()[0]
    assert is_closed(after, (8.2, 5)) and after.requested == before.requested
    sites = [
        to_degrees(each.geometry.grid, *each.geometry.vertiports["Site Extra"]) for each in (before, after)
    ]
    assert np.allclose(*sites, rtol=0, atol=1e-4)
    assert all_reopened(moved.draft) == plain.with_flight(extra).with_grid_shift((250, 600))
    zoned_later = with_zone(plain.with_flight(extra).with_grid_shift((250, 600)), WALL).build()[0]
    assert [f.route for f in zoned_later.flights] == [f.route for f in after.flights]


def test_a_zone_of_a_saved_scenario_stays_reopened_on_a_shifted_grid():
    saved = Draft(loaded=imported(orders(), zone_file("Z", 8.1, 6.1, 8.9, 6.9)).annotated)
    draft = all_reopened(saved).with_grid_shift((500, 500))
    assert draft == all_reopened(saved.with_grid_shift((500, 500))) and not draft.build()[0].capacity_changes


def test_an_added_flight_files_with_the_notice_that_its_operator_was_given():
    extra = ExtraFlight(id="Extra", operator="West", origin="West", east_km=3, north_km=3, departure=20)
    draft = inputs.apply(STARTS["imported"]().with_flight(extra), Settings(), {"lead": "West=15"}).draft
    assert draft.build()[0].by_id["Extra"].filed == 5
    assert inputs.apply(draft, Settings(), {"lead": None}).draft == STARTS["imported"]().with_flight(extra)


def test_a_zone_keeps_its_time_of_day_when_traffic_is_generated_on_its_map():
    demand = Recipe(profile=[float(8 <= hour < 10) for hour in range(24)]).at_rate(1)
    scenario = with_zone(STARTS["imported"](), LATER).with_generated_traffic(demand).build()[0]
    assert [each.state(scenario) for each in restrictions(scenario)] == ["closed from 09:10 to 09:20"]


def test_reopening_a_zone_of_a_saved_scenario_straightens_its_trips():
    plain, saved = (
        STARTS["imported"]().loaded,
        imported(orders(), zone_file("Z", 8.1, 6.1, 8.3, 6.3)).annotated,
    )
    reopened = all_reopened(Draft(loaded=saved))
    scenario = reopened.build()[0]
    assert reopened.loaded == saved and not scenario.capacity_changes and not scenario.geometry.zones
    assert all(f.route == plain.by_id[f.id].route for f in scenario.flights)
    assert any(f.route != plain.by_id[f.id].route for f in saved.flights)


def test_a_smaller_map_names_the_edits_that_are_off_it():
    extra = ExtraFlight(id="Far", operator="West", origin="West", east_km=0.5, north_km=7, departure=0)
    before = STARTS["generated"]().with_changes([shut("x0y0z0")]).with_flight(extra)
    before = before.with_places_closed(["Balma"])
    after = before.in_city(TOULOUSE.with_size(14, 12))
    assert lost_edits(before, before.build()[0], after, after.build()[0]) == [
        "a closure or limit of sectors",
        "the added flight “Far”",
    ]


def test_a_depot_in_closed_sky_is_named():
    draft = STARTS["generated"]().with_changes([shut("x5y5z0")])
    scenario, left_out = draft.with_recipe(with_depot_moved(draft.recipe, "North", (5500, 5500))).build()
    assert assumptions.grounded_depots(scenario).startswith("No flight can leave North,")
    assert {request.cause for request in left_out if request.operator == "North"} == {Cause.CLOSED}


def test_traffic_is_known_by_its_content_and_not_by_its_name():
    ours, theirs = (imported(orders(count)).annotated for count in (12, 11))
    assert ours.name == theirs.name and not same_traffic(ours, theirs)
    assert same_traffic(ours, imported(orders(), WALL).annotated.replace(name="Other"))
    renamed = STARTS["generated"]().build()[0].replace(name="For the council")
    assert "invented" in assumptions.traffic(renamed) and "around Toulouse" in assumptions.traffic(renamed)
    assert "invented" not in assumptions.traffic(ours.replace(name="Toulouse, seed 1"))


def test_the_facts_need_no_newer_file_and_another_programs_keys_still_pass():
    scenario = STARTS["generated"]().build()[0]
    document = json.loads(scenario_text(scenario))
    assert document["version"] == 1 and parse_scenario(json.dumps(document).encode(), "f") == scenario
    assert [(entry["cause"], entry["count"]) for entry in document["dropped"]] == [
        ("battery", scenario.requested - len(scenario.flights))
    ]
    document["source"], document["flights"][0]["kind"] = "our survey", "medical"
    foreign = parse_scenario(json.dumps(document).encode(), "f")
    assert (foreign.source, foreign.flights[0].kind, foreign.flights[1].kind) == (None, None, "trip")


def test_a_closure_keeps_its_time_of_day_when_the_days_hours_change():
    def day_from(hour):
        return Recipe(profile=[float(hour <= each < 13) for each in range(24)]).at_rate(1)

    closure = CapacityChange(kind="sector", resource="x5y5z0", start=30, end=90, capacity=0)
    draft = Draft(recipe=day_from(10)).with_changes([closure])
    for hour in (8, 12):
        moved = draft.with_recipe(day_from(hour))
        scenario = moved.build()[0]
        assert [each.state(scenario) for each in restrictions(scenario)] == ["closed from 10:30 to 11:30"]
        assert not lost_edits(draft, draft.build()[0], moved, scenario)
        assert moved.with_recipe(day_from(10)) == draft
