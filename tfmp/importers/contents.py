"""Open a file by the table of formats, then read what it says by the user's options."""

from dataclasses import dataclass, field
from importlib import import_module

from tfmp.importers.flights.lines import read_lines
from tfmp.importers.flights.rows import Rows, describe_columns
from tfmp.importers.flights.tracks import read_tracks
from tfmp.importers.flights.traffic import Traffic
from tfmp.importers.flights.trips import read_trips
from tfmp.importers.flights.visits import read_visits
from tfmp.importers.formats import FORMATS
from tfmp.importers.limits import check_count
from tfmp.importers.notes import Notes, counted, first_of, listed
from tfmp.importers.options import ImportOptions
from tfmp.importers.sources.archives import unpack
from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.tables import Table
from tfmp.importers.values.cells import clean, words
from tfmp.importers.values.columns import Form, form_of, roles_in
from tfmp.importers.zones.areas import GeoZone, read_areas
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model import InputError, Scenario
from tfmp.model.limits import FLIGHTS

_READERS = {
    "flights": read_trips,
    "track points": read_tracks,
    "sector visits": read_visits,
    "lines": read_lines,
}


@dataclass
class Content:
    """The flights, zones or scenario in one file."""

    name: str
    notes: Notes
    scenario: Scenario | None = None
    traffic: Traffic | None = None
    zones: list[GeoZone] = field(default_factory=list)
    form: Form | None = None
    # The header, or else the number, of the column that was read for each role.
    columns: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        """What the file holds, in a few words."""
        if self.scenario:
            return f"a scenario of {counted(len(self.scenario.flights), 'flight')}"
        parts = []
        if self.traffic:
            form = "origins and destinations" if self.form == "flights" else self.form
            parts.append(f"{counted(len(self.traffic.requests), 'flight')} from {form}")
        text = " and ".join(parts + [counted(len(self.zones), "zone")] * bool(self.zones))
        return f"{text}; columns not used: {listed(self.unused)}" if self.unused else text


def open_source(data: bytes, name: str) -> Source:
    """Parse a file's content; `name` is for messages."""
    name = clean(name)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name}: is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    source = Source(name, Notes(name))
    file = File(unpack(data, name), source.notes)
    if not (file.archive or file.opening or file.text.strip()):
        raise InputError(f"{name}: is empty")
    modules = (import_module(f"tfmp.importers.{format.module}") for format in FORMATS)
    if not (module := next((module for module in modules if module.recognises(file)), None)):
        raise InputError(f"{name}: is XML that starts with <{file.xml.tag[:40]}>, not KML")
    module.read(file, source)
    if not (
        source.scenario or source.areas or any(table.rows for table in source.tables) or source.notes.left_out
    ):
        raise InputError(f"{name}: holds no flights or zones: it has no rows or features")
    return source


def interpret(source: Source, options: ImportOptions) -> Content:
    """Read a parsed file's flights and zones. It is an error if none can be read."""
    notes = Notes(source.name)
    notes.add(source.notes)
    content = Content(source.name, notes, source.scenario)
    if table := choose_table(source, options):
        if len(source.tables) > 1 and options.sheet is None:
            others = listed(other.sheet for other in source.tables if other is not table)
            notes.assume(f"the sheet {table.sheet!r} is read, and not {others} (--sheet)")
        _read_table(table, options, content)
    content.zones = read_areas(source.areas, options, notes)
    if not (content.scenario or content.traffic or content.zones):
        raise InputError(f"no flight or zone can be read: {first_of(notes.left_out)}")
    return content


def choose_table(source: Source, options: ImportOptions) -> Table | None:
    """The sheet that the user names, or else the one whose header says most."""
    if options.sheet is not None and any(table.sheet for table in source.tables):
        for table in source.tables:
            if words(table.sheet) == words(options.sheet):
                return table
        sheets = listed(table.sheet for table in source.tables)
        raise InputError(f"{source.name}: has no sheet {options.sheet[:40]!r} with rows; it has {sheets}")
    return max(source.tables, key=lambda table: len(roles_in(table.header)), default=None)


def _read_table(table: Table, options: ImportOptions, content: Content) -> None:
    for remark in table.remarks:
        content.notes.assume(remark)
    rows = Rows(table, options, content.notes)
    content.form = "lines" if table.paths else form_of(rows.columns)
    if content.form is None:
        raise InputError(
            f"{content.name}: no column is known to hold a position or a sector; {describe_columns(table)}. "
            "Say what each holds with --column, as in --column departure=2 --column origin_latitude=3"
        )
    content.columns = {role: table.header[column] or str(column + 1) for role, column in rows.columns.items()}
    content.unused = [name for k, name in enumerate(table.header) if name and k not in rows.columns.values()]
    traffic = _READERS[content.form](rows)
    check_count(len(traffic.requests), FLIGHTS, "flights", content.name)
    content.traffic = traffic if traffic.requests else None
