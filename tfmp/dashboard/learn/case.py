"""The puzzle on show, with the visitor's changes and answer. All of them are in the link."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import streamlit as st
from cachetools import FIFOCache

from tfmp.analysis.waits import plan_of
from tfmp.dashboard.session.choices import choose, chosen, linked
from tfmp.dashboard.session.link import START_SETTINGS
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import download, plain
from tfmp.execution.service import service
from tfmp.io.documents import scenario_text
from tfmp.model import Flight, InputError, Plan, Scenario, Settings
from tfmp.model.objectives import OBJECTIVES, objective_name
from tfmp.model.settings import MOST_WEIGHT
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.inputs import SOLVER
from tfmp.scenarios.puzzle_text import EXAMPLE, MOST_DRONES, flights_as_text, read_flights
from tfmp.scenarios.puzzles import PUZZLES, Puzzle

T = TypeVar("T")

OWN_SCENARIO = "scenario"
# Version 1.0 had this one puzzle, under this section. Its links name a ground delay as in `wait_Slow`.
_OLD_PUZZLE, _OLD_SECTION = "five-drones", "Try it by hand"
_MOST_ANSWERS, _PATIENCE_SECONDS = 40, 60


class _Slider(NamedTuple):
    label: str
    least: float
    usual_most: float
    # A link may bring a value past the slider's usual end.
    most: float
    step: float


_SLIDERS = {
    "weight": _Slider("Weight on fairness (λ)", 0.0, 3.0, MOST_WEIGHT, 0.05),
    "alpha": _Slider("Cost of holding in the air (α)", 1.0, 6.0, 1000.0, 0.25),
    "epsilon": _Slider("Extra cost of long delays (ε)", 0.0, 1.0, 2.0, 0.05),
}
_SETTINGS = ("fairness", *_SLIDERS)


class Case(NamedTuple):
    """A puzzle as the visitor has it. `key` is its name in `PUZZLES`, and opens the names of its choices."""

    key: str
    scenario: Scenario
    settings: Settings

    @property
    def puzzle(self) -> Puzzle:
        """Return the puzzle as it was set."""
        return PUZZLES[self.key]

    @property
    def changed(self) -> bool:
        """Return whether the visitor has changed its flights or its settings."""
        return (self.scenario, self.settings) != (self.puzzle.scenario, self.puzzle.settings)

    def wait_keys(self, flight: Flight) -> list[str]:
        """Return the names of the choices that hold a flight's waits: on the ground, then in each sector."""
        prefix = "" if self.key == _OLD_PUZZLE else f"{self.key}."
        holds = (f"{prefix}hold{k}_{flight.id}" for k in range(len(flight.route)))
        return [f"{prefix}wait_{flight.id}", *holds]

    def waits(self, flight: Flight) -> list[int]:
        """Return the visitor's waits for a flight."""
        return [chosen(key, 0, None, 0, self.scenario.max_delay) for key in self.wait_keys(flight)]

    @property
    def answer(self) -> dict[str, Plan]:
        """Return the visitor's schedule, which may break rules."""
        return {flight.id: plan_of(flight, self.waits(flight)) for flight in self.scenario.flights}

    def clear_answer(self) -> None:
        """Put every drone back on time."""
        for flight in self.scenario.flights:
            for key in self.wait_keys(flight):
                choose(key, 0, 0)


def follow_old_link() -> None:
    """Turn a link of version 1.0 into one to the five drones, with the link's settings.

    A link that sets the objective and names neither a section nor a puzzle showed their best schedule. To be
    told from those, today's links name even the first puzzle.
    """
    work, section = session(), chosen("learn_section", "")
    settings = {name: getattr(work.settings, name) for name in _SETTINGS}
    unnamed = not (section or chosen("puzzle", "")) and START_SETTINGS.replace(**settings) != START_SETTINGS
    followed_a_link = st.session_state.get("first_page") == "learn"
    st.session_state["first_page"] = None
    if section == _OLD_SECTION or (unnamed and followed_a_link):
        choose("learn_section", None)
        choose("puzzle", _OLD_PUZZLE)
        for name, value in settings.items():
            choose(f"{_OLD_PUZZLE}.{name}", value, getattr(PUZZLES[_OLD_PUZZLE].settings, name))
        st.session_state[f"reveal {_OLD_PUZZLE}"] = unnamed
        st.rerun()
    if unnamed:
        choose("puzzle", next(iter(PUZZLES)))
        st.rerun()


def pick(with_own_scenario: bool = False) -> str:
    """Draw the row of puzzles, and return the key of the chosen one, or `OWN_SCENARIO`."""
    titles = {key: f"{k} · {puzzle.title}" for k, (key, puzzle) in enumerate(PUZZLES.items(), 1)}
    if with_own_scenario:
        titles[OWN_SCENARIO] = "Your scenario"
    return linked(
        st.pills,
        "Puzzle",
        key="puzzle",
        default=next(iter(PUZZLES)),
        options=list(titles),
        format_func=titles.get,
        required=True,
        wrap=True,
        label_visibility="collapsed",
    )


def case_with_sidebar(key: str) -> Case:
    """Draw a puzzle's own controls in the sidebar, and return it as they leave it."""
    with st.sidebar, st.container(gap="xsmall"):
        st.markdown("**This puzzle**")
        scenario = _scenario(key)
        _editor(key, scenario)
        case = Case(key, scenario, _settings(key))
        download(
            "Download the puzzle",
            lambda: scenario_text(case.scenario),
            f"{key}.json",
            help="Its flights and capacities, as a scenario file.",
            width="stretch",
        )
        opening = st.button(
            "Open as the scenario",
            icon=":material/open_in_new:",
            help="Work on these flights, with these settings, on the other pages. Undo brings yours back.",
            width="stretch",
        )
        if case.changed:
            st.button("Restore the puzzle", icon=":material/undo:", on_click=_restore, args=[case])
    if opening:
        session().edit(Draft(loaded=case.scenario), source=True, settings=case.settings)
        st.switch_page("pages/schedule.py")
    return case


def in_worker(function: Callable[..., T], scenario: Scenario, *arguments: Any) -> T:
    """Return what a worker makes of a small scenario. This tab remembers the latest answers."""
    answers = st.session_state.setdefault("learn_answers", FIFOCache(_MOST_ANSWERS))
    key = function.__name__, scenario.fingerprint, arguments
    if key not in answers:
        with st.spinner("Solving…"):
            answers[key] = service().call(function, scenario, *arguments, seconds=_PATIENCE_SECONDS)
    return answers[key]


def _settings(key: str) -> Settings:
    usual = PUZZLES[key].settings
    changes: dict[str, Any] = {}
    changes["fairness"] = linked(
        st.selectbox,
        "Fairness measure",
        key=f"{key}.fairness",
        default=usual.fairness,
        options=list(OBJECTIVES),
        format_func=objective_name,
        help=SOLVER["fairness"].help,
    )
    for name, slider in _SLIDERS.items():
        choice, default = f"{key}.{name}", float(getattr(usual, name))
        unused = name == "weight" and changes["fairness"] == "none"
        changes[name] = linked(
            st.slider,
            slider.label,
            key=choice,
            default=default,
            min_value=slider.least,
            max_value=max(slider.usual_most, chosen(choice, default, None, slider.least, slider.most)),
            step=slider.step,
            format="%g",
            disabled=unused,
            help=SOLVER[name].help + (" Choose a fairness measure first." if unused else ""),
        )
    return usual.replace(**changes)


def _scenario(key: str) -> Scenario:
    scenario = PUZZLES[key].scenario
    room = chosen(f"{key}.room", scenario.capacity.sector, None, 1, MOST_DRONES)
    text = chosen(f"{key}.flights", "")
    try:
        flights = read_flights(text) if text else scenario.flights
    except InputError as error:
        st.warning(plain(f"The link's drones could not be read, so these are the usual ones. {error}"))
        flights = scenario.flights
    if (flights, room) == (scenario.flights, scenario.capacity.sector):
        return scenario
    capacity = scenario.capacity.replace(sector=room)
    return scenario.replace(name=f"{scenario.name}, edited", flights=flights, capacity=capacity)


def _editor(key: str, scenario: Scenario) -> None:
    """Offer the flights as text. Text with a fault stays in the box, and the puzzle stays as it was."""
    state, usual = st.session_state, PUZZLES[key].scenario
    # Keyed by what it shows, so that the box starts afresh whenever the puzzle does.
    box = f"drones {scenario.fingerprint}"

    def apply() -> None:
        try:
            edited = usual.replace(flights=read_flights(state[box]))
        except InputError as error:
            state["puzzle_fault"] = str(error)
            return
        choose(f"{key}.flights", flights_as_text(edited), flights_as_text(usual))

    with st.popover("Edit the puzzle", icon=":material/edit:", width="stretch"):
        with st.form("puzzle_editor", border=False, width=460):
            st.text_area(
                "A line to each drone",
                flights_as_text(scenario),
                key=box,
                height=200,
                help=f"In “{EXAMPLE}”, South's drone Owl asks at minute 2 to leave at minute 3, and needs "
                "2 min for the Bridge and 1 for the Park. The operator and the filing may be left out.",
            )
            if fault := state.pop("puzzle_fault", None):
                st.error(plain(fault))
            st.form_submit_button("Use these drones", on_click=apply)
        linked(
            st.number_input,
            "Drones to a sector",
            key=f"{key}.room",
            default=usual.capacity.sector,
            min_value=1,
            max_value=MOST_DRONES,
            help="How many drones a sector holds at a time.",
        )


def _restore(case: Case) -> None:
    for name in ("flights", "room", *_SETTINGS):
        choose(f"{case.key}.{name}", None)
