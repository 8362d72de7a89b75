"""What lies under the traffic: land, water, districts, airports, names and a scale bar, all offline."""

import math
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import shapely

from tfmp.airspace.memo import per_scenario
from tfmp.model import Geometry, Grid, Place, Scenario
from tfmp.model.geometry import Point
from tfmp.plots import style
from tfmp.plots.style import Trace, text
from tfmp.scenarios.districts import outlines, places_of, water_of

CREDIT = "Names: GeoNames (CC BY 4.0), airportsdata. Water: GSHHG."
_LAND, _SEA, _SHORE = "rgba(140,165,115,0.11)", "rgba(70,150,220,0.27)", "rgba(80,155,220,0.6)"
_BORDER = "rgba(138,143,152,0.7)"
# Neighbouring districts get different ones.
_TINTS = (
    "rgba(130,165,110,0.06)",
    "rgba(130,165,110,0.2)",
    "rgba(175,160,120,0.18)",
    "rgba(140,150,170,0.15)",
)
# Shapes are simplified to this share of the map's width, which is under a pixel.
_DETAIL = 1 / 1500
# With the selector that asks for a plain glyph, not an emoji.
_PLANE = "✈\ufe0e"
_MOST_LINES, _LABEL_SIZE = 80, 11
# Pixels from a name to its mark. With no outlines a place has a dot, since distances are measured from it.
_PAD_GAP, _DOT_GAP = 10, 2
# Where a name may stand: Plotly's word for it, and the direction from its point.
_SIDES = {
    f"{row} {column}": (dx, dy)
    for column, dx in (("center", 0), ("right", 1), ("left", -1))
    for row, dy in (("middle", 0), ("top", 1), ("bottom", -1))
}
Path = Sequence[Point]


class Ground(NamedTuple):
    """What to draw, in metres and in order: filled rings, then lines, then the names of places."""

    fills: list[tuple[str, list[Path]]]
    # A colour, a width in pixels, and the lines.
    strokes: list[tuple[str, float, list[Path]]]
    places: list[Place]


@per_scenario
def ground_of(geometry: Geometry) -> Ground:
    """Return a map's background. It has borders only if the scenario has districts with real outlines."""
    frame, water = shapely.box(0, 0, *geometry.grid.size), water_of(geometry)
    detail = _DETAIL * max(geometry.grid.size)
    districts = list(outlines(geometry).values())
    tinted: list[list[shapely.Geometry]] = [[] for _ in _TINTS]
    for shape in districts:
        min(tinted, key=lambda alike: shapely.dwithin(shape, alike, 4 * detail).sum()).append(shape)

    def filled(shapes: Sequence[shapely.Geometry]) -> list[Path]:
        parts = shapely.get_parts(shapely.orient_polygons(shapely.simplify(shapes, detail)))
        return [_as_one_ring(part) for part in parts if part.area]

    def drawn(shapes: Sequence[shapely.Geometry]) -> list[Path]:
        parts = shapely.get_parts(shapely.simplify(shapes, detail))
        return [list(part.coords) for part in parts if part.length]

    fills = [
        (_LAND, filled([water.land])),
        (_SEA, filled([water.area])),
        *(
            (tint, filled([shape & water.land for shape in alike]))
            for tint, alike in zip(_TINTS, tinted)
            if alike
        ),
    ]
    strokes = [
        (_SHORE, 0.8, drawn([water.area.boundary - frame.boundary] if water.area else [])),
        (_SHORE, 3.5, drawn([shapely.line_merge(water.rivers)])),
        (_BORDER, 0.8, drawn([shape.boundary & frame for shape in districts])),
    ]
    return Ground(
        [(colour, rings) for colour, rings in fills if rings],
        [(colour, width, paths) for colour, width, paths in strokes if paths],
        [place for place in places_of(geometry) if frame.covers(shapely.Point(place.position))],
    )


def _as_one_ring(polygon: shapely.Polygon) -> Path:
    """Join each hole to the outline by a cut of no width, since rings are filled one by one."""
    outline = list(polygon.exterior.coords)
    return [*outline, *(point for hole in polygon.interiors for point in (*hole.coords, outline[0]))]


def hub_circles(scenario: Scenario) -> dict[str, Path]:
    """Return the closed outline of each hub that is on the map."""
    pads = scenario.geometry.vertiports if scenario.geometry else {}
    return {
        name: list(shapely.Point(pads[name]).buffer(radius, quad_segs=8).exterior.coords)
        for name, radius in scenario.hubs.items()
        if name in pads
    }


def highlight(area: shapely.Geometry) -> Trace:
    """Draw the outline of the place that the user has chosen."""
    rings = shapely.get_rings(shapely.get_parts(area))
    return lines([list(ring.coords) for ring in rings], line={"color": style.CHOSEN, "width": 2.5})


def lines(paths: Iterable[Path], **trace: object) -> Trace:
    """Draw many polylines in one trace, in kilometres."""
    points = np.array([point for path in paths for point in (*path, (np.nan, np.nan))]).reshape(-1, 2) / 1000
    x, y = points.astype(np.float32).T
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "showlegend": False} | trace


def marks(points: Sequence[Point], **trace: object) -> Trace:
    """Draw markers in kilometres, which stay as they are while others are selected."""
    x, y = [p[0] / 1000 for p in points], [p[1] / 1000 for p in points]
    steady = {"marker": {"opacity": 1}, "textfont": {"color": style.MUTED}}
    return {"x": x, "y": y, "mode": "markers", "showlegend": False, "unselected": steady} | trace


def land(geometry: Geometry) -> list[Trace]:
    """Draw land, water, districts and the grid. Street tiles replace the traces whose `meta` is 'ground'."""
    grid, ground = geometry.grid, ground_of(geometry)
    (width, depth), side = grid.size, grid.cell_metres
    every = 1 + max(grid.columns, grid.rows) // _MOST_LINES
    rules = [((x * side, 0.0), (x * side, depth)) for x in range(0, grid.columns + 1, every)]
    rules += [((0.0, y * side), (width, y * side)) for y in range(0, grid.rows + 1, every)]
    return [
        *(
            lines(rings, fill="toself", fillcolor=colour, line={"width": 0}, meta="ground")
            for colour, rings in ground.fills
        ),
        *(
            lines(paths, line={"color": colour, "width": pixels}, meta="ground")
            for colour, pixels, paths in ground.strokes
        ),
        lines(rules, line={"color": "rgba(138,143,152,0.11)", "width": 1}),
    ]


def names(geometry: Geometry, pads: dict[str, Point], pixels: float) -> list[Trace]:
    """Name the pads and the places, each where it covers no other on a map this many pixels high.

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
        if gap:  # A mark is on the point, so the name stands beside it.
            spots = spots[1:]
        if gap == _PAD_GAP:  # A pad's name leans away from the places round it, so that theirs fit too.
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
        dot = 1 if gap == _DOT_GAP else 0
        return marks(
            [point for _, point, _ in kept],
            mode="markers+text",
            marker={"size": 1.3 * gap + 1, "opacity": dot, "color": style.MUTED},
            unselected={"marker": {"opacity": dot}, "textfont": {"color": style.MUTED}},
            text=[text(name) for name, _, _ in kept],
            textposition=[side for _, _, side in kept],
            textfont={"size": size, "shadow": "auto"} | font,
            cliponaxis=gap != _PAD_GAP,  # On a phone, the name of a pad at the edge reaches past it.
            hoverinfo="skip",
            meta="ground",
        )

    airports = [(label(p), p.position) for p in places if p.kind == "airport"]
    towns = [(label(p), p.position) for p in places if p.kind != "airport"]
    # The first to be placed are drawn last, on top.
    return [
        trace(((_short(name), point) for name, point in pads.items()), 13, _PAD_GAP, weight=700),
        trace(airports, 12, _DOT_GAP, weight=600),
        trace(towns, _LABEL_SIZE, 0 if geometry.districts else _DOT_GAP),
    ][::-1]


def declutter_script() -> str:
    """Return the JavaScript function `declutter(plot)`, for a page that shows the map."""
    return (files("tfmp.plots") / "assets" / "labels.js").read_text(encoding="utf-8")


def label(place: Place) -> str:
    """Return a place's name on a map."""
    name = _short(place.name)
    return f"{_PLANE} {name}" if place.kind == "airport" else name


def _short(name: str) -> str:
    return name if len(name) <= 28 else f"{name[:27]}…"


def scale_length(grid: Grid) -> tuple[float, str]:
    """Return a round length of up to a fifth of the map's width, in metres and in words."""
    power = 10 ** math.floor(math.log10(grid.size[0] / 5))
    metres = max(k * power for k in (1, 2, 5) if k * power <= grid.size[0] / 4.99)
    return metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"


def scale_and_credit(grid: Grid) -> Trace:
    """Return the layout of the credit and the scale bar, which stays true at any zoom."""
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
