"""The straight legs that drones fly, and a spatial index that finds the pairs of legs that may come close.

Both the count of close encounters and the conflicts of separated paths start from these pairs.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from tfmp.model import limits
from tfmp.model.base import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# The columns of a point.
SECONDS, EAST, NORTH, HEIGHT = range(4)
# A drone is airborne from this height on, so that one may lift off as another touches down.
AIRBORNE_METRES = 1e-6
# The `hub` of a leg that is not inside its flight's hub.
NO_HUB = -1
# The index is asked about so few legs at a time that it cannot answer with more pairs than this.
_BATCH = 4_000_000


class Legs(NamedTuple):
    """Leg k belongs to `track[k]` and runs straight from `start[k]` to `end[k]`, both of shape (n, 4).

    `hub[k]` numbers the hub and operator that it flies inside. Two legs with one number never come close.
    """

    track: Indices
    start: Floats
    end: Floats
    hub: Indices

    def at(self, legs: Indices, seconds: Floats) -> Floats:
        """Return the point of each of these legs at its moment, or the leg's nearer end."""
        start, end = self.start[legs], self.end[legs]
        duration = end[:, SECONDS] - start[:, SECONDS]
        share = (seconds - start[:, SECONDS]) / np.where(duration > 0, duration, np.inf)
        return start + share.clip(0, 1)[:, None] * (end - start)


def ranges(first: Indices, count: Indices) -> Indices:
    """Return the ranges from first[i] up to first[i] + count[i], end to end."""
    return np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum())


def airborne_legs(tracks: Sequence[ArrayLike]) -> Legs:
    """Return the parts of the tracks that are off the ground, in the order of the tracks.

    A track is a list of (seconds, east, north, height) points, whose times never fall.
    """
    arrays = [np.asarray(track, float).reshape(-1, 4) for track in tracks]
    points = np.concatenate([np.empty((0, 4)), *arrays])
    track = np.repeat(np.arange(len(arrays)), [len(array) for array in arrays])
    aloft = points[:, HEIGHT] >= AIRBORNE_METRES
    first = np.flatnonzero((track[:-1] == track[1:]) & (aloft[:-1] | aloft[1:]))
    start, end = points[first], points[first + 1]
    for near, far in ((start, end), (end, start)):
        low = near[:, HEIGHT] < AIRBORNE_METRES
        way = far[low] - near[low]
        near[low] += ((AIRBORNE_METRES - near[low, HEIGHT]) / way[:, HEIGHT])[:, None] * way
        near[low, HEIGHT] = AIRBORNE_METRES
    return Legs(track[first], start, end, np.full(len(first), NO_HUB))


def nearby_legs(
    legs: Legs, horizontal: float, vertical: float, seconds: float = 0
) -> Iterator[tuple[Indices, Indices]]:
    """Yield, in batches (i, j) with i < j, the pairs of legs of different tracks that may come close.

    Every pair that is within the distances at moments up to `seconds` apart is among them, once, unless
    both legs are inside one hub. Raises `InputError` past `limits.LEG_PAIRS` pairs.
    """
    count = len(legs.track)
    if not count:
        return
    leg, period, boxes = _boxes(legs, horizontal, seconds)
    tree = shapely.STRtree(boxes)
    low, high = np.minimum(legs.start, legs.end), np.maximum(legs.start, legs.end)
    # A box can meet only those of its period. Batches end between legs, so that no pair is in two of them.
    most_pairs = np.cumsum(np.bincount(leg, np.bincount(period)[period]))
    batch = (most_pairs // _BATCH)[leg]
    total = 0
    for pieces in np.split(np.arange(len(leg)), np.flatnonzero(np.diff(batch)) + 1):
        asked, found = tree.query(boxes[pieces])
        i, j = leg[pieces[asked]], leg[found]
        different = legs.track[i] < legs.track[j]
        i, j = i[different], j[different]
        counted = (legs.hub[i] == NO_HUB) | (legs.hub[i] != legs.hub[j])
        i, j = i[counted], j[counted]
        for column, reach in ((SECONDS, seconds), (HEIGHT, vertical)):
            near = (low[i, column] <= high[j, column] + reach) & (low[j, column] <= high[i, column] + reach)
            i, j = i[near], j[near]
        codes = np.sort(i * count + j)
        codes = codes[np.diff(codes, prepend=-1) > 0]
        if (total := total + len(codes)) > limits.LEG_PAIRS:
            raise InputError(
                f"more than the limit of {limits.LEG_PAIRS:,} pairs of straight legs come near each other; "
                "use fewer flights or shorter distances"
            )
        yield codes // count, codes % count


def _boxes(legs: Legs, horizontal: float, seconds: float) -> tuple[Indices, Indices, NDArray[np.object_]]:
    """Cut the legs into periods of time, and return each piece's leg, period and box on the ground.

    A piece reaches `seconds` / 2 past its period and its box `horizontal` / 2 past the piece, so that the
    boxes of close legs meet. The index has two dimensions, so the periods' maps are laid side by side.
    """
    begin, finish = legs.start[:, SECONDS], legs.end[:, SECONDS]
    reach = min(seconds, finish.max() - begin.min()) / 2 + 1e-3
    # With periods as long as the mean leg, there are at most a few times as many pieces as legs.
    length = max(2 * reach, float(np.mean(finish - begin)), 1.0)
    first, last = (begin - reach) // length, (finish + reach) // length
    counts = (last - first + 1).astype(np.int64)
    leg = np.repeat(np.arange(len(counts)), counts)
    number = first[leg] + ranges(np.zeros_like(counts), counts)
    one, other = legs.at(leg, number * length - reach), legs.at(leg, (number + 1) * length + reach)
    instant = (finish == begin)[leg]
    other[instant] = legs.end[leg[instant]]
    margin = horizontal / 2 + 1e-3
    low, high = np.minimum(one, other) - margin, np.maximum(one, other) + margin
    period = np.unique(number, return_inverse=True)[1]
    shift = period * (high[:, EAST].max() - low[:, EAST].min() + 1)
    corners = np.stack([low[:, EAST] + shift, low[:, NORTH], high[:, EAST] + shift, high[:, NORTH]], axis=1)
    # The index reads only a shape's bounds, and a box's diagonal takes half the memory of the box.
    return leg, period, shapely.linestrings(corners.reshape(-1, 2, 2))
