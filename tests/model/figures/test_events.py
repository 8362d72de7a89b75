"""The arrays that measure a schedule say what the plain definitions say."""

import gc
import random
from collections import Counter
from itertools import permutations

import pytest

from tests.samples import queue, random_scenario, schedule, with_operations
from tfmp import Settings
from tfmp.model import Plan
from tfmp.model.checks.feasibility import violations
from tfmp.model.figures.events import garbage_collection_paused, use_table
from tfmp.model.figures.metrics import reversals
from tfmp.model.schedule import uses


@pytest.mark.parametrize("seed", range(10))
def test_uses_and_reversals_of_a_random_schedule(seed):
    case, draw, plans = with_operations(random_scenario(seed, flights=9), seed), random.Random(seed), {}
    for flight in case.flights:
        option = draw.randrange(len(flight.options))
        waits = sorted(draw.randrange(6) for _ in flight.unimpeded(option))
        plans[flight.id] = Plan(option, tuple(map(sum, zip(waits, flight.unimpeded(option)))))
    plain = [(f.id, use) for f in case.flights for use in uses(f, plans[f.id], case.buffer)]

    table = use_table(case.flights, plans, case.buffer)
    rows = [(case.flights[f].id, table.names[r], *steps) for f, r, *steps in zip(*table[1:])]
    assert Counter(rows) == Counter((name, *use[:4]) for name, use in plain)
    assert Counter(reversals(case.flights, plans)) == Counter(
        (passed, passer, a.resource, a.start - b.start)
        for (passed, a), (passer, b) in permutations(plain, 2)
        if a.resource == b.resource and a.resource[0] != "departure"
        if a.due < b.due and b.start < a.start and b.priority <= a.priority
    )


def test_a_step_too_large_for_an_array_is_a_broken_rule():
    [fault] = violations(queue(1), schedule(F0=[0, 10**30]), Settings(horizon=5))
    assert fault == "F0 flies later than any scenario lasts"


def test_garbage_collection_resumes_after_an_error():
    with pytest.raises(KeyError), garbage_collection_paused():
        assert not gc.isenabled()
        raise KeyError
    assert gc.isenabled()
