"""The exported program means the same to another solver."""

import highspy
import pytest

from tests.samples import FAIRNESS, on_paths, queue, random_scenario, slow_then_quick
from tfmp import InputError, Settings, solve
from tfmp.solver.program import program_file


def highs_optimum(scenario, settings, path):
    path.write_bytes(program_file(scenario, settings, path.suffix[1:]))
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_highs_finds_the_same_optimum(kind, fairness, tmp_path):
    settings = Settings(fairness=fairness, weight=0.7, reroute=True)
    cases = slow_then_quick(), queue(1, max_delay=0), queue(2, max_delay=0)
    drawn = [random_scenario(seed, max_delay=5) for seed in range(3)]
    for k, case in enumerate((*cases, *drawn, on_paths(drawn[0], 1))):
        ours = solve(case, settings).objective
        theirs = highs_optimum(case, settings, tmp_path / f"a.{kind}")
        assert theirs == (None if ours is None else pytest.approx(ours, rel=2e-4)), k


def test_no_flights_make_no_program():
    with pytest.raises(InputError, match="no flights"):
        program_file(queue(0), Settings(), "lp")
