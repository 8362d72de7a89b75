import pytest

from tests.samples import flight, linear, scenario
from tfmp import Capacity, InputError, Settings
from tfmp.studies.capacity.findings import Findings
from tfmp.studies.capacity.study import CapacityStudy
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.sampler import Sampler


def bridge(*more, **fields):
    """Ten minutes of flights over one sector, which carries 30 an hour."""
    return Sampler.of(scenario(*(flight(f"F{k}", 3 * k, "AA") for k in range(4)), *more, **fields))


def test_the_range_crosses_the_target_and_overloaded_draws_count(runner):
    answer = CapacityStudy(sampler=bridge(max_delay=3), draws=3, settings=linear()).finish(runner).answer
    table = answer.to_frame()
    assert set(table["draws"]) == {3} and table["overloaded"].max() > 0
    for _, rows in table.groupby("rule"):
        within = rows["mean_delay"] <= 2
        assert within.iloc[0] and not within.iloc[-1]
        assert rows["flights_per_hour"].min() <= rows["carries"].iloc[0] <= rows["flights_per_hour"].max()
    assert list(table["carries_times"]) == pytest.approx(list(table["carries"] / 4))
    assert answer.charts[2].series[0].name.startswith("At the take-off site from F")


def test_a_thin_sample_is_flagged_in_the_headline_and_a_stray_flight_changes_nothing(runner):
    plain, stray = (
        CapacityStudy(sampler=sampler, draws=2, settings=linear()).finish(runner).answer
        for sampler in (bridge(), bridge(flight("night", 240, "AA")))
    )
    assert (plain.sentences, plain.table) == (stray.sentences, stray.table)
    assert plain.sentences[0].startswith(
        "This sample is too thin to scale (4 flights in its busiest hour), so do not quote it: “First "
    )
    assert "Over 2 reshuffles of this day, from 4 take-off sites, at 1 drone to a sector" in plain.conditions
    assert "times this traffic" in plain.sentences[0] and "all leave within 10 min" in " ".join(
        plain.sentences
    )


def test_a_rush_is_named_and_the_depots_are_called_the_limit(runner):
    sampler, quick = Sampler.of("low", lead=0), Settings(effort=0.02)
    answer = (
        CapacityStudy(sampler=sampler, draws=2, settings=quick, rush=6, mean_delay=0.5).finish(runner).answer
    )
    headline, depots, *_ = answer.sentences
    assert (
        "simulated deliveries in Toulouse, from 4 take-off sites, at 1 drone to a sector" in answer.conditions
    )
    assert "in a rush of 6 min before the average wait passes 30 seconds" in headline
    assert "filed at take-off" in answer.conditions
    assert depots.startswith("The depots are the limit") and "With a second site 2 km from each" in depots
    row = answer.to_frame().iloc[0]
    assert row["carries_with_more_sites"] > row["carries"] and "--minutes 6" in answer.command


def test_requests_that_cannot_be_flown_are_not_counted_as_carried():
    study = CapacityStudy(sampler=Sampler.of("low", round_trips=True), draws=1, rush=60, rates=[80])
    scenario, flown = study.traffic.draw(0, 80)
    rows = [{"draw": 0, "rule": "first-filed", "rate": 80, "flown": flown}]
    (rate,) = Findings(study.traffic, 2, 60, {}, Sample(rows), doubled=False).curves["first-filed"]
    assert rate < 50 and rate == pytest.approx(len(scenario.flights), rel=0.2)


def test_a_target_that_no_traffic_reaches_is_refused_before_any_search(runner):
    sampler = bridge(capacity=Capacity(sector=10**5, departure=10**5, arrival=10**5))
    with pytest.raises(InputError, match="no traffic reaches 2 min"):
        CapacityStudy(sampler=sampler, draws=3).finish(runner)
    assert [job.function.__name__ for job in runner.executor.tasks] == ["pilot"]


def test_a_large_scenario_is_tried_above_its_own_traffic():
    sampler = Sampler.of("low", rate=100)
    assert CapacityStudy(sampler=sampler, draws=1, rush=1440).ladder[-1] > 1.5 * sampler.per_hour
