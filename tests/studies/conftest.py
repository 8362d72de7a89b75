from concurrent.futures import Executor, Future

import pytest

from tfmp import toulouse
from tfmp.studies.runner import Runner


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
    return toulouse(rate=40, minutes=6, seed=2)
