"""Each puzzle's optimum and its surprise, by enumeration of every schedule that could be the cheapest."""

from collections import Counter
from functools import cache

import pytest

import tfmp
from tests.samples import plans
from tfmp.analysis.waits import plan_of, waits_of
from tfmp.model.checks.gate import checked_result
from tfmp.model.figures.metrics import cost, delay_cost
from tfmp.model.schedule import load
from tfmp.scenarios.puzzle_text import flights_as_text, read_flights
from tfmp.scenarios.puzzles import PUZZLES

# No penalty is negative, so an objective under this cannot come from waiting that costs more.
DEAREST = 6.5


@cache
def ranked(name, **changes):
    """Every valid schedule with a delay cost of up to DEAREST, the lowest objective first."""
    case, settings = PUZZLES[name].scenario, PUZZLES[name].settings.replace(horizon=None, **changes)
    partial = [({}, Counter(), 0)]
    for flight in case.flights:
        choices = [
            (plan, load([flight], {flight.id: plan}), price)
            for plan in plans(flight, case.max_delay)
            for delays in [(plan.times[0] - flight.departure, plan.times[-1] - flight.arrival)]
            if (price := delay_cost(*delays, settings)) <= DEAREST
        ]
        partial = [
            (schedule | {flight.id: plan}, used + cells, spent + price)
            for schedule, used, spent in partial
            for plan, cells, price in choices
            if spent + price <= DEAREST and not any(used[cell] for cell in cells if cell[0][0] == "sector")
        ]
    results = sorted((checked_result(case, settings, s) for s, _, _ in partial), key=lambda r: r.objective)
    assert results[0].objective <= DEAREST
    return results


def delays(result):
    return {f.id: (f.ground_delay, f.airborne_delay) for f in result.flights if f.total_delay}


def rival(name, label):
    puzzle = PUZZLES[name]
    return tfmp.solve(puzzle.scenario, puzzle.settings.replace(**puzzle.rivals[label]))


@pytest.mark.parametrize("name", PUZZLES)
def test_the_optimum_is_unique_is_the_solvers_and_can_be_set_by_hand(name):
    puzzle, (best, second, *_) = PUZZLES[name], ranked(name)
    solved = tfmp.solve(tfmp.example(name), best.settings)
    assert (solved.status, solved.schedule) == ("optimal", best.schedule)
    assert second.objective > best.objective + 0.01
    for flight in puzzle.scenario.flights:
        waits = waits_of(flight, best.schedule[flight.id])
        assert min(waits) >= 0 and plan_of(flight, waits) == best.schedule[flight.id]
    with pytest.raises(tfmp.InputError, match="share sector"):
        tfmp.evaluate(puzzle.scenario, {})
    assert puzzle.answer in puzzle.answers and puzzle.task.count(". ") == 1


def test_first_come_first_served_waits_twice_as_long():
    assert delays(ranked("first-come")[0]) == {PUZZLES["first-come"].answer: (3, 0)}
    assert delays(rival("first-come", "First come, first served")) == {"Hare": (3, 0), "Fox": (3, 0)}


def test_holding_beats_every_schedule_of_ground_waits():
    best, *others = ranked("air-or-ground")
    assert (delays(best), best.objective, best.schedule["Gull"].times) == ({"Gull": (0, 1)}, 3, (0, 1, 3, 5))
    assert min(r.objective for r in others if not r.metrics.airborne_delay) == 4
    assert rival("air-or-ground", "Ground waits only").metrics.ground_delay == 4


def test_epsilon_spreads_the_waiting_and_adds_to_it():
    assert delays(ranked("long-waits", epsilon=0)[0]) == {"Heron": (3, 0)}
    assert delays(ranked("long-waits")[0]) == dict.fromkeys(("Wren", "Lark", "Finch", "Robin"), (1, 0))


def test_the_five_drones_change_at_the_price_of_one_reversal():
    below, above = (ranked("five-drones", weight=weight)[0] for weight in (0.91, 0.92))
    assert below.schedule == ranked("five-drones")[0].schedule == ranked("five-drones", weight=0)[0].schedule
    assert (delays(below), round(cost(below), 2), below.metrics.reversals) == ({"Slow": (3, 0)}, 3.17, 2)
    assert (cost(above), above.metrics.reversals) == (5, 0)


def test_each_measure_calls_the_others_best_schedule_unfair():
    one, other = ranked("two-measures")[0], ranked("two-measures", fairness="reversals")[0]
    figures = [(m.total_delay, m.reversals, m.time_order_deviation) for m in (one.metrics, other.metrics)]
    assert figures == [(3, 1, 0), (3, 0, 2)]
    assert [(f.id, f.reversals_caused - f.reversals_suffered) for f in one.flights[1:]] == [
        ("Kite", 1),
        ("Swift", -1),
    ]


def test_the_short_horizon_is_optimal_and_the_long_one_is_not():
    best = ranked("late-filer")[0]
    assert (best.objective, best.schedule) == (2, rival("late-filer", "3 min at a time").schedule)
    assert delays(rival("late-filer", "10 min at a time")) == {"Owl": (6, 0)}


def test_an_unknown_example_lists_the_others():
    with pytest.raises(tfmp.InputError, match=r"no example 'five'; choose from first-come, .*five-drones"):
        tfmp.example("five")


@pytest.mark.parametrize("name", PUZZLES)
def test_a_puzzle_reads_back_from_its_text(name):
    case = tfmp.example(name)
    pasted = "\r\n" + flights_as_text(case).replace("\n", " \r\n\r\n").replace(", ", ",\u00a0 ")
    assert read_flights(pasted) == case.flights


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "fits 1 to 8 drones, and this has 0"),
        ("A leaves 0: Hill 1\nB: Hill 1", "Line 2: it should read like"),
        ("A leaves 0: Hill 1.5", "“Hill 1.5” should be a sector and its whole minutes"),
        ("A leaves 0: Hill 0", "“Hill 0” should be a sector"),
        ("A leaves 0: Hill 1, Hill 1", "comes twice in a row"),
        ("A leaves 0: Hill 1\nA leaves 1: Hill 1", "already a drone called A"),
        ("A leaves 0, files 2: Hill 1", "after its departure"),
        ("A leaves 20: Hill 1", "lands at minute 21, and the board ends at 20"),
        ("A leaves 0: a 1, b 1, c 1, d 1, e 1, f 1, g 1", "fits 6 sectors, and this has 7"),
    ],
)
def test_a_bad_line_is_explained(text, message):
    with pytest.raises(tfmp.InputError, match=message):
        read_flights(text)
