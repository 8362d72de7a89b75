"""Following, stopping and continuing a search."""

import pytest

from tfmp import Settings, toulouse
from tfmp.model.checks.feasibility import violations
from tfmp.solver import solve_within
from tfmp.solver.proof.relaxation import WarmStart

HARD = Settings(fairness="reversals", weight=10, effort=1000)


@pytest.fixture(scope="module")
def dense():
    return toulouse("high").replace(max_delay=60)


def test_a_stop_returns_the_best_schedule_so_far_unproved(dense):
    told = []
    result = solve_within(dense, HARD, stopped=lambda: len(told) >= 2, report=told.append)
    assert result.status == "feasible" and 0 < result.gap <= 1
    assert told[0].objective >= told[1].objective >= result.objective
    assert not any(any(violations(dense, each.schedule, HARD)) for each in (*told, result))


def test_a_stopped_rolling_run_still_schedules_every_flight(dense):
    settings = HARD.replace(horizon=10, popups="replan", popup_fraction=0.2)
    result = solve_within(dense, settings, stopped=lambda: True)
    assert result.status == "feasible" and not any(violations(dense, result.schedule, settings))


def test_a_search_never_ends_worse_than_its_start(city, solved):
    result = solve_within(city, Settings(), start=solved.schedule, stopped=lambda: True)
    assert result.objective == pytest.approx(solved.objective)


def test_the_last_position_bounds_the_first_answer_and_leaves_the_finished_one_alone(city):
    warm_start, moved, cold, warm = WarmStart(), Settings(alpha=4, effort=0.1), [], []
    solve_within(city, Settings(effort=0.1), warm_start=warm_start)
    alone = solve_within(city, moved, report=cold.append)
    resumed = solve_within(city, moved, report=warm.append, warm_start=warm_start)
    assert cold[0].bound < 0.5 * alone.bound and 0.9 * alone.bound < warm[0].bound <= alone.objective
    assert resumed.replace(seconds=0) == alone.replace(seconds=0)


def test_the_position_of_a_tighter_sky_is_not_resumed(city):
    warm_start, told = WarmStart(), []
    solve_within(city, Settings(effort=0.1), warm_start=warm_start)
    roomy = city.replace(capacity=city.capacity.replace(sector=2))
    solve_within(
        roomy, Settings(effort=0.1), stopped=lambda: bool(told), report=told.append, warm_start=warm_start
    )
    assert warm_start.last and told[0].bound == 0


def test_a_time_limit_too_short_to_search_still_gives_a_schedule(dense):
    assert solve_within(dense, HARD.replace(time_limit=0.001)).status == "feasible"
