"""The uploaded files, and each one as the user has corrected its reading."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.typing import UploadedFile

from tfmp.analysis.exports import visits_csv
from tfmp.dashboard.importing import controls
from tfmp.dashboard.importing.memory import keep_only, remembered
from tfmp.dashboard.widgets import download, plain
from tfmp.importers.contents import Content, choose_table, interpret, open_sources
from tfmp.importers.formats import NAMES, SUFFIXES
from tfmp.importers.options import ImportOptions, Role
from tfmp.importers.sources.file import Source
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


def read_group(group: list[Opened], common: dict[str, Any]) -> tuple[list[Content], Hashable]:
    """Return what some files hold as the user has corrected them, and all that this depends on."""
    first, _, key = group[0]
    sources, options = [source for opened in group for source in opened.sources], ImportOptions()
    if not all(source.scenario for source in sources):
        # Open from the start where the file cannot be read unaided, and then left as the user sets it.
        unaided = remembered(("Checking", first.file_id), None, lambda: _is_read_unaided(group[0]))
        others = f" and {len(group) - 1:,} more are" if group[1:] else " is"
        label = f"Correct how {plain(first.name)}{others} read"
        with st.expander(label, expanded=not unaided, icon=":material/table_edit:"):
            source = next((source for source in sources if source.tables), sources[0])
            options = options.replace(sheet=controls.sheet_control(source, key))
            roles: set[Role] = set()
            if table := choose_table(source, options):
                detected = remembered(
                    ("Finding columns", first.file_id),
                    (table.sheet, *table.header),
                    lambda: map_columns(table, options),
                )
                options = options.replace(column=controls.column_controls(table, detected, key))
                roles = {role for role in (*detected, *options.column) if options.column.get(role) != ""}
            options = options.replace(**controls.reading_controls(sources, roles, key), **common)
            options = options.replace(encoding=controls.chosen_encoding(key))
    contents = [content for opened in group for content in _read(opened, options)]
    return contents, (*(opened.upload.file_id for opened in group), options.model_dump_json())


def _read(opened: Opened, options: ImportOptions) -> list[Content]:
    slot, inputs = ("Reading", opened.upload.file_id), options.model_dump_json()
    return remembered(slot, inputs, lambda: interpret([opened.sources], options))


def _is_read_unaided(opened: Opened) -> bool:
    with suppress(InputError):
        return bool(_read(opened, ImportOptions()))
    return False
