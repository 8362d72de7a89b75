"""The exact count of close encounters, against cases worked by hand and against dense sampling."""

import gc
import random
import weakref
from itertools import combinations

import numpy as np
import pytest

import tfmp
from tests.samples import fanning_out, flight, scenario
from tfmp.airspace.tracks import flown_tracks
from tfmp.analysis.encounters import USUAL, Within, among, counts, encounter_figures, encounters
from tfmp.analysis.sentences import encounter_text
from tfmp.model import InputError, limits
from tfmp.model.schedule import as_requested


def meet(*tracks, within=USUAL, late=None):
    case = scenario(*(flight(f"F{k}", 0, "A", operator=f"O{k % 2}") for k in range(len(tracks))))
    return among(case, {f"F{k}": np.array(track, float) for k, track in enumerate(tracks)}, within, late)


def eastward(north=0, height=50, start=0):
    return [(start, -1000, north, height), (start + 100, 1000, north, height)]


def test_crossing_drones_are_closest_where_the_geometry_says():
    # The second reaches the crossing 5 s later. Half-way between, each is 50 m from it.
    (pair,) = meet(eastward(), [(5, 0, -1000, 60), (105, 0, 1000, 60)])
    assert pair[:3] == ("F0", "F1", True)
    assert pair[3:] == pytest.approx((52.5, 25, -25, 55, 50 * 2**0.5, 10))


@pytest.mark.parametrize(
    ("other", "meets"),
    [
        (eastward(north=149.99), True),
        (eastward(north=150), False),
        (eastward(height=79.99), True),
        (eastward(height=80), False),
        (eastward(start=7.4), True),
        (eastward(start=7.5), False),
        ([(0, 0, 0, 0), (100, 0, 0, 0)], False),
        ([(0, 0, 149, 50), (100, 0, 149, 50)], True),
        ([(40, 0, 0, 0), (60, 0, 0, 200)], True),
        ([(100, 1000, 0, 50), (200, 3000, 0, 50)], True),
        ([(100.01, 1000, 0, 50), (200, 3000, 0, 50)], False),
    ],
)
def test_parallel_stationary_vertical_and_touching_legs(other, meets):
    assert bool(meet(eastward(), other)) == meets


def test_one_drone_may_lift_off_as_another_touches_down():
    down, up = [(0, 0, 0, 50), (20, 0, 0, 0)], [(20, 0, 0, 0), (40, 0, 0, 50)]
    assert not meet(down, up)
    assert meet(down, up, late={"F0": 0.01, "F1": 0})


def test_a_meeting_of_a_few_milliseconds_counts():
    # Head on at 200 m/s, they are within 1 m for a hundredth of a second.
    tracks = [(0, 0, 0, 50), (10.003, 1000.3, 0, 50)], [(0, 1000.3, 0, 50), (10.003, 0, 0, 50)]
    (pair,) = meet(*tracks, within=Within(horizontal_metres=1))
    assert pair.seconds == pytest.approx(5.0015)


def random_track(draw):
    """Points of a coarse lattice, so that parallel, vertical, stationary and touching legs are common."""
    time, place, points = draw.randrange(0, 30, 5), [150 * draw.randint(0, 4) for _ in "xy"] + [0], []
    for _ in range(draw.randint(2, 6)):
        points.append((time, *place))
        time += draw.choice([5, 10, 17.3])
        for axis in draw.choice([(), (0,), (1,), (2,), (2,), (0, 1), (0, 1, 2)]):
            place[axis] = 15 * draw.randint(0, 5) if axis == 2 else 75 * draw.randint(0, 8)
    return points


def sampled(track, moments):
    clock, *axes = np.array(track, float).T
    return np.array([np.interp(moments, clock, axis, left=np.nan, right=np.nan) for axis in axes])


@pytest.mark.parametrize("seed", range(12))
def test_the_count_agrees_with_dense_sampling(seed):
    draw, moments = random.Random(seed), np.arange(0, 120, 0.01)
    tracks = [random_track(draw) for _ in range(20)]
    found = {(pair.flight, pair.other): pair for pair in meet(*tracks)}
    positions, seen = [sampled(track, moments) for track in tracks], 0
    for (a, one), (b, other) in combinations(enumerate(positions), 2):
        apart = np.hypot(*(one - other)[:2])
        close = (one[2] > 1e-4) & (other[2] > 1e-4) & (apart < 149.999) & (abs(one - other)[2] < 29.999)
        pair = found.get((f"F{a}", f"F{b}"))
        if close.any():
            seen += 1
            assert pair and pair.horizontal_metres <= apart[close].min() + 1e-3
        if pair:  # Sampling may miss a short meeting, so each one is checked at its moment.
            here, there = (sampled(tracks[k], pair.seconds) for k in (a, b))
            assert here[2] > 0 and there[2] > 0
            assert np.hypot(*(here - there)[:2]) == pytest.approx(pair.horizontal_metres, abs=1e-6)
            assert abs(here - there)[2] == pytest.approx(pair.vertical_metres, abs=1e-6)
            assert pair.horizontal_metres < 150 and pair.vertical_metres < 30
    assert seen > 2


def test_a_pair_counts_once_and_operators_are_told_apart():
    there_and_back = [*eastward(), (200, -1000, 0, 50)]
    found = meet(there_and_back, [(0, 0, 0, 50), (200, 0, 0, 50)], eastward(north=-20))
    assert counts(found) == {"encounters": 3, "encounters_between_operators": 2}


@pytest.mark.parametrize("metres", [0, -5, float("nan")])
def test_a_distance_must_be_above_zero(metres):
    with pytest.raises(InputError, match="vertical_metres: should be"):
        Within(vertical_metres=metres)


@pytest.mark.parametrize("limit", ["LEG_PAIRS", "ENCOUNTERS"])
def test_too_much_work_is_refused_with_its_limit(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 9)
    with pytest.raises(InputError, match="more than the limit of 9 "):
        meet(*[eastward()] * 5)


def test_a_scenario_with_no_positions_has_no_figures():
    assert encounter_figures(scenario(flight("F0", 0, "A"), flight("F1", 0, "A"))) == {}


def test_remembered_counts_follow_the_schedule_and_let_the_scenario_go(city, solved):
    case = city.replace()
    for schedule, within in ((None, USUAL), (solved.schedule, USUAL), (None, Within(horizontal_metres=400))):
        assert encounters(case, schedule, within) == among(city, flown_tracks(city, schedule), within)
    alive = weakref.ref(case)
    del case
    gc.collect()
    assert alive() is None


def test_the_sentences_give_the_counts_and_say_who_where_and_how_close(city, solved):
    planned, requested = encounters(city, solved.schedule), encounters(city)
    assert 1 < len(planned) < len(requested)
    between = [sum(pair.between_operators for pair in found) for found in (planned, requested)]
    stay = sum(one[:2] == other[:2] for one in planned for other in requested)
    assert len(planned) - stay == 1
    assert encounter_text.summary(city, solved.schedule, USUAL) == (
        f"Flown exactly on time, {len(planned)} pairs of drones come within 150 m sideways and 30 m in "
        f"height ({between[0]} between operators). With no management, {len(requested)} "
        f"pairs would ({between[1]} between operators): the schedule parts {len(requested) - stay} and "
        f"brings 1 other together, so it has {len(requested) - len(planned)} fewer."
    )
    pair = planned[0]._replace(east=12_500, north=7_700, seconds=90, horizontal_metres=12.7)
    (words,) = encounter_text.descriptions(city, [pair])
    assert pair.flight in words and pair.other in words
    assert "Balma" in words and "minute 1.5" in words and "12 m apart sideways" in words


@pytest.mark.parametrize("separation", [None, tfmp.Separation()])
def test_one_operators_drones_do_not_meet_while_both_are_inside_their_hub(separation):
    case = fanning_out(separation=separation)
    east, west = case.flights

    def met(*flights, **fields):
        changed = case.replace(flights=flights, **fields)
        return encounters(changed, as_requested(changed))

    assert not met(east, west)
    assert len(met(east, west, hubs={})) == len(met(east, west.replace(operator="rival"))) == 1
    # Two that fly on together meet from the edge of the hub on.
    (pair,) = met(east, east.replace(id="twin"))
    assert pair.east == pytest.approx(300)


def test_with_no_management_drones_fly_at_their_true_speeds_in_either_airspace(city):
    on_paths = city.replace(separation=tfmp.Separation())
    assert encounters(city) == encounters(on_paths) != encounters(city, as_requested(city))


def test_the_table_has_its_columns_when_nobody_meets():
    table = encounter_text.encounter_table(tfmp.toulouse(minutes=1), ())
    assert table.empty and {"flight", "other", "seconds", "horizontal_metres", "latitude"} <= set(table)
