import os

import pytest

import tfmp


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
