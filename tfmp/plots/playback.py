"""The day as a film: one page that plays in the browser, with no server."""

import json
import math
from collections import Counter
from importlib.resources import files
from typing import Any

import numpy as np

from tfmp.airspace.tracks import Track, flown_tracks, true_speed_events
from tfmp.analysis.encounters import USUAL, Within, known_encounters
from tfmp.analysis.sentences.encounter_text import descriptions
from tfmp.model import Flight, Geometry, Grid, Plan, Result, Scenario, Schedule
from tfmp.model.capacity import CapacityTable
from tfmp.model.schedule import requested
from tfmp.plots import ground, style

_MOST_ENCOUNTERS = 1500


def playback_html(scenario: Scenario, result: Result, dark: bool = False, within: Within = USUAL) -> str:
    """Return a page that plays the traffic with no management beside the solved. It needs geometry."""
    geometry = scenario.geometry
    if geometry is None:
        raise ValueError("this scenario has no map")
    grid, colours, flights = geometry.grid, style.operator_colours(scenario.operators), []
    asked, flown = flown_tracks(scenario), flown_tracks(scenario, result.schedule)
    for flight, row in zip(scenario.flights, result.flights):
        if flight.id in asked and flight.id in flown:
            filed = _route(scenario, flight, requested(flight), asked[flight.id], grid)
            if not scenario.separation:  # At its true speed, a drone crosses the borders between steps.
                events = true_speed_events(scenario, flight)
                filed["entries"] = [round(seconds / scenario.step_seconds, 3) for seconds in events]
            solved = _route(scenario, flight, result.schedule[flight.id], flown[flight.id], grid)
            flights.append(
                {
                    "colour": colours[flight.operator],
                    "priority": flight.priority > 1,
                    "departure": flight.departure,
                    "takeOff": row.times[0],
                    "rerouted": row.option > 0,
                    "filed": filed,
                    "solved": None if solved == filed else solved,
                }
            )
    capacity = CapacityTable(scenario)
    changed = {c.resource for c in scenario.capacity_changes if c.kind == "sector" and grid.cell(c.resource)}
    start = geometry.start_time
    data = {
        "dark": dark,
        "opening": _most_crowded_step(flights),
        "stepMinutes": scenario.step_minutes,
        "columns": grid.columns,
        "rows": grid.rows,
        "layers": grid.layers,
        "start": start.hour * 60 + start.minute + start.second / 60 if start else None,
        "film": scenario.problem_id,
        **_ground(geometry),
        "hubs": [
            (np.array(ring) / grid.cell_metres).round(3).tolist()
            for ring in ground.hub_circles(scenario).values()
        ],
        "operators": list(colours.items())[:8],
        "sectors": scenario.separation is None,
        "capacity": scenario.capacity.sector,
        "changes": {sector: capacity.pieces(("sector", sector)) for sector in sorted(changed)},
        "flights": flights,
        "encounters": {
            "requested": _encounters(scenario, None, within, grid),
            "solved": _encounters(scenario, result.schedule, within, grid),
        },
        "encounterColour": style.ENCOUNTER,
    }
    # With no "<" in it, users' text cannot end the script.
    escaped = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    folder = files("tfmp.plots") / "assets"
    page, script = ((folder / f"playback.{kind}").read_text(encoding="utf-8") for kind in ("html", "js"))
    return page.replace("/* script */", f"const data = {escaped};\n{script}")


def _ground(geometry: Geometry) -> dict[str, object]:
    """What `ground` draws under the other maps, in cells."""
    side, (fills, strokes, places) = geometry.grid.cell_metres, ground.ground_of(geometry)

    def cells(points: object) -> list[float]:
        return (np.array(points) / side).round(2).tolist()

    metres, words = ground.scale_length(geometry.grid)
    return {
        "fills": [(colour, cells(ring)) for colour, rings in fills for ring in rings],
        "strokes": [(colour, width, cells(path)) for colour, width, paths in strokes for path in paths],
        "places": [(ground.label(place), *cells(place.position)) for place in places],
        "bar": (metres / side, words),
        "colours": {"rerouted": style.REROUTED},
        "credit": ground.CREDIT,
    }


def _most_crowded_step(flights: list[dict[str, Any]]) -> int:
    """Return the step in the middle of which most unmanaged drones share sectors. The film opens on it."""
    load: Counter[tuple[str, int]] = Counter()
    for flight in flights:
        steps = [flight["departure"] + math.ceil(entry - 0.5) for entry in flight["filed"]["entries"]]
        for sector, entry, exit in zip(flight["filed"]["sectors"], steps, steps[1:]):
            load.update((sector, step) for step in range(entry, exit))
    sharing: Counter[int] = Counter()
    for (_, step), count in load.items():
        sharing[step] += count - 1
    return max(sharing, key=sharing.__getitem__, default=0)


def _route(scenario: Scenario, flight: Flight, plan: Plan, track: Track, grid: Grid) -> dict[str, object]:
    """Return a flight's sectors, their entries and its track, in steps from take-off and in cells."""
    take_off = plan.times[0]
    units = scenario.step_seconds, grid.cell_metres, grid.cell_metres, grid.layer_metres
    t, x, y, z = (track / units - (take_off, 0, 0, 0)).round(3).T.tolist()
    sectors = [sector for sector, _ in flight.options[plan.option].route]
    return {
        "sectors": sectors,
        "entries": [time - take_off for time in plan.times],
        "t": t,
        "x": x,
        "y": y,
        "z": z,
    }


def _encounters(
    scenario: Scenario, schedule: Schedule | None, within: Within, grid: Grid
) -> dict[str, object]:
    """Return the step of every encounter, and the marks of as many as can be drawn, evenly picked."""
    if (found := known_encounters(scenario, schedule, within)) is None:
        return {"times": None, "marks": []}
    drawn, side = found[:: 1 + len(found) // _MOST_ENCOUNTERS], grid.cell_metres
    marks = [
        (
            round(pair.seconds / scenario.step_seconds, 3),
            round(pair.east / side, 3),
            round(pair.north / side, 3),
            words,
        )
        for pair, words in zip(drawn, descriptions(scenario, drawn))
    ]
    return {"times": [round(pair.seconds / scenario.step_seconds, 3) for pair in found], "marks": marks}
