"""The playback: the choice of two runs, and the player."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from tfmp.dashboard.page_words import page_words
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.runs.todays_rule import TODAYS_RULE, todays_result
from tfmp.dashboard.session.choices import choose, linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.talk.keeping import KEEP_SCRIPT, keep
from tfmp.io.film import Film
from tfmp.model.rules import RULES
from tfmp.plots.playback import UNMANAGED, Played
from tfmp.plots.scripts import PLAYER, assets

_NONE, _NOW, _TODAY = "unmanaged", "now", "today"
_LABELS = {_NONE: UNMANAGED, _NOW: "The run on screen", _TODAY: "Today's rule: first filed"}
_SIDES = {"play_left": ("Left", _NONE), "play_right": ("Right", _NOW)}


def chosen_runs(work: Session, now: Solved) -> list[Played] | None:
    """Draw the two boxes and return their runs, or None while one of them is being solved."""
    pinned = {f"{name} (pinned)": run for name, run in work.pinned.items() if run.scenario.geometry}

    def keep(key: str, usual: str) -> None:
        """The name of a pinned run stays out of the link."""
        value = st.session_state[key]
        choose(key, usual if value in pinned else value, usual)
        choose(key, value if value in pinned else None, private=True)

    def played(choice: str) -> Played | None:
        if choice in pinned:
            return Played(pinned[choice].name, pinned[choice].scenario, pinned[choice].result)
        if choice == _TODAY:
            result = todays_result(work, now)
            return Played(RULES[TODAYS_RULE].name, now.scenario, result) if result else None
        if choice == _NOW:
            return Played(now.result.settings.rule_name, now.scenario, now.result)
        return Played(UNMANAGED, now.scenario)

    with st.container(horizontal=True, gap="xsmall", wrap=False, key="controls_sides"):
        choices = [
            linked(
                st.selectbox,
                label,
                key=key,
                default=usual,
                options=[*_LABELS, *pinned],
                format_func=lambda choice: _LABELS.get(choice, choice),
                on_change=partial(keep, key, usual),
                help="The run to play on this side. Runs that you pin on “What if?” are listed too.",
            )
            for key, (label, usual) in _SIDES.items()
        ]
    runs = [run for run in map(played, choices) if run]
    if len(runs) < len(choices):
        return None
    if choices[0] != choices[1] and runs[0].name == runs[1].name:  # A pin may be named after a rule.
        return [run._replace(name=choice) if choice in pinned else run for run, choice in zip(runs, choices)]
    return runs


def player(film: Film, conditions: str) -> None:
    """Play a film. Its video and its slide carry the line of conditions."""
    page = page_words()

    def kept() -> None:
        if view := st.session_state["film"].get("keep"):
            keep(page, page.claim, conditions, film=film | {"opening": view["time"]})

    data = {"film": json.dumps(film, separators=(",", ":")), "conditions": conditions}
    _component()(key="film", data=data, on_keep_change=kept)


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    script, style = (
        (Path(__file__).parents[1] / "assets" / name).read_text(encoding="utf-8")
        for name in ("film.js", "film.css")
    )
    return st.components.v2.component(
        "film",
        js=assets(*PLAYER) + KEEP_SCRIPT + script,
        css=assets("player.css") + style,
        isolate_styles=False,
    )
