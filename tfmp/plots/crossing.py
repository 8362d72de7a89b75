"""A few drones at one moment, each with the sky that it has to itself."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from tfmp.airspace.tracks import Track
from tfmp.model import Grid, Separation
from tfmp.model.geometry import Point
from tfmp.plots import style
from tfmp.plots.ground import lines, marks
from tfmp.plots.style import Trace


def crossing_map(
    tracks: Mapping[str, Track], seconds: float, grid: Grid, separation: Separation | None
) -> go.Figure:
    """Draw straight tracks at a moment, with each drone's sector or else its distance and its margin."""
    traces: list[Trace] = []
    shapes: list[Trace] = []
    for name, colour in style.drone_colours(tracks).items():
        track = tracks[name]
        here, start, end = (_at(track, time) for time in (seconds, track[0, 0], track[-1, 0]))
        traces.append(lines([[start, end]], line={"color": colour, "width": 1.5, "dash": "dot"}))
        if separation:
            stretch = [_at(track, seconds + side * separation.margin_seconds) for side in (-1, 1)]
            traces.append(lines([stretch], line={"color": colour, "width": 7}, opacity=0.45))
            low, high = (np.add(here, side * separation.horizontal_metres) for side in (-1, 1))
        else:
            low = np.array(here) // grid.cell_metres * grid.cell_metres
            high = low + grid.cell_metres
        corners = dict(zip(("x0", "y0", "x1", "y1"), np.concatenate([low, high]) / 1000))
        look = {"fillcolor": colour, "opacity": 0.25, "line": {"width": 0}, "layer": "below"}
        shapes.append(corners | look | {"type": "circle" if separation else "rect"})
        eastward = end[0] - start[0] > end[1] - start[1]
        traces.append(
            marks(
                [here],
                mode="markers+text",
                marker={
                    "symbol": "triangle-right" if eastward else "triangle-up",
                    "size": 14,
                    "color": colour,
                },
                text=[style.text(name)],
                textposition="top left" if eastward else "bottom right",
                textfont={"size": 14, "weight": 600},
                hoverinfo="skip",
            )
        )
    width, depth = (metres / 1000 for metres in grid.size)
    axis: Trace = {
        "dtick": grid.cell_metres / 1000,
        "ticksuffix": " km",
        "constrain": "domain",
        "fixedrange": True,
    }
    axis |= {
        "showgrid": separation is None,
        "gridcolor": style.MUTED,
        "showline": True,
        "mirror": True,
        "linecolor": style.MUTED,
    }
    return style.figure(
        traces,
        height=340,
        shapes=shapes,
        xaxis=axis | {"range": [0, width], "constraintoward": "left"},
        yaxis=axis | {"range": [0, depth], "scaleanchor": "x"},
        margin=dict.fromkeys("lrtb", 8),
    )


def _at(track: Track, seconds: float) -> Point:
    return float(np.interp(seconds, track[:, 0], track[:, 1])), float(
        np.interp(seconds, track[:, 0], track[:, 2])
    )
