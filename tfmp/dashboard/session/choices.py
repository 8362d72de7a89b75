"""Pages' own controls: their values are in the link, and survive a page change and a reload."""

import json
import math
from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from tfmp.dashboard.session.state import session
from tfmp.io.workspace import Distance

T = TypeVar("T")

# The controls that a workspace holds in fields of their own, since the briefing reads them too.
TITLE_KEY = "briefing_title"
DISTANCE_KEYS: dict[Distance, str] = {
    "horizontal_metres": "within_sideways",
    "vertical_metres": "within_height",
}
MOST_METRES = {"horizontal_metres": 2000, "vertical_metres": 500}

# The widgets whose default is not called `value`.
_DEFAULTS = dict.fromkeys(("selectbox", "radio"), "index")
_DEFAULTS |= dict.fromkeys(("multiselect", "segmented_control", "pills"), "default")


def linked(
    widget: Callable[..., Any], label: str, *, key: str, default: T, private: bool = False, **options: Any
) -> T:
    """Draw a widget, such as `st.slider`, and return its value.

    Give `options`, `min_value` and `max_value` by name, since a link's value is checked against them.
    A `private` value, such as the name of a pinned run, is kept but stays out of the link.
    """
    state = st.session_state
    limits = {name: options[name] for name in ("options", "min_value", "max_value") if name in options}
    value = chosen(key, default, **limits)
    then = options.pop("on_change", None)

    def changed() -> None:
        choose(key, state[key], default, private)
        if then:
            then()

    return showing(value, widget, label, key=key, on_change=changed, **options)


def showing(value: Any, widget: Callable[..., Any], label: str, *, key: str, **options: Any) -> Any:
    """Draw a widget that shows a value of ours, whatever the browser remembers.

    The browser sends back what it shows, so a value that never reached it would be undone. The value is thus
    the widget's default, for one that appears late, and is set again until a run has been sent whole.
    """
    state, unsent = st.session_state, session().unsent
    # On a change of page Streamlit forgets the widgets' values, but the browser's sidebar keeps them.
    shown = state.setdefault("last_shown", {})
    if key in unsent or state.get(key, shown.get(key, value)) != value:
        state[key] = value
        unsent.add(key)
    shown[key] = value
    if (name := _DEFAULTS.get(widget.__name__, "value")) == "index":
        listed = list(options["options"])
        value = listed.index(value) if value in listed else None
    return widget(label, key=key, **options | {name: value})


def choose(key: str, value: Any, default: Any = None, private: bool = False) -> None:
    """Set a choice from a callback, such as a click on a chart. At its default it leaves the link."""
    work = session()
    choices = work.private_choices if private else work.choices
    if value == default:
        choices.pop(key, None)
    elif isinstance(value, list | tuple):
        choices[key] = json.dumps([str(item) for item in value], separators=(",", ":"))
    else:
        choices[key] = str(value)


def chosen(
    key: str, default: T, options: Any = None, min_value: float | None = None, max_value: float | None = None
) -> T:
    """Return a choice's value, of the default's type. One that is not allowed here gives the default."""
    work = session()
    text = work.private_choices.get(key, work.choices.get(key))

    def read(text: str, like: Any) -> Any:
        if options is not None:
            return {str(option): option for option in options}[text]
        if isinstance(like, bool):
            return {"True": True, "False": False}[text]
        like = min_value if like is None else like
        if not isinstance(like, int | float):
            return text
        number = type(like)(text)
        low, high = -(2**53) if min_value is None else min_value, 2**53 if max_value is None else max_value
        if not (math.isfinite(number) and low <= number <= high):
            raise ValueError(text)
        return number

    try:
        if text is None:
            return default
        if not isinstance(default, list | tuple):
            return read(text, default)
        items = [read(str(item), next(iter(default), None)) for item in json.loads(text)]
        if isinstance(default, tuple):
            return tuple(items) if len(items) == len(default) else default  # type: ignore[return-value]
        return list(dict.fromkeys(items))  # type: ignore[return-value]
    except (KeyError, ValueError, TypeError, OverflowError, RecursionError):
        return default
