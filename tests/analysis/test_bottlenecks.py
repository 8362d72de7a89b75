import pytest

from tests.samples import closure, flight, linear, queue, scenario
from tfmp import solve
from tfmp.analysis.bottlenecks import relieve, with_one_more
from tfmp.analysis.explain import Explainer
from tfmp.model import limits
from tfmp.model.capacity import CapacityTable

A, B = ("sector", "A"), ("sector", "B")
TWO_QUEUES = scenario(*queue(3, "AA").flights, flight("b1", 0, "B"), flight("b2", 0, "B"))


def test_one_more_holds_at_all_times_and_nowhere_else():
    capacity = CapacityTable(with_one_more(queue(1, capacity_changes=[closure("A", 2, 4)]), A))
    assert [capacity.at(A, step) for step in (0, 2, 4, limits.LAST_STEP)] == [2, 1, 2, 2]
    assert capacity.at(B, 0) == 1


def test_resources_are_ranked_by_the_steps_waited_for_them():
    assert Explainer(TWO_QUEUES, solve(TWO_QUEUES, linear())).bottlenecks() == [(A, 2 + 4), (B, 1)]


@pytest.mark.parametrize("horizon", [None, 5])
def test_each_resource_is_relieved_alone(runner, horizon):
    relieved = relieve(TWO_QUEUES, solve(TWO_QUEUES, linear(horizon=horizon)), [A, B], runner)
    assert {resource: result.objective for resource, result in relieved} == {A: 2 + 1, B: 2 + 4}
