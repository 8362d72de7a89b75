"""The third stage: the files together, on one grid and one timeline, with zones still to be chosen."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from tfmp.airspace.projection import to_metres
from tfmp.airspace.routes import visits
from tfmp.airspace.zones import sectors_touched
from tfmp.analysis.sentences.wording import count
from tfmp.importers.assembly.grid import fit_grid, lay_grid, lie_on
from tfmp.importers.assembly.overlay import Candidate, overlay
from tfmp.importers.assembly.timeline import Flights, Timeline, place_in_time, scenario_timeline
from tfmp.importers.contents import Content
from tfmp.importers.flights.traffic import FlightRequest
from tfmp.importers.notes import Notes, listed, some_of, stem
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.cells import Names
from tfmp.importers.values.times import DAY
from tfmp.importers.zones.areas import GeoZone
from tfmp.model import Grid, InputError, Scenario, Source
from tfmp.model.limits import FLIGHTS
from tfmp.model.source import content_id


@dataclass
class ImportDraft:
    """Either flights still to be routed, or a finished scenario to which zones are to be added."""

    name: str
    notes: Notes
    timeline: Timeline
    grid: Grid | None = None
    flights: Flights = field(default_factory=list)
    base: Scenario | None = None
    source: Source | None = None
    # Every zone of the files, and those of them that bear on the traffic.
    zones: list[GeoZone] = field(default_factory=list)
    candidates: list[Candidate] = field(default_factory=list)
    # The part of `notes` that is about zones.
    about_zones: Notes = field(default_factory=Notes)


def draft(
    contents: Sequence[Content], options: ImportOptions, current: Scenario | None = None
) -> ImportDraft:
    """Bring files together.

    Zones alone are laid over the `current` scenario, and flights that lie on its map keep its grid lines.
    """
    notes = Notes()
    for content in contents:
        notes.add(content.notes)
    names = Names()
    zones, plans = [], {}
    for content in contents:
        for zone in content.zones:
            zones.append(zone := zone._replace(name=names.distinct(zone.name)))
            if content.traffic and content.form == "missions":
                plans[zone.name] = content.traffic.requests
                if zone.fence:
                    zones[-1] = zone._replace(why_open="fencing in one mission only")
    files = [(content.name, content.traffic) for content in contents if content.traffic]
    scenarios = [(content.name, content.scenario) for content in contents if content.scenario]
    if scenarios and len(scenarios) + len(files) > 1:
        raise InputError(
            f"{scenarios[0][0]}: is a finished scenario, which can be joined only by files of zones"
        )
    if files:
        with notes.explaining():
            timeline, flights = place_in_time(files, options, notes)
        title = some_of([stem(name)[:64] for name, _ in files], 3, " + ")
        result = ImportDraft(title or "Imported flights", notes, timeline, flights=_named(flights, notes))
        result.source = _source(result.flights, options)
        in_force = current.geometry.grid if current and current.geometry else None
        with notes.explaining():
            _lay_out(result, options, in_force)
    else:
        name, base = scenarios[0] if scenarios else ("", current)
        if base is None:
            raise InputError("the files hold only zones; give a file of flights or a scenario too")
        grid = base.geometry.grid if base.geometry else None
        result = ImportDraft(
            name or base.name, notes, scenario_timeline(base, options, notes), grid, base=base
        )
    if options.map_of and (result.base or result.grid is None):
        raise RefusalError("only flights with positions can be laid on another map's grid", Remedy("map_of"))
    idle = ["coordinates", "cell_size", "layer_height"] if files and result.grid is None else []
    idle += ["dates", "timezone"] if result.timeline.known == "elapsed" and not zones else []
    notes.needless(*(Remedy(name) for name in idle if name in options.given))
    if zones:
        if result.grid is None:
            raise InputError(
                f"{result.name}: names sectors but no positions, so zones cannot be laid over it"
            )
        result.zones = zones
        placing = Notes()
        result.candidates, timeline = overlay(zones, result.grid, result.timeline, placing)
        notes.add(placing)
        for part in [*(each.notes for each in contents if not (each.traffic or each.scenario)), placing]:
            result.about_zones.add(part)
        if timeline.known == "elapsed" and timeline != result.timeline:
            # Flights with no clock of their own take that of the zone that they were put beside.
            timeline = replace(timeline, known="dated" if timeline.origin > 31 * DAY else "clock")
        result.timeline = timeline
        for k, candidate in enumerate(result.candidates):
            for leg in plans.get(candidate.name, ()):
                result.candidates[k] = _sparing(result.candidates[k], leg, result.grid)
        if not (result.candidates or files or scenarios):
            raise notes.refusal(_nothing_applies(contents, result))
    return result


def _source(flights: Flights, options: ImportOptions) -> Source:
    """Return the origin of imported traffic. Its id goes by the requests, whatever the files are called."""
    requests = [
        (r.id, r.operator, float(r.departure), r.visits or r.points.tobytes().hex()) for _, r in flights
    ]
    return Source(
        kind="imported", id=content_id(requests), free_layers=not (options.layer_height or options.map_of)
    )


def _lay_out(result: ImportDraft, options: ImportOptions, in_force: Grid | None) -> None:
    by_sector = {name for name, request in result.flights if request.visits}
    if by_sector and not all(request.visits for _, request in result.flights):
        raise InputError(f"{min(by_sector)}: names sectors, so it cannot be joined by flights with positions")
    if by_sector:
        return
    grid = options.map_of
    if grid is None and in_force and not options.cell_size and lie_on(in_force, result.flights):
        grid = None if _is_own_grid(in_force, result.flights, options) else in_force
        if grid:
            result.notes.assume(
                "the flights lie on the map in force, so they keep its grid lines, for a fair comparison",
                Remedy("cell_size", purpose="for a grid of their own"),
            )
    if grid:
        result.grid, result.flights = fit_grid(grid, result.flights, options, result.notes)
    else:
        result.grid, result.flights = lay_grid(result.flights, options, result.notes)


def _is_own_grid(grid: Grid, flights: Flights, options: ImportOptions) -> bool:
    """Return whether the flights would get these lines anyway, as they do once their import is in force."""
    with suppress(InputError):
        own = lay_grid(flights, options, Notes())[0]
        return own.has_lines_of(grid)
    return False


def _sparing(zone: Candidate, mission: FlightRequest, grid: Grid) -> Candidate:
    """Leave open an exclusion fence that shares a sector with its mission, which it would ground."""
    if zone.why_open or mission.seconds is None or mission.heights is None:
        return zone
    path = np.column_stack([mission.seconds, *to_metres(grid, *mission.points.T), mission.heights])
    closed = {sector for part in zone.parts for sector in sectors_touched(part, grid)}
    if any(visit.sector in closed for visit in visits(path.tolist(), grid, 0)):
        return zone._replace(why_open="in a sector of the mission that it fences")
    return zone


def _named(flights: Flights, notes: Notes) -> Flights:
    """Return the flights in order of departure, each with a distinct id."""
    if len(flights) > FLIGHTS:
        raise InputError(f"the files hold {len(flights):,} flights, more than the limit of {FLIGHTS:,}")
    flights = sorted(flights, key=lambda flight: (flight[1].departure, flight[1].id))
    names, typed = Names(), {request.id for _, request in flights}
    for id in typed:
        names.distinct(id)
    seen, repeated, named = {""}, [], []
    for number, (name, request) in enumerate(flights, 1):
        if request.id in seen:
            if request.id:
                repeated.append(request.id)
            request = replace(request, id=names.distinct(request.id or f"F{number}"))
        seen.add(request.id)
        named.append((name, request))
    if repeated:
        notes.assume(
            f"{count(len(repeated), 'flight')} with the id of an earlier one kept with a number added, "
            f"as in '{repeated[0][:40]} (2)': {listed(dict.fromkeys(repeated))}"
        )
    return named


def _nothing_applies(contents: Sequence[Content], result: ImportDraft) -> str:
    longitude, latitude = result.zones[0].volumes[0].polygons[0][0][0]
    why = list(result.notes.assumed)[-1].text if result.notes.assumed else "its fence holds the whole map"
    return (
        f"{contents[0].name}: no zone bears on the traffic of {result.name!r}: {why}. "
        f"The first zone is at latitude {latitude:.2f}, longitude {longitude:.2f}; "
        "give a file of flights there too"
    )
