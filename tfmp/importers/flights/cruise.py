"""Heights and speeds: their units, what heights are measured from, and what is assumed without them."""

from typing import Literal

import numpy as np

from tfmp.airspace.planner import CRUISE_SPEED
from tfmp.analysis.sentences.wording import count
from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.units import height_scale
from tfmp.importers.remedies import GROUND_LEVEL, RefusalError, Remedy
from tfmp.importers.values.cells import GROUND_WORDS, SEA_WORDS, unit_in, words

USUAL_HEIGHT = 50.0
# Drones keep under 120 m, so traffic that is never lower than this was probably measured from the sea.
_SUSPECT_HEIGHT = 150
# Heights within this many metres are one level, as far as a satellite fix can tell.
_LEVEL = 10
_HIGHEST, _SLOWEST, _FASTEST = 30_000, 0.1, 1_000
_OPENSKY_HEIGHTS = {"baroaltitude", "geoaltitude"}


def read_heights(rows: TableReader, from_take_off: bool, speed: float = 0) -> np.ndarray:
    """Return metres above the ground, or NaN for none. A track may show the ground `from_take_off`."""
    if "height" not in rows.columns:
        return np.full(len(rows), np.nan)
    header = words(rows.header("height"))
    others = {"".join(words(name)) for name in rows.table.header}
    usual, why, at_sea = "m", "", "".join(header) in _OPENSKY_HEIGHTS
    if "groundspeed" in others and others & {"icao24", "verticalrate"}:
        usual, why, at_sea = "ft", ", as the traffic library writes it", True
    elif {"utc", "callsign", "position", "direction"} <= others:
        usual, why, at_sea = "ft", ", as Flightradar24 writes it", True
    elif header == ("flight", "level"):
        usual, at_sea = "FL", True
    heights = rows.measures("height", "height", usual, why)
    first = next(filter(None, rows.table.cells(rows.columns["height"], 100)), "")
    if usual == "m" and not (rows.unit("height", "height") or unit_in(first, "height")):
        heights *= height_scale(heights, speed, rows.mavlink, rows.label("height"), rows.notes)
    rows.reject(np.abs(heights) > _HIGHEST, "height", f"is more than {_HIGHEST // 1000} km")
    heights[list(rows.faults)] = np.nan
    marks = set(header) | set(words(first))
    datum = "sea" if marks & (SEA_WORDS | {"baro"}) else "ground" if marks & GROUND_WORDS else None
    if datum is None and (at_sea or (rows.mavlink and header == ("alt",))):
        datum = "sea"
    elif datum is None and header[:1] in (("height",), ("hauteur",)) and rows.options.ground is None:
        datum = "ground"
    heights = above_ground(heights, datum, from_take_off, rows.label("height"), rows)
    if not from_take_off:
        rows.reject(heights < 0, "height", "is below the ground")
    return np.maximum(heights, 0)


def above_ground(
    heights: np.ndarray, datum: str | None, from_take_off: bool, label: str, rows: TableReader
) -> np.ndarray:
    """Return heights that are measured from a `datum` of 'ground' or 'sea', or from either."""
    ground, notes = rows.options.ground, rows.notes
    if np.isnan(heights).all():
        return heights
    if datum == "clamped":
        datum = None
    if (datum := notes.weigh("reference", rows.options.reference, datum)) == "ground":
        return heights
    lowest, top = float(np.nanmin(heights)), float(np.nanmax(heights))
    if datum is None:
        if ground is None:
            at_sea = from_take_off and lowest > _SUSPECT_HEIGHT and _LEVEL < top - lowest <= _SUSPECT_HEIGHT
        else:
            # Beside zones, the ground's level may have been given for them alone.
            likely = top > _SUSPECT_HEIGHT or (from_take_off and lowest < ground + _LEVEL < top)
            at_sea = top > ground and (not rows.beside_zones or (likely and lowest > ground - 2 * _LEVEL))
        if not at_sea:
            doubt = f", though none is under {lowest:.0f} m" if lowest > _SUSPECT_HEIGHT else ""
            notes.assume(
                f"{label} is taken as above the ground{doubt}",
                Remedy("reference", "sea", purpose="if it is above sea level"),
                Remedy("ground"),
            )
            return heights
        notes.warn(
            f"{label} runs from {lowest:.0f} m up, so it is taken as above sea level", Remedy("reference")
        )
    if ground is not None:
        notes.used.add("ground")
        return heights - ground
    if not from_take_off:
        raise RefusalError(
            f"{notes.file}: {label} is above sea level, but sectors stand on the ground", GROUND_LEVEL
        )
    if top - lowest < _LEVEL / 2:
        notes.assume(
            f"{label} stays at {top:.0f} m above sea level, which does not show the ground", Remedy("ground")
        )
        return np.full_like(heights, np.nan)
    notes.assume(
        f"{label} is above sea level; the ground is taken to be at the lowest point, {lowest:.0f} m",
        Remedy("ground"),
    )
    return heights - lowest


def read_speeds(rows: TableReader) -> np.ndarray:
    """Return metres a second, NaN where none is given."""
    speeds = rows.measures("speed", "speed", "m/s")
    rows.reject(
        (speeds < _SLOWEST) | (speeds > _FASTEST), "speed", f"is not from {_SLOWEST} to {_FASTEST} m/s"
    )
    return speeds


def filled(values: np.ndarray, what: Literal["speed", "height"], rows: TableReader) -> list[float]:
    """Return the speeds or heights of some flights, with the user's or the usual one where there is none."""
    usual, unit = (CRUISE_SPEED, "m/s") if what == "speed" else (USUAL_HEIGHT, "m")
    value = usual if (given := getattr(rows.options, what)) is None else given
    if missing := int(np.isnan(values).sum()):
        rows.notes.used.add(what)
        rows.notes.assume(
            f"no {what} is given for {count(missing, 'flight')}; {value:g} {unit} is used", Remedy(what)
        )
    return np.nan_to_num(values, nan=value).tolist()
