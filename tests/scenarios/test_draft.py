import pytest

from tests.samples import closure, queue
from tfmp import InputError, Separation
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.generator import generate
from tfmp.scenarios.recipe import Recipe

RECIPE = Recipe(minutes=5)
PLAIN, _ = generate(RECIPE)
EXTRA = ExtraFlight(id="Mine", operator="Me", origin="North", east_km=4.5, north_km=9.5, departure=2)


@pytest.fixture(params=[Draft(recipe=RECIPE), Draft(loaded=PLAIN)], ids=["recipe", "loaded"])
def draft(request):
    return request.param


def test_with_no_edits_it_gives_its_source(draft):
    assert draft.build() == (PLAIN, [])


def test_removing_a_flight_leaves_the_others(draft):
    assert draft.replace(removed=[PLAIN.flights[0].id]).build()[0].flights == PLAIN.flights[1:]


def test_an_added_flight_is_flown_to_its_site(draft):
    scenario, _ = draft.replace(added=[EXTRA]).build()
    *others, mine = scenario.flights
    assert tuple(others) == PLAIN.flights
    assert (mine.id, mine.departure, mine.route[-1][0]) == ("Mine", 2, "x4y9z0")
    assert scenario.geometry.vertiports[mine.destination] == (4500, 9500)


def test_a_capacity_change_is_added(draft):
    change = closure("x8y12z0", 0, 3)
    assert draft.replace(changes=[change]).build()[0].capacity_changes == (change,)


def test_a_loaded_flight_is_offered_a_way_round_a_new_closure():
    changes = [closure(f"x{x}y{y}z{z}", 0, 60) for x in range(5, 11) for y in (6, 7) for z in (0, 1)]
    closed, (scenario, _) = {c.resource for c in changes}, Draft(loaded=PLAIN, changes=changes).build()
    gained = [(old, new) for old, new in zip(PLAIN.flights, scenario.flights) if old != new]
    assert gained
    for old, new in gained:
        *kept, detour = new.alternatives
        assert new.replace(alternatives=kept) == old and all(closed & set(dict(o.route)) for o in old.options)
        assert not closed & set(dict(detour.route)) and detour.duration + detour.max_airborne == 20
    later = [change.replace(start=200, end=260) for change in changes]
    assert Draft(loaded=PLAIN, changes=later).build()[0].flights == PLAIN.flights


def test_limits_only_ever_raise_capacity(draft):
    scenario, _ = draft.with_limits(max_delay=40, capacity=1).build()
    assert scenario == PLAIN.replace(max_delay=40)
    assert dict(draft.with_limits(capacity=3).build()[0].capacity) == dict.fromkeys(dict(PLAIN.capacity), 3)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"east_km": 17}, "outside the grid"), ({"id": PLAIN.flights[0].id}, "already a flight called")],
)
def test_an_impossible_flight_is_refused(draft, change, words):
    with pytest.raises(InputError, match=words):
        draft.replace(added=[EXTRA.replace(**change)]).build()


def test_a_flight_from_nowhere_is_left_out():
    scenario, (left_out,) = Draft(loaded=queue(1), added=[EXTRA]).build()
    assert (
        scenario.flights == queue(1).flights
        and left_out[:2] == ("Mine", "off-map")
        and scenario.requested == 2
    )


@pytest.mark.parametrize("sources", [{}, {"recipe": RECIPE, "loaded": PLAIN}])
def test_it_has_exactly_one_source(sources):
    with pytest.raises(InputError, match="either a recipe or a loaded scenario"):
        Draft(**sources)


def test_going_to_separated_paths_and_back_changes_nothing():
    roomy = RECIPE.replace(sector_capacity=3)
    for draft in (Draft(recipe=roomy), Draft(loaded=generate(roomy)[0])):
        separated = draft.with_separation(Separation()).with_separation(Separation(margin_seconds=5))
        scenario, _ = separated.build()
        assert scenario.separation.margin_seconds == 5 and scenario.capacity.sector > len(scenario.flights)
        assert (draft.format_version, separated.format_version) == (1, 3 if draft.recipe else 4)
        assert separated.with_separation(None) == draft
