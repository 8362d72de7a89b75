import random

import numpy as np
import pytest

import tfmp
from tests.samples import closure, crossing, plans, queue, random_scenario, with_operations
from tfmp.model.checks.feasibility import violations
from tfmp.model.checks.marking import faults

FIVE, FAIR = tfmp.example("five-drones"), tfmp.Settings(fairness="reversals", weight=0.4)


def test_a_delay_and_its_times_give_the_same_result():
    result = tfmp.evaluate(FIVE, {"Slow": np.int64(3)}, FAIR)
    assert result == tfmp.evaluate(FIVE, {"Slow": [3, 4, 7, 8.0]}, FAIR)
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize(
    ("delays", "message"),
    [
        ({}, "Slow and Ant share sector Square from minute 4 to 5, and it has room for 1."),
        ({"Slwo": 1}, "there is no flight 'Slwo'; did you mean 'Slow'?"),
        ({"Slow": -1}, "Slow cannot leave before minute 0"),
        ({"Slow": 1.5}, "the ground delay of Slow should be a whole number of steps, not 1.5"),
        ({"Slow": "3"}, "should be a whole number of steps, not '3'"),
        ({"Slow": 10**400}, "beyond the last step"),
        ({"Slow": {3, 4, 7, 8}}, "should be a whole number of steps, not {"),
        ({"Slow": [0, 1]}, "With no waiting they are [0, 1, 4, 5]."),
        ({"Slow": [0, 1, 3, 4]}, "Slow needs 3 min to cross sector Bridge, and these times give it 2 min."),
        ({"Slow": [0, 1, 10, 11]}, "Slow holds in the air for 6 min, and its battery allows 5 min."),
        ({"Slow": 9}, "Slow lands 9 min late, and the maximum delay is 8 min."),
        ([3], "should be a dict by flight id"),
    ],
)
def test_a_mistake_gets_a_message_that_teaches(delays, message):
    with pytest.raises(tfmp.InputError) as caught:
        tfmp.evaluate(FIVE, delays, FAIR)
    assert message in str(caught.value)


def test_closures_short_steps_and_separated_paths_are_named():
    closed = queue(1, capacity_changes=[closure("A", 1, 2)], step_seconds=30)
    with pytest.raises(tfmp.InputError, match=r"F0 needs sector A from minute 0.5 \(step 1\).* is closed"):
        tfmp.evaluate(closed, {"F0": 1})
    with pytest.raises(tfmp.InputError, match="come too close"):
        tfmp.evaluate(crossing(), {})


def test_it_finds_a_fault_just_when_the_gate_does():
    verdicts = set()
    for seed in range(60):
        case, draw = with_operations(random_scenario(seed), seed), random.Random(seed)
        schedule = {f.id: draw.choice(list(plans(f, case.max_delay))) for f in case.flights}
        verdicts.add((any(faults(case, schedule, FAIR)), any(violations(case, schedule, FAIR))))
    assert verdicts == {(True, True), (False, False)}
