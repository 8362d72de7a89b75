"""The choice of a district file's columns, with a preview of what they give."""

from collections.abc import Callable, Hashable

import streamlit as st
from streamlit.typing import UploadedFile

from tfmp.analysis.sentences.wording import capitalised
from tfmp.dashboard.importing import controls
from tfmp.dashboard.importing.memory import remembered
from tfmp.dashboard.importing.report import as_controls, show_error
from tfmp.dashboard.widgets import plain
from tfmp.importers.districts import DistrictFile, open_districts
from tfmp.importers.notes import Notes
from tfmp.importers.remedies import Remark, remarks_of
from tfmp.model import District, Grid, InputError

_NO_COLUMN, _PREVIEW_ROWS, _MOST_VALUES = "", 4, 2
_CONTROLS = {
    "name": ("Names", "The column that names each district."),
    "population": (
        "Population",
        "The column that counts the residents. Invented customers are then drawn where they live.",
    ),
}


def uploaded_districts(uploads: list[UploadedFile], grid: Grid) -> list[District]:
    """Draw how an uploaded file of districts is read, and return those on a grid."""
    key = "district " + "".join(upload.file_id for upload in uploads)
    if any(upload.name.lower().endswith((".zip", ".shp")) for upload in uploads):
        controls.encoding_control(st, key)
    encoding, files = controls.chosen_encoding(key), {upload.name: upload.getvalue() for upload in uploads}
    return chosen_districts(lambda: open_districts(files, encoding).on(grid), (key, encoding, grid), key)


def chosen_districts(on_map: Callable[[], DistrictFile], inputs: Hashable, key: str) -> list[District]:
    """Draw a choice for each column, and return the districts. There are none while one is in question.

    `on_map` gives the outlines on the map, and is called again only if `inputs` change.
    """
    try:
        return _choose(remembered(("Reading the outlines", ""), inputs, on_map), inputs, key)
    except InputError as error:
        show_error(error)
        return []


def _choose(file: DistrictFile, inputs: Hashable, key: str) -> list[District]:
    guesses = remembered(("Finding the columns", ""), inputs, lambda: {r: _guess(file, r) for r in _CONTROLS})

    def with_values(column: str) -> str:
        values = [text[:20] for text in file.columns.get(column, ()) if text][:_MOST_VALUES]
        return f"{column} ({', '.join(values)}…)" if column else "None"

    chosen = {}
    for slot, (role, (label, help)) in zip(st.columns(2), _CONTROLS.items()):
        guess, doubts = guesses[role]
        likely = [choice.column for doubt in doubts for choice in doubt.choices]
        options = [*dict.fromkeys((*likely, *file.columns)), *([_NO_COLUMN] if role == "population" else [])]
        chosen[role] = slot.selectbox(
            label,
            options,
            options.index(guess) if guess in options else None,
            with_values,
            key=f"{key} {role}",
            placeholder="Choose a column",
            help=help,
        )
        for doubt in doubts if chosen[role] == guess else ():
            st.warning(plain(f"{_about(file, doubt.text)}. Choose under “{label}”."), icon=":material/help:")
    if None in chosen.values() and file.columns:
        return []
    columns = {role: column or None for role, column in chosen.items()}
    found, notes = remembered(
        ("Joining the outlines", ""), (inputs, *columns.values()), lambda: file.read(columns)
    )
    rows = [{"District": d.name, "Residents": d.population} for d in found[:_PREVIEW_ROWS]]
    st.dataframe(
        rows, hide_index=True, column_config={"Residents": st.column_config.NumberColumn(format="%,d")}
    )
    for remark in notes.assumed:
        show = st.warning if remark in notes.warnings else st.caption
        show(plain(f"{_about(file, remark.worded(as_controls))}."))
    return found


def _guess(file: DistrictFile, role: str) -> tuple[str | None, list[Remark]]:
    """Return the column for a role, or None if the user must choose, and the doubts about it."""
    notes = Notes(file.name)
    try:
        column = file.column_for(role, notes)
    except InputError as error:
        return None, remarks_of(error)
    return column or (_NO_COLUMN if role == "population" else None), list(notes.assumed)


def _about(file: DistrictFile, text: str) -> str:
    text = text.removeprefix(f"{file.name}: ")
    return capitalised(text)
