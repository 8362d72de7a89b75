"""Errors, assumptions and omissions, worded for the page rather than the command line."""

from collections import defaultdict
from collections.abc import Sequence

import streamlit as st

from tfmp.dashboard.importing.controls import DISTRICTS, control_title, role_title
from tfmp.dashboard.widgets import plain
from tfmp.importers.contents import Content
from tfmp.importers.notes import Notes, Omission, some_of
from tfmp.importers.remedies import Remark, Remedy, remarks_of
from tfmp.model import InputError

_MOST_NAMED, _MOST_LETTERS, _NOTES_HEIGHT = 3, 1200, 300


def as_controls(remedies: Sequence[Remedy], command: bool) -> str:
    """Word some inputs as the page's controls."""
    if (first := remedies[0]).input == "skip_zone" and first.value:
        return "untick " + " and ".join(f"“{remedy.value}”" for remedy in remedies)
    if first.input == "districts":
        return (
            f"{'' if first.value else 'add their file, and '}set “{control_title('polygons')}” to {DISTRICTS}"
        )
    if first.input == "column" and first.role and command:
        roles = " and ".join(f"“{role_title(remedy.role)}”" for remedy in remedies)
        return f"pick {roles} for {repr(first.value) if first.value else 'a column'} under “Columns”"
    named = [
        f"“{control_title(name, role)}”" + (f"{' to' if command else ':'} {value}" if value else "")
        for name, value, role, _ in remedies
    ]
    return f"set {' and '.join(named)}" if command else ", ".join(named)


def show_error(error: InputError) -> None:
    """Show why the import cannot go on."""
    said = ". ".join(remark.worded(as_controls) for remark in remarks_of(error))
    st.error(f"**Not imported:** {plain(said)}", icon=":material/error:")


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
    said, urgent = (
        [remark.worded(as_controls) for remark in notes.remarks],
        len(notes.warnings & notes.assumed.keys()),
    )
    parts = [
        f"{title}\n\n" + "\n".join(f"- :small[{plain(text)}]" for text in texts)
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
    files, places, ids, *_ = zip(*left_out)
    reasons = [Remark(item.reason, item.remedies).worded(as_controls) for item in left_out]
    table = {"Where": places, "Id": ids, "Reason": reasons, "File": files}
    st.dataframe(
        {heading: cells for heading, cells in table.items() if any(cells)},
        hide_index=True,
        height=min(240, 38 + 35 * len(left_out)),
    )
