"""The two crossing drones show what their labels promise."""

import pytest

from tfmp import Separation
from tfmp.airspace.kinds import with_separation
from tfmp.dashboard.learn.crossing import CROSSINGS, outcome, two_drones


# Under sectors and then on separated paths: the steps that Bee waits, and whether the two meet.
@pytest.mark.parametrize(
    ("crossing", "expected"),
    list(zip(CROSSINGS, [[(0, True), (1, False)], [(1, False), (1, False)], [(1, False), (0, False)]])),
)
def test_sectors_can_miss_an_encounter_or_hold_a_drone_for_nothing(crossing, expected):
    outcomes = [outcome(with_separation(two_drones(crossing), kind)) for kind in (None, Separation())]
    assert [(wait, closest.horizontal_metres < 150) for _, wait, closest in outcomes] == expected
