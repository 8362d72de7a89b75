"""The exact conflicts of separated paths, against dense sampling and against figures worked out by hand."""

import math
import random

import numpy as np
import pytest

from tests.samples import crossing, flight, scenario, schedule
from tfmp import InputError, Separation, Settings
from tfmp.model.checks.conflicts import conflicts, meetings
from tfmp.model.checks.feasibility import violations

TICK = 0.1


def path(*points):
    return flight("F", 0, "A", trajectory=points)


def barred(one, other, step=1, hubs=None, **distances):
    """The shifts, in steps, at which `other` may not take off after `one`."""
    sky = scenario(step_seconds=step, separation=Separation(**({"margin_seconds": 0} | distances)))
    found = conflicts(sky.replace(hubs=hubs or {}), [(one, 0), (other, 0)], [0, 0], reach=10**4)
    return {shift for low, high in zip(found.low, found.high) for shift in range(low, high + 1)}


def sampled(one, other, wide, high, least_height, radius=-1):
    """The whole seconds of shift at which two samples at one moment are too close."""
    samples, inside = [], []
    for option in (one, other):
        points = np.array(option.trajectory)
        ticks = np.arange(round(points[-1, 0] / TICK) + 1)
        x, y, z = (np.interp(ticks * TICK, points[:, 0], points[:, k]) for k in (1, 2, 3))
        samples.append(np.stack([ticks, x, y, z])[:, z > least_height])
        inside.append(np.hypot(x - x[0], y - y[0])[z > least_height] <= radius)
    ticks, x, y, z = samples[0][:, :, None] - samples[1][:, None, :]
    close = (np.hypot(x, y) < wide) & (np.abs(z) < high) & (ticks % round(1 / TICK) == 0)
    close &= ~np.outer(*inside)
    return set((ticks[close] * TICK).round().astype(int).tolist())


def random_path(draw, heading):
    """Legs of every kind, on a coarse lattice so that many are parallel or just touch."""
    points = [(0, 50 * draw.randint(0, 6), 50 * draw.randint(0, 6), draw.choice([0, 30]))]
    for kind in draw.choices(["parallel", "vertical", "stationary", "level", "sloping"], k=3):
        t, x, y, z = points[-1]
        if kind == "parallel":
            way = draw.choice([-1, 1])
            x, y = x + way * heading[0], y + way * heading[1]
        if kind in ("level", "sloping"):
            x, y = x + 50 * draw.randint(-3, 3), y + 50 * draw.randint(-3, 3)
        if kind in ("vertical", "sloping"):
            z = draw.choice([0, 30, 45, 60])
        points.append((t + draw.randint(8, 14), x, y, z))
    return path(*points)


def test_the_exact_conflicts_lie_between_those_of_dense_samples():
    """Sampling finds no false conflict, and misses none once the distances grow by a tick's travel."""
    exact = close = 0
    for seed in range(150):
        draw = random.Random(seed)
        heading = 50 * draw.randint(-3, 3), 50 * draw.randint(1, 3)
        one, other = random_path(draw, heading), random_path(draw, heading)
        found = barred(one, other)
        sure = sampled(one, other, 150 - 1e-4, 30 - 1e-4, 1e-4)
        assert sure <= found <= sampled(one, other, 156, 31.6, -1), seed
        assert barred(other, one) == {-shift for shift in found}, seed
        exact, close = exact + len(found), close + len(sure)
    assert 1000 < 0.99 * exact < close


def test_with_a_hub_the_exact_conflicts_still_lie_between_those_of_dense_samples():
    lifted = 0
    for seed in range(100):
        draw = random.Random(seed)
        heading, radius = (50 * draw.randint(-3, 3), 50 * draw.randint(1, 3)), draw.choice([50, 100, 170])
        one, other = random_path(draw, heading), random_path(draw, heading)
        found = barred(one, other, hubs={one.origin: radius})
        sure = sampled(one, other, 150 - 1e-4, 30 - 1e-4, 1e-4, radius + 1e-4)
        assert sure <= found <= sampled(one, other, 156, 31.6, -1, radius - 3), seed
        lifted += len(barred(one, other) - found)
    assert lifted > 300


EASTWARDS = path((0, 0, 0, 50), (100, 2000, 0, 50))
CLIMB = path((0, 0, 0, 0), (20, 0, 0, 50))


@pytest.mark.parametrize(
    ("one", "other", "shifts"),
    [
        # At 20 m/s, 150 m is 7.5 s in trail, and 7.5 × √2 s at right angles.
        (EASTWARDS, EASTWARDS, range(-7, 8)),
        (EASTWARDS, path((0, 1000, -1000, 50), (100, 1000, 1000, 50)), range(-10, 11)),
        (EASTWARDS, path((0, 2000, 0, 50), (100, 0, 0, 50)), range(-100, 101)),
        (EASTWARDS, path((0, 1000, 0, 50), (10, 1000, 0, 50)), range(33, 58)),
        (CLIMB, CLIMB, range(-11, 12)),
        # Exactly the distance apart is separated: side by side, one above the other, and in passing.
        (EASTWARDS, path((0, 0, 150, 50), (100, 2000, 150, 50)), []),
        (EASTWARDS, path((0, 0, 0, 80), (100, 2000, 0, 80)), []),
        (EASTWARDS, path((0, 1000, 150, 50), (100, 1000, 150, 50)), []),
        # A drone on the ground is in nobody's way, and one may lift off as another touches down.
        (CLIMB, path((0, 0, 0, 0), (100, 0, 0, 0)), []),
        (path((0, 0, 0, 10), (4, 0, 0, 0)), path((0, 0, 0, 0), (4, 0, 0, 10)), range(-4, 4)),
        # A jump that takes no time is flown in that instant.
        (EASTWARDS, path((0, 1000, -500, 50), (0, 1000, 500, 50)), range(43, 58)),
    ],
)
def test_the_barred_shifts_are_those_worked_out_by_hand(one, other, shifts):
    assert barred(one, other) == set(shifts)


def test_a_hub_frees_only_one_operators_drones_from_it_while_both_are_inside():
    hubs, usual = {CLIMB.origin: 300}, set(range(-11, 12))
    assert barred(CLIMB, CLIMB, hubs=hubs) == set()
    assert barred(CLIMB, CLIMB.replace(operator="rival"), hubs=hubs) == usual
    assert barred(CLIMB, CLIMB.replace(origin="next door"), hubs=hubs | {"next door": 300}) == usual
    # One hovers 250 m out from second 5 to 20. The other leaves the hub at 15 s and is 150 m past it at 20 s.
    hovering = path((0, 0, 0, 50), (5, 250, 0, 50), (20, 250, 0, 50))
    assert barred(EASTWARDS, hovering, hubs=hubs) == set(range(-4, 15))
    # A drone that stops exactly on the circle is still inside.
    edge = path((0, 0, 0, 50), (15, 180, 240, 50), (30, 180, 240, 50))
    assert barred(edge, edge, hubs=hubs) == set()


def test_the_margin_widens_the_shifts_before_they_are_rounded_to_steps():
    assert barred(CLIMB, CLIMB, margin_seconds=30) == set(range(-41, 42))
    assert barred(CLIMB, CLIMB, step=42, margin_seconds=30) == {0}
    assert barred(CLIMB, CLIMB, step=42, margin_seconds=30.01) == {-1, 0, 1}


def test_each_barred_take_off_has_a_meeting_point_near_the_crossing():
    sky = crossing(step_seconds=10)
    found = list(zip(*meetings(sky, [(f, 0) for f in sky.flights], [20, 10], [range(20), range(0)])))
    # The drones are too close at shifts of up to 10.6 s, and the margin adds 30 s.
    assert [met[:3] for met in found] == [(0, step, 1) for step in range(6, 15)]
    for *_, (_, x, y, z) in found:
        assert math.dist((x, y), (600, 600)) < 150.1 and (y, z) == (600, 50)


def test_a_schedule_must_keep_apart_and_never_hold():
    def faults(**times):
        return list(violations(crossing(), schedule(**times), Settings()))

    assert faults(east=[0, 1], north=[1, 2]) == []
    assert faults(east=[3, 4], north=[3, 4]) == ["east and north are not separated"]
    assert faults(east=[0, 1], north=[1, 3]) == ["north holds in the air, which separated paths do not allow"]


def test_the_separation_and_the_trajectories_are_part_of_the_problem():
    sky = crossing()
    moved = sky.replace(flights=[sky.flights[0].replace(trajectory=CLIMB.trajectory), sky.flights[1]])
    wider, sectors = crossing(separation=Separation(margin_seconds=31)), crossing(separation=None)
    assert len({case.problem_id for case in (sky, moved, wider, sectors)}) == 4
    assert moved.replace(separation=None).problem_id == sectors.problem_id
    assert (sky.format_version, sectors.format_version) == (3, 1)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"flights": [flight("F", 0, "A")]}, "flight 'F' has no trajectory"),
        ({"flights": [flight("F", 0, "A", trajectory=CLIMB.trajectory[::-1])]}, "goes back in time"),
        ({"separation": {"vertical_metres": 0}}, "separation.vertical_metres: should be greater than 0"),
        ({"separation": {"horizontal_meters": 9}}, "did you mean 'horizontal_metres'"),
    ],
)
def test_a_separation_that_cannot_apply_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        crossing().replace(**fields)
