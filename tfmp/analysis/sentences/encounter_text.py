"""Close encounters in words and as a table. Names are as the user gave them."""

import math
from collections.abc import Sequence

import pandas as pd

from tfmp.airspace.projection import to_degrees
from tfmp.airspace.tracks import has_tracks
from tfmp.analysis.encounters import (
    BETWEEN_OPERATORS,
    ENCOUNTERS,
    Encounter,
    Within,
    counts,
    encounters,
    known_encounters,
)
from tfmp.analysis.sentences.wording import count
from tfmp.model import Grid, InputError, Scenario, Schedule
from tfmp.scenarios import naming
from tfmp.scenarios.clock import clock
from tfmp.scenarios.naming import Square

NAME = "Close encounters"
CAVEAT = (
    "No drone takes avoiding action in this count. Encounters are not collisions, and this is no safety case."
)


def summary(scenario: Scenario, schedule: Schedule | None, within: Within) -> str:
    """Say how many pairs meet under a schedule and how many would with no management, or why nobody knows."""
    if not has_tracks(scenario):
        return "Close encounters cannot be counted, because no flight has a trajectory or a route on a map."
    try:
        planned, requested = encounters(scenario, schedule, within), encounters(scenario, None, within)
    except InputError as error:
        return f"Close encounters were not counted: {error}."
    how = "With no management" if schedule is None else "Flown exactly on time"
    text = f"{how}, {_who_comes(len(planned))} within {within}{_of_different_operators(scenario, planned)}."
    if schedule is not None and (planned or requested):
        pairs = count(len(requested), "pair") if requested else "none"
        text += f" With no management, {pairs} would{_of_different_operators(scenario, requested)}"
        text += f": {_difference(planned, requested)}."
    if scenario.hubs:
        text += " One operator's drones inside their own hub are not counted."
    if guessed := sum(len(flight.trajectory) < 2 for flight in scenario.flights):
        text += f" This is a rough count, since the exact path of {count(guessed, 'flight')} is unknown."
    return text


def _difference(planned: Sequence[Encounter], unmanaged: Sequence[Encounter]) -> str:
    """Compare a schedule with no management, pair by pair of the same flights."""
    after, before = (
        {frozenset((pair.flight, pair.other)) for pair in found} for found in (planned, unmanaged)
    )
    parted, added, change = len(before - after), len(after - before), len(after) - len(before)
    net = f"{abs(change):,} {'more' if change > 0 else 'fewer'}" if change else "as many"
    if parted and added:
        return f"the schedule parts {parted:,} and brings {count(added, 'other')} together, so it has {net}"
    return f"on the same flights, the schedule has {net}" if after else "the schedule parts them all"


def title(planned: Sequence[Encounter], requested: Sequence[Encounter]) -> str:
    """Give a schedule's count and that with no management, in few enough words for a chart's title."""
    meet = _who_comes(len(planned)).capitalize()
    return f"{meet} close, against {len(requested) or 'none'} with no management"


def _who_comes(pairs: int) -> str:
    return {0: "no two drones come", 1: "1 pair of drones comes"}.get(
        pairs, f"{pairs:,} pairs of drones come"
    )


def figure_rows(runs: Sequence[tuple[Scenario, Schedule]], within: Within) -> list[tuple[object, ...]]:
    """Return a table's rows of a name and each run's count. There are none unless all can be counted."""
    found = [known_encounters(scenario, schedule, within) for scenario, schedule in runs]
    totals = [counts(each) for each in found if each is not None]
    if len(totals) < len(runs):
        return []
    names = {ENCOUNTERS: f"{NAME} ({within.horizontal_metres:,g} m, {within.vertical_metres:,g} m)"}
    if any(len(scenario.operators) > 1 for scenario, _ in runs):
        names[BETWEEN_OPERATORS] = "Encounters between operators"
    return [(name, *(total[figure] for total in totals)) for figure, name in names.items()]


def _of_different_operators(scenario: Scenario, found: Sequence[Encounter]) -> str:
    if not found or len(scenario.operators) < 2:
        return ""
    return f" ({sum(pair.between_operators for pair in found) or 'none'} between operators)"


def descriptions(scenario: Scenario, found: Sequence[Encounter]) -> list[str]:
    """Say of each encounter who met whom, where, when and how close."""
    sentences = []
    for pair, place in zip(found, _places(scenario, found)):
        one, other = (f"{name} ({scenario.by_id[name].operator})" for name in (pair.flight, pair.other))
        vertical = math.floor(pair.vertical_metres)
        height = f"{vertical:,} m apart in height" if vertical else "at the same height"
        sentences.append(
            f"{one} meets {other} {place}, at {clock(scenario, pair.seconds / scenario.step_seconds)}. At "
            f"their closest they are {math.floor(pair.horizontal_metres):,} m apart sideways and {height}."
        )
    return sentences


def square_of(grid: Grid, pair: Encounter) -> Square:
    """Return the square of the map that an encounter is over, or the nearest one."""
    column, row = int(pair.east // grid.cell_metres), int(pair.north // grid.cell_metres)
    return min(max(column, 0), grid.columns - 1), min(max(row, 0), grid.rows - 1)


def _places(scenario: Scenario, found: Sequence[Encounter]) -> list[str]:
    if (geometry := scenario.geometry) is None:
        return [f"at {pair.east:,.0f} m east and {pair.north:,.0f} m north" for pair in found]
    return naming.square_names(geometry, [square_of(geometry.grid, pair) for pair in found])


def encounter_table(scenario: Scenario, found: Sequence[Encounter]) -> pd.DataFrame:
    """List the encounters for other programs. Distances are rounded down, to stay under their limits."""
    rows = pd.DataFrame(found, columns=list(Encounter._fields))
    table = rows[["flight", "other"]].assign(
        seconds=rows["seconds"].astype(float).round(3),
        horizontal_metres=(rows["horizontal_metres"] * 1000 + 1e-3) // 1 / 1000,
        vertical_metres=(rows["vertical_metres"] * 1000 + 1e-3) // 1 / 1000,
        operator=[scenario.by_id[pair.flight].operator for pair in found],
        other_operator=[scenario.by_id[pair.other].operator for pair in found],
        **{f"{axis}_metres": rows[axis].astype(float).round(1) for axis in ("east", "north", "height")},
    )
    if scenario.geometry:
        latitude, longitude = to_degrees(scenario.geometry.grid, rows["east"], rows["north"])
        table = table.assign(
            latitude=latitude.round(6), longitude=longitude.round(6), place=_places(scenario, found)
        )
    return table
