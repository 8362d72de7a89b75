import math
import random

from tests.samples import closure, scenario
from tfmp import Capacity
from tfmp.model.capacity import CapacityTable

A = "sector", "A"


def table(*changes, **fields):
    return CapacityTable(scenario(capacity_changes=changes, **fields))


def test_the_end_is_exclusive_and_the_last_change_holds():
    capacity = table(closure("A", 1, 6), closure("A", 3, 4, capacity=5), closure("A", 2, 2, capacity=9))
    assert [capacity.at(A, step) for step in range(7)] == [1, 0, 0, 5, 0, 0, 1]
    assert capacity.between(A, 2, 5) == [(2, 3, 0), (3, 4, 5), (4, 5, 0)]


def test_a_change_touches_one_resource_of_one_kind():
    capacity = table(closure("A", 0, 5))
    assert (capacity.at(("sector", "B"), 1), capacity.at(("departure", "A"), 1)) == (1, 2)


def test_any_pile_of_changes_equals_painting_them_in_order():
    draw = random.Random(0)
    for _ in range(200):
        changes = [closure("A", *sorted(draw.choices(range(10), k=2)), draw.randint(0, 3)) for _ in range(5)]
        painted = [1] * 11
        for change in changes:
            painted[change.start : change.end] = [change.capacity] * (change.end - change.start)
        capacity = table(*changes)
        assert [capacity.at(A, step) for step in range(11)] == painted


def test_the_next_open_step():
    capacity = table(closure("A", 2, 4), closure("A", 4, 10**9))
    assert [capacity.next_open(A, step) for step in (1, 2)] == [1, 10**9]
    assert table(capacity=Capacity(sector=0, departure=1, arrival=1)).next_open(A, 0) == math.inf
