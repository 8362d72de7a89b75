"""Errors, assumptions and omissions, worded for the page rather than the command line."""

import re

import streamlit as st

from tfmp.dashboard.widgets import plain
from tfmp.importers.notes import Notes, Omission
from tfmp.importers.options import ImportOptions
from tfmp.model import InputError

_TITLES = {name.replace("_", "-"): field.title for name, field in ImportOptions.model_fields.items()}
_EXAMPLES = re.compile(r", as in --column .*|=HEADER or its number")
_FLAG = re.compile(rf"(?<![^ (])--({'|'.join(_TITLES)})(?![\w-])( \w+=\.\.\.)?")


def reworded(text: str) -> str:
    """A message with each flag replaced by the name of its control."""
    return _FLAG.sub(lambda flag: f"“{_TITLES[flag[1]]}”", _EXAMPLES.sub("", text))


def show_error(error: InputError) -> None:
    """Why the import cannot go on."""
    st.error(f"**Not imported:** {plain(reworded(str(error)))}", icon=":material/error:")


def show_notes(notes: Notes) -> None:
    """All that was assumed, and all that was left out."""
    if notes.assumptions:
        lines = "\n".join(f"- {plain(reworded(text))}" for text in notes.assumptions)
        st.info(f"**Assumed**\n\n{lines}")
    if notes.left_out:
        st.markdown(f"**Left out: {len(notes.left_out):,}**")
        show_left_out(notes.left_out)


def show_left_out(left_out: list[Omission]) -> None:
    """A row for each, with its place in its file."""
    files, places, ids, reasons = zip(*left_out)
    table = {"Where": places, "Id": ids, "Reason": [reworded(reason) for reason in reasons], "File": files}
    st.dataframe(
        {heading: cells for heading, cells in table.items() if any(cells)},
        hide_index=True,
        height=min(240, 38 + 35 * len(left_out)),
    )
