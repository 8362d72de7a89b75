"""The one set of controls that every page shares."""

from typing import Any, get_args

import streamlit as st

from tfmp.dashboard.state import Session
from tfmp.model.objectives import objective_name
from tfmp.model.settings import Fairness, Policy, describe
from tfmp.plots.style import POLICY_NAMES

_LADDERS: dict[str, tuple[float, ...]] = {
    "alpha": (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10),
    "epsilon": (0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1),
    "weight": (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 5, 7.5, 10, 20),
    "horizon": (1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 120, float("inf")),
    "popup_fraction": (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1),
}
_CONTROLS = (*_LADDERS, "fairness", "popups", "reroute")


def sidebar(session: Session) -> None:
    """Draw the controls, and put their values in the session."""
    state = st.session_state
    if session.settings_changed:
        for name in _CONTROLS:
            value = getattr(session.settings, name)
            state[name] = float("inf") if value is None else value
        session.settings_changed = False

    def control(name: str) -> dict[str, Any]:
        return {"key": name, "help": describe(name), "persist_state": "session"}

    def slider(name: str, label: str, shown: Any = "{:g}".format, **more: Any) -> None:
        # A link or a point of a front may bring a value between the rungs.
        rungs = sorted({*map(float, _LADDERS[name]), float(state[name])})
        st.select_slider(label, rungs, format_func=shown, **control(name), **more)

    def horizon(steps: float) -> str:
        return "All at once" if steps == float("inf") else f"{steps * session.scenario.step_minutes:g} min"

    with st.sidebar:
        st.selectbox(
            "Fairness measure",
            get_args(Fairness),
            format_func=objective_name,
            **control("fairness"),
        )
        slider("weight", "Weight on fairness (λ)", disabled=state["fairness"] == "none")
        slider("alpha", "Cost of holding in the air (α)")
        slider("epsilon", "Extra cost of long delays (ε)")
        slider("horizon", "Planning horizon (H)", horizon)
        if state["horizon"] != float("inf"):
            slider("popup_fraction", "Flights that file late", "{:.0%}".format)
            st.selectbox(
                "Pop-up policy", get_args(Policy), format_func=POLICY_NAMES.__getitem__, **control("popups")
            )
        st.toggle("Allow rerouting", **control("reroute"))
    values = {name: state.get(name, getattr(session.settings, name)) for name in _CONTROLS}
    values["horizon"] = None if state["horizon"] == float("inf") else state["horizon"]
    session.settings = session.settings.replace(**values)
