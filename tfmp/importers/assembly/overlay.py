"""Put zones on a grid and a timeline, for the user to choose among."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta, tzinfo
from typing import NamedTuple

import numpy as np
import shapely

from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.airspace.reframing import MOST_WIDENING, offset, widened, with_room_round
from tfmp.airspace.zones import shape_of
from tfmp.analysis.sentences.wording import count
from tfmp.importers.assembly.timeline import Timeline
from tfmp.importers.notes import Notes, listed
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.times import DAY, at
from tfmp.importers.zones.areas import GeoZone, Volume
from tfmp.importers.zones.periods import Daily, Period
from tfmp.model import Grid, Zone
from tfmp.model.limits import LAST_STEP

# An edge is straight in degrees, so a long one is cut into pieces of this many before it is projected.
_PIECE_DEGREES = 0.05

Windows = tuple[tuple[int, int], ...]


class Candidate(NamedTuple):
    """A zone that lies over the grid while there is traffic. It has a part for each range of heights."""

    name: str
    identifier: str
    parts: tuple[Zone, ...]
    # Why it applies only if it is chosen.
    why_open: str
    # Of the grid's area.
    share: float


def overlay(
    zones: Sequence[GeoZone], grid: Grid, timeline: Timeline, notes: Notes
) -> tuple[list[Candidate], Timeline]:
    """Return the zones that bear on the traffic, and the timeline, which they date if nothing else does.

    A zone keeps its outline past the grid's edge, as far as the grid may grow to leave a way round it.
    """
    frame = _Frame(grid)
    shapes = [[frame.clip(volume) for volume in zone.volumes] for zone in zones]
    barriers = [p for zone, parts in zip(zones, shapes) if not zone.fence for part in parts for p in part]
    sky = _outline(with_room_round(grid, barriers), grid)
    over = [
        (zone, parts)
        for zone, parts in zip(zones, shapes)
        if any(polygon.intersection(sky).area for part in parts for polygon in part)
    ]
    if len(over) < len(zones):
        notes.assume(f"{count(len(zones) - len(over), 'zone')} outside the grid, and so not applied")
    if (
        zones
        and not over
        and any(sky.intersects(frame.clip(_swapped(v))).any() for zone in zones for v in zone.volumes)
    ):
        notes.warn(
            "the zones would lie over the grid with latitude and longitude swapped; "
            "in a file of zones the longitude must come first"
        )
    periods = [period for zone, _ in over for period in zone.periods]
    if (opening := first_opening(periods)) is not None:
        timeline = timeline.anchored(opening, notes)
    clocks = [time for period in periods for time in (period.start, period.end, *period.schedule) if time]
    # The sun keeps no time zone.
    clocks = [
        time
        for time in clocks
        if not (isinstance(time, Daily) and {type(time.start), type(time.end)} == {str})
    ]
    if timeline.zone is None and timeline.known != "elapsed" and any(time.zone for time in clocks):
        notes.warn(
            "the flights' times name no time zone, so they are taken as UTC beside zones'", Remedy("timezone")
        )
    if timeline.zone and any(t.zone is None and getattr(t, "basis", "") != "elapsed" for t in clocks):
        notes.assume(
            f"zones' times that name no time zone are taken to be in {timeline.zone}", Remedy("timezone")
        )
    candidates, idle, high, stale = [], [], [], []
    fences = []
    for zone, parts in over:
        if timeline.known == "dated" and windows([zone.validity], timeline) is None:
            stale.append(zone.name)
        elif (closed := windows(zone.periods, timeline)) is None:
            idle.append(zone.name)
        elif zone.fence and not zone.why_open:
            fences.append((zone, parts, closed))
        elif zone.fence:
            candidates += [
                outside._replace(why_open=zone.why_open)
                for outside in _outside([(zone, parts, closed)], grid)
            ]
        elif candidate := _candidate(zone, parts, closed, grid):
            candidates.append(candidate)
        else:
            high.append(zone.name)
    if fences:
        candidates += _outside(fences, grid)
    for names, why in (
        (stale, "of a collection that is not valid on the traffic's date"),
        (idle, "not in force while there is traffic"),
        (high, "above or below the grid"),
    ):
        if names:
            notes.assume(f"{count(len(names), 'zone')} {why}, and so not applied: {listed(names)}")
    return candidates, timeline


def _outline(wider: Grid, grid: Grid) -> shapely.Polygon:
    """Return the edge of a wider grid, in the metres of one with the same centre."""
    east, north = offset(wider, grid)
    return shapely.box(east, north, east + wider.size[0], north + wider.size[1])


def _candidate(
    zone: GeoZone, shapes: list[list[shapely.Polygon]], closed: Windows, grid: Grid
) -> Candidate | None:
    levels: dict[tuple[float, float | None], list[shapely.Polygon]] = {}
    for (_, floor, ceiling), polygons in zip(zone.volumes, shapes):
        if polygons and floor < grid.layers * grid.layer_metres and (ceiling is None or ceiling > 0):
            levels.setdefault((floor, ceiling), []).extend(polygons)
    parts = tuple(
        Zone(
            name=zone.name,
            polygons=tuple(map(_rings, polygons)),
            floor_metres=round(floor, 2),
            ceiling_metres=None if ceiling is None else round(ceiling, 2),
            windows=closed,
        )
        for (floor, ceiling), polygons in levels.items()
    )
    if not parts:
        return None
    ground = _outline(grid, grid)
    area = max(sum((polygon & ground).area for polygon in polygons) for polygons in levels.values())
    share = min(1, area / (grid.size[0] * grid.size[1]))
    return Candidate(zone.name, zone.identifier, parts, zone.why_open, share)


def _outside(
    fences: list[tuple[GeoZone, list[list[shapely.Polygon]], Windows]], grid: Grid
) -> list[Candidate]:
    """Return the sectors that lie wholly outside all the fences, or above the highest."""
    inside = shapely.union_all(
        [polygon for _, parts, _ in fences for polygons in parts for polygon in polygons]
    )
    widest = _outline(widened(grid, MOST_WIDENING), grid)
    west, south, east, north = widest.bounds
    lines = (np.arange(low, high - 1, grid.cell_metres) for low, high in ((west, east), (south, north)))
    x, y = (axis.ravel() for axis in np.meshgrid(*lines))
    cells = shapely.box(x, y, x + grid.cell_metres, y + grid.cell_metres)
    shapely.prepare(inside)
    # A little smaller, so that rounding cannot make them touch the sectors inside.
    beyond = shapely.union_all(cells[~shapely.intersects(inside, cells)]).buffer(-0.2, join_style="mitre")
    ceilings = [math.inf if v.ceiling is None else v.ceiling for zone, _, _ in fences for v in zone.volumes]
    top = (
        (max(ceilings) // grid.layer_metres + 1) * grid.layer_metres if max(ceilings) < math.inf else math.inf
    )
    first, _, closed = fences[0]
    zone = first._replace(volumes=[Volume([], 0, None), Volume([], top, None)])
    found = _candidate(zone, [_surfaces(beyond), [widest]], closed, grid)
    ground = _outline(grid, grid)
    closes = found and any(shape_of(part.polygons).intersects(ground) for part in found.parts)
    return [found._replace(share=0)] if found and closes else []


def _rings(polygon: shapely.Polygon) -> tuple:
    return tuple(shapely.get_coordinates(ring).round(1).tolist() for ring in shapely.get_rings(polygon))


def _swapped(volume: Volume) -> Volume:
    return volume._replace(polygons=[[ring[:, ::-1] for ring in rings] for rings in volume.polygons])


class _Frame:
    """The outline in metres to which a grid may grow, and a box round it in degrees."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._box = grid, _outline(widened(grid, MOST_WIDENING), grid)
        edge = shapely.get_coordinates(self._box.segmentize(max(grid.size) / 50))
        latitude, longitude = to_degrees(grid, *edge.T)
        east = self._east_of_centre(longitude)
        self._low = np.array([east.min(), latitude.min()]) - _PIECE_DEGREES
        self._high = np.array([east.max(), latitude.max()]) + _PIECE_DEGREES
        if np.ptp(east) > 180:
            # The grid holds a pole.
            self._low[0], self._high[0] = -180, 180
            (self._high if grid.latitude > 0 else self._low)[1] = np.copysign(90, grid.latitude)

    def clip(self, volume: Volume) -> list[shapely.Polygon]:
        """Return what lies over the grid, in its metres."""
        pieces = []
        for rings in volume.polygons:
            outline = self._unwrapped(rings[0])
            if (outline.max(axis=0) >= self._low).all() and (outline.min(axis=0) <= self._high).all():
                whole = shapely.make_valid(shapely.Polygon(outline, [self._unwrapped(r) for r in rings[1:]]))
                # Clipped before it is projected, as the far side of the Earth would wrap round the grid.
                for near in _surfaces(whole.intersection(shapely.box(*self._low, *self._high))):
                    flat = shapely.transform(near.segmentize(_PIECE_DEGREES), self._project)
                    pieces += _surfaces(shapely.make_valid(flat).intersection(self._box))
        return pieces

    def _east_of_centre(self, longitude: np.ndarray) -> np.ndarray:
        return (longitude - self._grid.longitude + 180) % 360 - 180

    def _unwrapped(self, ring: np.ndarray) -> np.ndarray:
        """Return degrees east of the grid's centre, with no jump at the date line."""
        east = ring[:, 0]
        if 180 < np.ptp(east) < 360:
            east = np.unwrap(east, period=360)
        middle = (east.min() + east.max()) / 2
        return np.column_stack([east - middle + self._east_of_centre(middle), ring[:, 1]])

    def _project(self, points: np.ndarray) -> np.ndarray:
        latitude = np.clip(points[:, 1], -90, 90)
        return np.column_stack(to_metres(self._grid, latitude, points[:, 0] + self._grid.longitude))


def _surfaces(shape: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area > 0]


def first_opening(periods: list[Period]) -> float | None:
    """Return when the first period starts to apply, in seconds since 1970, if any names a clock time."""
    openings = []
    for period in periods:
        dated = period.start.seconds if period.start and period.start.basis == "dated" else None
        if period.schedule:
            begin = dated or 0
            openings += [
                max(start, begin) for start, end in _days(period, begin, begin + 8 * DAY, UTC) if end > begin
            ]
        elif dated is not None:
            openings.append(dated)
    return min(openings, default=None)


def windows(periods: list[Period], timeline: Timeline) -> Windows | None:
    """Return the steps in which a zone is closed: () if always, None if never while there is traffic."""
    if not periods:
        return ()
    spans = []
    for period in periods:
        first = timeline.seconds(period.start) if period.start else -math.inf
        last = timeline.seconds(period.end) if period.end else math.inf
        if not period.schedule:
            spans.append((first, last))
        for start, end in _days(
            period, timeline.origin, timeline.origin + timeline.reach, timeline.zone or UTC
        ):
            spans.append((max(first, start - timeline.origin), min(last, end - timeline.origin)))
    merged: list[tuple[int, int]] = []
    for first, last in sorted(spans):
        if first < last and last > 0 and first < timeline.reach:
            start = math.floor(max(first, 0) / timeline.step)
            end = math.ceil(min(last / timeline.step, LAST_STEP))
            if merged and start <= merged[-1][1]:
                start, end = merged[-1][0], max(end, merged.pop()[1])
            merged.append((start, end))
    if merged and merged[0][0] == 0 and merged[0][1] * timeline.step >= timeline.reach:
        return ()
    return tuple(merged) or None


def _days(period: Period, begin: float, end: float, usual: tzinfo) -> Iterator[tuple[float, float]]:
    """Yield each stretch of a schedule about a span of time, all in seconds since 1970."""
    for daily in period.schedule:
        today = at(begin, daily.zone or usual).replace(hour=0, minute=0, second=0, microsecond=0)
        for days in range(-2, int((end - begin) // DAY) + 2):
            if (midnight := today + timedelta(days=days)).weekday() in daily.days:
                yield daily.on(midnight)
