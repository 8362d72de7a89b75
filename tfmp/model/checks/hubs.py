"""Hubs, within which an operator keeps its own drones apart.

A flight is inside its hub while it is within the hub's radius, over the ground, of the first point of its
track. Two flights with one origin and one operator neither conflict nor meet while both are inside. The legs
are cut where they cross the circle, so each is wholly inside or wholly outside, and the rule is exact.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from tfmp.model.checks.legs import EAST, NO_HUB, NORTH, Floats, Legs, airborne_legs
from tfmp.model.geometry import Waypoint
from tfmp.model.scenario import Flight

# A drone that is exactly on the circle is inside, whatever the rounding error.
_SPARE_METRES = 1e-6
_GROUND = [EAST, NORTH]
Points = Sequence[Waypoint] | Floats


def flown_legs(hubs: Mapping[str, float], flights: Sequence[Flight], tracks: Sequence[Points]) -> Legs:
    """Return the airborne legs of the tracks, cut and marked at the hubs. `flights[k]` flies `tracks[k]`."""
    legs = airborne_legs(tracks)
    if not hubs:
        return legs
    numbers: dict[tuple[str, str], int] = {}
    hub, radius, centre = np.full(len(tracks), NO_HUB), np.zeros(len(tracks)), np.zeros((len(tracks), 2))
    for k, (flight, points) in enumerate(zip(flights, tracks)):
        if flight.origin in hubs:
            hub[k] = numbers.setdefault((flight.origin, flight.operator), len(numbers))
            radius[k], centre[k] = hubs[flight.origin] + _SPARE_METRES, np.asarray(points[0])[_GROUND]
    enters, leaves = _shares_inside(legs, centre[legs.track], radius[legs.track])
    # Each leg has three pieces, of which any two may be empty: before the circle, inside it, and after it.
    shares = np.column_stack([np.zeros_like(enters), enters, leaves, np.ones_like(enters)])
    leg, piece = np.nonzero(np.diff(shares) > 0)

    def point(share: Floats) -> Floats:
        start, end, share = legs.start[leg], legs.end[leg], share[:, None]
        return np.where(share == 1, end, start + share * (end - start))

    track = legs.track[leg]
    inside = np.where(piece == 1, hub[track], NO_HUB)
    return Legs(track, point(shares[leg, piece]), point(shares[leg, piece + 1]), inside)


def _shares_inside(legs: Legs, centre: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Return the shares of each leg at which it enters and leaves its circle; both 0 if it stays outside.

    They are the ends of the interval of u in [0, 1] with |start + u·way − centre| < radius.
    """
    x, y = (legs.start[:, _GROUND] - centre).T
    dx, dy = (legs.end - legs.start)[:, _GROUND].T
    length = np.hypot(dx, dy)
    with np.errstate(all="ignore"):
        along, across = (x * dx + y * dy) / length, (x * dy - y * dx) / length
        half_chord = np.sqrt(radius**2 - across**2)
        enters, leaves = ((-along + side * half_chord) / length for side in (-1, 1))
    # A leg that only climbs or hovers is inside from end to end, or not at all.
    enters = np.where(length > 0, enters, 0).clip(0, 1)
    leaves = np.where(length > 0, leaves, np.hypot(x, y) < radius).clip(0, 1)
    crosses = enters < leaves
    return np.where(crosses, enters, 0), np.where(crosses, leaves, 0)
