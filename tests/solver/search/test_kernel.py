"""The inner loops, run as plain Python, which checks every index that compiled code takes on trust."""

import math

import numpy as np
import pytest

from tests.samples import FAIRNESS, random_case
from tests.solver.networks import greedy
from tfmp import Settings, toulouse
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.network import Solution
from tfmp.solver.proof.paths import paths_of
from tfmp.solver.search import annealing, kernel, loader
from tfmp.solver.search.kernel.cells import is_full, occupy
from tfmp.solver.search.kernel.insertion import insert
from tfmp.solver.search.kernel.quick import insert_quickly
from tfmp.solver.search.moves import moves_for


def state_of(net, schedule, loops=kernel):
    state = kernel.new_state(net, schedule.routes, schedule.waits, 7)
    loops.complete(net, state, np.arange(len(schedule.routes)))
    return state


def crowded(fairness, paths):
    case, settings = random_case(2, fairness, reroute=True, flights=12, max_delay=12, paths=paths)
    return greedy(Batch.whole(case, settings))


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("paths", [False, True])
def test_plain_and_compiled_code_make_the_same_moves(fairness, paths):
    net, start = crowded(fairness, paths)
    moves, ends = moves_for(net)._replace(queue_odds=0.2), []
    for loops in (kernel, loader.compiled_kernel(None)):
        loops.anneal(net, state := state_of(net, start, loops), moves, 30_000, 5.0, 5.0)
        ends.append((state.routes.tolist(), state.accepted_waits.tolist(), state.random[0]))
    assert ends[0] == ends[1] and ends[0][1] != start.waits.tolist()


def test_the_kernel_compiles():
    assert loader.compiled_kernel(None) is not kernel


@pytest.mark.parametrize("seed", range(6))
def test_after_many_moves_each_full_cell_is_marked_and_its_owner_is_in_it(seed):
    case, settings = random_case(seed, "none", reroute=True, flights=14, max_delay=12)
    net, start = greedy(Batch.whole(case, settings))
    state = state_of(net, start)
    loader.compiled_kernel(None).anneal(net, state, moves_for(net), 1_000_000, 5.0, 5.0)
    flown = paths_of(net, Solution(state.routes, state.waits, 0))
    uses = flown.cells(net).toarray()
    full = uses.sum(axis=1) >= net.room
    assert [is_full(state, cell) for cell in range(len(full))] == full.tolist()
    for cell in np.flatnonzero(full & (net.room > 0)):
        assert state.owner[cell] in net.flight[flown.routes[uses[cell] > 0]]


@pytest.mark.filterwarnings("ignore:.*cannot be served")
@pytest.mark.parametrize(
    "options", [{"preset": "high"}, {"step_seconds": 30, "buffer": 1, "round_trips": True}]
)
def test_the_quick_path_costs_what_the_shortest_path_does(options):
    case = toulouse(minutes=20, seed=101, **options).replace(max_delay=120)
    net, start = greedy(Batch.whole(case, Settings()))
    # After annealing, many flights have a choice between waiting on the ground and holding in the air.
    start = annealing.annealed(net, start, 1e6, "", Budget())
    state, held = state_of(net, start), 0
    for f, r in enumerate(start.routes):
        occupy(net, state, r, -1)
        quick = insert_quickly(net, state, f, math.inf, net.stay.max())
        held += state.waits[net.first_event[r]] < state.waits[net.first_event[r + 1] - 1]
        occupy(net, state, r, -1)
        assert quick == pytest.approx(insert(net, state, f, math.inf, 0.0, False))
    assert held > 0
