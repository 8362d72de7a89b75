"""The exported program means the same to another solver."""

import highspy
import mip
import pytest

from tests.samples import FAIRNESS, flight, on_paths, queue, random_scenario, scenario, slow_then_quick
from tfmp import InputError, Settings, evaluate, example, generate, program, solve
from tfmp.solver.program import program_file

FIVE, FAIR = example("five-drones"), Settings(fairness="reversals", weight=0.4)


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


AWKWARD = [
    "a b",
    "a_b",
    "a.b",
    "a.b.2",
    "1e5",
    "x" * 300 + "1",
    "x" * 300 + "2",
    "東京",
    "大阪",
    "<= -é:\\\n",
]


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("fairness", ["reversals", "overtaking", "operators"])
def test_names_are_valid_for_both_solvers_whatever_the_ids(kind, fairness, tmp_path):
    flights = [
        flight(name, k, [AWKWARD[k // 2], "lands", AWKWARD[k // 2]], operator=name, max_airborne=1)
        for k, name in enumerate(AWKWARD)
    ]
    case, settings = scenario(*flights, max_delay=2), Settings(fairness=fairness, weight=0.7)
    best, path = solve(case, settings).objective, tmp_path / f"a.{kind}"
    assert highs_optimum(case, settings, path) == pytest.approx(best, rel=2e-4)
    built, read = program(case, settings).model, mip.Model(solver_name=mip.CBC)
    read.verbose = 0
    read.read(str(path))
    assert {var.name for var in read.vars} == {var.name for var in built.vars}
    assert len({row.name for row in read.constrs} & {row.name for row in built.constrs}) == built.num_rows
    read.optimize()
    assert read.objective_value == pytest.approx(best, rel=2e-4)


def test_a_capacity_constraint_reads_as_in_the_paper():
    text = " ".join(program_file(FIVE, FAIR, "lp").decode().split())
    row = text.partition(" sector_Square_4: ")[2].partition("<= 1")[0]
    assert set(row.replace("- ", "-").replace("+ ", "").split()) == {"w_Slow_Square_4", "w_Ant_Square_4"}


@pytest.mark.parametrize(("weight", "best"), [(0, 3.17), (0.4, 3.97), (1, 5)])
def test_the_five_drones_relaxation_escapes_the_penalty(weight, best):
    own = program(FIVE, FAIR.replace(weight=weight))
    assert own.relax() == pytest.approx(3.08, abs=0.005)
    result = own.solve()
    assert (result.status, result.own, round(result.objective, 2)) == ("optimal", None, best)
    assert own.relax() == pytest.approx(3.08, abs=0.005)


def constrain(own):
    own.model += own.delay("Slow") <= 1


def penalise(own):
    own.model.objective += 10 * own.delay("Slow")


def fix_a_bound(own):
    own.w("Slow", -1, 6).lb = 1


@pytest.mark.parametrize("change", [constrain, penalise, fix_a_bound])
def test_a_changed_program_obeys_the_change_and_claims_no_bound(change):
    own = program(FIVE, FAIR)
    assert own.solve().schedule["Slow"].times[-1] == 8
    change(own)
    result = own.solve()
    assert (result.status, result.bound, result.own) == ("feasible", None, "program")
    assert result.schedule["Slow"].times[-1] <= 6
    delays = {name: plan.times for name, plan in result.schedule.items()}
    assert result.objective == evaluate(FIVE, delays, FAIR).objective > 3.98


def test_w_is_fixed_outside_its_window_and_can_still_be_constrained():
    own = program(FIVE, FAIR)
    assert own.w("Slow", "Square", 4).name == own.w("Slow", 2, 4).name == "w_Slow_Square_4"
    own.model += own.w("Slow", 0, 99) == 1
    assert own.solve().objective == pytest.approx(3.97, abs=0.005)
    own.model += own.w("Slow", 2, 0) == 1
    result = own.solve()
    assert (result.status, result.flights, own.relax()) == ("infeasible", (), float("inf"))
    assert "Loosen one that you added" in result.diagnosis.message


def test_a_program_that_lost_a_constraint_fails_the_gate():
    own = program(FIVE, FAIR)
    own.model.remove(own.model.constr_by_name("sector_Square_4"))
    with pytest.raises(InputError, match="Slow and Ant share sector Square from minute 4 to 5"):
        own.solve()


def test_mistakes_with_a_program_are_explained():
    own = program(FIVE, FAIR)
    with pytest.raises(InputError, match="did you mean 'Slow'"):
        own.delay("slow")
    with pytest.raises(InputError, match="events are 0 to 3: it enters Hill, Bridge, Square, and then it"):
        own.w("Slow", 4, 0)
    own.model.relax()
    with pytest.raises(InputError, match="fractions of drones"):
        own.solve()


def test_the_first_relaxation_is_exact():
    city = generate("low", minutes=4, rate=40, airspace="paths", pads=3)
    case = city.replace(flights=city.flights[:5], max_delay=10)
    built = program(case, Settings(reroute=True, fairness="reversals", weight=0.4))
    built.model += built.delay(case.flights[0].id) >= 1
    assert built.relax() == pytest.approx(1, abs=1e-9)
