"""Litchi's waypoint CSV."""

import re

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.options import UNITS, Quantity
from tfmp.importers.sources.file import File, Mission, MissionPoint, Source
from tfmp.importers.sources.tabular.delimited import read_table
from tfmp.importers.values.cells import is_missing, measure, number, unit_in, words
from tfmp.importers.values.coordinates import angle
from tfmp.model import InputError

_LITCHI_COLUMNS = re.compile(r"curve[ _-]?size|rotation[ _-]?dir|action[ _-]?type[ _-]?1")
_READ = re.compile(r"latitude|longitude|altitude(m|ft|feet|mode)?|speed(mps|ms|kmh|mph)?")
# The action whose parameter is milliseconds to wait.
_STAY = 0


def recognises(file: File) -> bool:
    """Return whether it has columns that only a Litchi mission has."""
    return "latitude" in (opening := file.opening.lower()) and bool(_LITCHI_COLUMNS.search(opening))


def read(file: File, source: Source) -> None:
    """Read the mission. A waypoint's speed holds until the next one, and 0 means none."""
    table = read_table(file.text, file.name)
    check_count(len(table), limits.WAYPOINTS, "waypoints", file.name)
    columns = {"".join(words(name.split("(")[0])): k for k, name in reversed(list(enumerate(table.header)))}
    if table.overlong:
        raise InputError(f"{file.name}: {table.place(min(table.overlong))}: has more cells than the header")

    def values(name: str, quantity: Quantity | None = None, blank: float | None = None) -> list[float]:
        if (column := next((k for key, k in columns.items() if re.fullmatch(name, key)), None)) is None:
            if blank is None:
                raise InputError(f"{file.name}: is a Litchi mission with no column {name.split('(')[0]!r}")
            return [blank] * len(table)
        found = []
        for k, text in enumerate(table.cells(column)):
            try:
                if blank is not None and is_missing(text):
                    found.append(blank)
                elif quantity:
                    value, unit = measure(text, quantity)
                    found.append(
                        value * UNITS[quantity].get(unit or unit_in(table.header[column], quantity) or "", 1)
                    )
                elif name.startswith("action"):
                    # These are whole numbers, so a mark before three digits groups thousands.
                    found.append(number(re.sub(r"^([1-9]\d?)[.,](\d{3})$", r"\1\2", text)))
                else:
                    found.append(angle(text))
            except ValueError as error:
                place = f"{file.name}: {table.place(k)}: {table.label(column)}"
                raise InputError(f"{place}: {text[:40]!r} {error}") from None
        return found

    holds = [0.0] * len(table)
    for n in range(1, 16):
        actions = zip(holds, values(f"actiontype{n}", blank=-1), values(f"actionparam{n}", blank=0))
        holds = [hold + wait / 1000 if action == _STAY else hold for hold, action, wait in actions]
    places = zip(values("latitude"), values("longitude"), values("altitude(m|ft|feet)?", "height"))
    speeds = [None, *values("speed(mps|ms|kmh|mph)?", "speed", 0)]
    source.mission = Mission(
        [MissionPoint(*at, speed=v, hold=hold) for at, v, hold in zip(places, speeds, holds)]
    )
    source.unread += [table.header[k] for key, k in columns.items() if not _READ.fullmatch(key)]
    source.notes.assume(
        "the mission names no home, so it takes off under its first waypoint and lands under its last"
    )
