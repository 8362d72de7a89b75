"""Heights and speeds: their units, what heights are measured from, and what is assumed without them."""

from typing import Literal

import numpy as np

from tfmp.airspace.planner import CRUISE_SPEED
from tfmp.importers.flights.rows import Rows
from tfmp.importers.notes import Notes, counted
from tfmp.importers.options import ImportOptions
from tfmp.importers.values.cells import GROUND_WORDS, SEA_WORDS, words
from tfmp.model import InputError

USUAL_HEIGHT = 50.0
# Drones keep under 120 m, so traffic that is never lower than this was probably measured from the sea.
_SUSPECT_HEIGHT = 150
_HIGHEST, _SLOWEST, _FASTEST = 30_000, 0.1, 1_000
_OPENSKY_HEIGHTS = {"baroaltitude", "geoaltitude"}


def read_heights(rows: Rows, from_take_off: bool) -> np.ndarray:
    """Metres above the ground, NaN where none is given. A track may show the ground `from_take_off`."""
    if "height" not in rows.columns:
        return np.full(len(rows), np.nan)
    header = words(rows.header("height"))
    others = {"".join(words(name)) for name in rows.table.header}
    usual, why, at_sea = "m", "", "".join(header) in _OPENSKY_HEIGHTS
    if "groundspeed" in others and others & {"icao24", "callsign", "verticalrate"}:
        usual, why, at_sea = "ft", ", as the traffic library writes it", True
    elif {"utc", "callsign", "position", "direction"} <= others:
        usual, why, at_sea = "ft", ", as Flightradar24 writes it", True
    elif header == ("flight", "level"):
        usual, at_sea = "FL", True
    heights = rows.measures("height", "height", usual, why)
    rows.reject(np.abs(heights) > _HIGHEST, "height", f"is more than {_HIGHEST // 1000} km")
    heights[list(rows.faults)] = np.nan
    marks = set(header) | set(words(next(filter(None, rows.cells("height")), "")))
    datum = "sea" if marks & (SEA_WORDS | {"baro"}) else "ground" if marks & GROUND_WORDS else None
    if datum is None and (at_sea or header[:1] in (("height",), ("hauteur",))):
        datum = "sea" if at_sea else "ground" if rows.options.ground is None else None
    ground = ground_level(heights, datum, from_take_off, rows.label("height"), rows.options, rows.notes)
    if not from_take_off:
        rows.reject(heights < ground, "height", "is below the ground")
    return np.maximum(heights - ground, 0)


def ground_level(
    heights: np.ndarray,
    datum: str | None,
    from_take_off: bool,
    label: str,
    options: ImportOptions,
    notes: Notes,
) -> float:
    """What to take off these heights to have them above the ground."""
    if datum == "ground" or np.isnan(heights).all():
        return 0
    if options.ground is not None:
        return options.ground
    lowest = float(np.nanmin(heights))
    if datum is None:
        doubt = f", though none is under {lowest:.0f} m" if lowest > _SUSPECT_HEIGHT else ""
        notes.assume(
            f"{label} is taken as above the ground{doubt}; if it is above sea level, give the ground's level "
            "with --ground"
        )
        return 0
    if not from_take_off:
        raise InputError(
            f"{notes.file}: {label} is above sea level, but sectors stand on the ground; "
            "give the ground's level in metres with --ground"
        )
    notes.assume(
        f"{label} is above sea level; the ground is taken to be at the lowest point, {lowest:.0f} m "
        "(--ground)"
    )
    return lowest


def read_speeds(rows: Rows) -> np.ndarray:
    """Metres a second, NaN where none is given."""
    speeds = rows.measures("speed", "speed", "m/s")
    rows.reject(
        (speeds < _SLOWEST) | (speeds > _FASTEST), "speed", f"is not from {_SLOWEST} to {_FASTEST} m/s"
    )
    return speeds


def filled(values: np.ndarray, what: Literal["speed", "height"], rows: Rows) -> list[float]:
    """The speeds or heights of some flights, with the user's or the usual one where there is none."""
    usual, unit = (CRUISE_SPEED, "m/s") if what == "speed" else (USUAL_HEIGHT, "m")
    value = usual if (given := getattr(rows.options, what)) is None else given
    if missing := int(np.isnan(values).sum()):
        rows.notes.assume(
            f"no {what} is given for {counted(missing, 'flight')}; {value:g} {unit} is used (--{what})"
        )
    return np.nan_to_num(values, nan=value).tolist()
