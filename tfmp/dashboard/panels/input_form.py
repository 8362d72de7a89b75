"""A form whose controls come from the table of inputs."""

import math
from collections.abc import Mapping
from typing import Any

import streamlit as st

from tfmp.dashboard.panels.flight_edits import attempt
from tfmp.dashboard.session import link
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.widgets import plain
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft


def changed(work: Session, changes: Mapping[str, Any]) -> Draft:
    """Return the session's draft with some inputs changed, even if one of them has no effect yet."""
    draft = inputs.apply(work.draft, work.settings, changes, note=lambda _: None).draft
    if draft.recipe:
        link.check_size(draft.recipe)
    return draft


class InputForm:
    """Draws inputs inside an `st.form`, and applies those that were changed as one edit."""

    def __init__(self, work: Session) -> None:
        self.changes: dict[str, Any] = {}
        self._work, self._setup = work, inputs.Setup(work.draft, work.settings)
        # People give minutes for what is counted in steps, whose length this same form may change.
        self._minutes: dict[str, float] = {}

    def add(self, name: str, label: str = "", unused: str | None = None, placeholder: str = "–") -> None:
        """Draw an input's control. It is disabled if the input has no effect, or if `unused` says why not."""
        entry = inputs.find(name, self._work.draft)
        value = entry.get(self._setup)
        if unused is None:
            unused = (reason := entry.idle(self._setup)) and f"It {reason}."
        look: dict[str, Any] = {"help": f"{entry.help} {plain(unused)}", "disabled": bool(unused)}
        label = label or entry.title
        if entry.choices:
            typed = st.selectbox(label, entry.choices, entry.choices.index(value), **look)
        elif not entry.is_number:
            shown = "" if value is None else entry.text(value)
            text = st.text_input(label, shown, placeholder=placeholder, **look)
            typed = value if text == shown else text
        else:
            typed = self._number(entry, label, value, look | {"placeholder": placeholder})
        if typed != value:
            self.changes[name] = typed

    def submit(self, label: str = "Apply") -> None:
        """Draw the form's button, and make the edit when it is pressed."""
        if st.form_submit_button(label, type="primary"):
            attempt(self._work, self.draft)

    def draft(self) -> Draft:
        """Return the draft with what was typed."""
        seconds = self.changes.get("step", self._work.draft.step_seconds)
        # The tolerance makes 0.167 min one step of 10 s.
        steps = {name: math.ceil(minutes * 60 / seconds - 0.02) for name, minutes in self._minutes.items()}
        return changed(self._work, self.changes | steps)

    def _number(self, entry: inputs.Input, label: str, value: Any, look: dict[str, Any]) -> Any:
        """Draw a number. Its range is checked when it is applied, so that the message can give it."""
        if entry.unit == "steps":
            minutes, label = value * self._work.draft.step_seconds / 60, f"{entry.label} (min)"
            self._minutes[entry.name] = st.number_input(label, 0.0, None, minutes, 0.5, "%.3g", **look)
            return value
        if (entry.low, entry.high) == (0, 1):
            shown = None if value is None else 100.0 * value
            percent = st.number_input(f"{label} (%)", 0.0, 100.0, shown, 5.0, "%g", **look)
            return value if percent == shown else percent and percent / 100
        if entry.optional:  # A number input that starts with a value cannot be emptied again.
            shown_text = "" if value is None else entry.text(value)
            text = st.text_input(label, shown_text, **look)
            return value if text == shown_text else text
        if entry.kind is int and isinstance(value, int):
            return st.number_input(label, value=value, step=1, **look)
        return st.number_input(
            label, value=None if value is None else float(value), step=1.0, format="%g", **look
        )
