import pytest

from tests.samples import FAIRNESS, optimum, plans, random_case, random_scenario
from tests.solver.networks import greedy
from tfmp import Settings, solve
from tfmp.model.checks.feasibility import violations
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.proof import overload

SEEDS = range(8)


@pytest.mark.parametrize("reroute", [False, True])
@pytest.mark.parametrize("fairness", FAIRNESS)
def test_both_methods_prove_the_enumerated_optimum(fairness, reroute):
    for seed in SEEDS:
        scenario, settings = random_case(seed, fairness, reroute)
        best = optimum(scenario, settings)
        for method in ("auto", "textbook"):
            result = solve(scenario, settings.replace(method=method))
            assert result.status == ("infeasible" if best is None else "optimal"), (seed, method)
            assert best is None or result.objective == pytest.approx(best, rel=1e-4), (seed, method)


def test_one_flight_takes_its_exact_shortest_path():
    for seed in range(150):
        scenario = random_scenario(seed, flights=1, max_delay=3)
        settings = Settings(alpha=1 + seed % 3, reroute=True)
        net, found = greedy(Batch.whole(scenario, settings))
        flight = scenario.flights[0]
        fits = any(not any(violations(scenario, {flight.id: p}, settings)) for p in plans(flight, 3, True))
        assert found.whole == fits
        assert overload.stranded(net, found._replace(routes=found.routes * 0 - 1)) == ([] if fits else [0])
        assert not fits or found.cost == pytest.approx(optimum(scenario, settings))


def test_an_overload_is_only_ever_found_where_no_schedule_exists():
    found = 0
    for seed in range(150):
        scenario, settings = random_case(seed, "none", bool(seed % 2), max_delay=seed % 4 // 2)
        if overload.overloads(network.build(Batch.whole(scenario, settings))):
            found += 1
            assert optimum(scenario, settings) is None, seed
    assert found > 20
