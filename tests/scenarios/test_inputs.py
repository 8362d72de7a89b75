"""The table of inputs: reading, changing and comparing the inputs of a run."""

import shlex

import pytest

import tfmp
from tfmp import InputError, Settings
from tfmp.airspace.hubs import pads_of
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.inputs import Setup
from tfmp.scenarios.recipe import Recipe
from tfmp.scenarios.stories import STORIES
from tfmp.studies.framework.sampler import Sampler

LOW = Setup(Draft(recipe=Recipe(minutes=10)), Settings())
LOADED = Setup(Draft(loaded=tfmp.toulouse(minutes=10)), Settings())
PERMIT = Setup(STORIES["permit"].draft, STORIES["permit"].settings)


def test_every_field_of_the_recipe_and_the_settings_has_an_entry_with_help():
    assert inputs.SOLVER.keys() == Settings.model_fields.keys()
    assert all(inputs.find(field).help for field in Recipe.model_fields.keys() - {"warehouses"})


@pytest.mark.parametrize("setup", [LOW, LOADED, PERMIT])
def test_an_input_that_is_set_to_its_own_value_as_text_changes_nothing(setup):
    names = [name for name in inputs.INPUTS if name not in ("map_of", "districts", "depots", "close")]
    if setup.draft.recipe:
        names += [f"{setup.recipe.warehouses[0].name}.{column}" for column in inputs.DEPOT_TERMS]
    entries = [inputs.find(name, setup.draft) for name in names]
    typed = {entry.name: entry.text(entry.get(setup)) for entry in entries if entry.applies(*setup)}
    assert len(typed) > 12 and inputs.apply(*setup, typed) == setup


@pytest.mark.parametrize("setup", [LOW, LOADED])
def test_each_usual_value_can_be_set_and_read_back(setup):
    for entry in (entry for entry in inputs.INPUTS.values() if entry.applies(*setup)):
        for value in entry.usual:
            assert inputs.value_of(*inputs.apply(*setup, {entry.name: value}), entry.name) == value


def test_the_order_of_the_changes_does_not_matter():
    start = inputs.apply(*PERMIT, {"Newcomer.opens": "09:00", "Newcomer.closes": "12:00"})
    changes = {"Newcomer.opens": "14:00", "Newcomer.closes": "6 pm", "radius": 9, "battery_minutes": "30"}
    forwards = inputs.apply(*start, changes)
    assert forwards == inputs.apply(*start, dict(reversed(changes.items())))
    assert (forwards.recipe.warehouses[-1].closes, forwards.recipe.radius_km) == ("18:00", 9)


def test_the_common_rate_keeps_proportions_and_starts_no_idle_depot():
    changed = inputs.apply(*inputs.apply(*PERMIT, {"West hub.rate": 8}), {"rate": 20})
    assert [depot.rate for depot in changed.recipe.warehouses] == pytest.approx([28, 28, 4, 0])


@pytest.mark.parametrize(
    ("setup", "changes", "message"),
    [
        (
            LOW,
            {"sector_capasity": 2},
            "sector_capasity: is not an input; the nearest names are sector_capacity",
        ),
        (LOW, {"opens": "9:00"}, "opens: is not an input; a depot's own is DEPOT.opens"),
        (LOW, {"Nort.rate": 2}, "Nort.rate: there is no depot 'Nort'; the nearest names are North"),
        (LOW, {"North.cap": 2}, "North.cap: a depot has no term 'cap'"),
        (LOW, {"alpha": "0.5"}, "alpha: should be a number from 1 to 1,000, not '0.5'"),
        (LOW, {"pads": 2.5}, "pads: should be a whole number from 1 to"),
        (LOW, {"step": 45}, "step: should be 60, 30, 20 or 10, not 45"),
        (LOW, {"North.latitude": 48.85}, "North.latitude: the depot North is 57.*off the map of Toulouse"),
        (LOW, {"weight": 1}, "weight: has no effect without a fairness measure"),
        (LOW, {"depots": "depots.csv"}, "depots: names a file"),
        (LOW, {"profile": "9=0"}, "profile: every hour has a weight of 0"),
        (LOADED, {"rate": 30}, "rate: applies to generated traffic"),
        (LOADED, {"North.rate": 30}, "North.rate: applies to generated traffic"),
        (PERMIT, {"sector_capacity": 2}, "sector_capacity: has no effect on separated paths"),
        (PERMIT, {"horizon": 5}, "horizon: has no effect under 'First filed, first served'"),
        (PERMIT, {"radius": 9}, "radius: .* on a battery of 20 min a round trip reaches only 8.5 km"),
    ],
)
def test_a_fault_gets_one_message_that_starts_with_the_input(setup, changes, message):
    with pytest.raises(InputError, match=f"^{message}"):
        inputs.apply(*setup, changes)


def test_traffic_from_a_file_takes_limits_notice_and_pads_and_keeps_its_source():
    changes = {"sector_capacity": 2, "buffer": 1, "pads": 3, "lead": "5,North=20", "max_delay": 9}
    draft = inputs.apply(*LOADED, changes).draft
    scenario = draft.build()[0]
    assert (scenario.capacity.sector, scenario.buffer, scenario.max_delay) == (2, 1, 9)
    assert set(pads_of(scenario).values()) == {3} and draft.loaded == LOADED.draft.loaded
    assert all(f.departure - f.filed == (20 if f.operator == "North" else 5) for f in scenario.flights)


def test_a_shifted_grid_gives_the_same_routes_to_generated_and_to_loaded_traffic():
    changes = {"grid_shift": "250,600", "pads": 2}
    generated, loaded = (inputs.apply(*setup, changes).draft.build()[0] for setup in (LOW, LOADED))
    assert generated.problem_id == loaded.problem_id
    assert [f.route for f in generated.flights] != [f.route for f in LOADED.draft.loaded.flights]


def test_another_step_can_keep_the_horizon_and_the_buffer_in_minutes():
    setup = inputs.apply(*LOW, {"horizon": 10, "buffer": 1})
    assert inputs.in_steps_of(*setup, 20) == {"step": 20, "horizon": 30, "buffer": 3}


@pytest.mark.parametrize(
    "changes",
    [
        {"rate": 30, "alpha": 2},
        {"North.rate": 55, "East.height_metres": 80},
        {"airspace": "paths", "lead": 10, "method": "first-filed"},
        {"grid_shift": (500, 0), "radius": 3},
    ],
)
def test_the_differences_between_two_runs_are_the_changes_that_were_made(changes):
    assert inputs.differences(LOW, inputs.apply(*LOW, changes)) == changes


def test_a_studys_command_holds_every_input_that_was_changed():
    sampler = Sampler.of("low", profile="meals", speed=25, pads=4, grid_shift=(250, 0), round_trips=True)
    assert shlex.split(sampler.arguments) == shlex.split(
        "--preset low --profile meals --speed 25 --round-trips --pads 4 --grid-shift 250,0"
    )
