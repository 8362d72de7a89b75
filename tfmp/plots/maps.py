"""The traffic on the map: shaded sectors, closures and routes, over `ground`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import plotly.graph_objects as go
import shapely

from tfmp.airspace.tracks import ground_track, site
from tfmp.analysis.compare import waiting_by_sector
from tfmp.analysis.explain import Explainer
from tfmp.model import Geometry, Grid, Result, Scenario, limits
from tfmp.model.geometry import Point
from tfmp.plots import ground, style
from tfmp.plots.ground import lines, marks
from tfmp.plots.style import Trace, text
from tfmp.scenarios import naming
from tfmp.scenarios.naming import Square

WAITED = "Minutes waited for a sector"
# Past these, drawing everything would slow the browser and show nothing more.
_MOST_ROUTES, _MOST_CELLS, _MOST_LABELS = 1500, 4000, 8
# Pixels above the map for the colours' key and below it for the marks', and the first key's length.
_ABOVE, _BELOW, _BAR = 34, 28, 130


@dataclass(frozen=True)
class Shading:
    """A shading gives some sectors a number. A square shows its worst layer; `signed` is blue below 0."""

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
    outlined: Sequence[Square] = (),
) -> go.Figure:
    """Draw routes, vertiports and shaded sectors, in one layer or all. `flight` and `outlined` stand out.

    A clicked point's customdata is "cell", or "flight" and its number, and then its column and row.
    A map with no result is for editing, and has axes in kilometres.
    """
    geometry = scenario.geometry
    if geometry is None:
        raise ValueError("this scenario has no map")
    grid, ruled = geometry.grid, result is None
    values = _by_square(shading.values if shading else {}, layer)
    origins = {f.origin: f.operator for f in scenario.flights if f.origin in geometry.vertiports}
    named = {name: geometry.vertiports[name] for name in origins} if len(origins) <= _MOST_LABELS else {}
    margin = {"l": 25 if ruled else 1, "r": 1, "t": _ABOVE + 26 if ruled else _ABOVE, "b": _BELOW}
    traces = [
        *([_shade(grid, values, shading)] if shading and values else []),
        *ground.land(geometry),
        *_restrictions(scenario, geometry, layer),
        _square_targets(geometry, values, shading),
        *(_routes(scenario, geometry, result, layer, flight) if routes else []),
        *_pads(scenario, geometry, origins),
        *([lines(_outlines(grid, outlined), line={"color": style.CHOSEN, "width": 2})] if outlined else []),
        *ground.names(geometry, named, height - margin["t"] - margin["b"]),
    ]
    width, depth = (metres / 1000 for metres in grid.size)
    axis: Trace = {"showgrid": False, "constrain": "domain", "automargin": False, "visible": ruled}
    axis |= {"ticksuffix": " km", "showticksuffix": "all", "tickfont": {"size": 11}}
    key = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "font": {"size": 12}, "tracegroupgap": 0}
    notes = ground.scale_and_credit(grid)
    if shading:  # Plotly clips a colour bar's own title, where it misjudges the font.
        corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": 1, "yanchor": "top"}
        title = shading.title if values else f"{shading.title}: none"
        words = {"text": title, "showarrow": False, "font": {"size": 12}}
        notes["annotations"].append(corner | words | {"xshift": _BAR if values else 0, "yshift": margin["t"]})
    return style.figure(
        traces,
        height=height,
        xaxis=axis | {"range": [0, width], "constraintoward": "left", "side": "top"},
        yaxis=axis | {"range": [0, depth], "scaleanchor": "x", "constraintoward": "top", "ticksuffix": ""},
        # Margins that Plotly has to find for itself cost several passes over the whole map.
        margin=margin,
        legend=key | {"bgcolor": "rgba(0,0,0,0)", "traceorder": "normal"},
        dragmode="pan",
        uirevision=str(grid),
        meta="map",
        **notes,
    )


def waiting_map(
    scenario: Scenario, result: Result, explainer: Explainer | None = None, height: int = 500
) -> go.Figure:
    """Draw the routes over the sectors that flights wait for."""
    waited = waiting_by_sector(scenario, explainer or Explainer(scenario, result))
    return traffic_map(scenario, result, Shading(waited, WAITED), height=height)


def _by_square(values: Mapping[str, float], layer: int | None) -> dict[Square, float]:
    worst: dict[Square, float] = {}
    for sector, value in values.items():
        if value and (cell := Grid.cell(sector)) and layer in (None, cell[2]):
            worst[cell[:2]] = max(value, worst.get(cell[:2], 0), key=abs)
    return worst


def _outlines(grid: Grid, squares: Iterable[Square]) -> list[list[Point]]:
    """Return the rings round these squares, with the edges between neighbours left out."""
    side = grid.cell_metres
    area = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for x, y in squares])
    rings = shapely.get_rings(shapely.get_parts(area))
    return [[(x * side, y * side) for x, y in ring.coords] for ring in rings]


def _shade(grid: Grid, values: dict[Square, float], shading: Shading) -> Trace:
    most = shading.most or max(map(abs, values.values()))
    least, colours = (-most, style.DIVERGING) if shading.signed else (0, style.HEAT)
    bar: Trace = {"orientation": "h", "x": 0, "xanchor": "left", "y": 1, "yanchor": "top"}
    bar |= {"yref": "container", "thickness": 8, "lenmode": "pixels", "len": _BAR, "outlinewidth": 0}
    bar |= {"xpad": 6, "ypad": 2, "tickfont": {"size": 11}, "nticks": 4, "tickangle": 0}
    if grid.columns * grid.rows > 25 * _MOST_CELLS:
        marker = {"color": list(values.values()), "colorscale": colours, "cmin": least, "cmax": most}
        centres = [naming.centre(grid, *square) for square in values]
        return marks(centres, marker=marker | {"colorbar": bar, "symbol": "square"}, hoverinfo="skip")
    z = np.full((grid.rows, grid.columns), np.nan)
    for (x, y), value in values.items():
        if x < grid.columns and y < grid.rows:
            z[y, x] = value
    side = grid.cell_metres / 1000
    place = {"x0": side / 2, "dx": side, "y0": side / 2, "dy": side}
    scale = {"colorscale": colours, "zmin": least, "zmax": most, "colorbar": bar}
    return {"type": "heatmap", "z": z, "hoverinfo": "skip"} | place | scale


def _square_targets(geometry: Geometry, values: dict[Square, float], shading: Shading | None) -> Trace:
    """Lay an invisible marker on each square, because a heatmap cannot be clicked."""
    grid = geometry.grid
    everywhere = grid.columns * grid.rows <= _MOST_CELLS
    squares = list(product(range(grid.columns), range(grid.rows)) if everywhere else values)[:_MOST_CELLS]
    return marks(
        [naming.centre(grid, *square) for square in squares],
        marker={"symbol": "square", "size": 20, "color": "rgba(0,0,0,0)"},
        selected={"marker": {"color": "rgba(111,99,201,0.6)"}},
        customdata=[["cell", x, y] for x, y in squares],
        text=[
            f"{text(name[0].upper() + name[1:])} (x{x}y{y})"
            + (f"<br>{shading.title}: {values.get((x, y), 0):.4g}" if shading else "")
            for (x, y), name in zip(squares, naming.square_names(geometry, squares))
        ],
        hoverinfo="text",
    )


def _restrictions(scenario: Scenario, geometry: Geometry, layer: int | None) -> list[Trace]:
    kinds: dict[str, dict[str, float]] = defaultdict(dict)
    for change in scenario.capacity_changes:
        if change.kind == "sector" and change.start < change.end:
            always = change.start == 0 and change.end >= limits.LAST_STEP
            kind = "Other capacity" if change.capacity else "Closed" if always else "Closed at times"
            kinds[kind][change.resource] = 1
    grey = "rgba(120,125,135,0.75)"
    hatched = {"shape": "/", "fgcolor": grey, "bgcolor": "rgba(0,0,0,0)", "size": 7, "solidity": 0.25}
    looks: dict[str, Trace] = {
        "Closed": {"fillcolor": "rgba(110,115,125,0.55)"},
        "Closed at times": {"fillcolor": "rgba(110,115,125,0.3)", "fillpattern": hatched},
        "Other capacity": {"fillcolor": "rgba(43,168,184,0.25)"},
    }
    traces = []
    for name, look in looks.items():
        if squares := _by_square(kinds[name], layer):
            # Plotly fills each ring by itself, so a shape with a hole is drawn square by square.
            boxes = ([(x + i, y + j) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))] for x, y in squares)
            side = geometry.grid.cell_metres
            paths = ([(x * side, y * side) for x, y in box] for box in boxes)
            traces.append(lines(paths, fill="toself", line={"width": 0}, name=name, showlegend=True, **look))
    if geometry.zones:
        rings = (
            (*ring, *ring[:1]) for zone in geometry.zones for polygon in zone.polygons for ring in polygon
        )
        traces.append(lines(rings, line={"color": style.WORSE, "width": 1.5}, name="Zone", showlegend=True))
    return traces


def _routes(
    scenario: Scenario, geometry: Geometry, result: Result | None, layer: int | None, chosen: str | None
) -> list[Trace]:
    grid, colours = geometry.grid, style.operator_colours(scenario.operators)
    rows = {row.id: row for row in result.flights} if result else {}
    urgent = sum(flight.priority > 1 for flight in scenario.flights)
    every = {False: 1 + len(scenario.flights) // _MOST_ROUTES, True: 1 + urgent // _MOST_ROUTES}
    # Operators share a trace where they share a colour and have no line in the key.
    keyed = len(colours) <= _MOST_LABELS
    names = style.shortened(["", *colours], 14)  # One long name would give the key a row to each.
    drawn, rerouted, front = defaultdict(list), [], []
    for number, flight in enumerate(scenario.flights):
        if number % every[priority := flight.priority > 1] and flight.id != chosen:
            continue
        row, colour = rows.get(flight.id), colours[flight.operator]
        option = flight.options[row.option if row else 0]
        track = ground_track(option, grid)
        if not track or (layer is not None and not any(s.endswith(f"z{layer}") for s, _ in option.route)):
            continue
        late = (row.total_delay if row else 0) * scenario.step_minutes
        label = f"{text(flight.id)} ({text(flight.operator)})" + ("<br>Priority flight" if priority else "")
        label += f"<br>{late:.3g} min late" if late else ""
        if row and row.option:
            rerouted.append(track)
            label += "<br>Rerouted"
        size = (12 if priority else 5) + min(9, 2 * late**0.5)
        drawn[priority, flight.operator if keyed else "", colour].append((track, number, label, size))
        if flight.id == chosen:
            line = {"color": colour, "width": 4}
            front = [
                lines([ground_track(flight, grid)], line=line | {"dash": "dot", "width": 2}),
                lines([track], line=line),
            ]
    traces, listed = [], set()
    faint = min(0.5, 5 / max(1, len(scenario.flights)) ** 0.5) * (0.5 if front or rerouted or urgent else 1)
    for (priority, operator, colour), flights in sorted(drawn.items()):
        tracks, numbers, labels, sizes = zip(*flights)
        group = {"legendgroup": operator, "name": names[operator]}
        bold = min(0.8, 4 / urgent**0.5) if priority else faint
        traces.append(
            lines(tracks, line={"color": colour, "width": 2 if priority else 1}, opacity=bold, **group)
        )
        sites = [site(track) for track in tracks]
        squares = (np.array(sites) // grid.cell_metres).astype(int).tolist()
        marker = {"color": colour, "size": np.array(sizes), "opacity": 0.9, "line": {"width": 0}}
        traces.append(
            marks(
                sites,
                marker=marker | {"symbol": "star" if priority else "circle"},
                customdata=[["flight", number, *square] for number, square in zip(numbers, squares)],
                text=labels,
                hoverinfo="text",
                showlegend=keyed and operator not in listed,
                **group,
            )
        )
        listed.add(operator)
    if rerouted:
        line = {"color": style.REROUTED, "width": 1.5}
        traces.append(
            lines(rerouted, line=line, opacity=0.3 if front else 0.7, name="Rerouted", showlegend=True)
        )
    if drawn:
        traces.append(_key("Site", "circle", 5))
    if drawn and result:
        traces.append(_key("Late", "circle", 12))
    if urgent:
        traces.append(_key("Priority", "star", 12))
    return traces + front


def _pads(scenario: Scenario, geometry: Geometry, origins: dict[str, str]) -> list[Trace]:
    colours, few = style.operator_colours(scenario.operators), len(origins) <= _MOST_LABELS
    size = 14 if few else 8 if len(origins) <= 40 else 4
    marker = {"symbol": "square", "size": size, "line": {"color": "white", "width": 1.5 if few else 0}}
    pads = marks(
        [geometry.vertiports[name] for name in origins],
        marker=marker | {"color": [colours[operator] for operator in origins.values()]},
        # The sector over a pad is often the worst, so the pad must not take its click.
        hoverinfo="skip",
    )
    return [pads, _key("Take-off", "square", 10)] if origins else []


def _key(name: str, symbol: str, size: int) -> Trace:
    """Return an entry for the legend, which draws nothing on the map."""
    marker = {"symbol": symbol, "size": size, "color": style.MUTED}
    return {"x": [None], "y": [None], "mode": "markers", "name": name, "marker": marker, "showlegend": True}
