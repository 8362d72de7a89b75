import math
import random
import time

import pytest

from tests.samples import FAIRNESS, optimum, plans, random_scenario
from tfmp import Settings, solve
from tfmp.model.feasibility import violations
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.proof import overload
from tfmp.solver.proof.prover import Prover
from tfmp.solver.search import annealing
from tfmp.solver.watch import Watch

SEEDS = range(8)


def random_case(seed, fairness, reroute):
    draw = random.Random(f"{seed} {fairness}")
    settings = Settings(
        alpha=draw.choice([1, 1.5, 3]),
        epsilon=draw.choice([0, 0.05, 0.5]),
        fairness=fairness,
        weight=draw.choice([0.4, 2, 10]),
        reroute=reroute,
    )
    return random_scenario(draw.random(), max_delay=4), settings


def greedy(batch):
    net = network.build(batch)
    return net, annealing.completed(net, *network.from_schedule(batch, net, {}))


@pytest.mark.parametrize("reroute", [False, True])
@pytest.mark.parametrize("fairness", FAIRNESS)
def test_both_methods_prove_the_enumerated_optimum(fairness, reroute):
    for seed in SEEDS:
        scenario, settings = random_case(seed, fairness, reroute)
        best = optimum(scenario, settings)
        for method in ("auto", "textbook"):
            result = solve(scenario, settings.replace(method=method))
            assert result.status == ("infeasible" if best is None else "optimal"), (seed, method)
            assert result.objective == pytest.approx(best, rel=1e-4), (seed, method)


@pytest.mark.parametrize("reroute", [False, True])
@pytest.mark.parametrize("fairness", FAIRNESS)
def test_bounds_hold_with_no_help_from_annealing(fairness, reroute):
    """From a poor schedule a wrong bound shows, and so does one that holds only for a shortlist."""
    for seed in SEEDS:
        scenario, settings = random_case(seed, fairness, reroute)
        best = optimum(scenario, settings) or 0
        if not best:
            continue
        net, start = greedy(Batch.whole(scenario, settings))
        prover = Prover(net, start)
        prover.relax(math.inf, Watch())
        assert prover.converged and prover.bound <= best + 1e-6, seed
        for most in (8, 10_000):
            paths, outside = prover.candidates(start, most)
            found, inside = prover.branch(paths, start, 10**6, Watch(time.monotonic() + 600), heuristics=True)
            assert min(inside, outside) <= best + 1e-6, seed
        assert found.cost == pytest.approx(best, rel=1e-4), seed


def test_one_flight_takes_its_exact_shortest_path():
    for seed in range(150):
        scenario = random_scenario(seed, flights=1, max_delay=3)
        settings = Settings(alpha=1 + seed % 3, reroute=True)
        net, found = greedy(Batch.whole(scenario, settings))
        flight = scenario.flights[0]
        fits = any(not any(violations(scenario, {flight.id: p}, settings)) for p in plans(flight, 3, True))
        assert found.whole == fits
        assert overload.stranded(net, found._replace(tracks=found.tracks * 0 - 1)) == ([] if fits else [0])
        assert not fits or found.cost == pytest.approx(optimum(scenario, settings))


def test_an_overload_is_only_ever_found_where_no_schedule_exists():
    found = 0
    for seed in range(150):
        scenario, settings = random_scenario(seed, max_delay=seed % 3), Settings(reroute=bool(seed % 2))
        if overload.overloads(network.build(Batch.whole(scenario, settings))):
            found += 1
            assert optimum(scenario, settings) is None, seed
    assert found > 20
