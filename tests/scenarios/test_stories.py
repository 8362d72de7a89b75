import pytest

from tfmp import solve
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
