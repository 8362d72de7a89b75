"""What a user can do on the Scenario page. Each action names real places and times of day, as a user does."""

import json
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.importers.api import read_all
from tfmp.importers.assembly.drafts import draft as import_draft
from tfmp.importers.assembly.scenario import assemble
from tfmp.importers.options import ImportOptions
from tfmp.model import CapacityChange, District, Grid, Separation, limits
from tfmp.model.capacity import CapacityTable
from tfmp.scenarios.cities import TOULOUSE
from tfmp.scenarios.clock import moment
from tfmp.scenarios.districts import area_names
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.generator import Recipe
from tfmp.scenarios.restrictions import restrictions

MAP = TOULOUSE.grid()
FIRST_ORDER = datetime(2025, 6, 2, 9, 5)


def degrees(east_km, north_km):
    """Return the latitude and longitude of a point on the map of Toulouse."""
    return tuple(round(float(each), 6) for each in to_degrees(MAP, 1000 * east_km, 1000 * north_km))


def orders(count=12):
    """Return a table of orders from two depots across the centre. The last row cannot be read."""
    rows = ["flight,operator,origin,origin_lat,origin_lon,dest_lat,dest_lon,departure"]
    for k in range(count):
        depot, start = ("West", (4.4, 7.3)) if k % 2 else ("East", (11.7, 6.6))
        ends = *degrees(*start), *degrees(5.2 + k * 7 % 6, 4.6 + k * 5 % 7 * 0.8)
        rows.append(",".join(map(str, (f"O{k}", depot, depot, *ends, FIRST_ORDER + timedelta(minutes=k)))))
    return "\n".join([*rows, "Bad,West,West,43.6,1.4,43.6,far,2025-06-02 09:10:00"])


def zone_file(name, west, south, east, north, **properties):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    shape = {"type": "Polygon", "coordinates": [[degrees(*corner)[::-1] for corner in corners]]}
    feature = {"type": "Feature", "properties": {"name": name, **properties}, "geometry": shape}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def imported(*texts, current=None, **fields):
    options = ImportOptions(**fields)
    contents = read_all([(text.encode(), "flights") for text in texts], options)
    return assemble(import_draft(contents, options, current), options)


STARTS = {
    "generated": cache(lambda: Draft(recipe=Recipe(minutes=8, battery_minutes=12))),
    "imported": cache(lambda: imported(orders()).draft()),
}


class Action(NamedTuple):
    name: str
    # From a session to its next draft, and whether a scenario has the edit in force.
    edit: Callable
    holds: Callable
    # What a notice calls the edit when it is lost, and whether this action may lose others.
    called: str = "no notice should be needed"
    may_lose: bool = False
    replaces: tuple = ()
    takes_back: bool = False


def metres(scenario, point):
    return tuple(map(float, to_metres(scenario.geometry.grid, *degrees(*point))))


def sector_at(scenario, point):
    return Grid.sector(*(int(each // 1000) for each in metres(scenario, point)), 0)


def step_at(scenario, minute):
    """Return the step of a time, given in minutes after the traffic of the source starts."""
    start = moment(scenario, 0)
    return round(
        (minute + ((FIRST_ORDER - start) / timedelta(minutes=1) if start else 0)) / scenario.step_minutes
    )


def is_closed(scenario, point, minute=10**6):
    return CapacityTable(scenario).at(("sector", sector_at(scenario, point)), step_at(scenario, minute)) == 0


def spot(draw):
    return draw.randrange(5, 11) + 0.3, draw.randrange(5, 9) + 0.3


def close_square(draw, work, minutes=None):
    point = spot(draw)

    def edit(work):
        start, end = (step_at(work.scenario, each) for each in minutes) if minutes else (0, limits.LAST_STEP)
        early, sector = max(0, -start), sector_at(work.scenario, point)
        change = CapacityChange(
            kind="sector", resource=sector, start=start + early, end=end + early, capacity=0
        )
        return work.draft.starting_earlier(early).with_changes([change])

    def holds(scenario):
        return is_closed(scenario, point, *(minutes or ())[:1])

    return Action("closure", edit, holds, "of sectors")


def close_for_a_time(draw, work):
    start = draw.randrange(-40 if work.draft.loaded else 0, 6)
    return close_square(draw, work, (start, start + draw.randrange(1, 9)))


def close_place(draw, work):
    name = draw.choice(area_names(work.scenario.geometry))
    return Action(
        "closure",
        lambda work: work.draft.with_places_closed([name]),
        lambda scenario: any(name in zone.name for zone in scenario.geometry.zones),
        name,
    )


def load_zone(draw, work):
    """A wall crosses the edge of the imported map, which then grows."""
    (x, y), kind = spot(draw), draw.choice(["Block", "Wall"])
    name, south = f"{kind} {x} {y}", y - 0.1 if kind == "Block" else -1
    text = zone_file(name, x - 0.1, south, x + 0.1, y + 0.1)
    return Action(
        "closure",
        lambda work: imported(text, current=work.scenario).added_to(work.draft, work.scenario),
        lambda scenario: is_closed(scenario, (x, y)) and name in {z.name for z in scenario.geometry.zones},
        name,
    )


def reopen(draw, work):
    if not (found := restrictions(work.scenario)):
        return None
    gone = draw.choice(found)

    def holds(scenario):
        # A square that was closed under a zone shows once the zone is gone, and has no name.
        return all((each.name, *each[2:]) != (gone.name, *gone[2:]) for each in restrictions(scenario))

    return Action(
        "reopening", lambda work: work.draft.reopening(gone), holds, replaces=("closure",), takes_back=True
    )


def add_flight(draw, work):
    name, point = f"Extra-{draw.randrange(10**6)}", spot(draw)
    minute = draw.randrange(-40 if work.draft.loaded else 0, 6)

    def edit(work):
        step, (east, north) = step_at(work.scenario, minute), np.round(metres(work.scenario, point)) / 1000
        extra = ExtraFlight(
            id=name, operator="West", origin="West", east_km=east, north_km=north, departure=max(0, step)
        )
        return work.draft.starting_earlier(max(0, -step)).with_flight(extra)

    def holds(scenario):
        if (flight := scenario.by_id.get(name)) is None:
            return name in {request.id for request in work.left_out}
        there = np.allclose(flight.trajectory[-1][1:3], metres(scenario, point), atol=2)
        return there and flight.departure == step_at(scenario, minute)

    return Action("added", edit, holds, name)


def remove_flight(draw, work):
    if not (ids := [id for id in work.scenario.by_id if not id.startswith("Extra")]):
        return None
    id = draw.choice(ids)
    return Action("removed", lambda w: w.draft.without_flights([id]), lambda s: id not in s.by_id, id)


def set_delay(draw, work):
    minutes = draw.randrange(30, 60)
    return Action(
        "delay",
        lambda work: work.draft.with_limits(max_delay=round(minutes / work.scenario.step_minutes)),
        lambda scenario: scenario.max_delay * scenario.step_minutes == minutes,
        replaces=("delay",),
    )


def change_airspace(draw, work):
    wanted = None if work.scenario.separation else Separation()
    return Action(
        "airspace",
        lambda work: work.draft.with_separation(wanted),
        lambda scenario: scenario.separation == wanted and (scenario.capacity.sector == 1) != bool(wanted),
        replaces=("airspace",),
    )


def change_districts(draw, work):
    using = not work.scenario.geometry.districts

    def edit(work):
        ring = [np.round(metres(work.scenario, p)).tolist() for p in ((7, 6), (9, 6), (9, 8), (7, 8))]
        return work.draft.with_districts([District(name="Centre", polygons=[[ring]])] * using)

    return Action(
        "districts",
        edit,
        lambda scenario: bool(scenario.geometry.districts) == using,
        replaces=("districts",),
        takes_back=not using,
    )


def change_step(draw, work):
    seconds = draw.choice([60, 30])
    return work.draft.recipe and Action(
        "step",
        lambda work: work.draft.with_recipe(work.draft.recipe.replace(step_seconds=seconds)),
        lambda scenario: scenario.step_seconds == seconds,
        replaces=("step",),
    )


def resize_map(draw, work):
    size = draw.choice([(14, 12), (17, 15), (20, 18)])
    return work.draft.recipe and Action(
        "size",
        lambda work: work.draft.in_city(TOULOUSE.with_size(*size)),
        lambda scenario: scenario.geometry.grid.size == (1000 * size[0], 1000 * size[1]),
        may_lose=True,
        replaces=("size",),
    )


INDEPENDENT = [
    close_square,
    close_for_a_time,
    load_zone,
    load_zone,
    add_flight,
    remove_flight,
    set_delay,
    change_airspace,
    change_districts,
    change_step,
]
ACTIONS = [*INDEPENDENT, close_place, reopen, resize_map]
