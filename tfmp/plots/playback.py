"""The day as a film: one page that plays in the browser, with no server."""

import json
from collections import Counter
from importlib.resources import files
from itertools import pairwise

import numpy as np

from tfmp.airspace.tracks import event_seconds, waypoints
from tfmp.analysis.tables import requested_load
from tfmp.model import Geometry, Grid, Result, RouteOption, Scenario
from tfmp.model.capacity import CapacityTable
from tfmp.plots import ground, style


def playback_html(scenario: Scenario, result: Result, dark: bool = False) -> str:
    """Return a page that plays the requested traffic beside the solved. The scenario must have geometry."""
    geometry = scenario.geometry
    if geometry is None:
        raise ValueError("this scenario has no map")
    grid, colours, flights = geometry.grid, style.operator_colours(scenario.operators), []
    for flight, row in zip(scenario.flights, result.flights):
        if filed := _route(flight, grid):
            other = _route(flight.options[row.option], grid) if row.option else None
            flights.append(
                {
                    "colour": colours[flight.operator],
                    "priority": flight.priority > 1,
                    "departure": flight.departure,
                    "times": row.times,
                    "filed": filed,
                    "other": other,
                }
            )
    capacity = CapacityTable(scenario)
    changed = {c.resource for c in scenario.capacity_changes if c.kind == "sector" and grid.cell(c.resource)}
    start = geometry.start_time
    data = {
        "dark": dark,
        "opening": _most_crowded_step(scenario),
        "stepMinutes": scenario.step_minutes,
        "columns": grid.columns,
        "rows": grid.rows,
        "layers": grid.layers,
        "start": start.hour * 60 + start.minute + start.second / 60 if start else None,
        "film": scenario.problem_id,
        **_ground(geometry),
        "operators": list(colours.items())[:8],
        "capacity": scenario.capacity.sector,
        "changes": {sector: capacity.pieces(("sector", sector)) for sector in sorted(changed)},
        "flights": flights,
    }
    # With no "<" in it, users' text cannot end the script.
    script = f"const data = {json.dumps(data, separators=(',', ':')).replace('<', chr(92) + 'u003c')};\n"
    folder = files("tfmp.plots") / "assets"
    page = (folder / "playback.html").read_text(encoding="utf-8")
    return page.replace("/* script */", script + (folder / "playback.js").read_text(encoding="utf-8"))


def _ground(geometry: Geometry) -> dict[str, object]:
    """What `ground` draws under the other maps, in cells."""
    side, (districts, rivers, places) = geometry.grid.cell_metres, ground.ground_of(geometry)

    def cells(points: object) -> list[float]:
        return (np.array(points) / side).round(2).tolist()

    metres, words = ground.scale_length(geometry.grid)
    return {
        "districts": [(tint, cells(ring)) for tint, rings in zip(ground.TINTS, districts) for ring in rings],
        "rivers": [cells(river) for river in rivers],
        "places": [(ground.label(place), *cells(place.position)) for place in places],
        "bar": (metres / side, words),
        "colours": {"border": ground.BORDER, "water": ground.WATER, "rerouted": style.REROUTED},
        "credit": ground.CREDIT,
    }


def _most_crowded_step(scenario: Scenario) -> int:
    """Return the step at which most requested drones share sectors. The film opens on it."""
    sharing: Counter[int] = Counter()
    for steps in requested_load(scenario).values():
        for step, count in steps.items():
            sharing[step] += count - 1
    return max(sharing, key=sharing.__getitem__, default=0)


def _route(option: RouteOption, grid: Grid) -> dict[str, object] | None:
    """Return a route's sectors and stays, and in cells each sector's entry and middle, then the end."""
    if not (points := waypoints(option, grid)):
        return None
    events = event_seconds(option, grid)
    moments = [*(t for entry, leave in pairwise(events) for t in (entry, (entry + leave) / 2)), events[-1]]
    clock, east, north, _ = zip(*points)
    x, y = (
        (np.interp(moments, clock, metres) / grid.cell_metres).round(2).tolist() for metres in (east, north)
    )
    return {"legs": option.route, "x": x, "y": y}
