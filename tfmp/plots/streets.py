"""The sector map over street tiles, for those who are online."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tfmp.airspace.projection import to_degrees
from tfmp.model import Grid


def street_map(flat: go.Figure, grid: Grid) -> go.Figure:
    """Redraw a `traffic_map` in degrees."""
    traces = [
        _cells(trace, grid) if trace.type == "heatmap" else _scatter(trace, grid)
        for trace in flat.data
        if trace.meta != "ground"
    ]
    metres_a_pixel = grid.size[1] / (flat.layout.height - flat.layout.margin.t - flat.layout.margin.b)
    zoom = math.log2(78_271 * max(0.01, math.cos(math.radians(grid.latitude))) / metres_a_pixel)
    view = {"style": "carto-positron", "center": {"lat": grid.latitude, "lon": grid.longitude}, "zoom": zoom}
    layout = {k: v for k, v in flat.layout.to_plotly_json().items() if k != "shapes"}
    layout["annotations"] = [note for note in layout["annotations"] if note.get("xref") == "paper"]
    return go.Figure(traces, layout).update_layout(map=view, xaxis_visible=False, yaxis_visible=False)


def _scatter(trace: Any, grid: Grid) -> go.Scattermap:
    latitude, longitude = to_degrees(grid, np.array(trace.x, float) * 1000, np.array(trace.y, float) * 1000)
    fields = {
        k: v for k, v in trace.to_plotly_json().items() if k not in ("type", "textposition", "textfont")
    }
    fields["marker"] = {k: v for k, v in fields.get("marker", {}).items() if k != "symbol"}
    return go.Scattermap(
        fields,
        lat=[value if math.isfinite(value) else None for value in latitude.tolist()],
        lon=[value if math.isfinite(value) else None for value in longitude.tolist()],
        skip_invalid=True,
    )


def _cells(trace: Any, grid: Grid) -> go.Choroplethmap:
    values = np.array(trace.z)
    rows, columns = np.nonzero(np.isfinite(values))
    east, north = columns[:, None] + [0, 1, 1, 0, 0], rows[:, None] + [0, 0, 1, 1, 0]
    latitude, longitude = to_degrees(grid, east * grid.cell_metres, north * grid.cell_metres)
    squares = [
        {"type": "Feature", "id": k, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        for k, ring in enumerate(np.stack([longitude, latitude], axis=2).tolist())
    ]
    return go.Choroplethmap(
        geojson={"type": "FeatureCollection", "features": squares},
        locations=list(range(len(squares))),
        z=values[rows, columns],
        zmin=trace.zmin,
        zmax=trace.zmax,
        colorscale=trace.colorscale,
        colorbar=trace.colorbar.to_plotly_json(),
        marker_line_width=0,
        hoverinfo="skip",
    )
