"""What lies under the traffic: districts, the river, airports, names and a scale bar, all offline."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import shapely

from tfmp.airspace.projection import to_metres
from tfmp.model import Geometry, Grid, Place
from tfmp.model.geometry import Point
from tfmp.plots import style
from tfmp.plots.style import Trace, text
from tfmp.scenarios import landmarks
from tfmp.scenarios.naming import places_of

CREDIT = "GeoNames (CC BY 4.0), airportsdata. Borders are approximate."
TINTS = (
    "rgba(130,165,110,0.07)",
    "rgba(130,165,110,0.17)",
    "rgba(165,160,140,0.15)",
    "rgba(150,160,150,0.03)",
)
BORDER, WATER = "rgba(138,143,152,0.45)", "rgba(90,160,220,0.5)"
# With the selector that asks for a plain glyph, not an emoji.
_PLANE = "✈\ufe0e"
_MOST_LINES, _LABEL_SIZE = 80, 11
# Where a name may stand: Plotly's word for it, and the direction from its point.
_SIDES = {
    f"{row} {column}": (dx, dy)
    for column, dx in (("center", 0), ("right", 1), ("left", -1))
    for row, dy in (("middle", 0), ("top", 1), ("bottom", -1))
}
Path = Sequence[Point]


class Ground(NamedTuple):
    """In metres: the districts' outlines under each of `TINTS`, the river, and the places on the grid."""

    districts: list[list[Path]]
    rivers: list[Path]
    places: list[Place]


def ground_of(geometry: Geometry) -> Ground:
    """No dependency ships boundaries, so a district is all that lies nearer to its name than to any other."""
    return _ground(geometry.grid, places_of(geometry))


@lru_cache(maxsize=16)
def _ground(grid: Grid, places: tuple[Place, ...]) -> Ground:
    frame = shapely.box(0, 0, *grid.size)
    points = shapely.MultiPoint(list({place.position for place in places}))
    areas = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=frame)) & frame
    areas = [area for area in areas if area.geom_type == "Polygon" and area.area] or [frame]
    districts: list[list[shapely.Polygon]] = [[] for _ in TINTS]
    for area in areas:
        min(districts, key=lambda alike: shapely.dwithin(area, alike, 1).sum()).append(area)
    latitudes, longitudes = zip(*landmarks.GARONNE)
    rivers: list[Path] = []
    if abs(grid.latitude - latitudes[0]) + abs(grid.longitude - longitudes[0]) < 0.5:
        river = shapely.LineString(np.transpose(to_metres(grid, latitudes, longitudes))) & frame
        rivers = [list(part.coords) for part in shapely.get_parts(river) if part.length]
    return Ground(
        [[list(area.exterior.coords) for area in alike] for alike in districts],
        rivers,
        [place for place in places if frame.covers(shapely.Point(place.position))],
    )


def lines(paths: Iterable[Path], **trace: object) -> Trace:
    """Many polylines in one trace, in kilometres."""
    points = np.array([point for path in paths for point in (*path, (np.nan, np.nan))]).reshape(-1, 2) / 1000
    x, y = points.astype(np.float32).T
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "showlegend": False} | trace


def marks(points: Sequence[Point], **trace: object) -> Trace:
    """Markers in kilometres, which stay as they are while others are selected."""
    x, y = [p[0] / 1000 for p in points], [p[1] / 1000 for p in points]
    steady = {"marker": {"opacity": 1}, "textfont": {"color": style.MUTED}}
    return {"x": x, "y": y, "mode": "markers", "showlegend": False, "unselected": steady} | trace


def land(geometry: Geometry) -> list[Trace]:
    """Districts, water and the grid. Street tiles replace the traces whose `meta` is 'ground'."""
    grid, ground = geometry.grid, ground_of(geometry)
    (width, depth), side = grid.size, grid.cell_metres
    every = 1 + max(grid.columns, grid.rows) // _MOST_LINES
    rules = [((x * side, 0.0), (x * side, depth)) for x in range(0, grid.columns + 1, every)]
    rules += [((0.0, y * side), (width, y * side)) for y in range(0, grid.rows + 1, every)]
    border, water = {"color": BORDER, "width": 0.7}, {"color": WATER, "width": 5, "shape": "spline"}
    return [
        *(
            lines(outlines, fill="toself", fillcolor=tint, line=border, meta="ground")
            for outlines, tint in zip(ground.districts, TINTS)
            if outlines
        ),
        *([lines(ground.rivers, line=water, meta="ground")] if ground.rivers else []),
        lines(rules, line={"color": "rgba(138,143,152,0.11)", "width": 1}),
    ]


def names(geometry: Geometry, pads: dict[str, Point], pixels: float) -> list[Trace]:
    """The pads' names and the places', each where it covers no other on a map this many pixels high.

    One that fits nowhere is left out. In the browser, labels.js does the same at any other size.
    """
    width, depth = geometry.grid.size
    unit, places = depth / pixels, ground_of(geometry).places
    taken = [(x - 9 * unit, y - 9 * unit, x + 9 * unit, y + 9 * unit) for x, y in pads.values()]
    taken += [(0, 0, 140 * unit, 34 * unit), (width - 300 * unit, 0, width, 14 * unit)]

    def placed(name: str, point: Point, size: int, gap: int) -> str | None:
        across, up = 0.62 * size * len(name) * unit, 1.25 * size * unit
        east, north = across / 2 + gap * unit, up / 2 + gap * unit
        spots = [(side, (point[0] + x * east, point[1] + y * north)) for side, (x, y) in _SIDES.items()]
        if gap:  # A pad's name leans away from the places round it, so that theirs fit too.
            spots.sort(key=lambda spot: -min((math.dist(spot[1], p.position) for p in places), default=0))
        for side, (x, y) in spots:
            x0, y0, x1, y1 = x - across / 2, y - up / 2, x + across / 2, y + up / 2
            inside = x0 >= 0 and y0 >= 0 and x1 <= width and y1 <= depth
            if inside and not any(x0 < c and a < x1 and y0 < d and b < y1 for a, b, c, d in taken):
                taken.append((x0, y0, x1, y1))
                return side
        return None

    def trace(labels: Iterable[tuple[str, Point]], size: int, gap: int, **font: object) -> Trace:
        kept = [(name, point, side) for name, point in labels if (side := placed(name, point, size, gap))]
        return marks(
            [point for _, point, _ in kept],
            mode="markers+text",
            marker={"size": 1.3 * gap + 1, "opacity": 0},
            unselected={"marker": {"opacity": 0}, "textfont": {"color": style.MUTED}},
            text=[text(name) for name, _, _ in kept],
            textposition=[side for _, _, side in kept],
            textfont={"size": size, "shadow": "auto"} | font,
            cliponaxis=not gap,  # On a phone, the name of a pad at the edge reaches past it.
            hoverinfo="skip",
            meta="ground",
        )

    airports = [(label(p), p.position) for p in places if p.kind == "airport"]
    towns = [(label(p), p.position) for p in places if p.kind != "airport"]
    # The first to be placed are drawn last, on top.
    return [
        trace(((_short(name), point) for name, point in pads.items()), 13, 10, weight=700),
        trace(airports, 12, 0, weight=600),
        trace(towns, _LABEL_SIZE, 0),
    ][::-1]


def declutter_script() -> str:
    """The JavaScript function `declutter(plot)`, for a page that shows the map."""
    return (files("tfmp.plots") / "assets" / "labels.js").read_text(encoding="utf-8")


def label(place: Place) -> str:
    """A place's name on a map."""
    return f"{_PLANE} " * (place.kind == "airport") + _short(place.name)


def _short(name: str) -> str:
    return name if len(name) <= 28 else f"{name[:27]}…"


def scale_length(grid: Grid) -> tuple[float, str]:
    """A round length of up to a fifth of the map's width, in metres and in words."""
    power = 10 ** math.floor(math.log10(grid.size[0] / 5))
    metres = max(k * power for k in (1, 2, 5) if k * power <= grid.size[0] / 4.99)
    return metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"


def scale_and_credit(grid: Grid) -> Trace:
    """Layout. The bar keeps its length in kilometres, so it stays true at any zoom."""
    metres, words = scale_length(grid)
    left, y = grid.size[0] / 50_000, {"yref": "y domain", "y": 0.05}
    bar = {"type": "line", "x0": left, "x1": left + metres / 1000, "yref": "y domain", "y0": 0.05, "y1": 0.05}
    quiet = {"showarrow": False, "yanchor": "bottom", "borderpad": 0}
    corner = {"xref": "x domain", "x": 1, "xanchor": "right", "yref": "y domain", "y": 0}
    return {
        "shapes": [bar | {"line": {"color": style.MUTED, "width": 4}}],
        "annotations": [
            quiet | y | {"x": left + metres / 2000, "yshift": 2, "text": words, "font": {"size": 12}},
            quiet | corner | {"text": CREDIT, "font": {"size": 9, "color": style.MUTED}},
        ],
    }
