"""The Trade-off page's fronts, on a search that missed the cheapest schedule."""

import threading

from streamlit.testing.v1 import AppTest

from tests.samples import linear, schedule, slow_then_quick
from tfmp.dashboard.runs import fronts
from tfmp.model.checks.gate import measured
from tfmp.scenarios.draft import Draft
from tfmp.studies.pareto import share

PAIR = slow_then_quick()
IN_ORDER, CHEAPEST = schedule(slow=[0, 4], quick=[4, 5]), schedule(slow=[2, 6], quick=[1, 2])
MILD, STRICT = (linear(fairness="reversals", weight=weight) for weight in (0.1, 10))


def page(draft, link, met):
    import streamlit as st

    from tfmp.dashboard.runs import fronts
    from tfmp.dashboard.session.state import begin

    work = begin()
    if work.draft != draft:
        work.edit(draft)
        work.choices.update(link)
        work.pool.add(work.scenario, *met)
    (((*_, st.session_state["front"]),), _) = fronts.traced(work, ["reversals"], False)


def visit(link=(), met=()):
    app = AppTest.from_function(page, args=(Draft(loaded=PAIR), dict(link), met), default_timeout=60).run()
    assert not app.exception
    return app.session_state["front"], app.session_state["session"].choices


def test_a_front_takes_a_better_run_and_its_link_gives_the_same_front(monkeypatch):
    found = share(PAIR, "reversals", [measured(PAIR, own, IN_ORDER) for own in (linear(), MILD, STRICT)])
    monkeypatch.setattr(fronts, "study", lambda *_, **__: ([("", PAIR, found)], True))
    assert visit() == visit({"front": "cut.short"}) == (found, {})
    teachers, link = visit(met=[measured(PAIR, MILD, CHEAPEST)])
    assert [result.schedule for result in teachers.results] == [CHEAPEST, CHEAPEST, IN_ORDER]
    assert visit(link) == (teachers, link)


def following_page(release):
    import streamlit as st

    from tfmp.dashboard.runs.background import study
    from tfmp.dashboard.session.state import begin

    def steps(runner):
        release.wait(60)
        yield from runner.each([])

    begin()
    study(("fronts", st.session_state["alpha"]), "Trace", steps, 1, at_once=True)


def test_a_front_that_a_slider_interrupted_starts_again_when_the_slider_returns():
    app = AppTest.from_function(following_page, args=(release := threading.Event(),), default_timeout=60)
    for alpha in (3, 4, 3):
        app.session_state["alpha"] = alpha
        app.run()
    live = app.session_state["session"].live
    assert list(live) == [("fronts", 3)] and not live["fronts", 3].stopped
    app.button[0].click().run()
    assert live["fronts", 3].stopped
    release.set()
