"""A schedule for other programs. `EXPORTS` lists the formats for the Export page and for `tfmp export`."""

import csv
import io
import json
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tfmp.airspace.projection import to_degrees
from tfmp.airspace.tracks import flown_tracks, has_tracks, waypoints
from tfmp.analysis import compare, exposure
from tfmp.analysis.compare import metric_label, metric_value
from tfmp.analysis.encounters import USUAL, Within, encounters
from tfmp.analysis.sentences import assumptions
from tfmp.analysis.sentences.encounter_text import encounter_table
from tfmp.analysis.tables import flight_table, operator_table, visit_table
from tfmp.io import bluesky
from tfmp.io.documents import result_text, scenario_text
from tfmp.io.spreadsheets import table_csv, workbook
from tfmp.model import InputError, Result, Scenario, Schedule, Settings, limits
from tfmp.model.figures import units
from tfmp.model.figures.metrics import measure
from tfmp.model.figures.time_lost import mean_time_lost
from tfmp.model.objectives import FIGURES
from tfmp.model.run import Run
from tfmp.model.schedule import as_requested
from tfmp.scenarios import clock

_IN_STEPS = ("booking_window", "freeze")
_VISITS_HEADER = (
    "flight,operator,origin,destination,departure (min),filed (min),holding (min),priority,sector,minutes"
)


def _program_file(scenario: Scenario, settings: Settings, kind: Any) -> bytes:
    from tfmp.solver.program import program_file  # It loads CBC.

    return program_file(scenario, settings, kind)


class Subject(NamedTuple):
    """What is exported. With no result, it is the flights as requested."""

    scenario: Scenario
    result: Result | None = None
    baseline: Result | None = None
    unrouted: Result | None = None
    within: Within = USUAL
    # The dashboard has a worker write the integer program, because its server must never load CBC.
    program_file: Callable[[Scenario, Settings, Any], bytes] = _program_file

    @property
    def schedule(self) -> Schedule | None:
        """Return the result's schedule, if there is a result."""
        return self.result.schedule if self.result else None

    @property
    def settings(self) -> Settings:
        """Return the result's settings, or else the defaults."""
        return self.result.settings if self.result else Settings()

    @property
    def results(self) -> tuple[Scenario, Result, Result | None, Result | None]:
        """Return the arguments of `flight_table`. Requests may break rules, so their status is unknown."""
        if (result := self.result) is None:
            metrics, flights = measure(self.scenario, as_requested(self.scenario), self.settings)
            result = Result(settings=self.settings, status="unknown", metrics=metrics, flights=flights)
        return self.scenario, result, self.baseline, self.unrouted


class Export(NamedTuple):
    """One format. `obstacle` says why a subject cannot be written in it, and `warning` what it gets wrong."""

    label: str
    file: str
    help: str
    write: Callable[[Subject], bytes | str]
    obstacle: Callable[[Subject], str | None] = lambda _: None
    warning: Callable[[Subject], str | None] = lambda _: None

    def content(self, subject: Subject) -> bytes:
        """Return the file, or raise `InputError` with the obstacle."""
        if reason := self.obstacle(subject):
            raise InputError(reason)
        written = self.write(subject)
        return written.encode() if isinstance(written, str) else written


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
    scale = units.cost_scale(scenario, result.settings)
    facts = [
        ("Scenario", scenario.name),
        ("Status", "as requested, not scheduled" if result.status == "unknown" else result.status),
        ("Objective", result.objective and result.objective * scale),
        ("Bound", result.bound and result.bound * scale),
        ("Weight on fairness (λ)", units.weight_in_minutes(scenario, result.settings)),
    ]
    totals = [(metric_label(metric), metric_value(scenario, result, metric)) for metric in FIGURES]
    if result.status != "unknown":
        totals.append(("Average time lost (min)", mean_time_lost(scenario, result.schedule)))
    more = [("Head-on swaps", result.totals.head_on_swaps), ("Step (s)", scenario.step_seconds)]
    more += [("Buffer (steps)", scenario.buffer)]
    start = (
        [("Start", time.isoformat(" "))] if (time := clock.moment(scenario, 0)) and time.year > 1970 else []
    )
    settings = [(f"{name} (steps)" if name in _IN_STEPS else name, v) for name, v in result.settings]
    rows = [
        *facts,
        *totals,
        *settings,
        *more,
        *start,
        *(("Assumed", n) for n in assumptions.in_force(scenario)),
    ]
    sheets = {
        "Flights": flights,
        "Sectors": visit_table(scenario, result),
        "Operators": operator_table(flights),
    }
    sheets["Summary"] = pd.DataFrame(rows, columns=["Name", "Value"], dtype=object)
    if scenario.geometry:
        sheets["Exposure"] = exposure.by_place(scenario, result, baseline)
    return workbook(sheets)


def comparison_excel(before: Run, after: Run, within: Within = USUAL) -> bytes:
    """Return a workbook of two runs' totals, their differences, and each flight's gain or loss."""
    runs = [("Before", before), ("After", after)]
    named = [(side, run.name, run.scenario.name, run.result.quality) for side, run in runs]
    return workbook(
        {
            "Totals": compare.metric_changes(before, after, within),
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


def tracks_csv(subject: Subject) -> bytes:
    """Return a row for each point of each flown track. A track is straight between its points."""
    scenario, tracks = subject.scenario, flown_tracks(subject.scenario, subject.schedule)
    columns = ["seconds", "east_metres", "north_metres", "height_metres"]
    table = pd.DataFrame(np.concatenate(list(tracks.values())), columns=columns)
    table.insert(0, "flight", [name for name, track in tracks.items() for _ in track])
    if scenario.geometry:
        degrees = to_degrees(scenario.geometry.grid, table["east_metres"], table["north_metres"])
        table["latitude"], table["longitude"] = np.round(degrees, 7)
    return table_csv(table)


def _encounters_csv(subject: Subject) -> bytes:
    found = encounters(subject.scenario, subject.schedule, subject.within)
    return table_csv(encounter_table(subject.scenario, found))


def _bluesky(subject: Subject) -> str:
    scenario, within = subject.scenario, subject.within
    assert scenario.geometry
    tracks = flown_tracks(scenario, subject.schedule)
    return bluesky.scenario_file(
        tracks, scenario.geometry.grid, within.horizontal_metres, within.vertical_metres
    )


def _bluesky_warning(subject: Subject) -> str | None:
    too_fast = bluesky.speed_warning(flown_tracks(subject.scenario, subject.schedule))
    hubs = "BlueSky knows no hubs, so it also counts one operator's close pairs inside them."
    return " ".join(filter(None, (too_fast, hubs if subject.scenario.hubs else None))) or None


def _comparison(subject: Subject) -> bytes:
    assert subject.baseline and subject.result
    before = Run(name="Baseline", scenario=subject.scenario, result=subject.baseline)
    after = Run(name="This schedule", scenario=subject.scenario, result=subject.result)
    return comparison_excel(before, after, subject.within)


def _program(kind: str, subject: Subject) -> bytes:
    return subject.program_file(subject.scenario, subject.settings, kind)


def visits_csv(scenario: Scenario) -> str:
    """Return a scenario's filed routes as a table of sector visits, to edit and import again."""

    def minutes(steps: int | None) -> str:
        return "" if steps is None else f"{steps * scenario.step_minutes:.12g}"

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_VISITS_HEADER.split(","))
    for flight in scenario.flights:
        names = [_guarded(name) for name in (flight.id, flight.operator, flight.origin, flight.destination)]
        times = [minutes(steps) for steps in (flight.departure, flight.filed, flight.max_airborne)]
        writer.writerows(
            [*names, *times, f"{flight.priority:.12g}", _guarded(sector), minutes(stay)]
            for sector, stay in flight.route
        )
    return text.getvalue()


def _guarded(name: str) -> str:
    """Guard a name that starts like a formula, which a spreadsheet would run."""
    return f"'{name}" if re.match(r"'*[-=+@]", name) else name


def _no_tracks(subject: Subject) -> str | None:
    if has_tracks(subject.scenario):
        return None
    return "No flight has a trajectory or a route on a map, so nothing says where the drones are."


def _no_map(subject: Subject) -> str | None:
    return None if subject.scenario.geometry else "This scenario has no geometry, so it is not on any map."


def _no_result(subject: Subject) -> str | None:
    return None if subject.result else "This format needs a result."


def _no_baseline(subject: Subject) -> str | None:
    return None if subject.result and subject.baseline else "A comparison needs a result and a baseline."


def _no_program(subject: Subject) -> str | None:
    scenario = subject.scenario
    options = (o for f in scenario.flights for o in (f.options if subject.settings.reroute else [f]))
    cells = sum(len(option.route) + 2 for option in options) * (scenario.max_delay + 1)
    if cells > limits.TEXTBOOK_CELLS:
        return (
            f"The program would have about {cells:,} variables, past the limit of {limits.TEXTBOOK_CELLS:,}."
        )
    return None if cells else "A scenario with no flights has no integer program."


_PROGRAM = "The paper's integer program, for all flights at once."
EXPORTS = {
    "excel": Export(
        "Schedule (Excel)",
        "schedule.xlsx",
        "Flights, sector visits, operators and totals.",
        lambda subject: schedule_excel(*subject.results),
    ),
    "csv": Export(
        "Schedule (CSV)",
        "schedule.csv",
        "A row for each flight.",
        lambda subject: schedule_csv(*subject.results),
    ),
    "geojson": Export(
        "Routes (GeoJSON)",
        "routes.geojson",
        "Each flight's line, for a GIS.",
        lambda subject: routes_geojson(*subject.results),
        _no_map,
    ),
    "tracks": Export(
        "Flown tracks (CSV)", "tracks.csv", "Where each drone is, and when.", tracks_csv, _no_tracks
    ),
    "encounters": Export(
        "Close encounters (CSV)",
        "encounters.csv",
        "A row for each pair of drones that comes close.",
        _encounters_csv,
        _no_tracks,
    ),
    "bluesky": Export(
        "BlueSky scenario",
        "schedule.scn",
        "The flights, for the BlueSky air traffic simulator.",
        _bluesky,
        lambda subject: _no_map(subject) or _no_tracks(subject),
        _bluesky_warning,
    ),
    "visits": Export(
        "Requests (CSV)",
        "current-flights.csv",
        "The filed routes as sector visits, to edit and import again.",
        lambda subject: visits_csv(subject.scenario),
    ),
    "comparison": Export(
        "Against the baseline (Excel)",
        "comparison.xlsx",
        "Totals, and each flight's gain or loss.",
        _comparison,
        _no_baseline,
    ),
    "scenario": Export(
        "Scenario file",
        "scenario.json",
        "All flights and capacities.",
        lambda subject: scenario_text(subject.scenario),
    ),
    "result": Export(
        "Result (JSON)",
        "result.json",
        "The schedule, with its settings and figures.",
        lambda subject: result_text(subject.results[1]),
        _no_result,
    ),
    "lp": Export("Program (LP)", "program.lp", _PROGRAM, partial(_program, "lp"), _no_program),
    "mps": Export("Program (MPS)", "program.mps", _PROGRAM, partial(_program, "mps"), _no_program),
}
