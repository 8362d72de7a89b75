import secrets

import pytest

from tests.samples import closure, queue
from tfmp import InputError, Settings, solve
from tfmp.dashboard.session import link, saved_session
from tfmp.dashboard.session.starting_points import STARTS
from tfmp.dashboard.session.state import opened
from tfmp.dashboard.session.workspace import open_file, saved
from tfmp.io import store
from tfmp.io.answer import Answer, Table
from tfmp.io.chosen import Chosen
from tfmp.io.documents import scenario_text
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.stories import STORIES

SMALL = {"minutes": "5"}
OWN = Draft(loaded=queue(3).replace(name="Secret plan"))


def new(address=SMALL):
    return opened(address, secrets.token_hex(16))


def restarted(work, address=None):
    """The same browser on a server that remembers nothing but its disk."""
    work.save()
    store._open.clear()
    return opened(work.address if address is None else address, work.secret)


def pin(work, name):
    result = solve(work.scenario, Settings(method="fcfs"))
    work.pinned[name] = Run(name=name, scenario=work.scenario, result=result)
    return result


def test_own_files_edits_pins_and_choices_outlast_a_restart():
    work = new()
    work.edit(OWN, source=True)
    result = pin(work, "Before")
    work.edit(OWN.replace(changes=[closure("A", 0, 2)]))
    work.use_settings(work.settings.replace(alpha=2))
    work.choices["layer"], work.private_choices["compare_before"] = "1", "Before"
    back = restarted(work)
    assert back.store is not work.store and not back.missing
    assert (back.scenario, back.settings, back.address) == (work.scenario, work.settings, work.address)
    assert (back.choices, back.private_choices) == (work.choices, work.private_choices)
    assert back.pinned["Before"].result == result and back.title == "Secret plan, edited"
    back.undo()
    assert back.draft == back.source == OWN
    back.undo()
    assert back.draft.recipe.minutes == 5 and not back.history


def test_a_kept_schedule_that_no_link_holds_outlasts_a_restart():
    work = new(SMALL | {"horizon": "2"})
    question = work.scenario, work.settings
    work.chosen.put(*question, chosen := Chosen(results=[solve(*question)], how="stopped"))
    assert restarted(work).chosen.get(*question) == chosen
    work.chosen.drop(*question)
    assert restarted(work).chosen.get(*question) is None


@pytest.mark.parametrize("old", [False, True], ids=["today's link", "the first release's"])
def test_another_visitor_gets_neither_the_work_nor_another_scenario(old):
    work = new()
    work.edit(OWN, source=True)
    pin(work, "Mine")
    work.save()
    address = {"file": "1"} if old else work.address
    assert "Secret" not in str(address) and work.secret not in str(address)
    other = new(address)
    assert other.missing and other.address == address
    assert not (other.pinned or other.history or other.drafts.latest())


def test_the_scenario_file_completes_a_link():
    work = new()
    work.edit(OWN.replace(changes=[closure("A", 0, 2)]), source=True)
    other = new(work.address)
    mark = other.missing
    open_file(other, scenario_text(work.scenario).encode(), "sent.json")
    assert not other.missing and not other.history
    assert other.scenario.fingerprint.startswith(mark.partition("-")[0])


def test_a_link_shows_its_own_scenario_and_the_visitors_stays_within_reach():
    work = new()
    work.edit(OWN, source=True)
    back = restarted(work, {"minutes": "4"})
    assert back.draft.recipe.minutes == 4
    assert back.drafts.latest()[work.key] == "Secret plan"
    back.undo()
    assert back.draft == OWN


def test_a_private_flights_name_is_kept_but_in_no_link():
    work = new()
    work.edit(OWN, source=True)
    work.choices |= {"flight": "Secret 1", "budget": "9"}
    assert restarted(work).choices == work.choices and "Secret" not in str(work.address)
    work.edit(link.START, source=True)
    assert work.address == {"view.budget": "9"}


def test_looking_and_sliding_write_nothing():
    work = new()
    work.use_settings(work.settings.replace(alpha=5))
    work.choices["layer"] = "0"
    work.save()
    assert not work.store.folder.exists()


def test_two_tabs_share_their_pins():
    work = new()
    tab = opened({"minutes": "4"}, work.secret)
    pin(work, "One")
    pin(tab, "Two")
    assert list(work.pinned) == list(tab.pinned) == ["One", "Two"]


def test_what_a_story_sets_ends_with_it_and_undo_brings_it_back():
    work = new()
    usual = work.settings
    work.edit(STORIES["stadium"].draft, source=True)
    assert work.settings == usual.replace(reroute=True)
    assert new(work.address).title == "Match at the stadium"
    work.edit(STORIES["early"].draft, source=True)
    assert work.settings == usual.replace(method="first-filed")
    work.use_settings(filed := work.settings.replace(booking_window=5))
    work.edit(STARTS["low"].draft, source=True)
    assert work.settings == usual
    work.undo()
    assert (work.title, work.settings) == ("Filing hours ahead", filed)


def test_the_horizon_and_the_weight_keep_their_minutes_at_another_step():
    work = new(SMALL | {"horizon": "10"})
    work.edit(work.draft.with_recipe(work.draft.recipe.replace(step_seconds=20)))
    assert work.settings.weight == pytest.approx(0.4 * 3**1.05)
    assert work.settings.horizon == 30
    work.undo()
    assert (work.settings.horizon, work.settings.weight) == (10, 0.4)


def test_an_edit_that_cannot_be_built_changes_nothing():
    work = new()
    address = work.address
    far = ExtraFlight(id="Far", operator="North", origin="North", east_km=99, north_km=1, departure=0)
    with pytest.raises(InputError, match="outside the grid"):
        work.edit(work.draft.replace(added=[far]))
    assert (work.address, work.history) == (address, [])


def test_only_the_latest_files_are_kept_and_undo_skips_the_rest(monkeypatch):
    monkeypatch.setattr(saved_session, "MOST_LOADED", 2)
    work = new()
    for count in (1, 2, 3):
        work.edit(Draft(loaded=queue(count)), source=True)
    assert len(list(work.store.folder.glob("scenarios.*"))) == 2
    work.undo()
    assert len(work.scenario.flights) == 2
    work.undo()
    assert work.draft.recipe


def test_a_workspace_carries_operations_the_rule_pins_and_studies():
    work = new(SMALL | {"round_trips": "True", "buffer": "1", "method": "first-filed", "booking_window": "5"})
    pin(work, "Queue")
    table = Table(columns=["Rule"], rows=[["fcfs"]])
    words = {"study": "rules", "question": "Which?", "scenario": "Ours", "sentences": ["This."], "method": []}
    work.answers["rules"] = Answer(charts=[], shown=table, table=table, draws=2, **words)
    other = new({})
    open_file(other, saved(work).encode(), "workspace.json")
    assert other.address == work.address
    assert (dict(other.pinned), dict(other.answers)) == (dict(work.pinned), dict(work.answers))
    other.undo()
    assert (other.draft, other.settings) == (link.START, link.START_SETTINGS)
