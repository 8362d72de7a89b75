"""A schedule for other programs: CSV, Excel and GeoJSON."""

import io
import json
from collections.abc import Mapping

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font

from tfmp.airspace.projection import to_degrees
from tfmp.airspace.tracks import waypoints
from tfmp.model import InputError, Result, Scenario
from tfmp.model.objectives import FIGURES
from tfmp.studies.compare import metric_label, metric_value
from tfmp.studies.tables import flight_table, operator_table, visit_table


def table_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with a mark, for Excel. Text that a spreadsheet would run gets an apostrophe in front."""

    def defused(value: object) -> object:
        risky = isinstance(value, str) and (
            value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")
        )
        return f"'{value}" if risky else value

    return (
        table.map(defused)
        .to_csv(index=False, float_format="%.10g", lineterminator="\r\n")
        .encode("utf-8-sig")
    )


def schedule_csv(scenario: Scenario, result: Result, baseline: Result | None = None) -> bytes:
    """One row to a flight."""
    return table_csv(flight_table(scenario, result, baseline))


def schedule_excel(scenario: Scenario, result: Result, baseline: Result | None = None) -> bytes:
    """Sheets of flights, sector visits, operators, and the totals with the settings."""
    flights = flight_table(scenario, result, baseline)
    facts = [
        ("Scenario", scenario.name),
        ("Status", result.status),
        ("Objective", result.objective),
        ("Bound", result.bound),
    ]
    totals = [(metric_label(metric), metric_value(scenario, result, metric)) for metric in FIGURES]
    summary = pd.DataFrame([*facts, *totals, *result.settings], columns=["Name", "Value"], dtype=object)
    sheets = {
        "Flights": flights,
        "Sectors": visit_table(scenario, result),
        "Operators": operator_table(flights),
    }
    return _workbook(sheets | {"Summary": summary})


def _workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in (tuple(table.columns), *table.itertuples(index=False)):
            sheet.append([ILLEGAL_CHARACTERS_RE.sub("\ufffd", v) if isinstance(v, str) else v for v in row])
        for cells in sheet.iter_rows():
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # Never a formula.
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = max(16, len(cell.value) + 2)
        sheet.freeze_panes = "A2"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def routes_geojson(scenario: Scenario, result: Result, baseline: Result | None = None) -> bytes:
    """Each flight's route as flown, with heights above the ground and its row of the flight table."""
    if scenario.geometry is None:
        raise InputError("this scenario has no geometry, so its routes are not on any map")
    grid, features = scenario.geometry.grid, []
    rows = json.loads(flight_table(scenario, result, baseline).to_json(orient="records"))
    for flight, row in zip(scenario.flights, rows):
        line = None
        if points := waypoints(flight.options[result.schedule[flight.id].option], grid):
            _, east, north, heights = zip(*points)
            latitudes, longitudes = (degrees.round(6).tolist() for degrees in to_degrees(grid, east, north))
            line = {"type": "LineString", "coordinates": list(zip(longitudes, latitudes, heights))}
        features.append({"type": "Feature", "properties": row, "geometry": line})
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()
