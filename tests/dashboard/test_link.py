import pytest

from tests.samples import queue
from tfmp import Settings
from tfmp.airspace.draft import Draft, ExtraFlight
from tfmp.airspace.stories import STORIES
from tfmp.dashboard.link import START, START_SETTINGS, decode, encode

EXTRA = ExtraFlight(id="a&b=é", operator="North", origin="North", east_km=3, north_km=4.5, departure=7)


def test_the_start_needs_no_words():
    assert encode(START, START_SETTINGS) == {}


@pytest.mark.parametrize(
    "draft",
    [*(story.draft for story in STORIES.values()), START.replace(added=[EXTRA], removed=["East-001"])],
)
@pytest.mark.parametrize(
    "settings", [Settings(), Settings(alpha=1.5, horizon=5, popups="replan", reroute=True)]
)
def test_a_view_survives_its_link(draft, settings):
    assert decode(encode(draft, settings)) == (draft, settings, [])


def test_a_loaded_scenario_is_said_to_be_missing():
    draft, settings, notices = decode(encode(Draft(loaded=queue(2)), Settings(alpha=2)))
    assert (draft, settings.alpha) == (START, 2)
    assert "only a file can hold" in notices[0]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha", "0.5"),
        ("weight", "nan"),
        ("fairness", "kind"),
        ("seed", ""),
        ("minutes", "50000"),
        ("changes", '[["sector"'),
        ("changes", "[" * 5000),
        ("warehouses", "[[1]]"),
        ("removed", "7"),
        ("time_limit", "9999"),
    ],
    ids=lambda text: text[:12],
)
def test_a_mangled_part_falls_back_alone(name, value):
    draft, settings, notices = decode({name: value, "epsilon": "0.2"})
    assert (draft, settings) == (START, START_SETTINGS.replace(epsilon=0.2))
    assert len(notices) == 1
