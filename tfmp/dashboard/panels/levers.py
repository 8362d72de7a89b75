"""The two inputs that move an answer most, one move from the Overview."""

import streamlit as st

from tfmp.dashboard.session.choices import showing
from tfmp.dashboard.session.state import Session
from tfmp.model import InputError
from tfmp.scenarios import inputs

_LEVERS = {"rate": "Flights an hour at a depot", "sector_capacity": "Drones to a sector"}


def levers(work: Session) -> None:
    """Draw a slider for demand and one for the room in a sector, where they apply."""
    with st.container(horizontal=True, wrap=False, key="controls_levers"):
        for name, label in _LEVERS.items():
            if (entry := inputs.find(name)).applies(work.draft, work.settings):
                _lever(work, entry, label)


def _lever(work: Session, entry: inputs.Input, label: str) -> None:
    key = f"lever_{entry.name}"

    def moved() -> None:
        try:
            work.edit(inputs.apply(work.draft, work.settings, {entry.name: st.session_state[key]}).draft)
        except InputError as error:
            work.notices.append(str(error))

    now = entry.kind(inputs.value_of(work.draft, work.settings, entry.name))
    # A scenario may bring a value between the usual ones, or past them. There is always room above it.
    above = (round(1.5 * now), round(2 * now)) if now >= entry.usual[-1] else ()
    by_label = {f"{value:.4g}": entry.kind(value) for value in (*entry.usual, now, *above)}
    more = {"options": sorted(by_label.values()), "format_func": "{:.4g}".format, "help": entry.help}
    showing(now, st.select_slider, label, key=key, on_change=moved, **more)
