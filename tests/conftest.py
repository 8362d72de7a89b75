import os
from concurrent.futures import Executor, Future

import pytest

import tfmp
from tfmp.execution.runner import Runner


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file's tests in one process. The browser's start first, and share one server and one browser."""
    items.sort(key=lambda item: item.path.parent.name != "browser")
    for item in items:
        folder = item.path.parent.name
        item.add_marker(
            pytest.mark.xdist_group(folder if folder == "browser" else f"{folder}-{item.path.stem}")
        )


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Keep the tests, and the processes that they start, out of the user's cache."""
    os.environ["TFMP_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def city():
    """A quarter of an hour of dense traffic."""
    return tfmp.toulouse(rate=35, minutes=15, seed=3)


@pytest.fixture(scope="session")
def solved(city):
    return tfmp.solve(city)


class Inline(Executor):
    """Solves at once in this process, and keeps the tasks that it was given."""

    def __init__(self):
        self.tasks = []

    def submit(self, function, task):
        self.tasks.append(task)
        future = Future()
        future.set_result(function(task))
        return future


@pytest.fixture
def runner():
    return Runner(Inline(), width=1)


@pytest.fixture(scope="session")
def village():
    """A dozen flights that get in each other's way."""
    return tfmp.toulouse(rate=40, minutes=6, seed=2)
