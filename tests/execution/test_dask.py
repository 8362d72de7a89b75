"""Studies on a real Dask scheduler and worker, started here on the loopback address."""

import socket
import subprocess
import sys
from functools import partial

import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

import tfmp
from tests.samples import slow_then_quick
from tfmp.execution import runner


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, folder = f"tcp://127.0.0.1:{port}", tmp_path_factory.mktemp("dask")
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = ["scheduler", "--port", str(port)], ["worker", address, "--nthreads", "2", "--no-nanny"]
    processes = [subprocess.Popen([sys.executable, "-m", "dask", *c, *private], cwd=folder) for c in commands]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=120)
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_popup_experiment_equals_the_local_one(scheduler, village):
    asked = {"fractions": [0.3], "horizons": [3], "policies": ["insert", "replan"], "runs": 3}
    remote = tfmp.popup_experiment(village, **asked, scheduler=scheduler)
    assert_frame_equal(remote, tfmp.popup_experiment(village, **asked), check_exact=True)


def test_a_front_equals_the_local_one(scheduler, village):
    asked = village, tfmp.Settings(effort=0.3)
    assert_frame_equal(tfmp.pareto(*asked, scheduler=scheduler), tfmp.pareto(*asked), check_exact=True)


def test_the_three_questions_get_the_local_answers(scheduler):
    pair = slow_then_quick()
    result = tfmp.solve(pair)
    for ask in (
        partial(tfmp.compare_rules, "low", minutes=5),
        partial(tfmp.find_capacity, pair, mean_delay=3),
        partial(tfmp.stress_test, pair, result),
    ):
        assert ask(draws=2, scheduler=scheduler) == ask(draws=2)


def test_a_malformed_address_is_refused(village):
    with pytest.raises(tfmp.InputError, match="scheduler: cannot connect"):
        tfmp.pareto(village, scheduler="tcp://127.0.0.1:port")


def test_a_scheduler_with_no_workers_is_reported_at_once_and_then_given_up(village, monkeypatch, caplog):
    monkeypatch.setattr(runner, "WORKER_SECONDS", 0.1)
    empty = LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp", dashboard_address="127.0.0.1:0")
    with empty, pytest.raises(tfmp.InputError, match="has no workers; start one with"):
        tfmp.pareto(village, scheduler=empty.scheduler_address)
    assert "has no workers. Waiting up to" in caplog.text
