"""A schedule for other programs: CSV, Excel and GeoJSON."""

import json

import pandas as pd

from tfmp.airspace.projection import to_degrees
from tfmp.airspace.tracks import waypoints
from tfmp.analysis import compare, exposure
from tfmp.analysis.compare import metric_label, metric_value
from tfmp.analysis.tables import flight_table, operator_table, visit_table
from tfmp.io.spreadsheets import table_csv, workbook
from tfmp.model import InputError, Result, Scenario
from tfmp.model.objectives import FIGURES
from tfmp.model.run import Run
from tfmp.scenarios import clock


def schedule_csv(
    scenario: Scenario, result: Result, baseline: Result | None = None, unrouted: Result | None = None
) -> bytes:
    """Return a CSV file with one row for each flight."""
    return table_csv(flight_table(scenario, result, baseline, unrouted))


def schedule_excel(
    scenario: Scenario, result: Result, baseline: Result | None = None, unrouted: Result | None = None
) -> bytes:
    """Return a workbook of the flights, sector visits, operators, exposure, totals and settings."""
    flights = flight_table(scenario, result, baseline, unrouted)
    facts = [
        ("Scenario", scenario.name),
        ("Status", result.status),
        ("Objective", result.objective),
        ("Bound", result.bound),
    ]
    totals = [(metric_label(metric), metric_value(scenario, result, metric)) for metric in FIGURES]
    more = [("Head-on swaps", compare.swaps(scenario, result)), ("Step (s)", scenario.step_seconds)]
    more += [("Buffer (steps)", scenario.buffer)]
    start = [("Start", time.isoformat(" "))] if (time := clock.moment(scenario, 0)) else []
    settings = [(f"{name} (steps)" if name == "booking_window" else name, v) for name, v in result.settings]
    rows = [*facts, *totals, *settings, *more, *start, *(("Assumed", n) for n in scenario.notes)]
    sheets = {
        "Flights": flights,
        "Sectors": visit_table(scenario, result),
        "Operators": operator_table(flights),
    }
    sheets["Summary"] = pd.DataFrame(rows, columns=["Name", "Value"], dtype=object)
    if scenario.geometry:
        sheets["Exposure"] = exposure.by_place(scenario, result, baseline)
    return workbook(sheets)


def comparison_excel(before: Run, after: Run) -> bytes:
    """Return a workbook of two runs' totals, their differences, and each flight's gain or loss."""
    runs = [("Before", before), ("After", after)]
    named = [(side, run.name, run.scenario.name, run.result.quality) for side, run in runs]
    return workbook(
        {
            "Totals": compare.metric_changes(before, after),
            "Differences": compare.differences(before, after),
            "Flights": compare.flight_changes(before, after),
            "Runs": pd.DataFrame(named, columns=["Side", "Name", "Scenario", "Proof"]),
        }
    )


def routes_geojson(
    scenario: Scenario, result: Result, baseline: Result | None = None, unrouted: Result | None = None
) -> bytes:
    """Return each route as flown, with heights above the ground and its row of the flight table."""
    if scenario.geometry is None:
        raise InputError("this scenario has no geometry, so its routes are not on any map")
    grid, features = scenario.geometry.grid, []
    rows = json.loads(flight_table(scenario, result, baseline, unrouted).to_json(orient="records"))
    for flight, row in zip(scenario.flights, rows):
        line = None
        if points := waypoints(flight.options[result.schedule[flight.id].option], grid):
            _, east, north, heights = zip(*points)
            latitudes, longitudes = (degrees.round(6).tolist() for degrees in to_degrees(grid, east, north))
            line = {"type": "LineString", "coordinates": list(zip(longitudes, latitudes, heights))}
        features.append({"type": "Feature", "properties": row, "geometry": line})
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()
