"""The exact conflicts of separated paths, for continuous time.

Two flights conflict if they are closer than both distances of the `Separation` at two moments that are at
most its margin apart. A flight's times all follow from its take-off, so each pair of paths bars some
*shifts*: the other's take-off less this one's. Moments at which both are inside one hub do not count.

For two straight legs, let a and b be the shares of them that have been flown. The points (a, b) at which the
drones are too close form a convex set: the unit square, cut by a band (the heights) and an ellipse (the
ground). The shift is linear in a and b, so the barred shifts are one interval. Its ends lie on the square's
sides, on the band's edges, or where a line of constant shift touches the ellipse.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tfmp.model.checks.hubs import flown_legs
from tfmp.model.checks.legs import (
    EAST,
    HEIGHT,
    NORTH,
    SECONDS,
    Floats,
    Indices,
    Legs,
    nearby_legs,
    ranges,
)
from tfmp.model.scenario import Flight, Scenario

# Drones at exactly the stated distance are separated. Rounding errors are far smaller than these.
_SPARE_METRES, _SPARE_SECONDS = 1e-6, 1e-9
# This many pairs of legs are worked on at once, which keeps the arrays in the processor's cache.
_BATCH = 8192

# A flight, and the number of one of its route options.
Path = tuple[Flight, int]


class Conflicts(NamedTuple):
    """Path `other` may not take off `low` to `high` steps after path `one`, both included.

    All arrays are [conflict]. Two paths may have several conflicts, which neither overlap nor touch.
    """

    one: Indices
    other: Indices
    low: Indices
    high: Indices


class Meetings(NamedTuple):
    """If path `one` took off at `step`, it would conflict with `other` at `point`, one of its waypoints.

    `point` is [meeting, 4], and the rest are [meeting].
    """

    one: Indices
    step: Indices
    other: Indices
    point: Floats

    def take(self, which: np.ndarray) -> "Meetings":
        """Return the selected meetings."""
        return Meetings(self.one[which], self.step[which], self.other[which], self.point[which])


def conflicts(
    scenario: Scenario, paths: Sequence[Path], take_offs: Sequence[int], reach: int = 0
) -> Conflicts:
    """Return the conflicts of some paths on the scenario's separation, with `one` < `other`.

    Only shifts within `reach` steps of those between `take_offs` are given. With no reach, these are the
    conflicts of a schedule.
    """
    legs, steps = _legs(scenario, paths), np.array(take_offs, np.int64)
    found = [np.empty((4, 0), np.int64)]
    for i, j in _leg_pairs(scenario, legs, steps, reach):
        low, high = _in_steps(scenario, _extremes(scenario, legs, i, j)[0])
        one, other = legs.track[i], legs.track[j]
        shift = steps[other] - steps[one]
        low, high = np.maximum(low, shift - reach), np.minimum(high, shift + reach)
        found.append(np.stack([one, other, low, high])[:, low <= high].astype(np.int64))
    return _merged(Conflicts(*np.concatenate(found, axis=1)))


def meetings(
    scenario: Scenario, paths: Sequence[Path], take_offs: Sequence[int], tried: Sequence[range]
) -> Meetings:
    """Return where each path would meet others at each step that it tries. They keep their take-offs."""
    legs, steps = _legs(scenario, paths), np.array(take_offs, np.int64)
    first, end = np.array([(span.start, span.stop) for span in tried], np.int64).reshape(-1, 2).T
    reach = int(np.maximum(steps - first, end - 1 - steps).max(initial=0))
    found = [Meetings(steps[:0], steps[:0], steps[:0], legs.start[:0])]
    for pair in _leg_pairs(scenario, legs, steps, reach):
        i, j = np.concatenate([pair, pair[::-1]], axis=1)
        shifts, shares = _extremes(scenario, legs, i, j)
        one, other = legs.track[i], legs.track[j]
        latest, earliest = steps[other] - _in_steps(scenario, shifts)
        earliest, latest = np.maximum(earliest, first[one]), np.minimum(latest, end[one] - 1)
        k = np.flatnonzero(earliest <= latest)
        count = (latest - earliest + 1)[k].astype(np.int64)
        step, k = ranges(earliest[k].astype(np.int64), count), np.repeat(k, count)
        # The set is convex, so it holds the whole line between its two extremes.
        shift, (least, greatest) = (steps[other[k]] - step) * scenario.step_seconds, shifts[:, k]
        along = ((shift - least) / np.maximum(greatest - least, _SPARE_SECONDS)).clip(0, 1)
        share = (1 - along) * shares[0, k] + along * shares[1, k]
        point = legs.start[i[k]] + share[:, None] * (legs.end[i[k]] - legs.start[i[k]])
        found.append(Meetings(one[k], step, other[k], point))
    return Meetings(*map(np.concatenate, zip(*found)))


def _legs(scenario: Scenario, paths: Sequence[Path]) -> Legs:
    trajectories = [flight.options[option].trajectory for flight, option in paths]
    return flown_legs(scenario.hubs, [flight for flight, _ in paths], trajectories)


def _in_steps(scenario: Scenario, shifts: Floats) -> Floats:
    """Widen the least and greatest shifts, [2, pair] in seconds, by the margin, and round them inwards."""
    assert scenario.separation
    margin, step = scenario.separation.margin_seconds + _SPARE_SECONDS, scenario.step_seconds
    return np.stack([np.ceil((shifts[0] - margin) / step), np.floor((shifts[1] + margin) / step)])


def _leg_pairs(
    scenario: Scenario, legs: Legs, take_offs: Indices, reach: int
) -> Iterator[tuple[Indices, Indices]]:
    """Yield batches of the pairs of legs that may conflict within `reach` steps of these take-offs."""
    separation = scenario.separation
    assert separation
    delay = np.zeros_like(legs.start)
    delay[:, SECONDS] = take_offs[legs.track] * scenario.step_seconds
    flown = legs._replace(start=legs.start + delay, end=legs.end + delay)
    seconds = reach * scenario.step_seconds + separation.margin_seconds + 1e-3
    for i, j in nearby_legs(flown, separation.horizontal_metres, separation.vertical_metres, seconds):
        for k in range(0, len(i), _BATCH):
            yield i[k : k + _BATCH], j[k : k + _BATCH]


def _extremes(scenario: Scenario, legs: Legs, i: Indices, j: Indices) -> tuple[Floats, Floats]:
    """Return the least and greatest shift at which legs i and j are too close at one moment, and a at each.

    Both are [2, pair]. Legs that are never too close have the shifts ∞ and −∞.
    """
    separation = scenario.separation
    assert separation
    wide, high = separation.horizontal_metres - _SPARE_METRES, separation.vertical_metres - _SPARE_METRES
    # From the second drone to the first it is gap + a·first − b·second. Each is [coordinate, pair].
    gap = (legs.start[i] - legs.start[j]).T.copy()
    first, second = (legs.end[i] - legs.start[i]).T.copy(), (legs.end[j] - legs.start[j]).T.copy()
    with np.errstate(all="ignore"):
        on_lines = _on_lines(gap, first, second, wide, high)
        a, b = np.concatenate([on_lines, _on_ellipse(gap, first, second, wide, high)], axis=1)
    shift = gap[SECONDS] + a * first[SECONDS] - b * second[SECONDS]
    missing = np.isnan(shift)
    lowest, highest = np.where(missing, np.inf, shift), np.where(missing, -np.inf, shift)
    where = np.stack([lowest.argmin(axis=0), highest.argmax(axis=0)])
    return np.stack([lowest.min(axis=0), highest.max(axis=0)]), np.take_along_axis(a, where, axis=0)


def _on_lines(gap: Floats, first: Floats, second: Floats, wide: float, high: float) -> Floats:
    """Return (a, b) as [2, 12, pair]: where the set begins and ends on the square's and the band's edges.

    Each line is (a, b) + u·(da, db) for u from 0 to 1. One that misses the set gives NaN.
    """
    a, b, da, db = np.zeros((4, 6, gap.shape[1]))
    a[1] = b[3] = db[:2] = da[2:4] = 1
    # On an edge of the band, the share of the leg that climbs less runs freely, and fixes the other.
    level = np.array([[high], [-high]]) - gap[HEIGHT]
    steeper = np.abs(first[HEIGHT]) >= np.abs(second[HEIGHT])
    a[4:], da[4:] = (
        np.where(steeper, level / first[HEIGHT], 0),
        np.where(steeper, second[HEIGHT] / first[HEIGHT], 1),
    )
    b[4:], db[4:] = (
        np.where(steeper, 0, -level / second[HEIGHT]),
        np.where(steeper, 1, first[HEIGHT] / second[HEIGHT]),
    )
    x, y, z = (gap[k] + a * first[k] - b * second[k] for k in (EAST, NORTH, HEIGHT))
    dx, dy, dz = (da * first[k] - db * second[k] for k in (EAST, NORTH, HEIGHT))

    # The sides of the square are cut by the band, and the edges of the band by the square.
    begin, end = np.empty((2, *a.shape))
    begin[:4], end[:4] = _within(z[:4], dz[:4], high)
    begin[4:], end[4:] = _within(
        np.where(steeper, a[4:], b[4:]) - 0.5, np.where(steeper, da[4:], db[4:]), 0.5
    )
    # The ground distance splits into a constant part across the line of motion and a part along it.
    length = np.hypot(dx, dy)
    along = np.where(length > 0, (x * dx + y * dy) / length, 0)
    across = np.where(length > 0, (x * dy - y * dx) / length, np.hypot(x, y))
    enters, leaves = _within(along, length, np.sqrt(wide**2 - across**2))
    begin, end = np.maximum(np.maximum(begin, enters), 0), np.minimum(np.minimum(end, leaves), 1)
    u = np.where(begin <= end, np.stack([begin, end]), np.nan)
    return np.stack([a + u * da, b + u * db]).reshape(2, 12, -1)


def _within(value: Floats, slope: Floats, limit: Floats | float) -> tuple[Floats, Floats]:
    """Return the ends of the interval of u in which |value + u·slope| ≤ limit; NaN if there is none."""
    one, other = (-limit - value) / slope, (limit - value) / slope
    always = np.where(np.abs(value) <= limit, np.inf, np.nan)
    constant = slope == 0
    return np.where(constant, -always, np.minimum(one, other)), np.where(
        constant, always, np.maximum(one, other)
    )


def _on_ellipse(gap: Floats, first: Floats, second: Floats, wide: float, high: float) -> Floats:
    """Return (a, b) as [2, 2, pair]: the extremes of the shift on the ellipse, or NaN outside the set.

    Legs that are parallel over the ground have a strip in place of an ellipse, and no such points.
    """
    p, q = first[EAST] + 1j * first[NORTH], second[EAST] + 1j * second[NORTH]
    start = gap[EAST] + 1j * gap[NORTH]
    # At an extreme, the line between the drones is at right angles to their relative velocity.
    relative = p * second[SECONDS] - q * first[SECONDS]
    direction = np.where(relative == 0, 1, 1j * relative / np.abs(relative))
    moved = np.array([[wide], [-wide]]) * direction - start
    area = (p.conj() * q).imag
    a, b = (moved.conj() * q).imag / area, (moved.conj() * p).imag / area
    inside = (np.abs(a - 0.5) <= 0.5) & (np.abs(b - 0.5) <= 0.5)
    inside &= np.abs(gap[HEIGHT] + a * first[HEIGHT] - b * second[HEIGHT]) <= high
    # For nearly parallel legs the division is inexact, so the distance is checked again.
    inside &= np.abs(start + a * p - b * q) <= wide + _SPARE_METRES / 2
    return np.where(inside, np.stack([a, b]), np.nan)


def _merged(found: Conflicts) -> Conflicts:
    """Sort the conflicts, and join those of one pair of paths that overlap or touch."""
    if not len(found.one):
        return found
    order = np.lexsort((found.low, found.other, found.one))
    one, other, low, high = (column[order] for column in found)
    # Moving each pair's shifts past those of the pair before lets one running maximum serve all pairs.
    pair = np.cumsum((np.diff(one, prepend=-1) != 0) | (np.diff(other, prepend=-1) != 0))
    offset = pair * (high.max() - low.min() + 2)
    reached = np.maximum.accumulate(high + offset)
    starts = np.flatnonzero(np.append(True, (low + offset)[1:] > reached[:-1] + 1))
    return Conflicts(one[starts], other[starts], low[starts], np.maximum.reduceat(high, starts))
