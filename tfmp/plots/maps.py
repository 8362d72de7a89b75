"""The traffic on the map: shaded sectors, closures and routes, over `ground`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from textwrap import wrap

import numpy as np
import plotly.graph_objects as go
import shapely

from tfmp.airspace.hubs import hub_changes
from tfmp.analysis.compare import waiting_by_sector
from tfmp.analysis.encounters import USUAL, Encounter, Within, known_encounters
from tfmp.analysis.explain import Explainer
from tfmp.analysis.sentences.encounter_text import descriptions, square_of
from tfmp.analysis.sentences.wording import capitalised
from tfmp.model import Geometry, Grid, Result, Scenario, limits
from tfmp.model.geometry import Point
from tfmp.plots import ground, style
from tfmp.plots.ground import lines, marks
from tfmp.plots.routes import flight_traces, key
from tfmp.plots.style import Trace, text
from tfmp.scenarios import naming
from tfmp.scenarios.cities import AIRPORT_CAVEAT
from tfmp.scenarios.naming import Square
from tfmp.scenarios.restrictions import closed_depots

WAITED = "Minutes of waiting caused here"
# Past these, drawing everything would slow the browser and show nothing more.
_MOST_CELLS, _MOST_LABELS, _MOST_ENCOUNTERS, _MOST_ENCOUNTERS_ALONE = 4000, 8, 50, 400
_IDLE = {"symbol": "square-open", "size": 13, "color": style.MUTED, "line": {"width": 3}}
_GROUNDED = {"symbol": "square-x-open", "size": 14, "color": style.WORSE}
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
    encounters: Sequence[Encounter] = (),
    idle: Sequence[str] = (),
) -> go.Figure:
    """Draw routes, vertiports and shaded sectors, in one layer or all. `flight` and `outlined` stand out.

    A clicked point's customdata is "cell", or "flight" or "encounter" and a number, then its column and row.
    `idle` names depots with no flights, to mark too.
    A map with no result is for editing, and has axes in kilometres.
    """
    geometry = scenario.geometry
    if geometry is None:
        raise ValueError("this scenario has no map")
    grid, ruled = geometry.grid, result is None
    values = _by_square(shading.values if shading else {}, layer)
    origins = {f.origin: f.operator for f in scenario.flights if f.origin in geometry.vertiports}
    grounded = {f"{name} (closed)": geometry.vertiports[name] for name in closed_depots(scenario)}
    waiting = {
        name: at for name in idle if (at := geometry.vertiports.get(name)) and at not in grounded.values()
    }
    named = {name: geometry.vertiports[name] for name in origins} | grounded | waiting
    named = named if len(named) <= _MOST_LABELS else {}
    margin = _margin(ruled)
    traces = [
        *([_shade(grid, values, shading)] if shading and values else []),
        *ground.land(geometry),
        *_restrictions(scenario, geometry, layer),
        _square_targets(geometry, values, shading),
        *(flight_traces(scenario, grid, result, layer, flight) if routes else []),
        *_hubs(scenario, origins),
        *_pads(scenario, geometry, origins),
        *([marks(list(grounded.values()), marker=_GROUNDED, hoverinfo="skip")] if grounded else []),
        *([marks(list(waiting.values()), marker=_IDLE, hoverinfo="skip")] if waiting else []),
        *_encounters(scenario, grid, encounters, alone=not routes),
        *([lines(_outlines(grid, outlined), line={"color": style.CHOSEN, "width": 2})] if outlined else []),
        *ground.names(geometry, named, height - margin["t"] - margin["b"]),
    ]
    return _framed(traces, geometry, shading, bool(values), ruled, height)


def shaded_map(geometry: Geometry, shading: Shading, height: int = 500) -> go.Figure:
    """Draw shaded squares with no traffic. Every vertiport of the geometry is marked."""
    values, pads = _by_square(shading.values, None), geometry.vertiports
    marker = {"symbol": "square", "size": 10, "color": style.MUTED, "line": {"color": "white", "width": 1}}
    traces = [
        *([_shade(geometry.grid, values, shading)] if values else []),
        *ground.land(geometry),
        _square_targets(geometry, values, shading),
        marks(list(pads.values()), marker=marker, hoverinfo="skip"),
        *ground.names(geometry, pads if len(pads) <= _MOST_LABELS else {}, height - _ABOVE - _BELOW),
    ]
    return _framed(traces, geometry, shading, bool(values), False, height)


def _margin(ruled: bool) -> dict[str, int]:
    return {"l": 25 if ruled else 1, "r": 1, "t": _ABOVE + 26 if ruled else _ABOVE, "b": _BELOW}


def _framed(
    traces: list[Trace], geometry: Geometry, shading: Shading | None, shaded: bool, ruled: bool, height: int
) -> go.Figure:
    """Return a map's figure, with its scale, its credit and the title of its shading."""
    grid, margin = geometry.grid, _margin(ruled)
    width, depth = (metres / 1000 for metres in grid.size)
    axis: Trace = {"showgrid": False, "constrain": "domain", "automargin": False, "visible": ruled}
    axis |= {"ticksuffix": " km", "showticksuffix": "all", "tickfont": {"size": 11}}
    legend = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "font": {"size": 12}, "tracegroupgap": 0}
    notes = ground.scale_and_credit(grid)
    if any(zone.illustrative for zone in geometry.zones):
        in_short_lines = f"An airport's circle is<br>{AIRPORT_CAVEAT.replace(', ', ',<br>')}"
        caveat = {"text": in_short_lines, "align": "right", "yshift": 12, "font": {"size": 11}}
        notes["annotations"].append(notes["annotations"][-1] | caveat)
    if shading:  # Plotly clips a colour bar's own title, where it misjudges the font.
        corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": 1, "yanchor": "top"}
        title = shading.title if shaded else f"{shading.title}: none"
        words = {"text": title, "showarrow": False, "font": {"size": 12}}
        notes["annotations"].append(corner | words | {"xshift": _BAR if shaded else 0, "yshift": margin["t"]})
    return style.figure(
        traces,
        height=height,
        xaxis=axis | {"range": [0, width], "constraintoward": "left", "side": "top"},
        yaxis=axis | {"range": [0, depth], "scaleanchor": "x", "constraintoward": "top", "ticksuffix": ""},
        # Margins that Plotly has to find for itself cost several passes over the whole map.
        margin=margin,
        legend=legend | {"bgcolor": "rgba(0,0,0,0)", "traceorder": "normal"},
        dragmode="pan",
        uirevision=str(grid),
        meta="map",
        **notes,
    )


def waiting_map(
    scenario: Scenario,
    result: Result,
    explainer: Explainer | None = None,
    height: int = 500,
    within: Within = USUAL,
) -> go.Figure:
    """Draw the routes and the close encounters over the sectors that flights wait for."""
    waited = waiting_by_sector(scenario, explainer or Explainer(scenario, result))
    found = known_encounters(scenario, result.schedule, within) or ()
    return traffic_map(scenario, result, Shading(waited, WAITED), height=height, encounters=found)


def encounter_shading(grid: Grid, found: Sequence[Encounter], layer: int | None = None) -> Shading:
    """Count the encounters over each square, for a map of this layer or of all."""
    squares = Counter(square_of(grid, pair) for pair in found)
    values = {grid.sector(x, y, layer or 0): number for (x, y), number in squares.items()}
    return Shading(values, "Close encounters in a square")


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
            f"{text(capitalised(name))} (x{x}y{y})"
            + (f"<br>{shading.title}: {values.get((x, y), 0):.4g}" if shading else "")
            for (x, y), name in zip(squares, naming.square_names(geometry, squares))
        ],
        hoverinfo="text",
    )


def _restrictions(scenario: Scenario, geometry: Geometry, layer: int | None) -> list[Trace]:
    kinds: dict[str, dict[str, float]] = defaultdict(dict)
    of_hubs = hub_changes(scenario)  # A hub's circle stands for these.
    for change in scenario.capacity_changes:
        if change.kind == "sector" and change.start < change.end and change not in of_hubs:
            always = change.start == 0 and change.end >= limits.LAST_STEP
            kind = "Other capacity" if change.capacity else "Closed" if always else "Closed at times"
            kinds[kind][change.resource] = 1
    grey = "rgba(140,147,160,0.95)"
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
            traces.append(lines(_outlines(geometry.grid, squares), line={"color": grey, "width": 1.5}))
    if geometry.zones:
        rings = (
            (*ring, *ring[:1]) for zone in geometry.zones for polygon in zone.polygons for ring in polygon
        )
        traces.append(lines(rings, line={"color": style.WORSE, "width": 1.5}, name="Zone", showlegend=True))
    return traces


def _encounters(scenario: Scenario, grid: Grid, found: Sequence[Encounter], alone: bool) -> list[Trace]:
    """Mark the encounters. Among routes, a crowd of them is left out; alone, it is thinned evenly."""
    if not found or (len(found) > _MOST_ENCOUNTERS and not alone):
        return []
    numbers = range(0, len(found), 1 + len(found) // _MOST_ENCOUNTERS_ALONE)
    drawn, few = [found[k] for k in numbers], len(found) <= _MOST_ENCOUNTERS
    marker = {"symbol": "x", "size": 11 if few else 7, "color": style.ENCOUNTER}
    return [
        marks(
            [(pair.east, pair.north) for pair in drawn],
            marker=marker | {"line": {"color": "white", "width": 0.7}},
            customdata=[["encounter", k, *square_of(grid, found[k])] for k in numbers],
            text=["<br>".join(map(text, wrap(words, 55))) for words in descriptions(scenario, drawn)],
            hoverinfo="text",
            name="Encounter" if len(drawn) == len(found) else f"Encounter (1 in {numbers.step})",
            showlegend=True,
        )
    ]


def _hubs(scenario: Scenario, origins: dict[str, str]) -> list[Trace]:
    """Draw each hub's circle to scale, in its operator's colour."""
    circles: dict[str, list[ground.Path]] = defaultdict(list)
    colours = style.operator_colours(scenario.operators)
    for name, circle in ground.hub_circles(scenario).items():
        if name in origins:
            circles[colours[origins[name]]].append(circle)
    traces = [
        lines(paths, fill="toself", fillcolor=style.FAINT, line={"color": colour, "width": 2}, name="Hub")
        for colour, paths in circles.items()
    ]
    return [*traces, key("Hub", "circle-open", 12)] if traces else []


def _pads(scenario: Scenario, geometry: Geometry, origins: dict[str, str]) -> list[Trace]:
    colours, few = style.operator_colours(scenario.operators), len(origins) <= _MOST_LABELS
    # A large mark would hide its hub's circle.
    size = 14 if few and not scenario.hubs else 8 if len(origins) <= 40 else 4
    marker = {"symbol": "square", "size": size, "line": {"color": "white", "width": 1.5 if few else 0}}
    pads = marks(
        [geometry.vertiports[name] for name in origins],
        marker=marker | {"color": [colours[operator] for operator in origins.values()]},
        # The sector over a pad is often the worst, so the pad must not take its click.
        hoverinfo="skip",
    )
    return [pads, key("Take-off", "square", 10)] if origins else []
