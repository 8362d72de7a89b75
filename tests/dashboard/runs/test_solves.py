"""`solved` on a service whose searches are the test's to finish."""

import pytest
from streamlit.testing.v1 import AppTest

from tests.samples import linear, schedule, slow_then_quick
from tfmp import solve
from tfmp.dashboard import widgets
from tfmp.dashboard.runs import solves
from tfmp.execution.displayed import comparison
from tfmp.execution.service import Solve
from tfmp.model.checks.gate import measured
from tfmp.scenarios.draft import Draft

PAIR = slow_then_quick()
# Costs of 3 with no reversal, 2 with one or more, and 5 with none.
IN_ORDER = schedule(slow=[0, 4], quick=[4, 5])
REVERSED = schedule(slow=[2, 6], quick=[1, 2])
LATE = schedule(slow=[0, 4], quick=[6, 7])
MILD, STRICT = (linear(fairness="reversals", weight=weight) for weight in (0.1, 10))


class Searches:
    """Each setting's search ends on a given schedule, as an unproved one might. Others are really solved."""

    waiting = 0

    def __init__(self):
        self.found = {linear(): LATE, MILD: REVERSED, STRICT: IN_ORDER}

    def follow(self, visitor, tasks, watching, owner):
        return [Solve(task, self._result(*task[:2])) for task in tasks]

    def _result(self, scenario, settings):
        if scenario == PAIR and settings in self.found:
            return measured(PAIR, settings, self.found[settings]).bounded_by(1)
        return solve(scenario, settings)


@pytest.fixture(autouse=True)
def searches(monkeypatch):
    one = Searches()
    for module in (solves, widgets):
        monkeypatch.setattr(module, "service", lambda: one)
    return one


def page():
    import streamlit as st

    from tfmp.dashboard.runs.solves import solved
    from tfmp.dashboard.session.state import begin

    state, work = st.session_state, begin()
    if "link" in state:
        work.edit(state.pop("draft"))
        work.choices.update(state.pop("link"))
        work.link_schedules = work.choices.get("schedules", "")
    work.settings = state["wanted"]
    state["run"] = solved(st.container(), reference=state.get("reference"))


class Visitor:
    def __init__(self, link=()):
        self.app = AppTest.from_function(page, default_timeout=60)
        self.app.session_state["link"], self.app.session_state["draft"] = dict(link), Draft(loaded=PAIR)

    def at(self, settings):
        self.app.session_state["wanted"] = settings
        assert not self.app.run().exception
        return self.app.session_state["run"]

    @property
    def work(self):
        return self.app.session_state["session"]


def test_the_baseline_takes_a_run_that_beats_it_and_needs_no_longer_link_for_that():
    teacher = Visitor()
    run = teacher.at(STRICT)
    assert (run.baseline.objective, run.baseline.bound, run.baseline.settings) == (3, 1, linear())
    assert "schedules" not in teacher.work.choices


def test_a_schedule_met_at_another_setting_is_taken_and_the_link_carries_it():
    teacher = Visitor()
    teacher.at(MILD)
    assert teacher.at(linear()).result.objective == 2
    run = teacher.at(STRICT)
    assert (run.result.schedule, run.baseline.schedule) == (IN_ORDER, REVERSED)
    pupil = Visitor(teacher.work.choices).at(STRICT)
    assert (pupil.result, pupil.baseline) == (run.result, run.baseline)
    assert Visitor().at(STRICT).baseline.schedule == IN_ORDER


def test_a_link_carries_a_schedule_that_was_chosen():
    teacher = Visitor()
    teacher.at(STRICT)
    teacher.work.keep(measured(PAIR, STRICT, LATE), "Stopped early.", STRICT)
    assert teacher.at(STRICT).result.schedule == LATE
    pupil = Visitor(teacher.work.choices)
    run = pupil.at(STRICT)
    assert (run.result.schedule, run.result.bound) == (LATE, 1)
    assert "the link brought" in pupil.app.caption[0].value
    assert pupil.at(MILD).result.schedule == REVERSED and "schedules" not in pupil.work.choices


def test_a_links_schedule_that_breaks_a_rule_is_not_shown():
    teacher = Visitor()
    teacher.at(STRICT)
    valid = measured(PAIR, STRICT, LATE)
    clashing = valid.replace(flights=[valid.flights[0], valid.flights[1].replace(times=(1, 2))])
    teacher.work.keep(clashing, "", STRICT)
    teacher.at(STRICT)
    assert Visitor({"schedules": teacher.work.choices["schedules"]}).at(STRICT).result.schedule == IN_ORDER


@pytest.mark.parametrize("method", ["fcfs", "first-filed"])
def test_a_rule_stands_beside_the_optimised_schedule(searches, method):
    searches.found[linear()] = REVERSED
    visitor = Visitor()
    run = visitor.at(STRICT.replace(method=method))
    assert (run.result.settings, run.result.objective) == (linear(method=method), 3)
    assert (run.baseline.settings, run.baseline.objective) == (linear(), 2)
    assert not visitor.app.button


def test_rerouting_and_fairness_are_told_apart_and_a_reference_is_solved_alike():
    visitor = Visitor()
    visitor.app.session_state["reference"] = PAIR.replace(flights=PAIR.flights[:1])
    run = visitor.at(STRICT.replace(reroute=True))
    assert (run.unrouted.settings, run.baseline.settings) == (STRICT, linear())
    assert (run.reference.settings, run.reference.objective) == (run.result.settings, 0)
    assert list(comparison(PAIR, linear(reroute=True))) == ["main", "baseline"]
