"""The Learn page's two crossing drones, under sectors and on separated paths."""

from itertools import count
from typing import Any

import streamlit as st

from tfmp.airspace.kinds import AIRSPACES, airspace_of, with_separation
from tfmp.airspace.routes import cut
from tfmp.airspace.tracks import flown_tracks
from tfmp.analysis.encounters import USUAL, Encounter, Within, encounters
from tfmp.analysis.sentences.wording import duration
from tfmp.dashboard.charts import chart
from tfmp.dashboard.session.choices import linked
from tfmp.dashboard.widgets import headline
from tfmp.model import Capacity, Flight, Geometry, Grid, Plan, Scenario, Schedule, Separation, Settings
from tfmp.model.checks.feasibility import violations
from tfmp.model.geometry import Point
from tfmp.model.schedule import requested
from tfmp.plots.crossing import crossing_map

_GRID = Grid(latitude=0, longitude=0, columns=3, rows=3, layers=1)
# Where Ant, flying east, and Bee, flying north, cross; and the minute at which Bee asks to leave.
CROSSINGS: dict[str, tuple[Point, int]] = {
    "Together, at the edge of a sector": ((1960, 1040), 1),
    "Together, in the middle of a sector": ((1500, 1500), 0),
    "Nearly a minute apart, in one sector": ((1060, 1940), 0),
}
_ANY_DISTANCE = Within(horizontal_metres=10_000)


def two_drones(crossing: str) -> Scenario:
    """Return two flights that each cross three sectors in three minutes."""
    (east, north), departure = CROSSINGS[crossing]
    ways = {"Ant": (0, (0, north), (3000, north)), "Bee": (departure, (east, 0), (east, 3000))}
    flights = []
    for name, (step, start, end) in ways.items():
        trajectory = (0, *start, 50), (180, *end, 50)
        names: dict[str, Any] = {
            "id": name,
            "operator": name,
            "origin": f"From {name}",
            "destination": f"To {name}",
        }
        flights.append(
            Flight(**names, departure=step, route=cut(trajectory, _GRID, 60), trajectory=trajectory)
        )
    capacity = Capacity(sector=1, departure=1, arrival=1)
    return Scenario(max_delay=10, capacity=capacity, flights=tuple(flights), geometry=Geometry(grid=_GRID))


def outcome(scenario: Scenario) -> tuple[Schedule, int, Encounter]:
    """Let Ant go first. Return the schedule, the least steps that Bee must wait, and their closest moment."""
    ant, bee = scenario.flights

    def schedule(wait: int) -> Schedule:
        return {ant.id: requested(ant), bee.id: Plan(0, tuple(time + wait for time in bee.unimpeded()))}

    wait = next(wait for wait in count() if not any(violations(scenario, schedule(wait), Settings())))
    return schedule(wait), wait, encounters(scenario, schedule(wait), _ANY_DISTANCE)[0]


def two_crossing_drones() -> None:
    """Show the same two requests under each kind of airspace."""
    headline(
        "Sectors keep two drones out of the same box of sky. Separated paths keep them apart. "
        "The two are not the same, since a box has edges and is far larger than a drone."
    )
    crossing = linked(
        st.radio,
        "As requested, Ant and Bee would reach the crossing",
        key="crossing",
        default=next(iter(CROSSINGS)),
        options=list(CROSSINGS),
        horizontal=True,
        help="Both fly at one height. Ant asked first, so Bee waits if either must.",
    )
    sectors, usual = two_drones(crossing), Separation()
    with st.grid(2, min_column_width=320, gap="medium"):
        for scenario in (sectors, with_separation(sectors, usual)):
            schedule, wait, closest = outcome(scenario)
            airspace, met = (
                airspace_of(scenario.separation),
                closest.horizontal_metres < USUAL.horizontal_metres,
            )
            waits = f"Bee waits {duration(wait * scenario.step_minutes)}" if wait else "Nobody waits"
            apart = f"{closest.horizontal_metres:,.0f} m apart"
            verdict = f"they pass :red[**only {apart}**]" if met else f"they pass {apart}"
            with st.container():
                st.markdown(f"**{AIRSPACES[airspace]}.** {waits}, and {verdict}.")
                tracks = flown_tracks(scenario, schedule)
                chart(
                    crossing_map(tracks, closest.seconds, _GRID, scenario.separation),
                    f"crossing_{airspace}",
                    claim=f"{AIRSPACES[airspace]}. {waits}, and the two drones pass {apart}.",
                    conditions=f"Two invented drones at one height. As requested: {crossing.lower()}.",
                )
    st.caption(
        "Each picture shows the moment at which the two are closest. Under sectors, each drone has its "
        f"shaded 1 km box to itself. Separated paths keep drones {usual}: the ring is the distance, and the "
        "thick line is where the drone is if it is that early or late."
    )
