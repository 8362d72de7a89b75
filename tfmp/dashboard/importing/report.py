"""Errors, assumptions and omissions, worded for the page rather than the command line."""

import re
from collections import defaultdict

import streamlit as st

from tfmp.dashboard.widgets import plain
from tfmp.importers.contents import Content
from tfmp.importers.notes import Notes, Omission, some_of
from tfmp.importers.options import ImportOptions
from tfmp.model import InputError

_TITLES = {name.replace("_", "-"): field.title for name, field in ImportOptions.model_fields.items()}
_EXAMPLES = re.compile(r", as in --column .*|=HEADER or its number")
_SKIPPING = re.compile(r"use --skip-zone (.*)")
_NAMED_ROLE = re.compile(r"""use --column (\w+)=("[^"]*"|'[^']*')""")
_FLAG = re.compile(rf"(?<![^ (])--({'|'.join(_TITLES)})(?![\w-])( \w+=\.\.\.)?( (?=[\w-]+\)))?")
_MOST_NAMED, _MOST_LETTERS, _NOTES_HEIGHT = 3, 1200, 300


def reworded(text: str) -> str:
    """Return a message with each flag replaced by the name of its control."""
    text = _SKIPPING.sub(lambda flags: "untick " + flags[1].replace(" --skip-zone", " and"), text)
    text = _NAMED_ROLE.sub(r"give that column the role “\1” under “Columns”", text)
    return _FLAG.sub(
        lambda flag: f"“{_TITLES[flag[1]]}”" + (": " if flag[3] else ""), _EXAMPLES.sub("", text)
    )


def show_error(error: InputError) -> None:
    """Show why the import cannot go on."""
    st.error(f"**Not imported:** {plain(reworded(str(error)))}", icon=":material/error:")


def show_files(contents: list[Content], glance: dict[str, str]) -> None:
    """Show the flights' key figures, and what each file was taken for."""
    if glance:
        st.markdown(" · ".join(f":gray[{title}] {plain(text)}" for title, text in glance.items()))
    kinds = defaultdict(list)
    for content in contents:
        kinds[content.kind].append(content.name)
    lines = (f"{some_of(names, _MOST_NAMED)}: {kind}" for kind, names in kinds.items())
    st.caption("  \n".join(map(plain, lines)))


def show_notes(notes: Notes) -> None:
    """Show all that was assumed, and all that was left out."""
    # The warnings come first among the assumptions.
    said, urgent = notes.assumptions, len(notes.warnings & notes.assumed.keys())
    parts = [
        f"{title}\n\n" + "\n".join(f"- :small[{plain(reworded(text))}]" for text in texts)
        for title, texts in ((":orange[**Check**]", said[:urgent]), ("**Assumed**", said[urgent:]))
        if texts
    ]
    if text := "\n\n".join(parts):
        with st.container(border=True, height=_NOTES_HEIGHT if len(text) > _MOST_LETTERS else "content"):
            st.markdown(text)
    if notes.left_out:
        st.markdown(f"**Left out: {len(notes.left_out):,}**")
        _show_left_out(notes.left_out)


def _show_left_out(left_out: list[Omission]) -> None:
    """Show a row for each omission, with its place in its file."""
    files, places, ids, reasons, _ = zip(*left_out)
    table = {"Where": places, "Id": ids, "Reason": [reworded(reason) for reason in reasons], "File": files}
    st.dataframe(
        {heading: cells for heading, cells in table.items() if any(cells)},
        hide_index=True,
        height=min(240, 38 + 35 * len(left_out)),
    )
