"""`solved` on a service whose searches are the test's to finish."""

import pytest
from streamlit.testing.v1 import AppTest

from tests.samples import linear, schedule, slow_then_quick
from tfmp import solve
from tfmp.analysis.sentences import headlines
from tfmp.dashboard import widgets
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session import link
from tfmp.execution.displayed import comparison
from tfmp.execution.service import Solve
from tfmp.io.chosen import Chosen
from tfmp.model.checks.gate import measured
from tfmp.model.run import Run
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
    work.settings = state["wanted"]
    if "link" in state:
        work.edit(state.pop("draft"))
        work.choices.update(state.pop("link"))
        work.take_link_schedules()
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

    @property
    def link(self):
        return link.choices(self.work.address)

    def stop_at(self, result):
        self.at(result.settings)
        self.work.chosen.put(PAIR, result.settings, Chosen(results=[result], how="stopped"))

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.at(self.work.settings)


def test_the_baseline_takes_a_run_that_beats_it_and_needs_no_longer_link_for_that():
    teacher = Visitor()
    run = teacher.at(STRICT)
    assert (run.baseline.objective, run.baseline.bound, run.baseline.settings) == (3, 1, linear())
    assert not teacher.link


def test_what_was_seen_or_pinned_at_other_settings_changes_nothing():
    teacher = Visitor()
    before = teacher.at(STRICT)
    cheapest = teacher.at(MILD).result
    teacher.work.pinned["Cheap"] = Run(name="Cheap", scenario=PAIR, result=cheapest)
    assert teacher.at(linear()).result.schedule == LATE
    after = teacher.at(STRICT)
    assert (after.result, after.baseline, teacher.link) == (before.result, before.baseline, {})


def test_a_choice_holds_for_its_own_settings_alone_until_it_is_let_go():
    teacher = Visitor()
    teacher.stop_at(measured(PAIR, linear(), REVERSED))
    assert teacher.at(STRICT).baseline.schedule == IN_ORDER and not teacher.link
    assert teacher.at(linear()).result.schedule == REVERSED
    assert teacher.press("Solve afresh").result.schedule == LATE and not teacher.link


def test_a_longer_search_replaces_the_schedule_and_the_link_holds_what_it_found():
    teacher = Visitor()
    assert teacher.at(linear()).result.schedule == LATE
    assert teacher.press("Keep searching").result.objective == 2
    assert "a longer search" in teacher.app.caption[0].value
    assert Visitor(teacher.link).at(linear()).result.schedule == REVERSED


def test_a_link_carries_a_schedule_that_was_chosen():
    teacher = Visitor()
    teacher.stop_at(measured(PAIR, STRICT, LATE))
    sent = teacher.at(STRICT)
    pupil = Visitor(teacher.link)
    run = pupil.at(STRICT)
    assert (run.result.schedule, run.result.bound, run.baseline) == (LATE, 1, sent.baseline)
    assert "the link brought" in pupil.app.caption[0].value and pupil.link == teacher.link
    assert pupil.at(MILD).result.schedule == REVERSED and not pupil.link


def test_a_links_schedule_that_breaks_a_rule_is_not_shown():
    teacher, valid = Visitor(), measured(PAIR, STRICT, LATE)
    teacher.stop_at(valid.replace(flights=[valid.flights[0], valid.flights[1].replace(times=(1, 2))]))
    assert teacher.link and Visitor(teacher.link).at(STRICT).result.schedule == IN_ORDER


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


def test_a_very_large_queue_is_not_optimised_unasked(monkeypatch):
    queue = linear(method="first-filed")
    assert list(comparison(PAIR, queue)) == ["main", "baseline"]
    monkeypatch.setattr("tfmp.execution.displayed._MOST_FLIGHTS_BESIDE_A_QUEUE", 1)
    assert list(comparison(PAIR, queue)) == ["main"] and "baseline" in comparison(PAIR, MILD)
    assert "only under that rule" in headlines.effects(PAIR, solve(PAIR, queue), None)[0]
