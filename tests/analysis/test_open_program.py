import pytest

import tfmp
from tests.samples import on_paths, queue, random_scenario, with_operations
from tfmp.analysis import open_program
from tfmp.model.capacity import CapacityTable
from tfmp.model.schedule import load

FIVE, FAIR = tfmp.example("five-drones"), tfmp.Settings(fairness="reversals", weight=0.4)


def test_the_five_drones_gap_opens_until_the_schedule_changes():
    sweep = open_program.sweep(FIVE, open_program.sweep_settings(FAIR))
    assert sweep.proved and sweep.changes == pytest.approx([0.915], abs=0.001)
    optima = dict(zip(sweep.weights, sweep.optima))
    assert [round(optima[weight], 2) for weight in (0, 0.5, 1, 2)] == [3.17, 4.17, 5, 5]
    assert {round(value, 2) for value in sweep.relaxations} == {3.08}


def test_a_sweep_finds_every_change():
    case = random_scenario(3, flights=5, max_delay=6)
    settings = open_program.sweep_settings(tfmp.Settings(fairness="overtaking", weight=6))
    sweep = open_program.sweep(case, settings)
    solved = [tfmp.solve(case, settings.replace(weight=weight)).objective for weight in sweep.weights]
    assert sweep.optima == pytest.approx(solved, rel=3e-4)


@pytest.mark.parametrize(
    "case",
    [FIVE, with_operations(random_scenario(1, max_delay=8), 1), on_paths(random_scenario(0, max_delay=8), 1)],
    ids=["five", "operations", "paths"],
)
def test_each_constraint_counts_the_drones_that_are_there(case):
    program = open_program.open_program(case, FAIR)
    whole = open_program.whole_values(case, program.best.schedule)
    used, capacity = load(case.flights, program.best.schedule, case.buffer), CapacityTable(case)
    cells = {name: cell for cell, name in program.names.items()}
    for (sector, step), row in program.capacities.items():
        spare, relaxed = (
            row.limit - sum(sign * values[cells[name]] for name, sign in row.coefficients.items())
            for values in (whole, program.relaxed)
        )
        assert spare == capacity.at(("sector", sector), step) - used[("sector", sector), step]
        assert relaxed > -1e-4
    assert len(program.capacities) == program.constraints["Sector capacity"]
    assert program.relaxation <= program.best.objective + 1e-6


def test_a_large_case_is_told_what_fits():
    with pytest.raises(tfmp.InputError, match=r"has 13 flights\. This view fits 12 flights"):
        open_program.check_size(queue(13))
