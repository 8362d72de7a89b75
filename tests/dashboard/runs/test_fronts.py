"""The Trade-off page's fronts, and the schedules that are opened from them."""

import threading

import pytest
from streamlit.testing.v1 import AppTest

from tests.dashboard.visitor import Visitor
from tests.samples import linear, schedule, slow_then_quick
from tfmp import Separation
from tfmp.dashboard.runs import fronts
from tfmp.dashboard.runs.solves import Solved
from tfmp.io.packing import packed
from tfmp.model.checks.gate import measured
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import Recipe
from tfmp.studies.pareto import share

PAIR = slow_then_quick()
IN_ORDER, CHEAPEST = schedule(slow=[0, 4], quick=[4, 5]), schedule(slow=[2, 6], quick=[1, 2])
MILD = linear(fairness="reversals", weight=0.1)


def offering_page(run, front):
    import streamlit as st

    from tfmp.dashboard.runs import fronts
    from tfmp.dashboard.session.state import begin

    fronts.offer_better(work := begin(), run, front)
    st.session_state["chosen"] = work.chosen.get(run.scenario, run.result.settings)


def test_a_front_offers_a_better_schedule_and_never_swaps_it_in():
    front = share(PAIR, "reversals", [measured(PAIR, own, CHEAPEST) for own in (linear(), MILD)])
    run = Solved(PAIR, measured(PAIR, linear(), IN_ORDER).bounded_by(2))
    app = AppTest.from_function(offering_page, args=(run, front), default_timeout=60).run()
    assert "33.3% better" in app.caption[0].value and app.session_state["chosen"] is None
    (taken,) = app.button[0].click().run().session_state["chosen"].results
    assert (taken.schedule, taken.status) == (CHEAPEST, "optimal")


def linked_page(code):
    import streamlit as st

    from tfmp.dashboard.runs import fronts
    from tfmp.dashboard.session.state import begin

    (work := begin()).choices["front"] = code
    (((*_, st.session_state["front"]),), _) = fronts.traced(work, ["reversals"], False)


@pytest.mark.parametrize(("code", "best"), [("cut.short", IN_ORDER), (packed(PAIR, CHEAPEST), CHEAPEST)])
def test_an_old_link_still_brings_its_points(code, best, monkeypatch):
    found = share(PAIR, "reversals", [measured(PAIR, own, IN_ORDER) for own in (linear(), MILD)])
    monkeypatch.setattr(fronts, "study", lambda *_, **__: ([("", PAIR, found)], True))
    app = AppTest.from_function(linked_page, args=(code,), default_timeout=60).run()
    assert [result.schedule for result in app.session_state["front"].results] == [best, best]


def test_a_point_opens_with_the_settings_that_it_was_solved_with():
    visitor = Visitor("trade_off?minutes=6&seed=2&horizon=10&method=first-filed").press("Open this schedule")
    work = visitor.work
    (point,) = work.chosen.get(work.scenario, work.settings).results
    assert (work.settings.horizon, work.settings.method, point.settings.horizon) == (None, "auto", None)
    assert work.last_shown[0].schedule == point.schedule


@pytest.mark.parametrize(("address", "separation"), [("", None), ("&separation=150,30,30", Separation())])
def test_both_demand_levels_are_traced_in_the_sidebars_airspace(address, separation, monkeypatch):
    monkeypatch.setattr(fronts, "PRESETS", {"low": Recipe(minutes=2), "high": Recipe(minutes=3)})
    visitor = Visitor(f"trade_off?minutes=4&view.both=True{address}")
    assert ("presets, on separated paths" if separation else "presets, in sectors") in visitor.text
    visitor.press("Open this schedule")
    assert visitor.work.draft == Draft(recipe=Recipe(minutes=2, separation=separation))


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
