"""The corrections that a user can make: for each file, and for the import as a whole."""

from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from tfmp.airspace.planner import BATTERY_MINUTES, CRUISE_SPEED
from tfmp.dashboard.widgets import plain
from tfmp.importers.assembly.scenario import USUAL_CAPACITY, USUAL_MAX_DELAY
from tfmp.importers.flights.cruise import USUAL_HEIGHT
from tfmp.importers.options import ROLES, UNITS, ImportOptions, Role
from tfmp.importers.sources.file import Source
from tfmp.importers.sources.tables import Table
from tfmp.importers.values.cells import clean

_FIELDS = ImportOptions.model_fields
_DETECT = "Detect"
_COORDINATES = {"lat-lon": "Latitude first (lat-lon)", "lon-lat": "Longitude first (lon-lat)"}
_CAPACITIES = {"sector": "Sector capacity", "departure": "Departure capacity", "arrival": "Arrival capacity"}
_TIME_ZONES = sorted(available_timezones())
_PER_ROW, _PREVIEW_ROWS, _MOST_COLUMNS = 4, 3, 60


def sheet_control(source: Source, key: str) -> str | None:
    """The sheet that the user picks, where there are several."""
    if len(source.tables) < 2:
        return None
    return _choice(st, "sheet", [table.sheet for table in source.tables], key)


def column_controls(table: Table, detected: dict[Role, int], key: str) -> dict[Role, str]:
    """The first rows, and a role for each column. Returns only what the user has changed."""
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
        role: Any = slot.selectbox(
            plain(table.header[column][:40]) or f"Column {column + 1}",
            choices,
            index=choices.index(usual.get(column, "")),
            format_func=lambda role: role.replace("_", " ").capitalize() or "Not used",
            help="What this column holds.",
            key=f"{key}_{table.sheet}_column_{column}",
        )
        if role != usual.get(column, ""):
            dropped |= {usual[column]: ""} if column in usual else {}
            chosen |= {role: str(column + 1)} if role else {}
    return dropped | chosen


def reading_controls(source: Source, key: str) -> dict[str, Any]:
    """Coordinates, units and what stands in for values that a file lacks."""
    slots = iter(_slots(8))
    fields: dict[str, Any] = {
        "coordinates": _choice(
            next(slots),
            "coordinates",
            list(_COORDINATES),
            key,
            format_func=lambda text: _COORDINATES.get(text, text),
            accept_new_options=True,
        ),
        "dates": _choice(next(slots), "dates", ["day-first", "month-first"], key),
        "unit": {},
    }
    for quantity in (quantity for quantity in UNITS if source.tables or quantity != "speed"):
        label = f"Units of {quantity}"
        if unit := _choice(next(slots), "unit", list(UNITS[quantity]), f"{key}_{quantity}", label):
            fields["unit"][quantity] = unit
    # A code copied from a message on the page brings invisible characters with it.
    fields["coordinates"] = clean(fields["coordinates"] or "") or None
    fields["ground"] = _number(next(slots), "ground", "m", key, placeholder="Unknown")
    if source.tables:
        fields["speed"] = _number(next(slots), "speed", "m/s", key, placeholder=f"{CRUISE_SPEED:g}")
        fields["height"] = _number(next(slots), "height", "m", key, placeholder=f"{USUAL_HEIGHT:g}")
    return fields


def clock_controls() -> dict[str, Any]:
    """When the traffic starts, and in which time zone."""
    left, right = st.columns(2)
    field = _FIELDS["start"]
    start = left.text_input(
        str(field.title), placeholder="YYYY-MM-DD HH:MM", help=field.description, key="import_start"
    )
    return {"start": clean(start) or None, "timezone": _choice(right, "timezone", _TIME_ZONES, "import")}


def airspace_controls() -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """The options that bear on the grid, on routes, and on neither."""
    slots = iter(_slots(8))
    grid = {
        name: _number(next(slots), name, unit, "import", value=float(_FIELDS[name].default))
        for name, unit in (("cell_size", "m"), ("layer_height", "m"), ("step", "s"))
    }
    battery = _number(next(slots), "battery", "min", "import", placeholder=f"{BATTERY_MINUTES:g}")
    capacity = {
        kind: next(slots).number_input(
            label,
            min_value=0,
            max_value=10**6,
            value=getattr(USUAL_CAPACITY, kind),
            help=_FIELDS["capacity"].description,
            key=f"import_capacity_{kind}",
        )
        for kind, label in _CAPACITIES.items()
    }
    max_delay = _number(next(slots), "max_delay", "min", "import", value=USUAL_MAX_DELAY)
    return grid, {"battery": battery}, {"capacity": capacity, "max_delay": max_delay}


def _slots(count: int) -> list[Any]:
    """Columns row by row, so that they keep their order when a phone stacks them."""
    rows = -(-count // _PER_ROW)
    return [slot for _ in range(rows) for slot in st.columns(_PER_ROW, vertical_alignment="bottom")]


def _choice(slot: Any, name: str, choices: list[str], key: str, label: str = "", **more: Any) -> str | None:
    field = _FIELDS[name]
    return slot.selectbox(
        label or field.title,
        choices,
        index=None,
        placeholder=_DETECT,
        help=field.description,
        key=f"{key}_{name}",
        **more,
    )


def _number(
    slot: Any, name: str, unit: str, key: str, value: float | None = None, placeholder: str = ""
) -> Any:
    field = _FIELDS[name]
    low, high = (next(getattr(m, side) for m in field.metadata if hasattr(m, side)) for side in ("ge", "le"))
    return slot.number_input(
        f"{field.title} ({unit})",
        min_value=float(low),
        max_value=float(high),
        value=value,
        step=100.0 if name == "cell_size" else 5.0,
        format="%g",
        placeholder=placeholder,
        help=field.description,
        key=f"{key}_{name}",
    )
