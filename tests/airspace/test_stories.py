import pytest

from tfmp import solve
from tfmp.airspace.stories import STORIES


@pytest.mark.parametrize("name", STORIES)
def test_each_story_builds_and_has_a_schedule(name):
    story = STORIES[name]
    scenario, left_out = story.draft.build()
    result = solve(scenario, story.settings.replace(effort=0.01))
    assert not left_out and len(result.flights) == len(scenario.flights) > 50
    assert any(flight.option for flight in result.flights) == story.settings.reroute
