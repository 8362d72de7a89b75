import subprocess
import sys

import psutil
import pytest

from tests.processes import eventually, is_alive, workers
from tfmp.execution import pool
from tfmp.execution.pool import Job, Pool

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
    late = one.submit(Job("hang", (), 0.2, print))
    one.submit(Job("echo", (7,), 100, lambda *answer: answers.append(answer)))
    one.close()
    assert "past its time" in late.failure and answers == [((7,), True)]


@pytest.mark.parametrize(
    "command",
    [(sys.executable, "-c", "import sys; sys.stdin.read()"), (sys.executable, "-c", ""), ("no-such-python",)],
    ids=["hangs", "ends", "is missing"],
)
def test_a_worker_that_never_starts_fails_the_job_with_a_message(monkeypatch, command):
    monkeypatch.setattr(pool, "_COMMAND", command)
    monkeypatch.setattr(pool, "_START_SECONDS", 0.2)
    one = Pool(1)
    job = one.submit(Job("solve", (), 100, print))
    one.close()
    assert "did not start" in job.failure


def test_no_worker_outlives_a_killed_app():
    script = """
import tfmp
from tfmp.execution.pool import Job, Pool
task = tfmp.toulouse("high", minutes=15), tfmp.Settings(fairness="reversals", weight=10, time_limit=900), None
Pool(1).submit(Job("solve", task, 900, lambda *_: print(flush=True))).finished.wait()
"""
    with psutil.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as app:
        app.stdout.readline()
        (worker,) = workers(app)
        app.kill()
    eventually(lambda: not is_alive(worker))
