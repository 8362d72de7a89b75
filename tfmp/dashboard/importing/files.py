"""The uploaded files, and each one as the user has corrected its reading."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple, cast

import streamlit as st
from streamlit.typing import UploadedFile

from tfmp.analysis.exports import visits_csv
from tfmp.dashboard.importing import controls
from tfmp.dashboard.importing.memory import keep_only, remembered
from tfmp.dashboard.widgets import download, plain
from tfmp.importers.contents import Content, choose_table, interpret, open_sources
from tfmp.importers.districts import DistrictFile, districts_in, places_of_map
from tfmp.importers.flights.rows import PlaceList
from tfmp.importers.formats import NAMES, SUFFIXES
from tfmp.importers.notes import Notes
from tfmp.importers.options import ImportOptions, Role
from tfmp.importers.place_lists import place_lists
from tfmp.importers.remedies import remarks_of
from tfmp.importers.sources.file import Source
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.templates import TEMPLATES
from tfmp.importers.values.roles import map_columns
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model import InputError, Scenario

# Among more files than this, those of one kind share their corrections.
_MOST_APART = 4


class Opened(NamedTuple):
    """An upload, and the files in it. `key` stands before the keys of its controls."""

    upload: UploadedFile
    sources: list[Source]
    key: str


class Corrected(NamedTuple):
    """Some uploads that share their corrections, and the table that the controls of columns show."""

    group: list[Opened]
    options: ImportOptions
    table: TextTable | None = None
    are_districts: bool = False

    @property
    def key(self) -> str:
        """Return what stands before the keys of its controls."""
        return self.group[0].key

    @property
    def sources(self) -> list[Source]:
        """Return the files in its uploads."""
        return [source for opened in self.group for source in opened.sources]

    @property
    def inputs(self) -> Hashable:
        """Return all that its reading depends on."""
        uploads = (opened.upload.file_id for opened in self.group)
        return *uploads, self.options.model_dump_json(), self.are_districts


def uploader(current: Scenario) -> list[UploadedFile]:
    """Draw the uploader and return its files, which are kept across pages until others are given."""
    key = f"import_files_{st.session_state.get('import_round', 0)}"
    uploads = st.file_uploader(
        "Flights, missions, logs, no-fly zones, or a saved scenario",
        accept_multiple_files=True,
        max_upload_size=MAX_FILE_BYTES // 2**20,
        type=SUFFIXES,
        help=f"{NAMES}. Several files import together, and zones alone apply to the current flights.",
        key=key,
        on_change=lambda: hold(st.session_state[key]),
    )
    held: list[UploadedFile] = st.session_state.get("import_held", [])
    if not held:
        _templates(current)
    elif not uploads:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("These are your last files. New ones replace them.", width="content")
            st.button("Clear", on_click=hold, args=([],), type="tertiary", icon=":material/close:")
    return held


def hold(uploads: Sequence[UploadedFile], emptied: bool = False) -> None:
    """Make these the files to import. If the uploader is `emptied`, the next file starts a new import."""
    state, held = st.session_state, st.session_state.get("import_held", [])
    if not {upload.file_id for upload in uploads} & {upload.file_id for upload in held}:
        # What was said of other files does not hold for these.
        for key in [key for key in map(str, state) if key.startswith("import_")]:
            if not key.startswith(("import_files_", "import_round")):
                del state[key]
    state["import_held"] = list(uploads)
    state["import_round"] = state.get("import_round", 0) + emptied
    keep_only([upload.file_id for upload in uploads])


def _templates(current: Scenario) -> None:
    st.caption("Or start from a table:")
    with st.container(horizontal=True):
        for form, text in TEMPLATES.items():
            name, help = (
                f"template-{form.replace(' ', '-')}.csv",
                f"A row for each of the {form}, to fill in.",
            )
            download(f"Template: {form}", partial(str, text), name, help=help)
        help = "The current routes as sector visits, to edit."
        download("Current flights", partial(visits_csv, current), "current-flights.csv", help=help)


def open_all(uploads: list[UploadedFile]) -> list[list[Opened]]:
    """Return the uploads, in groups that are corrected together."""
    groups: dict[Hashable, list[Opened]] = defaultdict(list)
    for upload in uploads:
        kind: Hashable = upload.file_id
        if len(uploads) > _MOST_APART:
            first = _open(upload, None)[0]
            kind = first.format, bool(first.areas), *(tuple(table.header) for table in first.tables)
        key = groups[kind][0].key if groups[kind] else f"import_{upload.file_id}"
        try:
            groups[kind].append(Opened(upload, _open(upload, controls.chosen_encoding(key)), key))
        except InputError:
            # A code page that does not fit can be taken back.
            if controls.chosen_encoding(key):
                controls.encoding_control(st, key)
            raise
    return list(groups.values())


def _open(upload: UploadedFile, encoding: str | None) -> list[Source]:
    slot = "Opening again" if encoding else "Opening", upload.file_id
    return remembered(slot, encoding, lambda: open_sources(upload.getvalue(), upload.name, encoding))


def corrected(group: list[Opened], common: dict[str, Any]) -> Corrected:
    """Draw the controls for how some files are read, and return what they say."""
    first, _, key = group[0]
    sources, options = [source for opened in group for source in opened.sources], ImportOptions()
    if all(source.scenario for source in sources):
        return Corrected(group, options)
    # Open from the start where the file cannot be read unaided, and then left as the user sets it.
    unaided = remembered(("Checking", first.file_id), None, lambda: _is_read_unaided(group[0]))
    others = f" and {len(group) - 1:,} more are" if group[1:] else " is"
    label = f"Correct how {plain(first.name)}{others} read"
    with st.expander(label, expanded=not unaided, icon=":material/table_edit:"):
        source = next((source for source in sources if source.tables), sources[0])
        options = options.replace(sheet=controls.sheet_control(source, key))
        roles: set[Role] = set()
        slot, inputs = ("Finding columns", first.file_id), (options.sheet, controls.chosen_encoding(key))
        table, detected = remembered(slot, inputs, lambda: _columns(source, options))
        if table:
            options = options.replace(column=controls.column_controls(table, detected, key))
            roles = {role for role in (*detected, *options.column) if options.column.get(role) != ""}
        fields = controls.reading_controls(sources, roles, key) | common
    if are_districts := fields.get("polygons") == controls.DISTRICTS:
        del fields["polygons"]
    options = options.replace(**fields, encoding=controls.chosen_encoding(key))
    return Corrected(group, options, table, are_districts)


def _columns(source: Source, options: ImportOptions) -> tuple[TextTable | None, dict[Role, int]]:
    table = choose_table(source, options)
    if table is None:
        return None, {}
    # A role that is in question starts with no column, so that choosing any one of them is an answer.
    asked: dict[Role, str] = {}
    while True:
        try:
            return table, map_columns(table, options.replace(column=asked), Notes())
        except InputError as error:
            asked[cast(Role, remarks_of(error)[0].remedies[0].role)] = ""


def own_places(files: list[Corrected], current: Scenario) -> tuple[list[PlaceList], DistrictFile | None]:
    """Return the places that names may mean, in the files or on the map, and any file of districts."""
    sources = [source for file in files for source in file.sources]
    outlines = [source for file in files if file.are_districts for source in file.sources]
    places = [listing for file in files if files[1:] for listing in place_lists(sources, file.options)]
    if outlines:
        districts = districts_in(outlines, outlines[0].name)
        return [*places, districts.places()], districts
    return places + places_of_map(current.geometry), None


def read(file: Corrected, places: Sequence[PlaceList], inputs: Hashable) -> list[Content]:
    """Return what some uploads hold. `inputs` is all that the `places` depend on."""
    return [content for opened in file.group for content in _read(opened, file.options, places, inputs)]


def _read(
    opened: Opened, options: ImportOptions, places: Sequence[PlaceList], inputs: Hashable
) -> list[Content]:
    slot, inputs = ("Reading", opened.upload.file_id), (options.model_dump_json(), inputs if places else None)
    return remembered(slot, inputs, lambda: interpret([opened.sources], options, places))


def _is_read_unaided(opened: Opened) -> bool:
    try:
        return bool(_read(opened, ImportOptions(), (), None))
    except InputError as error:
        # A question about a column has buttons of its own.
        return bool(remarks_of(error)[0].choices)
