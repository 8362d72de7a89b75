"""The sector map: a kilometre grid to scale, which needs no internet."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from tfmp.airspace.tracks import ground_track
from tfmp.model import Geometry, Grid, Result, Scenario
from tfmp.model.geometry import Point
from tfmp.plots import style
from tfmp.plots.style import Trace, text

# Past these, drawing everything would slow the browser and show nothing more.
_MOST_ROUTES, _MOST_CELLS, _MOST_LINES, _MOST_LABELS = 1500, 4000, 80, 12


@dataclass(frozen=True)
class Shading:
    """A number for some sectors; layers add up. A `signed` one is blue below 0 and red above."""

    values: Mapping[str, float]
    title: str
    signed: bool = False
    most: float | None = None


def traffic_map(
    scenario: Scenario,
    result: Result | None = None,
    shading: Shading | None = None,
    layer: int | None = None,
    flight: str | None = None,
    routes: bool = True,
    height: int = 500,
) -> go.Figure:
    """Routes, vertiports and shaded sectors, in one layer or all. `flight` stands out.

    A clicked point's customdata starts with "cell" and its column and row, or "flight" and its number.
    """
    geometry = scenario.geometry
    if geometry is None:
        raise ValueError("this scenario has no map")
    grid = geometry.grid
    totals = _by_cell(shading.values if shading else {}, layer)
    traces = [
        *([_shade(grid, totals, shading)] if shading and totals else []),
        _grid_lines(grid),
        *_restrictions(scenario, geometry, layer),
        _cell_targets(grid, totals, shading),
        *(_routes(scenario, geometry, result, layer, flight) if routes else []),
        *_labels(scenario, geometry),
    ]
    width, depth = (metres / 1000 for metres in grid.size)
    axis = {"showgrid": False, "constrain": "domain", "automargin": False, "ticks": ""}
    return style.figure(
        traces,
        "km east",
        "km north",
        height,
        xaxis=axis | {"range": [0, width]},
        yaxis=axis | {"range": [0, depth], "scaleanchor": "x"},
        # Margins that Plotly has to find for itself cost several passes over the whole map.
        margin={"l": 52, "r": 76, "t": 34, "b": 50},
        dragmode="pan",
        uirevision="map",
    )


def _lines(paths: Iterable[Sequence[Point]], **trace: object) -> Trace:
    """Many polylines in one trace, in kilometres."""
    points = np.array([point for path in paths for point in (*path, (np.nan, np.nan))]).reshape(-1, 2) / 1000
    return {
        "x": points[:, 0],
        "y": points[:, 1],
        "mode": "lines",
        "hoverinfo": "skip",
        "showlegend": False,
    } | trace


def _marks(points: Sequence[Point], **trace: object) -> Trace:
    x, y = [p[0] / 1000 for p in points], [p[1] / 1000 for p in points]
    steady = {"marker": {"opacity": 1}, "textfont": {"color": style.MUTED}}
    return {"x": x, "y": y, "mode": "markers", "showlegend": False, "unselected": steady} | trace


def _by_cell(values: Mapping[str, float], layer: int | None) -> dict[tuple[int, int], float]:
    totals: dict[tuple[int, int], float] = defaultdict(float)
    for sector, value in values.items():
        if value and (cell := Grid.cell(sector)) and layer in (None, cell[2]):
            totals[cell[:2]] += value
    return dict(totals)


def _centres(grid: Grid, cells: Iterable[tuple[int, int]]) -> list[Point]:
    return [((x + 0.5) * grid.cell_metres, (y + 0.5) * grid.cell_metres) for x, y in cells]


def _shade(grid: Grid, totals: dict[tuple[int, int], float], shading: Shading) -> Trace:
    most = shading.most or max(map(abs, totals.values()))
    least, colours = (-most, style.DIVERGING) if shading.signed else (0, style.HEAT)
    bar: Trace = {
        "title": {"text": shading.title, "side": "right", "font": {"size": 13}},
        "thickness": 10,
        "len": 0.8,
        "outlinewidth": 0,
    }
    bar |= {"xpad": 2, "x": 1.01, "tickfont": {"size": 12}}
    if grid.columns * grid.rows > 25 * _MOST_CELLS:
        marker = {
            "color": list(totals.values()),
            "colorscale": colours,
            "cmin": least,
            "cmax": most,
            "colorbar": bar,
        }
        return _marks(_centres(grid, totals), marker=marker | {"symbol": "square"}, hoverinfo="skip")
    z = np.full((grid.rows, grid.columns), np.nan)
    for (x, y), value in totals.items():
        if x < grid.columns and y < grid.rows:
            z[y, x] = value
    side = grid.cell_metres / 1000
    place = {"x0": side / 2, "dx": side, "y0": side / 2, "dy": side}
    scale = {"colorscale": colours, "zmin": least, "zmax": most, "colorbar": bar}
    return {"type": "heatmap", "z": z, "hoverinfo": "skip"} | place | scale


def _grid_lines(grid: Grid) -> Trace:
    (width, depth), side = grid.size, grid.cell_metres
    every = 1 + max(grid.columns, grid.rows) // _MOST_LINES
    lines = [((x * side, 0.0), (x * side, depth)) for x in range(0, grid.columns + 1, every)]
    lines += [((0.0, y * side), (width, y * side)) for y in range(0, grid.rows + 1, every)]
    return _lines(lines, line={"color": style.FAINT, "width": 1})


def _cell_targets(grid: Grid, totals: dict[tuple[int, int], float], shading: Shading | None) -> Trace:
    """A heatmap cannot be clicked, so an unseen marker lies on each cell."""
    everywhere = grid.columns * grid.rows <= _MOST_CELLS
    cells = (
        [(x, y) for x in range(grid.columns) for y in range(grid.rows)]
        if everywhere
        else list(totals)[:_MOST_CELLS]
    )
    return _marks(
        _centres(grid, cells),
        marker={"symbol": "square", "size": 20, "color": "rgba(0,0,0,0)"},
        selected={"marker": {"color": "rgba(111,99,201,0.6)"}},
        customdata=[["cell", x, y] for x, y in cells],
        text=[
            f"Sector x{x}y{y}" + (f"<br>{shading.title}: {totals.get((x, y), 0):g}" if shading else "")
            for x, y in cells
        ],
        hoverinfo="text",
    )


def _restrictions(scenario: Scenario, geometry: Geometry, layer: int | None) -> list[Trace]:
    side, traces = geometry.grid.cell_metres, []
    for name, closed, colour in (
        ("Closed", True, "rgba(90,95,105,0.4)"),
        ("Other capacity", False, "rgba(43,168,184,0.25)"),
    ):
        changes = (c for c in scenario.capacity_changes if c.kind == "sector" and (c.capacity == 0) == closed)
        if cells := _by_cell({change.resource: 1 for change in changes}, layer):
            corners = ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
            squares = ([((x + i) * side, (y + j) * side) for i, j in corners] for x, y in cells)
            traces.append(
                _lines(
                    squares, fill="toself", fillcolor=colour, line={"width": 0}, name=name, showlegend=True
                )
            )
    if geometry.zones:
        rings = (
            (*ring, *ring[:1]) for zone in geometry.zones for polygon in zone.polygons for ring in polygon
        )
        traces.append(_lines(rings, line={"color": style.WORSE, "width": 1.5}, name="Zone", showlegend=True))
    return traces


def _routes(
    scenario: Scenario, geometry: Geometry, result: Result | None, layer: int | None, chosen: str | None
) -> list[Trace]:
    grid, colours = geometry.grid, style.operator_colours(scenario.operators)
    rows = {row.id: row for row in result.flights} if result else {}
    every = 1 + len(scenario.flights) // _MOST_ROUTES
    drawn, rerouted, front = defaultdict(list), [], []
    for number, flight in enumerate(scenario.flights):
        if number % every and flight.id != chosen:
            continue
        row = rows.get(flight.id)
        option = flight.options[row.option if row else 0]
        track = ground_track(option, grid)
        if not track or (layer is not None and not any(s.endswith(f"z{layer}") for s, _ in option.route)):
            continue
        late = (row.total_delay if row else 0) * scenario.step_minutes
        label = f"{text(flight.id)} ({text(flight.operator)})" + (f"<br>{late:g} min late" if late else "")
        if row and row.option:
            rerouted.append(track)
            label += "<br>Rerouted"
        drawn[flight.operator].append((track, number, label, 5 + min(9, 2 * late**0.5)))
        if flight.id == chosen:
            line = {"color": colours[flight.operator], "width": 4}
            front = [
                _lines([ground_track(flight, grid)], line=line | {"dash": "dot", "width": 2}),
                _lines([track], line=line),
            ]
    traces = []
    faint = min(0.5, 5 / max(1, len(scenario.flights)) ** 0.5) * (0.4 if front or rerouted else 1)
    for operator, colour in colours.items():
        if operator in drawn:
            tracks, numbers, labels, sizes = zip(*drawn[operator])
            group = {"legendgroup": operator, "name": text(operator)}
            traces.append(_lines(tracks, line={"color": colour, "width": 1}, opacity=faint, **group))
            traces.append(
                _marks(
                    [track[-1] for track in tracks],
                    marker={"color": colour, "size": np.array(sizes), "opacity": 0.9, "line": {"width": 0}},
                    customdata=[["flight", number] for number in numbers],
                    text=labels,
                    hoverinfo="text",
                    showlegend=len(colours) <= _MOST_LABELS,
                    **group,
                )
            )
    if rerouted:
        line = {"color": style.OBJECTIVE_COLOURS["reversals"], "width": 1.5}
        traces.append(
            _lines(rerouted, line=line, opacity=0.3 if front else 0.7, name="Rerouted", showlegend=True)
        )
    return traces + front


def _labels(scenario: Scenario, geometry: Geometry) -> list[Trace]:
    width, depth = geometry.grid.size

    def side(point: Point) -> str:
        """Lean a label away from the edge."""
        across = "right" if point[0] < 0.12 * width else "left" if point[0] > 0.88 * width else "center"
        return f"{'bottom' if point[1] > 0.96 * depth else 'top'} {across}"

    places, colours = geometry.places, style.operator_colours(scenario.operators)
    origins = {f.origin: f.operator for f in scenario.flights if f.origin in geometry.vertiports}
    spots = [geometry.vertiports[name] for name in origins]
    few = len(origins) <= _MOST_LABELS
    return [
        _marks(
            [place.position for place in places],
            mode="markers+text",
            marker={
                "symbol": ["star-triangle-up" if p.kind == "airport" else "circle-open" for p in places],
                "size": [11 if p.kind == "airport" else 6 for p in places],
                "color": style.MUTED,
            },
            text=[text(place.name) for place in places],
            textposition=[side(place.position) for place in places],
            textfont={"color": style.MUTED, "size": 11},
            hoverinfo="skip",
        ),
        _marks(
            spots,
            mode="markers+text" if few else "markers",
            marker={
                "symbol": "square",
                "size": 14 if few else 4,
                "color": [colours[operator] for operator in origins.values()],
                "line": {"color": "white", "width": 1.5 * few},
            },
            text=[text(name) for name in origins],
            textposition=["bottom center" if y < depth / 2 else "top center" for _, y in spots],
            textfont={"weight": 600},
            cliponaxis=False,
            hoverinfo="text",
        ),
    ]
