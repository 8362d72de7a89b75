"""Each bound by itself, from a greedy schedule: annealing would find the optimum and hide a wrong bound."""

import math

import pytest

from tests.samples import FAIRNESS, closure, flight, linear, optimum, random_case, scenario
from tests.solver.networks import greedy, incumbent_of
from tfmp import solve
from tfmp.model.checks.feasibility import violations
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.proof import disjunctive, master, rounding
from tfmp.solver.proof.relaxation import Relaxation, cannot_fit
from tfmp.solver.search import annealing

SEEDS = range(9)


def check_relaxation_and_shortlists(case, settings, best, last=None):
    net, start = greedy(Batch.whole(case, settings))
    if best is None:
        return None
    assert not cannot_fit(net, start, 1e7, Budget())
    relaxation, incumbent = Relaxation(net, start), incumbent_of(start)
    if last:
        assert last.fits(net)
        relaxation.resume(last)
    for _ in range(10):
        relaxation.improve(100, Budget())
    assert relaxation.bound <= best + 1e-6
    for most in (8, 100_000):
        paths, excess = relaxation.pricing.within(min(1e18, incumbent.best.to_beat - relaxation.bound), most)
        inside = master.branch(relaxation, paths, incumbent, math.inf, 10**6, Budget())
        assert min(inside, relaxation.bound + excess) <= best + 1e-6
    assert incumbent.best.cost == pytest.approx(best, rel=2e-4)
    return relaxation.iterate


@pytest.mark.parametrize("reroute", [False, True])
@pytest.mark.parametrize("fairness", FAIRNESS)
def test_no_bound_exceeds_the_enumerated_optimum(fairness, reroute):
    for seed in SEEDS:
        case, settings = random_case(seed, fairness, reroute)
        check_relaxation_and_shortlists(case, settings, optimum(case, settings))


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_no_bound_on_separated_paths_exceeds_the_enumerated_optimum(fairness):
    for seed in SEEDS[:6]:
        case, settings = random_case(seed, fairness, seed % 2 == 1, flights=5, max_delay=6, paths=True)
        check_relaxation_and_shortlists(case, settings, optimum(case, settings))


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_no_bound_exceeds_the_textbook_optimum(fairness):
    for seed in SEEDS[:3]:
        case, settings = random_case(seed, fairness, flights=6, max_delay=6)
        best = solve(case, settings.replace(method="textbook")).objective
        check_relaxation_and_shortlists(case, settings, best)


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_no_bound_resumed_from_other_settings_exceeds_the_optimum(fairness):
    resumed = 0
    for seed in SEEDS[:5]:
        case, settings = random_case(seed, fairness, reroute=seed % 2 == 1)
        moved = settings.replace(weight=3 * settings.weight, alpha=5, epsilon=0.3)
        last = None
        for each in (moved, settings, settings.replace(fairness=FAIRNESS[seed], weight=1)):
            resumed += last is not None
            last = check_relaxation_and_shortlists(case, each, optimum(case, each), last)
    assert resumed


@pytest.mark.parametrize("fairness", FAIRNESS)
def test_the_disjunctive_search_is_bounded_at_every_pause_and_ends_at_the_optimum(fairness):
    searched = 0
    for seed in range(2 * len(SEEDS)):
        case, settings = random_case(seed, fairness)
        net, start = greedy(batch := Batch.whole(case, settings))
        if not disjunctive.suits(net):
            continue
        searched += 1
        best, search, incumbent = (
            optimum(case, settings),
            disjunctive.DisjunctiveSearch(net),
            incumbent_of(start),
        )
        for nodes in (1, 2, 4, 10**6):
            search.search(incumbent, nodes, Budget())
            assert best is None or incumbent.bound <= best + 1e-6, seed
        assert incumbent.settled and incumbent.best.to_beat == pytest.approx(
            math.inf if best is None else best, rel=1e-4
        ), seed
        if best is not None:
            assert not any(violations(case, network.to_schedule(batch, net, incumbent.best), settings)), seed
    assert searched > len(SEEDS)


def test_a_dive_takes_no_path_that_the_battery_forbids():
    """Holding in A would be cheapest: the pad is closed later, and B at first."""
    pad = closure("from F", 1, 8).replace(kind="departure")
    case = scenario(flight("F", 0, "AB", max_airborne=0), capacity_changes=[closure("B", 1, 2), pad])
    net, start = greedy(Batch.whole(case, linear()))
    relaxation = Relaxation(net, start)
    for _ in range(3):
        relaxation.improve(100, Budget())
    assert relaxation.bound == pytest.approx(3)
    assert annealing.completed(net, *rounding.dive(relaxation, 3, "", Budget())).cost == 8
