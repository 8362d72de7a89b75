"""The timeline on which a student drags drones. `assets/board.js` draws it, with its clashes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from tfmp.analysis.waits import waits_of
from tfmp.dashboard.learn.case import Case
from tfmp.dashboard.session.choices import choose
from tfmp.model import Schedule
from tfmp.model.figures.expected import Queues
from tfmp.plots.program import sectors_of
from tfmp.plots.style import drone_colours

_KEY = "board"


def board(case: Case, schedule: Schedule, editable: bool) -> None:
    """Show a schedule of a puzzle. If it is `editable`, a move becomes the visitor's answer."""
    scenario = case.scenario
    colours = drone_colours(scenario.by_id)
    notes = {f.id: f"files at {f.filed}" for f in scenario.flights if f.filed is not None}
    if case.settings.fairness == "time-order":
        notes = {name: f"expects {wait:g} min" for name, wait in Queues(scenario).expected.items()}
    elif case.settings.fairness == "operators":
        notes = {flight.id: flight.operator for flight in scenario.flights}

    def moved() -> None:
        move = st.session_state[_KEY].get("move") or {}
        if move.get("puzzle") == scenario.fingerprint:
            for flight, waits in zip(scenario.flights, move["waits"]):
                for key, wait in zip(case.wait_keys(flight), waits):
                    choose(key, wait, 0)

    drones = [
        {
            "name": flight.id,
            "note": notes.get(flight.id, ""),
            "colour": colours[flight.id],
            "departure": flight.departure,
            "route": flight.route,
            "battery": flight.max_airborne,
        }
        for flight in scenario.flights
    ]
    data = {
        "puzzle": scenario.fingerprint,
        "drones": drones,
        "sectors": sectors_of(scenario),
        "room": scenario.capacity.sector,
        "maxDelay": scenario.max_delay,
        "waits": [waits_of(flight, schedule[flight.id]) for flight in scenario.flights],
        "editable": editable,
        # The browser keeps its own waits until it hears that its last move has arrived.
        "lastMove": (st.session_state.get(_KEY, {}).get("move") or {}).get("id"),
    }
    _component()(key=_KEY, data=data, on_move_change=moved)


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    script, sheet = (
        (Path(__file__).parents[1] / "assets" / name).read_text(encoding="utf-8")
        for name in ("board.js", "board.css")
    )
    return st.components.v2.component("board", js=script, css=sheet, isolate_styles=False)
