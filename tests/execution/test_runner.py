import operator
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest

from tests.processes import eventually, is_alive, square_but_die_once
from tests.samples import linear, queue
from tfmp import InputError
from tfmp.execution.cache import ResultCache
from tfmp.execution.runner import StoppedError, open_runner
from tfmp.execution.task import Task

TASKS = [Task(queue(count), linear()) for count in (4, 3, 2, 1)]
COSTS = [6, 3, 1, 0]

AUTOGROUP = Path("/proc/self/autogroup")


def test_stopped_work_resumes_from_the_cache(runner, tmp_path):
    done = []
    runner.cache, runner.progress = ResultCache(tmp_path), lambda: done.append(1)
    runner.stopped = lambda: len(done) == 2
    with pytest.raises(StoppedError):
        runner.all(TASKS)
    assert runner.executor.tasks == TASKS[:2]

    runner.cache, runner.stopped = ResultCache(tmp_path), lambda: False
    assert [result.objective for result in runner.all(TASKS)] == COSTS
    assert runner.executor.tasks == TASKS and len(done) == 2 + 4


def test_no_more_than_its_width_is_handed_out(runner):
    runner.width = 2
    next(runner.each(TASKS))
    assert runner.executor.tasks == TASKS[:2]


def test_local_processes_keep_the_order_of_the_tasks():
    with open_runner() as runner:
        assert [result.objective for result in runner.all(TASKS)] == COSTS


def test_studies_in_different_threads_share_their_processes():
    def workers(_):
        with open_runner() as runner:
            return {pid for _, pid in runner.map(operator.call, [os.getpid] * 4)}

    with open_runner() as runner, ThreadPoolExecutor(runner.width) as threads:
        assert len(set().union(*threads.map(workers, range(runner.width)))) < runner.width


@pytest.mark.skipif(not hasattr(os, "nice"), reason="Windows has classes of priority")
def test_a_studys_workers_give_way_to_everything_else():
    with open_runner() as runner:
        assert dict(runner.map(os.nice, [0])) == {0: 19}


@pytest.mark.skipif(not AUTOGROUP.exists(), reason="Only Linux shares the cores out by session")
def test_a_worker_gives_way_to_other_sessions_and_leaves_ours_alone():
    ours = AUTOGROUP.read_text()
    with open_runner() as runner:
        assert dict(runner.map(Path.read_text, [AUTOGROUP]))[0].endswith("nice 19\n")
    assert AUTOGROUP.read_text() == ours


def test_a_refusal_in_a_worker_reaches_the_caller():
    huge = queue(1, [f"S{k}" for k in range(1000)], max_delay=1440)
    with open_runner() as runner, pytest.raises(InputError, match="the limit is"):
        runner.all([Task(huge, linear(method="textbook"))])


def test_a_study_survives_a_killed_worker(tmp_path):
    with open_runner() as runner:
        assert dict(runner.map(partial(square_but_die_once, tmp_path), range(5))) == {
            k: k**2 for k in range(5)
        }
    assert (tmp_path / "died").exists()


def test_no_study_worker_outlives_a_killed_parent():
    script = """
import operator, os, time
from tfmp.execution.runner import local_runner
print(next(local_runner().map(operator.call, [os.getpid]))[1], flush=True)
time.sleep(600)
"""
    with psutil.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as app:
        worker = psutil.Process(int(app.stdout.readline()))
        app.kill()
        eventually(lambda: not is_alive(worker))
