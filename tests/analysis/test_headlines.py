"""Sentences, on scenarios small enough to work out by hand."""

import pytest

from tests.samples import flight, linear, queue, scenario, slow_then_quick
from tfmp import RouteOption, solve
from tfmp.analysis import headlines
from tfmp.analysis.bottlenecks import with_one_more
from tfmp.analysis.explain import Explainer
from tfmp.analysis.tables import flight_table
from tfmp.model.objectives import MEASURES

PAIR = slow_then_quick()


def effects(case, **settings):
    return " ".join(headlines.effects(case, solve(case, linear(**settings)), solve(case, linear())))


def test_the_mean_is_over_all_flights_and_in_minutes():
    case = queue(3, step_seconds=30)
    assert headlines.waiting(case, solve(case)) == (
        "2 of 3 drone flights wait, for up to 1 min; the mean over all flights is 0.5 min."
    )


def test_a_gain_in_fairness_says_that_the_baseline_is_one_of_many():
    assert effects(PAIR, fairness="reversals", weight=5) == (
        f"Fairness takes reversals from 1 to 0 for 50.0% more delay cost, against a baseline that is "
        f"{headlines.ONE_OF_MANY}."
    )


@pytest.mark.parametrize("measure", MEASURES)
def test_no_change_is_not_told_as_one(measure):
    text = effects(PAIR, fairness=measure, weight=0.01)
    assert f"leaves {MEASURES[measure].figure.lower()} at the baseline's" in text


def test_rerouting_is_told_apart_from_fairness():
    other = flight("other", 0, "BB", alternatives=[RouteOption(route=[("C", 2)])])
    case = scenario(*PAIR.flights, flight("first", 0, "B"), other)
    fair = linear(fairness="reversals", weight=5)
    runs = [solve(case, settings) for settings in (fair.replace(reroute=True), linear(), fair)]
    first, second = headlines.effects(case, *runs)
    assert "from 1 to 0 for 33.3% more" in first
    assert second == "1 flight is rerouted, which saves 25% of the delay cost."
    table = flight_table(case, *runs)
    assert table["Saved by fairness (min)"].tolist() == [2, -3, 0, 0]
    assert table["Saved by rerouting (min)"].tolist() == [0, 0, 0, 1]


def test_what_rerouting_does_to_fairness_is_said_too():
    slow, quick = PAIR.flights
    case = scenario(slow, quick.replace(alternatives=[RouteOption(route=[("Z", quick.duration)])]))
    light = linear(fairness="reversals", weight=0.01)
    runs = [solve(case, settings) for settings in (light.replace(reroute=True), linear(), light)]
    assert headlines.effects(case, *runs)[1].endswith("of the delay cost and takes reversals from 1 to 0.")


@pytest.mark.parametrize("filed, told", [(-100, True), (-1, False), (None, False)])
def test_first_filed_says_how_the_earliest_filer_fares(filed, told):
    late = [flight(name, 0, "A", operator="Late", filed=-1) for name in "ab"]
    case = scenario(*late, flight("c", 0, "AA", operator="Early", filed=filed), step_seconds=30)
    ending = "Early files furthest ahead and waits 0 min a flight (baseline: 1); the others wait 1.25 (0.25)."
    assert effects(case, method="first-filed").endswith(ending if told else "delay cost.")


def test_head_on_swaps_and_the_buffer_that_ends_them():
    case = scenario(flight("east", 0, "AB"), flight("west", 0, "BA"))
    assert headlines.head_on(case, solve(case)).startswith("Two drones swap sectors head on once; a buffer")
    apart = case.replace(buffer=1)
    assert headlines.head_on(apart, solve(apart)) == "No two drones swap sectors head on."


def test_who_waits_for_a_sector_and_what_one_more_slot_saves():
    case, sector = queue(3), ("sector", "A")
    result = solve(case, linear(method="fcfs"))
    assert headlines.queue(case, Explainer(case, result), sector) == (
        "Used by 3 flights; 2 wait for it, 3 min in all: F2 (2 min), F1 (1 min)."
    )
    assert headlines.one_more_slot(case, result, solve(with_one_more(case, sector), result.settings)) == (
        "One more slot here saves 2 min of delay; the delay cost goes from 3 to 1."
    )
