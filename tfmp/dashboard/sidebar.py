"""The one set of controls that every page shares."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from tfmp.airspace.kinds import AIRSPACE_HELP, AIRSPACES, airspace_of
from tfmp.analysis.sentences.wording import count
from tfmp.dashboard.session.choices import showing
from tfmp.dashboard.session.saved_session import draft_key
from tfmp.dashboard.session.starting_points import STARTS
from tfmp.dashboard.session.state import Session
from tfmp.model import InputError, Separation, Settings
from tfmp.model.figures import units
from tfmp.model.objectives import OBJECTIVES, objective_name
from tfmp.model.rules import DASHBOARD_RULES, RULES
from tfmp.plots.style import POLICY_NAMES
from tfmp.scenarios.inputs import SOLVER

_ENDLESS = float("inf")
# What a slider's last place says, for an input that may have no value.
_ENDS = {"horizon": "All at once", "booking_window": "No limit"}
# These are in minutes here, and in steps in the settings.
_SPANS = [name for name, entry in SOLVER.items() if entry.unit == "steps"]
_HELP = {
    "method": "How the sky is shared out.\n"
    + "".join(f"\n- **{RULES[key].name}**: {RULES[key].help}" for key in DASHBOARD_RULES),
    "freeze": "From this long before its take-off, a drone's slot no longer changes. Operators can then rely "
    "on it, but the optimiser has less room.",
    "fairness": SOLVER["fairness"].help
    + "\n"
    + "".join(f"\n- **{entry.name}**: {entry.help}" for entry in OBJECTIVES.values()),
    "horizon": "Plan this many minutes of departures at a time, and keep each batch fixed afterwards.",
    "booking_window": "However early it is filed, a request counts from at most this long before take-off.",
}
_NO_FAIRNESS = "A queue weighs no fairness, so λ does not apply."
_NONE_AHEAD = "No flight here files ahead: set that under Operations, on the Scenario page."
_NO_DETOURS = "No flight here has another route to take."
_NO_TRAJECTORIES = "These flights have no trajectories, so they cannot fly on separated paths."
_MOST_RECENT = 6
_STARTS = {draft_key(start.draft): start for start in STARTS.values()}


def sidebar(work: Session) -> None:
    """Draw the controls. Each shows the session's value, and changes it when moved."""
    settings, control = work.settings, partial(_control, work)
    rule = settings.rule
    with st.sidebar, st.container(gap="xsmall"):
        _scenario(work)
        _airspace(work)
        # A workspace may bring another.
        rules = list(dict.fromkeys((*DASHBOARD_RULES, settings.method)))
        control(st.selectbox, "method", options=rules, format_func=lambda key: RULES[key].name)
        if rule.uses_booking_window:
            ahead = any(f.filed is not None and f.filed < f.departure for f in work.scenario.flights)
            _slider(work, "booking_window", "" if ahead else _NONE_AHEAD)
        if rule.replans:
            _slider(work, "freeze")
        # With the window's slider there is no room for this.
        if not rule.optimises and not rule.uses_booking_window:
            st.caption(_NO_FAIRNESS)
        # A measure stays open at a weight of 0, since the weight waits for it.
        unused = "" if rule.optimises else _NO_FAIRNESS
        control(st.selectbox, "fairness", unused, options=list(OBJECTIVES), format_func=objective_name)
        for name in ("weight", "alpha", "epsilon", "horizon"):
            _slider(work, name)
        if settings.horizon and rule.uses_horizon:
            with st.popover(f"{settings.popup_fraction:.0%} of flights file late", width="stretch"):
                _slider(work, "popup_fraction")
                control(
                    st.selectbox, "popups", options=SOLVER["popups"].choices, format_func=POLICY_NAMES.get
                )
        possible = settings.reroute or any(flight.alternatives for flight in work.scenario.flights)
        control(st.toggle, "reroute", "" if possible else _NO_DETOURS)


def summary(work: Session) -> str:
    """Return the sidebar in one line, for when it is hidden."""
    settings = work.settings.effective()
    parts = [work.title, settings.rule.name]
    if settings.penalised != "none" and settings.rule.optimises:
        parts.append(f"{objective_name(settings.fairness)}, {units.weight_text(work.scenario, settings)}")
    for name in _SPANS:
        if (steps := getattr(settings, name)) != Settings.model_fields[name].default:
            parts.append(f"{name.replace('_', ' ').capitalize()} {steps * work.scenario.step_minutes:g} min")
    if settings.reroute:
        parts.append("Rerouting")
    return " · ".join(parts)


def _scenario(work: Session) -> None:
    """Offer the presets, the stories, and the visitor's latest work."""
    titles = {key: start.title for key, start in _STARTS.items()}
    for key, title in [(work.key, work.title), *work.drafts.latest().items()]:
        if key not in titles and len(titles) < len(_STARTS) + _MOST_RECENT:
            titles[key] = title if title not in titles.values() else f"{title} ({key[:4]})"

    def changed() -> None:
        key = st.session_state["scenario"]
        try:
            work.edit(_STARTS[key].draft, source=True) if key in _STARTS else work.reopen(key)
        except InputError as error:
            work.notices.append(str(error))

    showing(
        work.key,
        st.selectbox,
        "Scenario",
        options=list(titles),
        format_func=lambda key: titles.get(key, ""),
        key="scenario",
        on_change=changed,
        help="Ready-made traffic, and your own latest work. The Scenario page edits it and loads your files.",
    )
    with st.container(horizontal=True, vertical_alignment="center", key="scenario_facts"):
        st.caption(count(len(work.scenario.flights), "flight"))
        if work.history:
            st.button("Undo", "sidebar_undo", "Back to the scenario before.", work.undo, type="tertiary")


def _airspace(work: Session) -> None:
    """Offer the two kinds of airspace. The choice is an edit of the scenario, so it can be undone."""
    separation = work.scenario.separation

    def changed() -> None:
        wanted = None
        if st.session_state["airspace"] == "paths":
            wanted = work.source.separation or Separation()
        try:
            work.edit(work.draft.with_separation(wanted))
        except InputError as error:
            work.notices.append(str(error))

    possible = all(option.trajectory for flight in work.scenario.flights for option in flight.options)
    more = "" if possible else _NO_TRAJECTORIES
    if separation:
        more = f"They stay {separation}: change that under Operations, on the Scenario page."
    showing(
        airspace_of(separation),
        st.selectbox,
        "Airspace",
        options=list(AIRSPACES),
        format_func=AIRSPACES.get,
        key="airspace",
        on_change=changed,
        help=f"{AIRSPACE_HELP} {more}",
        disabled=not possible,
    )


def _slider(work: Session, name: str, unused: str | None = None) -> None:
    def shown(value: float) -> str:
        if name in _SPANS:
            return _ENDS[name] if value == _ENDLESS else f"{value:g} min"
        if name == "weight":
            return units.weight_label(value)
        return f"{value:.0%}" if name == "popup_fraction" else f"{value:.4g}"

    # A link or a point of a front may bring a value between the usual ones.
    values = (*SOLVER[name].usual, *[_ENDLESS] * (name in _ENDS), _shown(work, name))
    options = sorted({shown(value): float(value) for value in values}.values())
    _control(work, st.select_slider, name, unused, options=options, format_func=shown)


def _control(
    work: Session, widget: Callable[..., Any], name: str, unused: str | None = None, **options: Any
) -> None:
    """Draw a setting's control. It is disabled if the setting has no effect, or if `unused` says why not."""

    def changed() -> None:
        work.settings = _with(work, name, st.session_state[name])

    entry = SOLVER[name]
    if unused is None:
        unused = (reason := entry.why_not(work.draft, work.settings)) and f"It {reason}."
    options |= {"help": f"{_HELP.get(name) or entry.help} {unused}", "disabled": bool(unused)}
    showing(_shown(work, name), widget, entry.label, key=name, on_change=changed, **options)


def _shown(work: Session, name: str) -> Any:
    value = getattr(work.settings, name)
    if name == "weight":
        return units.weight_in_minutes(work.scenario, work.settings)
    if name in _SPANS:
        return _ENDLESS if value is None else round(value * work.scenario.step_minutes, 6)
    return value


def _with(work: Session, name: str, value: Any) -> Settings:
    settings = work.settings
    if name in _SPANS:
        steps = value / work.scenario.step_minutes
        value = None if value == _ENDLESS else max(round(steps), int(name == "horizon"))
    if name == "method":
        return settings.with_rule(value)
    if name == "weight":
        return units.with_weight(work.scenario, settings, value)
    return units.keeping_weight(work.scenario, settings, **{name: value})
