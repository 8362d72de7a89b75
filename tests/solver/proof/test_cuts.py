"""Every cut that some fractional schedule violates must hold for every real schedule."""

import random
from collections import Counter

import numpy as np
import pytest

from tests.samples import flight, keeps_apart, plans, random_case
from tests.samples import scenario as scenario_of
from tests.solver.networks import greedy
from tfmp import Settings
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.metrics import measure, objective
from tfmp.model.schedule import load
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.network import Solution
from tfmp.solver.proof import clique_cuts, conflict_cuts
from tfmp.solver.proof.paths import paths_of
from tfmp.solver.proof.relaxation import Relaxation

SEEDS = range(12)


def real_schedules(scenario, settings, draw, tries):
    """Each flight takes any plan that still fits, the short waits more often."""
    capacity, separated = CapacityTable(scenario), keeps_apart(scenario)
    choices = {
        f.id: [
            (p, load([f], {f.id: p}, scenario.buffer))
            for p in plans(f, scenario.max_delay, settings.reroute, not scenario.separation)
        ]
        for f in scenario.flights
    }
    for _ in range(tries):
        schedule, used = {}, Counter()
        for name in draw.sample(list(choices), len(choices)):
            for plan, cells in sorted(choices[name], key=lambda c: c[0].times[-1] + 4 * draw.random()):
                if all(used[cell] < capacity.at(*cell) for cell in cells) and separated(name, plan, schedule):
                    schedule[name], used = plan, used + cells
                    break
        if len(schedule) == len(choices):
            yield schedule


def fractional(relaxation, noise):
    """Two or three paths to a flight, whatever the capacity, and small slacks."""
    net = relaxation.net
    paths, _ = relaxation.pricing.within(noise.uniform(2, 12), 2000)
    flight, values = net.flight[paths.routes], np.zeros(len(paths.routes))
    for f in np.unique(flight):
        np.add.at(values, noise.choice(np.flatnonzero(flight == f), 3), noise.dirichlet([1] * 3))
    slacks = np.arange(len(relaxation.slacks.cost))
    return relaxation.point_of(paths.tails(net) @ values, slacks, noise.choice([0, 0.3, 0.9], len(slacks)))


def whole(relaxation, batch, schedule):
    """The point of a real schedule, each slack at the value that it stands for."""
    net, order = relaxation.net, relaxation.order
    routes, waits = network.from_schedule(batch, net, schedule)
    time, flown = net.start + waits, np.isin(net.route, routes)
    lead = (time[order._passed] - time[order._passer]) * flown[order._passed] * flown[order._passer]
    slack = np.zeros(len(relaxation.slacks.cost))
    np.maximum.at(slack, order._s, lead > 0)
    np.maximum.at(slack, order._x[order._x >= 0], (lead - order._lead)[order._x >= 0])
    tails = paths_of(net, Solution(routes, waits, 0)).tails(net).sum(axis=1)
    return relaxation.point_of(tails, np.arange(len(slack)), slack)


@pytest.mark.parametrize(("reroute", "paths"), [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize(("fairness", "families"), [("reversals", 4), ("overtaking", 7)])
def test_cuts_exclude_no_schedule_and_slacks_cost_the_penalty(fairness, families, reroute, paths):
    checked = Counter()
    for seed in SEEDS:
        scenario, settings = random_case(seed, fairness, reroute, flights=5, max_delay=6, paths=paths)
        batch, noise = Batch.whole(scenario, settings), np.random.default_rng(seed)
        relaxation = Relaxation(*greedy(batch))
        points = [fractional(relaxation, noise) for _ in range(8)]
        reduced = relaxation.pricing.straight()
        found = [
            [
                conflict_cuts.violated(p, reduced, 4) if paths else clique_cuts.violated(p, reduced < 4),
                *([cuts] for cuts in relaxation.order.violated(p)),
            ]
            for p in points
        ]
        found = [(k, cuts) for kinds in found for k, some in enumerate(kinds) for cuts in some]
        cuts = relaxation.cuts.join(*(cuts for _, cuts in found))
        for schedule in real_schedules(scenario, settings, random.Random(seed), 15):
            point, (totals, operators) = (
                whole(relaxation, batch, schedule),
                measure(scenario, schedule, settings),
            )
            assert (point.excess(cuts) <= 1e-9).all(), seed
            penalty = objective(totals, operators, settings) - totals.total_delay_cost
            assert relaxation.slacks.cost @ point.slack == pytest.approx(penalty, abs=1e-9), seed
            checked.update(k for k, cuts in found if len(cuts.limit))
    assert len(checked) == families


@pytest.mark.parametrize("buffer", [0, 1, 2])
def test_corridor_cuts_exclude_no_schedule_and_need_a_buffer(buffer):
    there_and_back = flight("C", 0, "A").replace(route=[("C", 1), ("B", 2), ("C", 1)])
    case = scenario_of(
        flight("A", 0, "ABBC"), flight("B", 1, "CBA"), there_and_back, max_delay=12, buffer=buffer
    )
    batch, noise = Batch.whole(case, Settings()), np.random.default_rng(0)
    relaxation = Relaxation(*greedy(batch))
    found = (cuts for _ in range(30) for cuts in relaxation.corridors.violated(fractional(relaxation, noise)))
    cuts = relaxation.cuts.join(*found)
    assert bool(len(cuts.limit)) == bool(buffer)
    schedules = list(real_schedules(case, Settings(), random.Random(0), 15)) if buffer else []
    excess = [whole(relaxation, batch, schedule).excess(cuts).max() for schedule in schedules]
    assert not buffer or max(excess) == 0
