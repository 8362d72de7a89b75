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
from tfmp.importers.flights.orders import NoDepotError, take_as_orders
from tfmp.importers.flights.plausibility import checked
from tfmp.importers.flights.rows import PlaceList, TableReader
from tfmp.importers.flights.tracks import read_tracks
from tfmp.importers.flights.traffic import Traffic
from tfmp.importers.flights.trips import read_trips
from tfmp.importers.flights.visits import read_visits
from tfmp.importers.formats import FORMATS, NAMES, Format
from tfmp.importers.limits import LimitError, check_count
from tfmp.importers.notes import Notes, Omission, listed, reasons
from tfmp.importers.options import ImportOptions
from tfmp.importers.place_lists import place_lists
from tfmp.importers.remedies import RefusalError, Remedy, named_input, remarks_of
from tfmp.importers.sources.archives import Unpacker
from tfmp.importers.sources.file import File, Source
from tfmp.importers.sources.maps.cells import read_shape_cells
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.sources.tabular.wide import lengthened
from tfmp.importers.unread import note_unread
from tfmp.importers.values.cells import clean, words
from tfmp.importers.values.columns import Form, form_of, roles_in
from tfmp.importers.values.roles import describe_columns
from tfmp.importers.zones.areas import GeoZone, read_areas, seem_districts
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
# These point at something in a file, so it is an error if no file has it.
_MUST_BE_USED = {"column", "sheet", "depot", "spread"}
# A track's times already give its speed, and an id already names a flight.
_REDUNDANT_ROLES = {"speed", "aircraft"}
# These settle what a file leaves open, so a warning says if no file did.
_MAY_BE_NEEDLESS = {"unit", "reference", "ground", "speed", "height", "closed_lines", "polygons", "encoding"}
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
    # Whether it only lists the places of another file's trips.
    lists_places: bool = False

    @property
    def kind(self) -> str:
        """Return what the file was taken for."""
        form = _FORMS.get(str(self.form), str(self.form))
        held = {
            form: self.traffic,
            "zones": self.zones,
            "a scenario": self.scenario,
            "places": self.lists_places,
        }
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


def interpret(
    files: Sequence[Sequence[Source]], options: ImportOptions, places: Sequence[PlaceList] = ()
) -> list[Content]:
    """Return the flights and zones of some parsed files, each of which may be an archive of several.

    A flag overrules what a file states, unless another file needs the flag and so shows whom it was for.
    Names are looked up in `places`, and in the lists of places among the files.
    """
    sources = [source for file in files for source in file]
    beside_zones = any(source.areas for source in sources)
    places = [*place_lists(sources, options), *places]
    attempts = {id(source): _attempt(source, options, beside_zones, places) for source in sources}
    needs = Counter(flag for notes, _ in attempts.values() for flag in notes.needed)

    def read(source: Source) -> Content:
        notes, outcome = attempts[id(source)]
        for_others, kept, dropped = set(needs - Counter(notes.needed)), options, set[str]()
        while flags := (notes.contradicted & for_others) - dropped:
            kept, dropped = reduce(ImportOptions.without, flags, kept), dropped | flags
            notes, outcome = _attempt(source, kept, beside_zones, places)
        if isinstance(outcome, InputError):
            raise outcome
        for flag in sorted(dropped):
            notes.assume(
                "it is read as it states, since this is taken to be for another file", named_input(flag)
            )
        return outcome

    contents = [content for file in files for content in _each(file, read)]
    # The code page may be that of the districts, which are opened apart.
    _check_used(options.without("encoding") if places else options, contents)
    return contents


def _check_used(options: ImportOptions, contents: list[Content]) -> None:
    """See that no flag about the reading of files is ignored."""
    used = {flag for content in contents for flag in content.notes.used}
    for flag in map(named_input, (flag for flag in options.given if flag not in used)):
        is_harmless = flag.role in _REDUNDANT_ROLES or any(content.scenario for content in contents)
        if flag.input in _MUST_BE_USED and not is_harmless:
            read = "; ".join(f"{content.name} is read as {content.kind}" for content in contents[:3])
            raise RefusalError(f"{read}, where this has no use", flag)
        if flag.input in _MUST_BE_USED | _MAY_BE_NEEDLESS:
            contents[0].notes.needless(flag)


def _attempt(
    source: Source, options: ImportOptions, beside_zones: bool, places: Sequence[PlaceList]
) -> tuple[Notes, Content | InputError]:
    notes = Notes(source.name)
    notes.add(source.notes)
    try:
        return notes, _interpret(source, options, notes, beside_zones, places)
    except (LimitError, NoDepotError) as error:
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
    source.tables = list(map(lengthened, source.tables))
    if not (source.scenario or source.mission or source.areas or any(source.tables) or source.notes.left_out):
        if source.tables and not roles_in(source.tables[0].header):
            raise InputError(f"{file.name}: is in no known format. {_UNKNOWN}")
        raise InputError(f"{file.name}: holds no flights or zones: it has no rows or features")
    return source


def _interpret(
    source: Source, options: ImportOptions, notes: Notes, beside_zones: bool, places: Sequence[PlaceList]
) -> Content:
    content, areas = Content(source.name, notes, source.format, source.scenario), source.areas
    note_unread(dict.fromkeys(source.unread, ""), notes)
    if options.sheet is not None and any(table.sheet for table in source.tables):
        found = any(words(table.sheet) == words(options.sheet) for table in source.tables)
        (notes.needed if found else notes.contradicted).add("sheet")
        notes.used.add("sheet")
    table, lent = choose_table(source, options), [listing.table for listing in places]
    content.lists_places = table is not None and table in lent
    if table and not content.lists_places:
        others = listed(other.sheet for other in source.tables if other not in (table, *lent))
        if others and options.sheet is None:
            notes.assume(f"the sheet {table.sheet!r} is read, and not {others}", Remedy("sheet"))
        for remark in table.remarks:
            notes.assume(remark)
        zones = circles_in(table, options) or _outlines(source, table, options, notes)
        areas = [*areas, *zones.values()]
        if taken := {row for rows in zones for row in rows}:
            notes.used |= {f"column {role}" for role in options.column}
            table = table.take(set(range(len(table))) - taken)
        if table:
            _read_table(TableReader(table, options, notes, beside_zones, places), content)
    if source.mission:
        content.form, content.traffic = "missions", read_mission(source.mission, options, notes)
    if content.traffic:
        traffic = checked(content.traffic, notes)
        check_count(len(traffic.requests), FLIGHTS, "flights", content.name)
        content.traffic = traffic if traffic.requests else None
    if options.polygons is None and seem_districts(areas):
        raise RefusalError(
            f"{source.name}: its polygons have populations and no limits, so they seem to be districts",
            Remedy("districts", source.name, purpose="if they are"),
            Remedy("polygons", "zones", purpose="if they are no-fly zones"),
        )
    content.zones = read_areas(areas, options, notes)
    if not (content.scenario or content.traffic or content.zones or content.lists_places):
        raise RefusalError.of(reasons(notes.left_out), "no flight or zone can be read: ")
    return content


def choose_table(source: Source, options: ImportOptions) -> TextTable | None:
    """Return the sheet that the user names, or else the one whose header says most. Places come last."""
    if options.sheet is not None and any(table.sheet for table in source.tables):
        for table in source.tables:
            if words(table.sheet) == words(options.sheet):
                return table
        sheets = listed(table.sheet for table in source.tables)
        raise InputError(f"{source.name}: has no sheet {options.sheet[:40]!r} with rows; it has {sheets}")
    lent = [listing.table for listing in place_lists([source], options)]
    return max(
        source.tables, key=lambda table: (table not in lent, len(roles_in(table.header))), default=None
    )


def _outlines(source: Source, table: TextTable, options: ImportOptions, notes: Notes) -> ZoneRows:
    """Return the closed lines that are zones rather than round trips."""
    wanted = options.closed_lines
    outlines = source.outlines if table.paths else corners_in(table, options)
    notes.used |= {"closed_lines"} if outlines else set()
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
    if content.form == "track points" and take_as_orders(rows):
        content.form = "flights"
    if content.form is None:
        is_ragged = 2 * (len(table.overlong) + table.short) > len(table)
        if is_ragged or (len(table.header) < 3 and not rows.options.depot):
            raise InputError(
                f"{content.name}: is not a table of flights, nor in another known format. {_UNKNOWN}"
            )
        first, *others = ("destination",) if rows.options.depot else ("origin", "destination")
        raise RefusalError(
            f"{content.name}: no column is known to hold a position or a sector; {describe_columns(table)}",
            Remedy("column", role=f"{first}_latitude", purpose="for positions"),
            Remedy("column", role=f"{first}_longitude"),
            Remedy("column", role=first, purpose="for names"),
            *(Remedy("column", role=end) for end in others),
        )
    content.columns = {role: table.header[column] or str(column + 1) for role, column in rows.columns.items()}
    content.traffic = _READERS[content.form](rows)
    rows.notes.used |= {f"column {role}" for role in rows.used}
    unused = rows.unused()
    content.unused = list(unused)
    note_unread(unused, rows.notes, "", Remedy("column", purpose="to give one a role"))
