"""The row of controls that makes options: pin the run on screen, or change one input."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from tfmp.analysis.sentences.wording import listed
from tfmp.dashboard.panels import pins
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import choose, linked
from tfmp.dashboard.session.state import Session
from tfmp.dashboard.what_if.comparison import (
    BASE_KEY,
    FOCUS_KEY,
    OPTIONS_KEY,
    Comparison,
    add_options,
    draws_control,
    remembered,
    typed_options,
)
from tfmp.dashboard.widgets import plain
from tfmp.model import InputError
from tfmp.scenarios import inputs
from tfmp.studies.what_if.differences import value_text
from tfmp.studies.what_if.suggestions import suggested_options
from tfmp.studies.what_if.variants import LONGEST_NAME, Variant, option_name

# These change what is studied or how hard, and are no what-if. Past this many depots, theirs are not listed.
_NOT_OFFERED, _MOST_DEPOTS = ("seed", "time_limit", "effort", "area"), 12
_DEPOT_POSITION = ("operator", "latitude", "longitude")
# The inputs that move an answer most come first.
_FIRST = ("rate", "sector_capacity", "method", "pads")


def offered_inputs(base: Variant) -> dict[str, inputs.Input]:
    """Return the inputs that can change this run, by name."""
    names = [*_FIRST, *(name for name in inputs.INPUTS if name not in _NOT_OFFERED)]
    depots = base.draft.recipe.warehouses if base.draft.recipe else ()
    columns = [column for column in inputs.DEPOT_TERMS if column not in _DEPOT_POSITION]
    names += [f"{depot.name}.{column}" for depot in depots[:_MOST_DEPOTS] for column in columns]
    entries = (inputs.find(name, base.draft) for name in dict.fromkeys(names))
    # Neither of these has an effect without the other, so they are offered as a pair.
    pair = ("fairness", "weight") if base.settings.rule.optimises else ()
    return {e.name: e for e in entries if not e.from_file and (e.name in pair or e.applies(*base.setup))}


def option_controls(work: Session, now: Solved, compared: Comparison) -> int:
    """Draw the row, and return the number of draws. It never changes, so nothing moves under the pointer."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="controls_pin"):
        pins.pin_form(work, now, lambda: choose(FOCUS_KEY, None, private=True))
        with st.popover("Change an input", icon=":material/add:"):
            _input_form(work, compared)
            if not typed_options() and (suggested := suggestions(compared)):
                more: dict[str, Any] = {"type": "tertiary", "help": plain(listed(suggested))}
                st.button("Add ready-made options", on_click=add, args=(work, compared, suggested), **more)
        with st.popover("Manage", disabled=not (work.pinned.names() or typed_options())):
            pins.pin_list(work)
            _typed_list()
        linked(
            st.selectbox,
            "Base",
            key=BASE_KEY,
            default=compared.candidates[0],
            private=True,
            options=compared.candidates,
            help="The run that every option is compared with.",
            width=190,
        )
        return draws_control(compared.base)


def suggestions(compared: Comparison) -> dict[str, dict[str, Any]]:
    """Return the ready-made options for the base."""
    return remembered("suggested", compared.base.fingerprint, lambda: suggested_options(compared.base))


def add(work: Session, compared: Comparison, options: dict[str, dict[str, Any]]) -> None:
    """Add options from a button, or tell the visitor why not."""
    try:
        add_options(compared.base, options, [*compared.runs, *(each.name for each in compared.options)])
    except InputError as error:
        work.notices.append(str(error))


def _input_form(work: Session, compared: Comparison) -> None:
    """Make an option of one or more inputs, with no need to solve it first."""
    base = compared.base
    entries = remembered("offered", base.fingerprint, lambda: offered_inputs(base))
    names: Sequence[str] = st.multiselect(
        "Inputs to change",
        list(entries),
        format_func=lambda name: entries[name].label,
        key="option_inputs",
        help="The option is the base with these changed. Type to search.",
        width=340,
    )
    try:
        typed = {name: _value_control(entries[name], base) for name in names}
        changes = {name: entries[name].parse(value) for name, value in typed.items()}
        changed = base.changed("", changes, files=False)
    except InputError as error:
        st.error(plain(error), width=340)
        return
    said = (f"{entries[n].label} {value_text(entries[n], v, base.step_minutes)}" for n, v in changes.items())
    usual = ", ".join(said)[: LONGEST_NAME - 5]
    name = st.text_input("Name for this option", placeholder=usual, max_chars=60, key="option_name")

    def keep() -> None:
        add(work, compared, {st.session_state["option_name"].strip() or name or usual: changes})
        st.session_state["option_name"], st.session_state["option_inputs"] = "", []

    st.button(
        "Add the option", type="primary", on_click=keep, disabled=changed.fingerprint == base.fingerprint
    )


def _value_control(entry: inputs.Input, base: Variant) -> Any:
    now, key = entry.get(base.setup), f"option_value {entry.name}"
    if values := list(entry.choices or ((False, True) if entry.kind is bool else ())):
        return st.selectbox(
            plain(entry.label),
            values,
            values.index(now),
            lambda value: value_text(entry, value, base.step_minutes),
            key,
            help=entry.help,
        )
    return st.text_input(plain(entry.title), entry.text(now) if now != () else "", key=key, help=entry.help)


def _typed_list() -> None:
    texts = typed_options()
    for number, text in enumerate(texts):
        with st.container(horizontal=True, vertical_alignment="center", width=320):
            st.markdown(plain(option_name(text) or text), width="stretch")
            others = texts[:number] + texts[number + 1 :]
            st.button("Remove", f"remove option {number}", on_click=choose, args=(OPTIONS_KEY, others, []))
