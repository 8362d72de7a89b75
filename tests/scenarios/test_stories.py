import pytest

from tfmp import solve
from tfmp.scenarios import inputs
from tfmp.scenarios.stories import STORIES


@pytest.mark.parametrize("name", sorted(STORIES.keys() - {"metropolis"}))
def test_each_story_builds_and_has_a_schedule(name):
    story = STORIES[name]
    scenario, left_out = story.draft.build()
    result = solve(scenario, story.settings.replace(effort=0.01))
    assert not left_out and len(result.flights) == len(scenario.flights) > 50
    assert any(flight.option for flight in result.flights) == story.settings.reroute


def mean_delays(name, **settings):
    story = STORIES[name]
    result = solve(story.draft.build()[0], story.settings.replace(effort=0.01, **settings))
    return result.to_frame().groupby("operator")["total_delay"].mean()


def test_the_hospital_waits_least():
    assert mean_delays("hospital").idxmin() == "Hospital"


def test_the_early_filer_gains_until_there_is_a_booking_window():
    assert mean_delays("early")["North"] < mean_delays("early", booking_window=10)["North"]


def test_the_permit_story_moves_to_a_city_on_the_coast_with_its_terms():
    story = STORIES["permit"]
    changes = {"city": "Sydney", "profile": "18=1", "rate": 10, "Newcomer.rate": 10}
    scenario, left_out = inputs.apply(story.draft, story.settings, changes).draft.build()
    assert scenario.hubs.keys() == {"North hub", "South hub", "West hub", "Newcomer"} and not left_out
    assert scenario.source.city == "Sydney" and scenario.operators == ("Incumbent", "Newcomer")


def test_the_metropolis_keeps_a_map_that_holds_its_hubs_in_another_city():
    story = STORIES["metropolis"]
    recipe = inputs.apply(story.draft, story.settings, {"city": "Madrid"}).recipe
    assert recipe.city.size_km == (48, 39) and len(set(recipe.depots.values())) == 180
    assert recipe.expected_flights == 4500
