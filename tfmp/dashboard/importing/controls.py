"""The corrections that a user can make: for each file, and for the import as a whole."""

from collections.abc import Collection, Sequence
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from tfmp.airspace.hubs import MOST_PADS
from tfmp.airspace.planner import BATTERY_MINUTES, CRUISE_SPEED
from tfmp.dashboard.widgets import plain
from tfmp.importers.assembly.scenario import USUAL_CAPACITY, USUAL_MAX_DELAY
from tfmp.importers.flights.cruise import USUAL_HEIGHT
from tfmp.importers.options import ROLES, UNITS, ImportOptions, Role
from tfmp.importers.sources.file import Source
from tfmp.importers.sources.tabular.tables import TextTable
from tfmp.importers.values.cells import clean
from tfmp.importers.values.columns import form_of

_FIELDS = ImportOptions.model_fields
_DETECT = "Detect"
# Polygons that are these go to the reader of districts, and not to that of zones.
DISTRICTS = "districts"
_COORDINATES = ["lat-lon", "lon-lat", "degrees", "radians", "e7", "e6", "ddmm"]
_ENCODINGS = ["UTF-8", *(f"Windows-{page}" for page in range(1250, 1258)), "Shift_JIS", "GB18030"]
_CAPACITIES = {"sector": "Sector capacity", "departure": "Departure capacity", "arrival": "Arrival capacity"}
_TIME_ZONES = sorted(available_timezones())
_PER_ROW, _PREVIEW_ROWS, _MOST_COLUMNS, _MOST_DEPARTURES = 4, 3, 60, 12
# A correction is still there when the user comes back from another page.
_KEPT: dict[str, Any] = {"persist_state": "session"}


def control_title(option: str, role: str = "") -> str:
    """Return the label of the control for an option, or for one of its keys."""
    return f"Units of {role}" if option == "unit" and role else str(_FIELDS[option].title)


def role_title(role: str) -> str:
    """Return a column's role as its control shows it."""
    return role.replace("_", " ").capitalize() or "Not used"


def chosen_encoding(key: str) -> str | None:
    """Return the chosen code page. It is needed to open the file before its control is drawn."""
    return st.session_state.get(f"{key}_encoding")


def sheet_control(source: Source, key: str) -> str | None:
    """Draw the choice of sheet, where there are several, and return it."""
    if len(source.tables) < 2:
        return None
    return _choice(st, "sheet", [table.sheet for table in source.tables], key)


def column_key(key: str, table: TextTable, column: int) -> str:
    """Return the key of the control that holds a column's role."""
    return f"{key}_{table.sheet}_column_{column}"


def column_controls(table: TextTable, detected: dict[Role, int], key: str) -> dict[Role, str]:
    """Draw the first rows and a role for each column. Return only what the user has changed."""
    shown = sorted({*range(min(len(table.header), _MOST_COLUMNS)), *detected.values()})
    if not shown:
        return {}
    st.dataframe(
        {f"{k + 1}. {table.header[k]}".strip(): table.cells(k, _PREVIEW_ROWS) for k in shown}, hide_index=True
    )
    st.markdown("**Columns**")
    usual = {column: role for role, column in detected.items()}
    dropped: dict[Role, str] = {}
    chosen: dict[Role, str] = {}
    for slot, column in zip(_slots(len(shown)), shown):
        choices = ["", *ROLES]
        # An answer to a question sets the control too, so its first value is set in the same way.
        st.session_state.setdefault(column_key(key, table, column), usual.get(column, ""))
        role: Any = slot.selectbox(
            plain(table.header[column][:40]) or f"Column {column + 1}",
            choices,
            format_func=role_title,
            help="What this column holds.",
            key=column_key(key, table, column),
            **_KEPT,
        )
        if role != usual.get(column, ""):
            dropped |= {usual[column]: ""} if column in usual else {}
            chosen |= {role: str(column + 1)} if role else {}
    return dropped | chosen


def reading_controls(sources: Sequence[Source], roles: Collection[Role], key: str) -> dict[str, Any]:
    """Draw the controls for how values are read and for missing ones, and return their options."""
    tables, areas = any(s.tables for s in sources), any(s.areas or s.outlines for s in sources)
    flown = tables or any(source.mission for source in sources)
    slots, fields = iter(_slots(20)), dict[str, Any](unit={})
    if form_of(roles) in ("flights", "track points") and not any(role.startswith("origin") for role in roles):
        typed = next(slots).text_input(
            control_title("depot"),
            placeholder="None",
            help=_FIELDS["depot"].description,
            key=f"{key}_depot",
            **_KEPT,
        )
        fields["depot"] = clean(typed)[:200] or None
    trips = form_of(roles) == "flights" or fields.get("depot")
    if "count" in roles or (trips and not {"departure", "time", "filed", "date"} & set(roles)):
        fields["spread"] = _number(next(slots), "spread", "min", key, _DETECT)
    corners = form_of(roles) == "track points" and "time" not in roles
    if corners or any(source.outlines for source in sources):
        fields["closed_lines"] = _choice(next(slots), "closed_lines", ["flights", "zones"], key)
    if areas or corners:
        fields["polygons"] = _choice(next(slots), "polygons", ["zones", "fences", DISTRICTS], key)
    if tables or areas:
        # A code copied from a message on the page brings invisible characters with it.
        system = _choice(next(slots), "coordinates", _COORDINATES, key, accept_new_options=True)
        fields["coordinates"] = clean(system or "") or None
        fields["dates"] = _choice(next(slots), "dates", ["day-first", "month-first"], key)
        for quantity in (quantity for quantity in UNITS if tables or quantity != "speed"):
            label = control_title("unit", quantity)
            if unit := _choice(next(slots), "unit", list(UNITS[quantity]), f"{key}_{quantity}", label):
                fields["unit"][quantity] = unit
    if flown:
        fields["reference"] = _choice(next(slots), "reference", ["ground", "sea"], key)
        fields["speed"] = _number(next(slots), "speed", "m/s", key, CRUISE_SPEED)
    if tables:
        fields["height"] = _number(next(slots), "height", "m", key, USUAL_HEIGHT)
    fields["ground"] = _number(next(slots), "ground", "m", key, "Unknown")
    encoding_control(next(slots), key)
    return fields


def encoding_control(slot: Any, key: str) -> None:
    """Draw the choice of code page, whose value `chosen_encoding` reads."""
    _choice(slot, "encoding", _ENCODINGS, key)


def clock_controls() -> dict[str, Any]:
    """Draw the start time and the time zone, and return their options."""
    left, right = st.columns(2)
    return {
        "start": _text(left, "start", "2025-06-02 08:00"),
        "timezone": _choice(right, "timezone", _TIME_ZONES, "import"),
    }


def period_controls() -> dict[str, Any]:
    """Draw the choice of which flights of a long table to keep, and return its options."""
    since, until, sample, fold = _slots(4)
    field = _FIELDS["fold"]
    return {
        "since": _text(since, "since", "A date, or 08:00"),
        "until": _text(until, "until", "A date, or 09:00"),
        "sample": _number(sample, "sample", "flights", "import", "All", step=50),
        "fold": fold.checkbox(field.title, help=field.description, key="import_fold", **_KEPT),
    }


def repeat_controls() -> dict[str, Any]:
    """Draw the controls that repeat a few flights as traffic, and return their options."""
    every, span = st.columns(2)
    fields = {
        "repeat": _number(every, "repeat", "min", "import", "Fly once"),
        "repeat_for": _number(span, "repeat_for", "min", "import", _FIELDS["repeat_for"].default),
    }
    return _given(fields)


def departure_controls(untimed: Sequence[str]) -> dict[str, str]:
    """Draw a departure time for each untimed flight, and return those that are filled in."""
    names = list(dict.fromkeys(untimed))[:_MOST_DEPARTURES]
    typed = {
        name: _text(slot, "depart", "At the start", f"{plain(name[:40])} departs", name)
        for slot, name in zip(_slots(len(names), 3), names)
    }
    return _given(typed)


def airspace_controls() -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """Draw the airspace controls. Return the options for the grid, the routes and the rules."""
    slots = iter(_slots(10))
    grid = {
        name: _number(next(slots), name, "m", "import", _DETECT) for name in ("cell_size", "layer_height")
    }
    grid["step"] = _number(next(slots), "step", "s", "import", _FIELDS["step"].default)
    battery = _number(next(slots), "battery", "min", "import", BATTERY_MINUTES)
    capacity = {
        kind: next(slots).number_input(
            label,
            min_value=0,
            max_value=10**6,
            value=None,
            placeholder=str(getattr(USUAL_CAPACITY, kind)),
            help=_FIELDS["capacity"].description,
            key=f"import_capacity_{kind}",
            **_KEPT,
        )
        for kind, label in _CAPACITIES.items()
    }
    rules = {
        "capacity": _given(capacity),
        "max_delay": _number(next(slots), "max_delay", "min", "import", USUAL_MAX_DELAY),
        "buffer": _number(next(slots), "buffer", "steps", "import", 0, step=1),
        "pads": next(slots).number_input(
            _FIELDS["pads"].title,
            min_value=1,
            max_value=MOST_PADS,
            value=None,
            placeholder="1",
            help=_FIELDS["pads"].description,
            key="import_pads",
            **_KEPT,
        ),
    }
    return _given(grid), {"battery": battery}, rules


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _slots(count: int, per_row: int = _PER_ROW) -> Any:
    """Return columns row by row, so that they keep their order when a phone stacks them."""
    rows = range(-(-count // per_row))
    return (slot for _ in rows for slot in st.columns(per_row, vertical_alignment="bottom"))


def _choice(slot: Any, name: str, choices: list[str], key: str, label: str = "", **more: Any) -> str | None:
    field = _FIELDS[name]
    return slot.selectbox(
        label or field.title,
        choices,
        index=None,
        placeholder=_DETECT,
        help=field.description,
        key=f"{key}_{name}",
        **more | _KEPT,
    )


def _text(slot: Any, name: str, example: str, label: str = "", key: str = "") -> str | None:
    field = _FIELDS[name]
    typed = slot.text_input(
        label or field.title, placeholder=example, help=field.description, key=f"import_{name}{key}", **_KEPT
    )
    return clean(typed) or None


def _number(slot: Any, name: str, unit: str, key: str, usual: float | str, step: float = 5.0) -> Any:
    """Draw a number that is blank until filled in, so that its default is reported as assumed."""
    field, kind = _FIELDS[name], type(step)
    low, high = (next(getattr(m, side) for m in field.metadata if hasattr(m, side)) for side in ("ge", "le"))
    return slot.number_input(
        f"{field.title} ({unit})",
        min_value=kind(low),
        max_value=kind(high),
        value=None,
        step=step,
        format="%g" if kind is float else None,
        placeholder=usual if isinstance(usual, str) else f"{usual:g}",
        help=field.description,
        key=f"{key}_{name}",
        **_KEPT,
    )
