import psutil
import pytest

from tests.processes import eventually, workers
from tests.samples import linear, queue
from tfmp import Settings, solve, toulouse
from tfmp.execution import pool
from tfmp.execution.cache import ResultCache
from tfmp.execution.service import Service
from tfmp.execution.task import Task

# It would search for many minutes.
ENDLESS = Task(toulouse("high"), Settings(fairness="reversals", weight=10, time_limit=900))


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    started = Service(ResultCache(tmp_path_factory.mktemp("results")), workers=1)
    yield started
    started.close()


@pytest.fixture
def service(running, monkeypatch):
    monkeypatch.setattr(pool, "SLICE_SECONDS", 900)
    yield running
    for visitor in ("ann", "bob", "cat", "dan"):
        running.follow(visitor, [])


def finished(service, task, visitor="ann"):
    (solve,) = service.follow(visitor, [task])
    eventually(lambda: not solve.running)
    return solve


def searching(service, **options):
    (solve,) = service.follow("ann", [ENDLESS], **options)
    eventually(lambda: solve.best and solve.search.started)
    return solve


def test_a_finished_solve_comes_from_the_cache(service):
    task = Task(queue(3), Settings())
    first = finished(service, task)
    (again,) = service.follow("bob", [task])
    assert first.best.totals.total_delay == 3
    assert again.complete and again.best == first.best == service.cache.get(task)


def test_equal_requests_share_a_solve_until_the_last_visitor_moves_on(service):
    solve = searching(service)
    assert service.follow("bob", [ENDLESS]) == [solve]
    service.follow("ann", [])
    assert solve.running
    assert finished(service, Task(queue(4), Settings()), "bob").complete
    assert not (solve.running or solve.complete or solve.failure)
    assert service.cache.get(ENDLESS) is None


def test_a_search_that_nobody_watches_is_stopped(service):
    watching = [True]
    solve = searching(service, watching=lambda: watching[0])
    watching[0] = False
    eventually(solve.search.future.done)
    assert not (solve.complete or solve.failure or service.waiting)


def test_in_the_queue_visitors_get_a_first_answer_and_a_shared_search_goes_first(service):
    searching(service)
    alone, together = Task(queue(5), Settings()), Task(queue(5), Settings(alpha=2))
    (lone,), (popular,) = service.follow("bob", [alone]), service.follow("cat", [together])
    service.follow("dan", [together])
    eventually(lambda: lone.best and popular.best and popular.urgency() > lone.urgency())
    assert not lone.search.started and lone.running
    service.follow("ann", [])
    eventually(lambda: lone.complete and popular.complete)
    assert popular.search.started < lone.search.started


def test_a_first_answer_comes_from_the_last_setting_but_the_finished_one_does_not(service, city):
    before = finished(service, Task(city, Settings())).best
    searching(service)
    (moved,) = service.follow("bob", [Task(city, linear())])
    assert (moved.best.totals.total_delay, moved.trusted) == (before.totals.total_delay, False)
    service.follow("ann", [])
    eventually(lambda: moved.complete)
    assert moved.best.schedule == solve(city, linear()).schedule


def test_a_preset_has_a_schedule_before_any_search(service):
    searching(service)
    (preset,) = service.follow("bob", [Task(toulouse(), Settings())])
    assert preset.trusted and preset.running and not preset.preview
    assert (preset.best.status, preset.best.bound) == ("feasible", None)


def test_a_killed_worker_is_replaced_and_its_best_schedule_kept(service):
    solve = searching(service)
    for worker in workers(psutil.Process()):
        worker.kill()
    eventually(lambda: not solve.running)
    assert "crashed" in solve.failure
    assert len(solve.best.flights) == len(ENDLESS.scenario.flights)
    assert service.cache.get(ENDLESS) is None
    assert finished(service, Task(queue(6), Settings())).best.status == "optimal"


def test_a_long_search_holds_nobody_up_past_its_slice(service, monkeypatch):
    long = searching(service)
    monkeypatch.setattr(pool, "SLICE_SECONDS", 0.2)
    assert finished(service, Task(queue(7), Settings()), "bob").complete and long.running
