"""The search for schedules, with no help from the prover."""

import random
from itertools import permutations

import pytest

from tests.samples import FAIRNESS, flight, linear, random_case, scenario
from tests.solver.networks import greedy
from tfmp import CapacityChange, Settings, solve
from tfmp.model.checks.gate import checked_result
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.search import annealing


def true_cost(case, settings, net, found):
    schedule = network.to_schedule(Batch.whole(case, settings), net, found)
    return checked_result(case, settings, schedule).objective


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("paths", [False, True])
def test_the_running_cost_is_the_true_cost(fairness, paths):
    case, settings = random_case(1, fairness, reroute=True, flights=14, max_delay=40, paths=paths)
    net, start = greedy(Batch.whole(case, settings))
    found = annealing.annealed(net, start, 1e6, "", Budget())
    assert found.cost == pytest.approx(true_cost(case, settings, net, found))


@pytest.mark.parametrize("seed", range(3))
def test_a_long_queue_down_one_corridor_gets_its_best_order(seed):
    draw = random.Random(seed)
    stays = [[draw.randint(1, 30) for _ in "ABCD"] for _ in range(7)]

    def total_delay(order):
        left, delay = [0] * 5, 0
        for row in order:
            step = left[0]
            for k, stay in enumerate(row):
                step = left[k] = max(step + stay, left[k + 1])
            delay += step - sum(row)
        return delay

    routes = ("".join(sector * stay for sector, stay in zip("ABCD", row)) for row in stays)
    case = scenario(*(flight(f"F{k}", 0, route) for k, route in enumerate(routes)), max_delay=300)
    net, start = greedy(Batch.whole(case, Settings(alpha=1, epsilon=0)))
    assert annealing.annealed(net, start, 5e6, "", Budget()).cost == min(
        map(total_delay, permutations(stays))
    )


def test_a_pad_that_closes_for_good_is_a_deadline():
    def closed(start, end):
        return CapacityChange(kind="arrival", resource="V", start=start, end=end, capacity=0)

    flights = [flight(name, 0, "AA", destination="V") for name in "abc"]
    case = scenario(*flights, max_delay=50, capacity_changes=[closed(3, 4), closed(7, 30), closed(30, 99)])
    assert network.build(Batch.whole(case, linear())).width.tolist() == [5, 5, 5]
    assert (solve(case, linear()).status, solve(case, linear()).objective) == ("optimal", 6)
    assert solve(case.replace(capacity_changes=[closed(6, 99)]), linear()).status == "infeasible"
