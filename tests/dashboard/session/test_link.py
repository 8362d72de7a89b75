import pytest

from tests.samples import queue
from tfmp import Settings
from tfmp.dashboard.session.link import START, START_SETTINGS, decode, encode
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.stories import STORIES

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


def test_operations_and_the_rule_survive_in_any_order():
    recipe = START.recipe.replace(round_trips=True, priority_share=0.1, buffer=2, step_seconds=20)
    draft = Draft(recipe=recipe.with_leads({"East": 90}))
    settings = Settings(method="first-filed", booking_window=30)
    assert decode(dict(reversed(encode(draft, settings).items()))) == (draft, settings, [])


def test_warehouses_are_written_as_the_first_release_wrote_them():
    address = {"warehouses": '[["Shop",3.0,4.5,12.0]]'}
    draft, settings, notices = decode(address | {"utm_source": "mail"})
    assert (draft.recipe.warehouses[0].rate, notices) == (12, [])
    assert encode(draft, settings) == address


def test_a_link_tells_nothing_of_a_loaded_scenario():
    chosen = {"flight": "Secret Air 1", "place": "Balma", "budget": "9"}
    assert encode(Draft(loaded=queue(2)), START_SETTINGS.replace(alpha=2), chosen) == {
        "alpha": "2.0",
        "view.budget": "9",
        "file": "1",
    }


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
        ("method", "textbook"),
        ("booking_window", "5"),
        ("step_seconds", "7"),
        ("warehouses", '[["A",1,1,1,1,1,1,1,1,1,2,1,50,1]]'),
    ],
    ids=lambda text: text[:12],
)
def test_a_mangled_part_falls_back_alone(name, value):
    draft, settings, notices = decode({name: value, "epsilon": "0.2"})
    assert (draft, settings) == (START, START_SETTINGS.replace(epsilon=0.2))
    assert len(notices) == 1
