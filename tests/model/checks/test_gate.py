import json

import pytest

from tests.samples import linear, queue, schedule, slow_then_quick
from tfmp import InputError, read_result, solve, write_result
from tfmp.io.documents import read_result_of
from tfmp.io.workspace import Workspace, parse_workspace, workspace_text
from tfmp.model.checks.gate import InvalidScheduleError, checked_result, rechecked
from tfmp.model.result import FalseBoundError
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft
from tfmp.solver.incumbent import Incumbent

PAIR = slow_then_quick()
# It costs 3, and the optimum is 2.
IN_ORDER = checked_result(PAIR, linear(), schedule(slow=[0, 4], quick=[4, 5]), bound=2)


def test_a_solver_whose_bound_is_broken_raises_an_error(monkeypatch, village):
    monkeypatch.setattr(Incumbent, "prove", lambda self, bound: self.keep(self.best, bound + 1e6))
    with pytest.raises(FalseBoundError, match="above the cost"):
        solve(village)


def test_only_rounding_may_put_a_bound_above_the_cost():
    rounded = IN_ORDER.bounded_by(3 + 1e-7)
    assert (rounded.status, rounded.bound) == ("optimal", 3)
    with pytest.raises(FalseBoundError):
        IN_ORDER.bounded_by(3.01)


def test_a_schedule_that_breaks_a_rule_is_no_result():
    with pytest.raises(InvalidScheduleError, match="room for 1"):
        checked_result(PAIR, linear(), schedule(slow=[0, 4], quick=[1, 2]))


@pytest.mark.parametrize(
    "changes",
    [{}, {"method": "first-filed"}, {"horizon": 2, "popup_fraction": 0.5, "popups": "replan"}],
    ids=str,
)
def test_an_honest_result_passes_unchanged_and_in_silence(changes):
    case = queue(4, max_delay=3 if not changes else 1)
    result = solve(case, linear(**changes))
    assert rechecked(case, result, tell=pytest.fail) == result


def test_an_impossible_bound_in_a_file_is_dropped_and_the_user_is_told(tmp_path):
    write_result(IN_ORDER.replace(bound=50, status="optimal"), path := tmp_path / "edited.json")
    told = []
    checked = read_result_of(PAIR, path, told.append)
    with pytest.warns(UserWarning, match="edited.json gives a lower bound of 50"):
        alone = read_result(path)
    assert checked == alone == IN_ORDER.bounded_by(None)
    assert len(told) == 1 and "The bound was dropped" in told[0]


def test_a_pinned_run_with_an_edited_cost_is_not_optimal():
    run = Run(name="Ours", scenario=PAIR, result=IN_ORDER)
    saved = Workspace(draft=Draft(loaded=PAIR), scenario=PAIR, settings=linear(), runs=[run])
    document = json.loads(workspace_text(saved))
    result = document["runs"][0]["result"]
    result |= {"status": "optimal", "objective": 2}
    result["metrics"]["total_delay_cost"] = result["flights"][1]["total_delay"] = 2
    (opened,) = parse_workspace(json.dumps(document).encode(), "workspace.json").runs
    assert opened.result == IN_ORDER
    assert opened.corrections == (
        "The run 'Ours' gives an objective of 2, but its schedule costs 3. Its figures were computed again.",
    )


def test_a_stored_schedule_that_breaks_a_rule_is_refused():
    clashing = IN_ORDER.replace(flights=[IN_ORDER.flights[0], IN_ORDER.flights[1].replace(times=(1, 2))])
    with pytest.raises(InputError, match="mine is not a valid schedule"):
        rechecked(PAIR, clashing, "mine")
