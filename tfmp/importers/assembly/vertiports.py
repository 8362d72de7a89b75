"""The spots at which flights start and end."""

import math
from collections import defaultdict
from itertools import product

from tfmp.importers.values.cells import Names
from tfmp.model.geometry import Point

# Satellite fixes on one pad scatter by about this much.
_SAME_SPOT_METRES = 25
# Pads that the file names differently are one only if they all but coincide.
_SAME_PAD_METRES = 1


class Vertiports:
    """Names the spots at which flights start and end."""

    def __init__(self) -> None:
        self.positions: dict[str, Point] = {}
        # Names from the file that stand for several spots, and those that share a spot with another.
        self.split: dict[str, None] = {}
        self.merged: dict[str, None] = {}
        self._names, self._unnamed = Names(), 0
        self._near: dict[tuple[int, int], list[tuple[str, str]]] = defaultdict(list)

    def at(self, point: Point, given: str) -> str:
        """Return the vertiport at a point, for which the file may have `given` a name."""
        x, y = (int(metres // _SAME_SPOT_METRES) for metres in point)
        for cell in product((x, x - 1, x + 1), (y, y - 1, y + 1)):
            for name, written in self._near.get(cell, ()):
                differ = bool(given and written and given != written)
                if math.dist(point, self.positions[name]) <= (
                    _SAME_PAD_METRES if differ else _SAME_SPOT_METRES
                ):
                    if differ:
                        self.merged[given] = None
                    return name
        self._unnamed += not given
        name = self._names.distinct(given or f"Site {self._unnamed}")
        if given and name != given:
            self.split[given] = None
        self.positions[name] = point
        self._near[x, y].append((name, given))
        return name
