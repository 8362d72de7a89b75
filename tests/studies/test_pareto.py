from itertools import pairwise, product

import pytest

from tests.samples import FAIRNESS, flight, linear, queue, scenario, schedule
from tfmp import InputError, Settings
from tfmp.model.checks.gate import measured
from tfmp.model.figures.metrics import cost, objective
from tfmp.model.result import TOLERANCE
from tfmp.studies.pareto import MOST_POINTS, front_sentence, share, trace_front, unfairness

# Three separate pairs. Keeping one in order costs 1, 2 or 7 more than letting its quick flight pass.
PAIRS = scenario(
    *(flight(f"slow {sector}", 0, sector * stay) for sector, stay in zip("ABC", (4, 5, 10))),
    *(flight(f"quick {sector}", 1, sector) for sector in "ABC"),
)


def whole_front(case, settings, measure, runner):
    return list(trace_front(case, settings, measure, runner))[-1]


def corner(result):
    return cost(result), result.totals.reversals


@pytest.fixture
def front(runner):
    return whole_front(PAIRS, linear(effort=1), "reversals", runner)


def test_every_corner_is_found_and_proved(front):
    assert [corner(point) for point in front.points] == [(6, 3), (7, 2), (9, 1), (16, 0)]
    assert {point.status for point in front.points} == {"optimal"}
    assert (corner(front.baseline), corner(front.fcfs)) == ((6, 3), (16, 0))


def test_the_fairest_within_a_budget(front):
    assert [front.fairest_within(percent).totals.reversals for percent in (0, 49, 50, 200)] == [3, 2, 1, 0]


def test_the_sentence_says_what_comes_cheap_and_what_dear(front):
    assert front_sentence(PAIRS, front).startswith(
        "For 50% more delay cost, drones jump the queue once instead of 3 times; "
        "for 167% more delay cost, 0 times."
    )


def test_the_sentence_owns_up_to_an_unlucky_tie():
    # Either flight may wait two steps, and only one way round is a reversal.
    case = scenario(flight("slow", 0, "AAA"), flight("quick", 1, "A"))
    unlucky = measured(case, linear(), schedule(slow=[2, 5], quick=[1, 2]))
    fair = measured(case, linear(fairness="reversals", weight=0.1), schedule(slow=[0, 3], quick=[3, 4]))
    text = front_sentence(case, share(case, "reversals", [unlucky, fair]))
    assert text == "At no extra delay cost, drones jump the queue 0 times instead of once."


def test_the_tie_break_is_not_lost_in_the_tolerance_of_a_proof(runner):
    # The two that wait for B make the cost so large that 0.002 for a reversal is inside the tolerance.
    heavy = [flight(name, 0, "B", priority=100) for name in ("heavy", "also heavy")]
    case = scenario(flight("slow", 0, "AAA"), flight("quick", 1, "A"), *heavy)
    free = whole_front(case, linear(), "reversals", runner).fairest_within(0)
    assert (corner(free), free.status) == ((102, 0), "optimal")
    weights = [task.settings.weight for task in runner.executor.tasks if task.settings.weight]
    assert min(weights) > TOLERANCE * free.objective


def test_a_point_whose_gap_could_hide_a_fairer_schedule_is_not_called_optimal():
    case = scenario(flight("slow", 0, "AAA", priority=100), flight("quick", 1, "A", priority=100))
    unlucky = schedule(slow=[2, 5], quick=[1, 2])
    point = measured(case, linear(fairness="reversals", weight=0.002), unlucky).bounded_by(200)
    assert point.status == "optimal"
    assert share(case, "reversals", [measured(case, linear(), unlucky), point]).points[0].status == "feasible"


def test_the_table_marks_the_knee_and_the_free_point(front):
    assert corner(front.knee) == (9, 1)
    assert list(front.to_frame()["mark"]) == ["fairest at no extra cost", "", "knee", "", "baseline", "fcfs"]


@pytest.mark.parametrize(("measure", "horizon"), [*product(FAIRNESS[1:], [None]), ("reversals", 3)])
def test_no_point_is_beaten_and_no_curve_doubles_back(village, runner, measure, horizon):
    fronts = list(trace_front(village, Settings(effort=0.3, horizon=horizon), measure, runner))
    assert len(fronts) > 1 and len(runner.executor.tasks) <= MOST_POINTS + 2
    for front in fronts:
        for point, other in product([front.baseline, *front.points], repeat=2):
            assert point.objective <= objective(other.totals, other.flights, point.settings) + 1e-8
        for cheap, fair in pairwise(front.points):
            assert cost(cheap) < cost(fair) and unfairness(cheap, measure) > unfairness(fair, measure)


@pytest.mark.parametrize("count", [0, 1])
def test_with_nothing_to_trade_there_is_one_point(runner, count):
    front = whole_front(queue(count), Settings(), "reversals", runner)
    assert [corner(point) for point in front.points] == [(0, 0)] and front.knee is None


def test_there_is_no_front_without_a_schedule_or_a_measure(runner):
    with pytest.raises(InputError, match="No schedule exists"):
        whole_front(queue(3, max_delay=1), Settings(), "reversals", runner)
    with pytest.raises(InputError, match="not 'none'"):
        whole_front(PAIRS, Settings(), "none", runner)
