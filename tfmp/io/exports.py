"""A schedule for other programs: CSV, Excel and GeoJSON."""

import io
import json
from collections.abc import Mapping

import pandas as pd

from tfmp.airspace import clock
from tfmp.airspace.projection import to_degrees
from tfmp.airspace.tracks import waypoints
from tfmp.model import InputError, Result, Scenario
from tfmp.model.objectives import FIGURES
from tfmp.studies import compare, exposure
from tfmp.studies.compare import Run, metric_label, metric_value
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


def schedule_csv(
    scenario: Scenario, result: Result, baseline: Result | None = None, unrouted: Result | None = None
) -> bytes:
    """One row to a flight."""
    return table_csv(flight_table(scenario, result, baseline, unrouted))


def schedule_excel(
    scenario: Scenario, result: Result, baseline: Result | None = None, unrouted: Result | None = None
) -> bytes:
    """Sheets of flights, sector visits, operators, exposure, and the totals with the settings."""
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
    settings = [(name + " (steps)" * (name == "booking_window"), value) for name, value in result.settings]
    rows = [*facts, *totals, *settings, *more, *start, *(("Assumed", n) for n in scenario.notes)]
    sheets = {
        "Flights": flights,
        "Sectors": visit_table(scenario, result),
        "Operators": operator_table(flights),
    }
    sheets["Summary"] = pd.DataFrame(rows, columns=["Name", "Value"], dtype=object)
    if scenario.geometry:
        sheets["Exposure"] = exposure.by_place(scenario, result, baseline)
    return _workbook(sheets)


def comparison_excel(before: Run, after: Run) -> bytes:
    """Sheets of two runs' totals, of what differs between them, and of each flight's gain or loss."""
    runs = [("Before", before), ("After", after)]
    named = [(side, run.name, run.scenario.name, run.result.quality) for side, run in runs]
    return _workbook(
        {
            "Totals": compare.metric_changes(before, after),
            "Differences": compare.differences(before, after),
            "Flights": compare.flight_changes(before, after),
            "Runs": pd.DataFrame(named, columns=["Side", "Name", "Scenario", "Proof"]),
        }
    )


def _workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    # Slow to import, and no first page needs it.
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in (tuple(table.columns), *table.astype(object).where(table.notna(), None).to_numpy()):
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


def routes_geojson(
    scenario: Scenario, result: Result, baseline: Result | None = None, unrouted: Result | None = None
) -> bytes:
    """Each flight's route as flown, with heights above the ground and its row of the flight table."""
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
