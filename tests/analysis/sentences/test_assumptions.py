"""Assumptions follow the scenario in force."""

from datetime import datetime

from tests.samples import queue
from tfmp import Separation
from tfmp.analysis.sentences import assumptions
from tfmp.importers.api import import_files
from tfmp.scenarios.cities import find_city
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.recipe import Recipe

SHORT = Recipe(minutes=10)


def test_raised_limits_replace_what_the_importer_assumed(tmp_path):
    (file := tmp_path / "trips.csv").write_text(
        "id,departure,origin_lat,origin_lon,destination_lat,destination_lon\nA,08:00,43.6,1.44,43.62,1.46\n"
    )
    raised = Draft(loaded=import_files(file)).with_limits(max_delay=40, capacity=3).build()[0]
    text = " ".join(assumptions.in_force(raised))
    assert "each hold 3 drones" in text and "The maximum delay is 40 min" in text
    assert not any(stale in text for stale in ("holds 1", "25 min", "1970"))


def test_a_dated_scenario_says_its_date(village):
    dated = village.replace(geometry=village.geometry.replace(start_time=datetime(2025, 6, 14, 8)))
    assert "The schedule starts on 14 June 2025 at 08:00." in assumptions.in_force(dated)


def test_separated_paths_name_their_distances_and_no_sector_limit():
    scenario = Draft(recipe=SHORT.replace(separation=Separation())).build()[0]
    assert "150 m sideways or 30 m in height" in assumptions.airspace(scenario)
    assert "sector" not in " ".join(assumptions.in_force(scenario))


def test_the_battery_that_is_offered_flies_every_round_trip():
    recipe = SHORT.replace(round_trips=True)
    scenario, left_out = Draft(recipe=recipe).build()
    asked = len(scenario.flights) + len(left_out)
    assert assumptions.missing_flights(scenario) == (
        f"{len(left_out)} of {asked} flights are left out, because the battery does not last the trip."
    )
    longer, none = Draft(recipe=recipe.replace(battery_minutes=assumptions.battery_needed(left_out))).build()
    assert (len(longer.flights), none) == (asked, [])


def test_edits_keep_the_traffic_id_and_another_city_or_file_does_not():
    draft = Draft(recipe=SHORT)
    edited = draft.with_recipe(SHORT.replace(step_seconds=30, separation=Separation())).with_limits(
        capacity=3
    )
    usual, same, lyon = (each.build()[0] for each in (draft, edited, draft.in_city(find_city("Lyon")[0])))
    assert usual.traffic_id == same.traffic_id
    others = usual, lyon, queue(3), queue(2)
    assert len({each.traffic_id for each in others}) == len(others)
