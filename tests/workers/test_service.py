import contextlib
import subprocess
import sys
import time

import psutil
import pytest

from tests.samples import queue
from tfmp import Settings, toulouse
from tfmp.io.cache import ResultCache
from tfmp.studies.task import Task
from tfmp.workers.pool import Job, Pool
from tfmp.workers.service import Service

# It would search for many minutes.
ENDLESS = Task(toulouse("high"), Settings(fairness="reversals", weight=10, time_limit=900))


def eventually(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def workers(parent):
    found = []
    for child in parent.children():
        with contextlib.suppress(psutil.Error):
            found += [child] * ("tfmp.workers.worker" in child.cmdline())
    return found


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    started = Service(ResultCache(tmp_path_factory.mktemp("results")), workers=1)
    yield started
    started.follow("ann", [])
    started.close()


def finished(service, task, visitor="ann"):
    (solve,) = service.follow(visitor, [task])
    eventually(lambda: not solve.running)
    return solve


def searching(service):
    (solve,) = service.follow("ann", [ENDLESS])
    eventually(lambda: solve.best and solve.jobs[0].started)
    return solve


def test_a_finished_solve_comes_from_the_cache(service):
    task = Task(queue(3), Settings())
    first = finished(service, task)
    (again,) = service.follow("bob", [task])
    assert first.best.totals.total_delay == 3
    assert (again.best, again.jobs) == (first.best, [])


def test_equal_requests_share_a_solve_until_the_last_visitor_moves_on(service):
    solve = searching(service)
    assert service.follow("bob", [ENDLESS]) == [solve]
    service.follow("ann", [])
    assert not solve.jobs[0].cancelled
    assert finished(service, Task(queue(4), Settings()), "bob").complete
    assert not solve.running and not solve.complete
    assert service.cache.get(ENDLESS) is None


def test_a_visitor_in_the_queue_gets_a_first_answer(service):
    searching(service)
    (queued,) = service.follow("bob", [Task(queue(5), Settings())])
    eventually(lambda: queued.best)
    assert not queued.jobs[0].started and queued.running
    service.follow("ann", [])
    eventually(lambda: queued.complete)


def test_a_killed_worker_is_replaced_and_its_best_schedule_kept(service):
    solve = searching(service)
    for worker in workers(psutil.Process()):
        worker.kill()
    eventually(lambda: not solve.running)
    assert "crashed" in solve.failure
    assert len(solve.best.flights) == len(ENDLESS.scenario.flights)
    assert service.cache.get(ENDLESS) is None
    assert finished(service, Task(queue(6), Settings())).best.status == "optimal"


def test_a_worker_that_overruns_is_replaced():
    pool, answers = Pool(1), []
    late = pool.submit(Job("solve", tuple(ENDLESS), 0.2, lambda *_: None))
    pool.submit(Job("solve", (queue(2), Settings(), None), 100, lambda *answer: answers.append(answer)))
    pool.close()
    assert "past its time" in late.failure
    assert answers[-1][0].totals.total_delay == 1 and answers[-1][1]


def test_no_worker_outlives_a_killed_app():
    script = """
import tfmp
from tfmp.workers.pool import Job, Pool
task = tfmp.toulouse("high"), tfmp.Settings(fairness="reversals", weight=10, time_limit=900), None
Pool(2).submit(Job("solve", task, 900, lambda *_: print(flush=True))).finished.wait()
"""
    with psutil.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as app:
        app.stdout.readline()
        started = workers(app)
        app.kill()

    def alive(worker):
        with contextlib.suppress(psutil.NoSuchProcess):
            return worker.status() != psutil.STATUS_ZOMBIE

    assert len(started) == 2
    eventually(lambda: not any(map(alive, started)))
