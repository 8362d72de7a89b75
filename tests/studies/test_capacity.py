import random

import pytest

from tests.samples import flight, linear, scenario
from tfmp import Capacity, InputError
from tfmp.studies.capacity import CapacityStudy, crossing
from tfmp.studies.framework.draws import Days
from tfmp.studies.framework.sample import Estimate, Sample


def curve(delays):
    return {
        rate: Sample([{"draw": draw, "mean_delay": delay} for draw, delay in enumerate(own)])
        for rate, own in delays.items()
    }


def bridge(**fields):
    """Ten minutes of flights over one sector, which carries 30 an hour."""
    return Days.of(scenario(*(flight(f"F{k}", 3 * k, "AA") for k in range(4)), **fields))


def test_the_crossing_by_hand():
    # The means 1 and 3 meet 2 at 150, and a minute of delay is worth 50 flights an hour.
    found = crossing(curve({50: [0, 0], 100: [0.8, 1.2], 200: [2.8, 3.2]}), 2)
    assert found == pytest.approx({0: 160, 1: 140})
    assert crossing(curve({1: [3], 2: [4]}), 2) == crossing(curve({1: [0], 2: [1]}), 2) == {}


def test_its_interval_holds_the_true_capacity_95_times_in_100():
    chance, held = random.Random(0), 0
    for _ in range(1000):
        days = [chance.gauss(1, 0.2) for _ in range(10)]
        delays = {
            rate: [rate / 70 * day + chance.gauss(0, 0.1) for day in days] for rate in (80, 120, 160, 200)
        }
        mean, margin, _ = Estimate.of(crossing(curve(delays), 2).values())
        held += abs(mean - 140) <= margin
    assert 925 <= held <= 975


def test_the_range_crosses_the_target_and_overloaded_draws_count(runner):
    answer = CapacityStudy(days=bridge(max_delay=3), draws=3, settings=linear()).finish(runner).answer
    table = answer.to_frame()
    assert set(table["draws"]) == {3} and table["overloaded"].max() > 0
    for _, rows in table.groupby("rule"):
        within = rows["mean_delay"] <= 2
        assert within.iloc[0] and not within.iloc[-1]
        assert rows["flights_per_hour"].min() <= rows["carries"].iloc[0] <= rows["flights_per_hour"].max()
    assert answer.sentences[0].startswith("First come, first served carries about ")
    assert "The sky fills first in sector A (100 ± 0%)" in " ".join(answer.sentences)


def test_a_target_that_no_traffic_reaches_is_refused_before_any_solve(runner):
    days = bridge(capacity=Capacity(sector=10_000, departure=10_000, arrival=10_000))
    with pytest.raises(InputError, match="no traffic reaches 2 min"):
        CapacityStudy(days=days, draws=3).finish(runner)
    assert [job.function.__name__ for job in runner.executor.tasks] == ["_range"]


def test_departures_too_far_apart_to_fill_are_refused():
    with pytest.raises(InputError, match="span 694,444 days"):
        CapacityStudy(days=Days.of(scenario(flight("F", 0, "A"), flight("G", 10**9, "A"))), draws=1)


def test_a_large_scenario_is_tried_above_its_own_traffic():
    days = Days.of("low", rate=100, minutes=1440)
    assert CapacityStudy(days=days, draws=1).ladder[-1] > 1.5 * days.per_hour
