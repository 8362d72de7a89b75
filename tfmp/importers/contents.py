"""Open a file by the table of formats, then read what it says by the user's options."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from importlib import import_module
from typing import Any, TypeVar

from tfmp.analysis.sentences.wording import count
from tfmp.importers.flights.lines import read_lines
from tfmp.importers.flights.missions import read_mission
from tfmp.importers.flights.plausibility import checked
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.tracks import read_tracks
from tfmp.importers.flights.traffic import Traffic
from tfmp.importers.flights.trips import read_trips
from tfmp.importers.flights.visits import read_visits
from tfmp.importers.formats import FORMATS, NAMES, Format
from tfmp.importers.limits import LimitError, check_count
from tfmp.importers.notes import Notes, Omission, listed, reasons
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy, named_input, remarks_of
from tfmp.importers.sources.archives import Unpacker
from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.maps.cells import read_shape_cells
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.unread import note_unread
from tfmp.importers.values.cells import clean, words
from tfmp.importers.values.columns import Form, form_of, roles_in
from tfmp.importers.values.roles import describe_columns
from tfmp.importers.zones.areas import GeoZone, read_areas
from tfmp.importers.zones.rows import ZoneRows, circles_in, corners_in
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model import InputError, Scenario
from tfmp.model.limits import FLIGHTS

Packed = TypeVar("Packed", File, Source)
Read = TypeVar("Read", Source, "Content")

_READERS = {
    "flights": read_trips,
    "track points": read_tracks,
    "sector visits": read_visits,
    "lines": read_lines,
}
_FORMS = {"flights": "origins and destinations", "missions": "a mission"}
_UNKNOWN = f"Export it as CSV, GPX or KML from the program that made it. These are read: {NAMES}"


@dataclass
class Content:
    """The flights, zones or scenario in one file."""

    name: str
    notes: Notes
    format: str
    scenario: Scenario | None = None
    traffic: Traffic | None = None
    zones: list[GeoZone] = field(default_factory=list)
    form: Form | None = None
    # The header, or else the number, of the column that was read for each role.
    columns: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    @property
    def kind(self) -> str:
        """Return what the file was taken for."""
        form = _FORMS.get(str(self.form), str(self.form))
        held = {form: self.traffic, "zones": self.zones, "a scenario": self.scenario}
        parts = [name for name, found in held.items() if found]
        unused = f"; columns not used: {listed(self.unused, 4)}" if self.unused else ""
        return f"{' and '.join(parts)} ({self.format}){unused}"


def open_sources(data: bytes, name: str, encoding: str | None = None) -> list[Source]:
    """Parse a file, or each file in an archive; `name` is for messages."""
    name = clean(name)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name}: is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    unpacker = Unpacker(name, lambda file: _format_of(file) is not None)
    return _each(unpacker.files(File(data, name, encoding)), _open)


def interpret(files: Sequence[Sequence[Source]], options: ImportOptions) -> list[Content]:
    """Return the flights and zones of some parsed files, each of which may be an archive of several.

    A flag overrules what a file states, unless another file needs the flag and so shows whom it was for.
    """
    sources = [source for file in files for source in file]
    beside_zones = any(source.areas for source in sources)
    attempts = {id(source): _attempt(source, options, beside_zones) for source in sources}
    needs = Counter(flag for notes, _ in attempts.values() for flag in notes.needed)

    def read(source: Source) -> Content:
        notes, outcome = attempts[id(source)]
        for_others, kept, dropped = set(needs - Counter(notes.needed)), options, set[str]()
        while flags := (notes.contradicted & for_others) - dropped:
            kept, dropped = reduce(ImportOptions.without, flags, kept), dropped | flags
            notes, outcome = _attempt(source, kept, beside_zones)
        if isinstance(outcome, InputError):
            raise outcome
        for flag in sorted(dropped):
            notes.assume(
                "it is read as it states, since this is taken to be for another file", named_input(flag)
            )
        return outcome

    return [content for file in files for content in _each(file, read)]


def _attempt(
    source: Source, options: ImportOptions, beside_zones: bool
) -> tuple[Notes, Content | InputError]:
    notes = Notes(source.name)
    notes.add(source.notes)
    try:
        return notes, _interpret(source, options, notes, beside_zones)
    except LimitError as error:
        return notes, error
    except InputError as error:
        return notes, notes.refusal(error)


def _each(files: Sequence[Packed], read: Callable[[Packed], Read]) -> list[Read]:
    """Read each file, leaving out strays. It is an error if none can be read, or one is past a limit."""
    found, faults = [], []
    for file in files:
        try:
            found.append(read(file))
        except LimitError:
            raise
        except InputError as error:
            for text, remedies, _ in remarks_of(error)[:1]:
                faults.append(Omission(file.name, "", "", text.removeprefix(f"{file.name}: "), "", remedies))
            if len(files) == 1:
                raise
            if isinstance(file, Source):
                faults += [item for item in file.notes.left_out if item.file != file.name]
    if not found:
        raise RefusalError.of(reasons(faults))
    found[0].notes.left_out += faults
    return found


def _module(format: Format) -> Any:
    return import_module(f"tfmp.importers.{format.module}")


def _format_of(file: File) -> Format | None:
    return next((format for format in FORMATS if _module(format).recognises(file)), None)


def _open(file: File) -> Source:
    if not (format := _format_of(file)):
        if file.data.startswith(b"\x80") and file.data.endswith(b"."):
            raise InputError(
                f"{file.name}: is a Python pickle, which is never opened; save it as CSV or Parquet"
            )
        if file.xml is not None:
            raise InputError(f"{file.name}: is XML that starts with <{file.xml.tag[:40]}>. {_UNKNOWN}")
        empty = not file.data.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe")
        raise InputError(f"{file.name}: " + ("is empty" if empty else f"is in no known format. {_UNKNOWN}"))
    source = Source(file.name, file.notes, format.name)
    _module(format).read(file, source)
    file.release()
    read_shape_cells(source)
    if not (source.scenario or source.mission or source.areas or any(source.tables) or source.notes.left_out):
        if source.tables and not roles_in(source.tables[0].header):
            raise InputError(f"{file.name}: is in no known format. {_UNKNOWN}")
        raise InputError(f"{file.name}: holds no flights or zones: it has no rows or features")
    return source


def _interpret(source: Source, options: ImportOptions, notes: Notes, beside_zones: bool) -> Content:
    content, areas = Content(source.name, notes, source.format, source.scenario), source.areas
    note_unread(dict.fromkeys(source.unread, ""), notes)
    if options.sheet is not None and any(table.sheet for table in source.tables):
        found = any(words(table.sheet) == words(options.sheet) for table in source.tables)
        (notes.needed if found else notes.contradicted).add("sheet")
    if table := choose_table(source, options):
        if len(source.tables) > 1 and options.sheet is None:
            others = listed(other.sheet for other in source.tables if other is not table)
            notes.assume(f"the sheet {table.sheet!r} is read, and not {others}", Remedy("sheet"))
        for remark in table.remarks:
            notes.assume(remark)
        zones = circles_in(table, options) or _outlines(source, table, options, notes)
        areas = [*areas, *zones.values()]
        if taken := {row for rows in zones for row in rows}:
            table = table.take(set(range(len(table))) - taken)
        if table:
            _read_table(TableReader(table, options, notes, beside_zones), content)
    if source.mission:
        content.form, content.traffic = "missions", read_mission(source.mission, options, notes)
    if content.traffic:
        traffic = checked(content.traffic, notes)
        check_count(len(traffic.requests), FLIGHTS, "flights", content.name)
        content.traffic = traffic if traffic.requests else None
    content.zones = read_areas(areas, options, notes)
    if not (content.scenario or content.traffic or content.zones):
        raise RefusalError.of(reasons(notes.left_out), "no flight or zone can be read: ")
    return content


def choose_table(source: Source, options: ImportOptions) -> TextTable | None:
    """Return the sheet that the user names, or else the one whose header says most."""
    if options.sheet is not None and any(table.sheet for table in source.tables):
        for table in source.tables:
            if words(table.sheet) == words(options.sheet):
                return table
        sheets = listed(table.sheet for table in source.tables)
        raise InputError(f"{source.name}: has no sheet {options.sheet[:40]!r} with rows; it has {sheets}")
    return max(source.tables, key=lambda table: len(roles_in(table.header)), default=None)


def _outlines(source: Source, table: TextTable, options: ImportOptions, notes: Notes) -> ZoneRows:
    """Return the closed lines that are zones rather than round trips."""
    wanted = options.closed_lines
    outlines = source.outlines if table.paths else corners_in(table, options)
    zones = {
        rows: area for rows, (area, seems) in outlines.items() if (wanted == "zones" if wanted else seems)
    }
    if zones and not wanted:
        notes.assume(
            f"{count(len(zones), 'closed line')} taken as a zone's outline", Remedy("closed_lines", "flights")
        )
    if (trips := len(outlines) - len(zones)) and not wanted:
        notes.warn(f"{count(trips, 'closed line')} taken as a round trip", Remedy("closed_lines", "zones"))
    return zones


def _read_table(rows: TableReader, content: Content) -> None:
    table = rows.table
    content.form = "lines" if table.paths else form_of(rows.columns)
    if content.form is None:
        if len(table.header) < 3 or 2 * (len(table.overlong) + table.short) > len(table):
            raise InputError(
                f"{content.name}: is not a table of flights, nor in another known format. {_UNKNOWN}"
            )
        raise RefusalError(
            f"{content.name}: no column is known to hold a position or a sector; {describe_columns(table)}",
            Remedy("column", role="origin_latitude", purpose="to say what each holds"),
            Remedy("column", role="origin_longitude"),
        )
    content.columns = {role: table.header[column] or str(column + 1) for role, column in rows.columns.items()}
    content.traffic = _READERS[content.form](rows)
    unused = rows.unused()
    content.unused = list(unused)
    note_unread(unused, rows.notes, "", Remedy("column", purpose="to give one a role"))
