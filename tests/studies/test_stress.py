import math
import random
from collections import Counter

import pytest

from tests.samples import (
    closure,
    crossing,
    fanning_out,
    flight,
    linear,
    on_paths,
    queue,
    random_scenario,
    scenario,
)
from tfmp import Capacity, Settings, solve
from tfmp.model import Plan, limits
from tfmp.model.capacity import CapacityTable
from tfmp.model.checks.feasibility import conflicting_pairs
from tfmp.model.schedule import load, requested
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.replay import Replay
from tfmp.studies.stress import Stress


def study(case, runner, settings=None, **fields):
    result = solve(case, settings or linear())
    return Stress.of(Sampler.of(case), result, **fields).finish(runner).answer.to_frame().set_index("late")


def test_one_late_flight_knocks_on_down_a_queue():
    case = scenario(*(flight(f"F{k}", k, "A") for k in range(3)), flight("apart", 0, "B"))
    replay = Replay(case, [requested(own) for own in case.flights])
    assert (replay.conflicts([1, 0, 0, 5]), replay.waits([1, 0, 0, 5])) == (2, [0, 1, 1, 0])


@pytest.mark.parametrize(("end", "wait"), [(5, 3), (limits.LAST_STEP, math.inf)])
def test_a_late_flight_waits_out_a_closure(end, wait):
    case = queue(1, capacity_changes=[closure("A", 2, end)])
    replay = Replay(case, [requested(case.flights[0])])
    assert (replay.conflicts([2]), replay.waits([2])) == (1, [wait])


@pytest.mark.parametrize("seed", range(30))
def test_conflicts_and_waits_agree_with_the_models_own_load(seed):
    case, chance = random_scenario(seed, flights=6), random.Random(seed)
    plans, room = [requested(own) for own in case.flights], CapacityTable(case)
    late, replay = [chance.randint(0, 3) for _ in plans], Replay(case, plans)

    def in_conflict(shifts):
        moved = [Plan(0, tuple(t + shift for t in plan.times)) for plan, shift in zip(plans, shifts)]
        cells = [load([own], {own.id: plan}) for own, plan in zip(case.flights, moved)]
        used = sum(cells, Counter())
        return sum(any(used[cell] > room.at(*cell) for cell in own) for own in cells)

    assert replay.conflicts(late) == in_conflict(late)
    assert in_conflict([own + wait for own, wait in zip(late, replay.waits(late))]) == 0


@pytest.mark.parametrize("settings", [linear(reroute=True), Settings(horizon=2, popup_fraction=0.5)])
def test_with_no_lateness_nothing_happens(village, runner, settings):
    table = study(village, runner, settings, late=[0, 2], draws=7)
    calm, bad = table.filter(regex="^(flights_in_conflict|knock_on_delay)").to_numpy()
    assert not calm.any() and bad[:4].all() and list(table["draws"]) == [7, 7]


def test_the_chance_of_a_conflict_is_the_one_worked_out(runner):
    # Exponential lateness of mean 1, rounded at random, is 0 with chance 1/e and k with (e − 2 + 1/e)/e^k.
    chances = [1 / math.e] + [(math.e - 2 + 1 / math.e) / math.e**k for k in range(1, 50)]
    row = study(queue(2), runner, late=[1], draws=4000).loc[1]
    for buffer in range(3):
        # The second leaves 1 + buffer steps after the first. If they meet, one of the two waits a step.
        meeting = sum(a * b for a, b in zip(chances, chances[1 + buffer :]))
        assert row[f"planned_delay_buffer_{buffer}"] == (1 + buffer) / 2
        for name, expected in (("flights_in_conflict", meeting), ("knock_on_delay", meeting / 2)):
            column = f"{name}_buffer_{buffer}"
            assert row[column] == pytest.approx(expected, abs=1.5 * row[f"{column}_margin"])


@pytest.mark.parametrize("seed", range(10))
def test_on_separated_paths_a_conflict_is_a_loss_of_distance(seed):
    case, chance = on_paths(random_scenario(seed, flights=6), seed), random.Random(seed)
    case = case.replace(capacity=Capacity(sector=9, departure=9, arrival=9), capacity_changes=())
    bare = case.replace(separation=case.separation.replace(margin_seconds=0))
    plans = [requested(each) for each in case.flights]
    late, replay = [chance.choice([0, 1, 2, 30, 31]) for _ in plans], Replay(case, plans)

    def in_conflict(shifts):
        moved = {f.id: Plan(0, (f.departure + shift,)) for f, shift in zip(case.flights, shifts)}
        return len({name for pair in conflicting_pairs(bare, moved) for name in pair})

    assert replay.conflicts([0] * 6) == in_conflict([0] * 6) and replay.conflicts(late) == in_conflict(late)
    assert in_conflict([shift + wait for shift, wait in zip(late, replay.waits(late))]) == 0


def test_on_separated_paths_a_wider_margin_takes_the_buffers_place(runner):
    answer = Stress.of(Sampler.of(crossing()), solve(crossing()), late=[1], draws=200).finish(runner).answer
    row = answer.to_frame().iloc[0]
    assert [row[f"planned_delay_buffer_{steps}"] for steps in range(3)] == [0.5, 1, 1.5]
    assert row["flights_in_conflict_buffer_0"] > row["flights_in_conflict_buffer_2"] > 0
    assert answer.sentences[2].startswith("With a 90 s margin, a drone waits 30 seconds more")


def test_its_badge_is_that_of_all_its_schedules(runner):
    study = Stress.of(Sampler.of(queue(2)), solve(queue(2)), draws=1).prepared(runner)
    unproved = study.schedules[2].replace(search={"gap": 0.67, "proved": 0})
    study = study.replace(schedules=[*study.schedules[:2], unproved])
    found = study.findings(Sample(study.jobs(0)[0].do()))
    assert (found["quality"], found["proved"]) == (
        "2 of 3 searches proved optimal, the rest within 67.0%",
        False,
    )


def test_separated_paths_meet_only_when_take_offs_are_late(runner):
    table = study(crossing(), runner, late=[0, 1], draws=20)
    assert table.loc[0, "encounters"] == 0 < table.loc[1, "encounters"]
    # There are two drones, so one encounter puts all of them in conflict.
    assert table.loc[1, "encounters"] == table.loc[1, "flights_in_conflict"]
    assert "encounters" not in study(queue(2), runner, late=[1], draws=1)


def test_a_late_take_off_is_no_conflict_inside_the_operators_own_hub():
    plans = [Plan(0, (0, 1)), Plan(0, (1, 2))]
    assert [Replay(fanning_out(hubs=hubs), plans).conflicts([1, 0]) for hubs in ({}, {"depot": 300})] == [
        2,
        0,
    ]
