"""The search for schedules, with no help from the prover."""

import random
from itertools import permutations

import pytest

from tests.samples import FAIRNESS, flight, linear, random_case, scenario
from tests.solver.networks import greedy
from tfmp import CapacityChange, Settings, solve, toulouse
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


@pytest.mark.parametrize("sectors", ["AB", "A" * 70 + "B", "A" * 20 + "B" * 30])
def test_a_sector_whose_capacity_changes_is_never_overfilled(sectors):
    stay = len(sectors)
    changes = [
        CapacityChange(kind="sector", resource="A", start=stay, end=3 * stay, capacity=3),
        CapacityChange(kind="sector", resource="B", start=2 * stay, end=2 * stay + 3, capacity=0),
    ]
    flights = [flight(f"F{k}", k, sectors[:: 1 if k % 3 else -1]) for k in range(9)]
    case, settings = scenario(*flights, max_delay=12 * stay, capacity_changes=changes), Settings()
    net, start = greedy(Batch.whole(case, settings))
    found = annealing.annealed(net, start, 1e6, "", Budget())
    assert found.cost == pytest.approx(true_cost(case, settings, net, found))


@pytest.mark.filterwarnings("ignore:.*cannot be served")
def test_round_trips_with_a_buffer_fit_where_first_come_first_served_leaves_flights_out():
    case = toulouse(seed=101, step_seconds=30, buffer=1, round_trips=True)
    net, start = greedy(Batch.whole(case, Settings()))
    found = annealing.made_whole(net, start, 1e8, "", Budget())
    assert found.whole and not start.whole
    assert found.cost == pytest.approx(true_cost(case, Settings(), net, found))


def test_a_pad_that_closes_for_good_is_a_deadline():
    def closed(start, end):
        return CapacityChange(kind="arrival", resource="V", start=start, end=end, capacity=0)

    flights = [flight(name, 0, "AA", destination="V") for name in "abc"]
    case = scenario(*flights, max_delay=50, capacity_changes=[closed(3, 4), closed(7, 30), closed(30, 99)])
    assert network.build(Batch.whole(case, linear())).width.tolist() == [5, 5, 5]
    assert (solve(case, linear()).status, solve(case, linear()).objective) == ("optimal", 6)
    assert solve(case.replace(capacity_changes=[closed(6, 99)]), linear()).status == "infeasible"
