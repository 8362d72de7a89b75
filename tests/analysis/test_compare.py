import pytest

from tests.samples import closure, linear, queue, slow_then_quick
from tfmp import InputError, Separation, solve, toulouse
from tfmp.analysis import compare
from tfmp.analysis.sentences import headlines
from tfmp.model.run import Run

CASE = slow_then_quick(step_seconds=120)


@pytest.fixture(scope="module")
def runs():
    settings = linear(), linear(fairness="reversals", weight=5)
    return [Run(name=own.fairness, scenario=CASE, result=solve(CASE, own)) for own in settings]


def test_only_what_differs_is_listed(runs):
    rows = compare.differences(*runs).to_numpy().tolist()
    # With steps of 2 min, a weight of 5 steps is 10 min.
    assert rows == [["Fairness", "none", "Reversals"], ["Weight on fairness (λ)", "none", "10"]]


def test_a_closure_is_told_in_words(runs):
    closed = CASE.replace(capacity_changes=[closure("A", 20, 30)])
    after = Run(name="closed", scenario=closed, result=solve(closed, linear()))
    assert compare.differences(runs[0], after).to_numpy().tolist() == [
        ["A", "as usual", "closed from minute 40 to 60"]
    ]


def test_times_change_in_minutes_and_counts_as_they_are(runs):
    table = compare.metric_changes(*runs).set_index("Metric")
    assert list(table.loc["Total delay (min)"]) == [4, 6, 2, 50]
    assert list(table.loc["Reversals"]) == [1, 0, -1, -100]
    assert table["Change (%)"].isna()["Airborne delay (min)"]


def test_flights_run_from_gain_to_loss(runs):
    table = compare.flight_changes(*runs)
    assert list(zip(table["Flight"], table["Change (min)"])) == [("slow", -4), ("quick", 6)]


def test_a_run_must_hold_a_valid_schedule_of_its_scenario(runs):
    with pytest.raises(InputError, match="belongs to another scenario"):
        runs[0].replace(scenario=queue(2))
    with pytest.raises(InputError, match="maximum delay"):
        runs[0].replace(scenario=CASE.replace(max_delay=1), result=runs[0].result.replace(problem_id=None))


def generated(**changes):
    case = toulouse(minutes=6, **changes)
    return Run(name="Any", scenario=case, result=solve(case, linear(method="first-filed")))


def test_another_step_keeps_the_flights_and_their_cost_is_in_minutes():
    before, after = generated(), generated(step_seconds=20)
    assert "Flights" not in set(compare.differences(before, after)["Setting"])
    assert len(compare.flight_changes(before, after)) == len(before.scenario.flights)
    table = compare.metric_changes(before, after).set_index("Metric")["After"]
    assert table["Delay cost (min)"] == pytest.approx(
        table["Ground delay (min)"] + 3 * table["Airborne delay (min)"]
    )


@pytest.mark.parametrize("change", [{"step_seconds": 10}, {"separation": Separation()}], ids=str)
def test_airspaces_and_steps_are_compared_by_time_lost(change):
    before, after = generated(), generated(**change)
    table = compare.metric_changes(before, after).set_index("Metric")
    slowed = table.loc["Average time lost (min)"] - table.loc["Average wait (min)"]
    assert slowed["Before"] > 2 and slowed["After"] < 0.2
    sentence = headlines.change(before, after, compare.flight_changes(before, after))
    assert f"a flight loses goes from {table.loc['Average time lost (min)', 'Before']:.1f} min" in sentence


@pytest.mark.filterwarnings("ignore:.*cannot be served")
@pytest.mark.parametrize("change", [{"round_trips": True}, {"seed": 5}], ids=str)
def test_runs_with_different_flights_are_compared_per_flight(change):
    before, after = generated(), generated(**change)
    table = compare.metric_changes(before, after).set_index("Metric")["After"]
    assert table["Total delay (min), per flight"] == after.result.totals.total_delay / len(
        after.result.flights
    )
    assert table["Worst operator's mean delay (min)"] == after.result.totals.worst_operator_delay
    assert len(compare.flight_changes(before, after)) < len(before.scenario.flights)
