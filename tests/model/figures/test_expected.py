import math

from tests.samples import closure, flight, queue, random_scenario, scenario
from tfmp import Capacity
from tfmp.model.figures.expected import Queues


def test_each_waits_for_the_stays_of_those_ahead():
    assert Queues(queue(3, "AA")).expected == {"F0": 0, "F1": 2, "F2": 4}


def test_a_long_queue_empties_and_fills_again():
    flights = [flight(f"F{k:02}", 100 * (k // 15), "AA") for k in range(30)]
    assert list(Queues(scenario(*flights)).expected.values()) == 2 * list(range(0, 30, 2))


def test_a_wider_sector_serves_two_at_once():
    wide = queue(3, "AA", capacity=Capacity(sector=2, departure=1, arrival=1))
    assert Queues(wide).expected == {"F0": 0, "F1": 0, "F2": 2}


def test_the_worst_resource_counts_and_not_their_sum():
    assert Queues(queue(2, "ABBB")).expected["F1"] == 3


def test_a_tie_goes_to_the_earlier_departure_before_the_id():
    assert Queues(scenario(flight("a", 1, "A"), flight("z", 0, "BA"))).expected == {"a": 1, "z": 0}


def test_pads_have_queues_too():
    shared = scenario(*(flight(name, 0, name, origin="U") for name in "ABC"))
    assert Queues(shared).expected == {"A": 0, "B": 0, "C": 1}


def test_the_whole_stay_must_clear_a_closure_and_nobody_jumps_the_queue():
    closed = scenario(flight("a", 0, "AAA"), flight("b", 1, "A"), capacity_changes=[closure("A", 2, 4)])
    assert Queues(closed).expected == {"a": 4, "b": 6}


def test_a_sector_that_never_opens_means_no_end_of_waiting():
    assert Queues(queue(1, capacity=Capacity(sector=0, departure=1, arrival=1))).expected["F0"] == math.inf


def test_flights_not_yet_known_hold_nobody_up():
    for seed in range(30):
        whole = random_scenario(seed, flights=6)
        known = whole.replace(flights=whole.flights[::2])
        among = {f.id: Queues(whole).expected_among(f, known.by_id.__contains__) for f in known.flights}
        assert among == Queues(known).expected, seed
