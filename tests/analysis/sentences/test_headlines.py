"""Sentences, on scenarios small enough to work out by hand."""

import pytest

from tests.samples import closure, flight, linear, queue, scenario, slow_then_quick
from tfmp import RouteOption, solve
from tfmp.analysis.bottlenecks import with_one_more
from tfmp.analysis.compare import flight_changes
from tfmp.analysis.explain import Explainer
from tfmp.analysis.sentences import headlines
from tfmp.analysis.tables import flight_table
from tfmp.model.figures.units import weight_label
from tfmp.model.left_out import Dropped
from tfmp.model.objectives import MEASURES
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft

PAIR = slow_then_quick()


def effects(case, **settings):
    return " ".join(headlines.effects(case, solve(case, linear(**settings)), solve(case, linear())))


@pytest.mark.parametrize(
    ("settings", "opening"),
    [
        ({}, "With every flight known and planned in advance"),
        ({"horizon": 10}, "With flights planned 5 min at a time"),
        ({"method": "live"}, "With flights replanned as requests come in"),
        ({"method": "fcfs"}, "Under first come, first served"),
    ],
)
def test_the_main_sentence_names_the_rule_and_uses_seconds_under_a_minute(settings, opening):
    case = queue(3, step_seconds=30)
    case = case.replace(flights=[each.replace(filed=-20) for each in case.flights])
    assert headlines.waiting(case, solve(case, linear(**settings))) == (
        f"{opening}, 2 of 3 drones wait, for up to 1 min; the average over all 3 is 30 seconds."
    )


def test_the_live_rule_is_not_said_to_plan_in_advance_when_no_flight_has_a_filing_time():
    assert headlines.waiting(queue(2), solve(queue(2), linear(method="live"))).startswith(
        "Optimised live, with"
    )


def test_a_weight_reads_as_typed_or_else_has_two_digits():
    assert [weight_label(weight) for weight in (0.125, 0.1932, 1000)] == ["0.125", "0.19", "1,000"]


def test_flights_that_were_left_out_come_first():
    sampled = Dropped(count=97, reason="only a random sample was kept", remedy="Keep more.")
    case = queue(3).replace(dropped=[sampled])
    text = headlines.waiting(case, solve(case))
    assert text.startswith("97 of 100 flights are left out, because only a random sample was kept. ")
    assert "2 of the other 3 drones wait" in text


def test_a_gain_in_fairness_and_its_price():
    assert effects(PAIR, fairness="reversals", weight=5) == (
        "With fairness on, drones jump the queue 0 times instead of once, and waiting costs 50% more."
    )


@pytest.mark.parametrize("measure", MEASURES)
def test_no_change_is_not_told_as_one(measure):
    assert effects(PAIR, fairness=measure, weight=0.01).endswith("either way, and waiting costs no more.")


@pytest.mark.parametrize("step", [60, 30])
def test_a_closure_is_named_with_its_time_and_costs_the_same_minutes_at_any_step(step):
    steps = 60 // step
    plain = scenario(flight("F", 0, "A"), step_seconds=step)
    draft = Draft(loaded=plain, changes=[closure("A", 0, 3 * steps)])
    case, before = draft.build()[0], Run(name="Open", scenario=plain, result=solve(plain, linear()))
    assert headlines.edits(draft, case, solve(case, linear()), before) == (
        "Closing A from minute 0 to 3 raises the average wait from 0 seconds to 3 min; "
        "the delay cost goes from 0 seconds to 3 min."
    )


def test_an_edit_that_loses_flights_is_not_told_as_a_gain():
    draft = Draft(loaded=queue(3), removed=["F2"])
    case, before = draft.build()[0], Run(name="All", scenario=queue(3), result=solve(queue(3)))
    assert headlines.edits(draft, case, solve(case), before) == (
        "Removing 1 flight leaves 2 flights in place of 3. "
        "They wait 30 seconds on average; the 3 waited 1 min."
    )


def test_runs_with_different_flights_are_compared_per_flight():
    before, after = (Run(name=f"{n}", scenario=queue(n), result=solve(queue(n), linear())) for n in (4, 2))
    assert headlines.change(before, after, flight_changes(before, after)) == (
        "From “4” to “2”, the average wait goes from 1.5 min to 30 seconds, and the delay cost per flight "
        "goes from 1.5 min to 30 seconds. The two runs have different flights (4 and 2), so they are "
        "compared per flight."
    )


def test_rerouting_is_told_apart_from_fairness():
    other = flight("other", 0, "BB", alternatives=[RouteOption(route=[("C", 2)])])
    case = scenario(*PAIR.flights, flight("first", 0, "B"), other)
    fair = linear(fairness="reversals", weight=5)
    runs = [solve(case, settings) for settings in (fair.replace(reroute=True), linear(), fair)]
    first, second = headlines.effects(case, *runs)
    assert first.endswith("0 times instead of once, and waiting costs 33% more.")
    assert second.startswith("With rerouting, 1 drone takes another route") and second.endswith("25% less.")
    table = flight_table(case, *runs)
    assert table["Saved by fairness (min)"].tolist() == [2, -3, 0, 0]
    assert table["Saved by rerouting (min)"].tolist() == [0, 0, 0, 1]


def test_what_rerouting_does_to_fairness_is_said_too():
    slow, quick = PAIR.flights
    case = scenario(slow, quick.replace(alternatives=[RouteOption(route=[("Z", quick.duration)])]))
    light = linear(fairness="reversals", weight=0.01)
    runs = [solve(case, settings) for settings in (light.replace(reroute=True), linear(), light)]
    assert "drones jump the queue 0 times instead of once" in headlines.effects(case, *runs)[1]


@pytest.mark.parametrize("filed, told", [(-100, True), (-1, False), (None, False)])
def test_first_filed_says_how_the_earliest_filer_fares(filed, told):
    late = [flight(name, 0, "A", operator="Late", filed=-1) for name in "ab"]
    case = scenario(*late, flight("c", 0, "AA", operator="Early", filed=filed), step_seconds=30)
    finding = (
        "Early files furthest ahead: its drones wait 0 seconds on average, and the others 1.2 min. "
        "Optimised with no regard for filing, Early would wait 1 min, and the others 15 seconds."
    )
    text = effects(case, method="first-filed")
    assert text.startswith(finding if told else "If the flights were optimised")
    assert text.endswith("but only with every request known in advance.")


def test_who_waits_for_a_sector_and_what_one_more_slot_saves():
    case, sector = queue(3), ("sector", "A")
    result = solve(case, linear(method="fcfs"))
    assert headlines.queue(case, Explainer(case, result), sector) == (
        "Used by 3 flights; 2 wait for it, 3 min in all: F2 (2 min), F1 (1 min)."
    )
    assert headlines.one_more_slot(case, result, solve(with_one_more(case, sector), result.settings)) == (
        "Room for one more drone here saves 2 min of delay; the delay cost goes from 3 min to 1 min."
    )
