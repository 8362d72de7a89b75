import subprocess
import sys

import psutil
import pytest

from tests.processes import eventually, is_alive, workers
from tfmp.execution import pool
from tfmp.execution.pool import Assignment, Pool

# It answers one request, and hangs on a "hang".
STAND_IN = """
import pickle, sys
def send(*message): pickle.dump(message, sys.stdout.buffer); sys.stdout.flush()
while True:
    send("idle", None)
    kind, arguments = pickle.load(sys.stdin.buffer)
    sys.stdin.buffer.read() if kind == "hang" else send("done", arguments)
"""


def test_a_worker_that_overruns_is_replaced(monkeypatch):
    monkeypatch.setattr(pool, "_COMMAND", (sys.executable, "-c", STAND_IN))
    one, answers = Pool(1), []
    late = one.assign(Assignment("hang", (), 0.2, print))
    one.assign(Assignment("echo", (7,), 100, lambda *answer: answers.append(answer)))
    one.close()
    assert "past its time" in str(late.future.exception()) and answers == [((7,), True)]


def test_a_held_pool_starts_no_process_until_it_is_released(monkeypatch):
    monkeypatch.setattr(pool, "_COMMAND", (sys.executable, "-c", STAND_IN))
    one = Pool(1)
    one.hold(3600)
    asked = one.assign(Assignment("echo", 7, 100))
    with pytest.raises(TimeoutError):
        asked.future.result(0.3)
    one.release()
    assert asked.future.result(60) == 7
    one.close()


def test_a_listener_that_fails_ends_its_assignment_and_frees_the_slot(monkeypatch):
    monkeypatch.setattr(pool, "_COMMAND", (sys.executable, "-c", STAND_IN))
    one = Pool(1)
    failing = one.assign(Assignment("echo", 1, 100, lambda *_: 1 / 0))
    following = one.assign(Assignment("echo", 2, 100))
    assert isinstance(failing.future.exception(60), ZeroDivisionError)
    assert following.future.result(60) == 2
    one.close()


@pytest.mark.parametrize(
    "command",
    [(sys.executable, "-c", "import sys; sys.stdin.read()"), (sys.executable, "-c", ""), ("no-such-python",)],
    ids=["hangs", "ends", "is missing"],
)
def test_a_worker_that_never_starts_fails_the_job_with_a_message(monkeypatch, command):
    monkeypatch.setattr(pool, "_COMMAND", command)
    monkeypatch.setattr(pool, "_START_SECONDS", 0.2)
    one = Pool(1)
    job = one.assign(Assignment("solve", (), 100, print))
    one.close()
    assert "did not start" in str(job.future.exception())


def test_no_worker_outlives_a_killed_app():
    script = """
import tfmp
from tfmp.execution.pool import Assignment, Pool
task = tfmp.toulouse("high", minutes=15), tfmp.Settings(fairness="reversals", weight=10, time_limit=900), None
Pool(1).assign(Assignment("solve", task, 900, lambda *_: print(flush=True))).future.result()
"""
    with psutil.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as app:
        app.stdout.readline()
        (worker,) = workers(app)
        app.kill()
    eventually(lambda: not is_alive(worker))
