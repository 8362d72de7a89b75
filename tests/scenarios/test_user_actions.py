"""Random sequences of a user's actions, on generated and imported traffic, lose nothing."""

import random
from collections import Counter

import pytest

from tests.scenarios.actions import ACTIONS, INDEPENDENT, STARTS
from tfmp.dashboard.session import state
from tfmp.dashboard.session.workspace import open_file, saved
from tfmp.model import limits
from tfmp.scenarios.draft import Draft

each_start = pytest.mark.parametrize("start", STARTS)
SEEDS, STEPS = 3, 8


@pytest.fixture
def visit(tmp_path, monkeypatch):
    monkeypatch.setenv("TFMP_WORK", str(tmp_path))
    numbers = iter(range(1000))

    def begin(start):
        work = state.opened({"minutes": "1"}, f"{next(numbers):032x}")
        work.edit(STARTS[start](), source=True)
        return work

    return begin


def check_every_request_is_accounted_for(work):
    """The requests are those of the source, which are drawn again on a map of another size."""
    asked, unflyable = Draft(recipe=work.draft.recipe, loaded=work.draft.loaded).build()
    scenario, ids = work.scenario, [*asked.by_id, *(request.id for request in unflyable)]
    added = [extra.id for extra in work.draft.added]
    assert sorted([*scenario.by_id, *(request.id for request in work.left_out)]) == sorted([*ids, *added])
    assert len(scenario.flights) + sum(entry.count for entry in scenario.dropped) == asked.requested + len(
        added
    )
    in_file = {entry.cause: entry.count for entry in work.draft.loaded.dropped} if work.draft.loaded else {}
    causes = Counter(request.cause for request in work.left_out) + Counter(in_file)
    assert {entry.cause: entry.count for entry in scenario.dropped} == causes
    shut = {c.resource for c in scenario.capacity_changes if not c.capacity and c.end >= limits.LAST_STEP}
    assert not shut & {sector for flight in scenario.flights for sector, _ in flight.route}


@each_start
@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_request_and_edit_is_accounted_for_and_can_be_undone(visit, start, seed):
    draw, work = random.Random(f"{start} {seed}"), visit(start)
    source, traffic, made, states = work.draft.loaded, work.scenario.traffic_id, [], [work.scenario]
    while len(made) < STEPS:
        action = draw.choice(ACTIONS)(draw, work)
        if action is None or (draft := action.edit(work)) == work.draft:
            continue
        in_force = [
            earlier for earlier in made if earlier.name != "reopening" and earlier.holds(work.scenario)
        ]
        work.edit(draft, taking_back=action.takes_back)
        assert action.holds(work.scenario), action.name
        for earlier in in_force:
            if not (earlier.holds(work.scenario) or earlier.name in action.replaces):
                assert action.may_lose and earlier.called in "".join(work.notices), (
                    earlier.name,
                    action.name,
                )
        check_every_request_is_accounted_for(work)
        assert (work.draft.loaded, work.scenario.traffic_id) == (source, traffic)
        made.append(action)
        states.append(work.scenario)

    elsewhere = visit(start)
    open_file(elsewhere, saved(work).encode(), "workspace.json")
    assert (elsewhere.draft, elsewhere.scenario) == (work.draft, work.scenario)
    reloaded = state.opened(work.address, work.secret)
    assert (reloaded.draft, reloaded.scenario) == (work.draft, work.scenario)
    for before in states[-2::-1]:
        work.undo()
        assert work.scenario == before
    assert not work.notices


@each_start
@pytest.mark.parametrize("seed", range(SEEDS))
def test_independent_edits_give_the_same_scenario_in_any_order(visit, start, seed):
    draw, one, other = random.Random(f"order {start} {seed}"), visit(start), visit(start)
    actions = [action for make in draw.sample(INDEPENDENT, 5) if (action := make(draw, one))]
    for work, order in ((one, actions), (other, actions[::-1])):
        for action in order:
            work.edit(action.edit(work))
    assert one.scenario == other.scenario, [action.name for action in actions]
    assert all(action.holds(one.scenario) for action in actions)
