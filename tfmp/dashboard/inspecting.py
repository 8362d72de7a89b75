"""The Schedule page's panels: one flight, one sector, and the bottlenecks."""

from typing import Any

import pandas as pd
import streamlit as st

from tfmp.dashboard import views
from tfmp.dashboard.background import study
from tfmp.dashboard.charts import chart
from tfmp.dashboard.solving import Solved
from tfmp.dashboard.widgets import plain, table
from tfmp.model import Grid
from tfmp.model.scenario import resource_name
from tfmp.plots import delays, timelines
from tfmp.studies.bottlenecks import relieve
from tfmp.studies.tables import sector_users

_TOP = 5


def flights(run: Solved) -> None:
    """The map and the table choose a flight, whose story stands beside them."""
    state, rows = st.session_state, run.flights.sort_values("Delay (min)", ascending=False, kind="stable")

    def from_table() -> None:
        selection = state["flight_table"]["selection"]
        for row in (*selection["rows"], *(row for row, _ in selection["cells"])):
            state["chosen_flight"], state["chosen_cell"] = rows["Flight"].iloc[row], None

    def from_map(point: list[Any]) -> None:
        kind, *place = point
        state["chosen_cell"] = tuple(place) if kind == "cell" else None
        if kind == "flight":
            state["chosen_flight"] = run.scenario.flights[place[0]].id

    name = state.get("chosen_flight")
    name = name if name in run.scenario.by_id else rows["Flight"].iloc[0]
    left, right = st.columns([1, 1], gap="medium")
    with left:
        views.sector_map(run, "flight_map", name, from_map)
    with right, st.container(border=True, key="story"):
        if cell := state.get("chosen_cell"):
            _sector_story(
                run,
                [
                    s
                    for kind, s in run.explainer.visits
                    if kind == "sector" and (Grid.cell(s) or ())[:2] == cell
                ],
            )
        else:
            headline, *causes = run.explainer.story(name, run.baseline)
            st.markdown(f"**{plain(headline)}**\n" + "".join(f"\n- {plain(cause)}" for cause in causes))
            chart(timelines.flight_timeline(run.scenario, run.result, run.explainer, name), "flight_timeline")
    st.caption("Click a flight here, or a dot or a sector on the map. Click a heading to sort.")
    table(
        rows,
        key="flight_table",
        on_select=from_table,
        selection_mode=["single-row", "single-cell"],
        height=320,
    )


def sectors(run: Solved) -> None:
    """Demand against capacity where it is busiest, and any one sector's users."""
    ranked = [name for (kind, name), _ in run.explainer.bottlenecks() if kind == "sector"]
    visits = run.explainer.visits
    ranked += sorted(
        {s for kind, s in visits if kind == "sector"} - set(ranked),
        key=lambda s: (-len(visits["sector", s]), s),
    )
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.subheader("Demand against capacity in the busiest sectors")
        chart(timelines.demand_and_capacity(run.scenario, run.result, ranked[:4]), "demand_and_capacity")
    with right:
        _sector_story(
            run, [st.selectbox("Sector", ranked, help="Those that cause the most waiting come first.")]
        )


def _sector_story(run: Solved, names: list[str]) -> None:
    users = sector_users(run.scenario, run.explainer, names)
    waited = users["Waited for it (min)"]
    st.markdown(
        f"**{plain(' and '.join(sorted(names)) or 'This sector')}: "
        f"used by {users['Entry (min)'].count()} flights; "
        f"{(waited > 0).sum()} waited {waited.sum():g} min for it.**"
    )
    table(users, height=380)


def bottlenecks(run: Solved) -> None:
    """The resources that flights wait for, and what more capacity at each would save."""
    ranked, minutes = run.explainer.bottlenecks(), run.scenario.step_minutes
    if not ranked:
        st.success("No flight waits for a full or closed resource.")
        return
    top = [resource for resource, _ in ranked[:_TOP]]
    items, _ = study(
        ("relieve", run.scenario.fingerprint, run.result.settings, tuple(top)),
        f"What would one more unit of capacity save at the top {len(top)}?",
        lambda runner: relieve(run.scenario, run.result, top, runner),
        len(top),
    )
    relieved, rows = {resource: result for resource, result in items if result.metrics}, []
    for resource, steps in ranked[:25]:
        row = {
            "Bottleneck": resource_name(resource),
            "Waited (min)": steps * minutes,
            "Flights held": len(run.explainer.waited_for[resource]),
        }
        if result := relieved.get(resource):
            row |= {
                "Objective saved": (run.result.objective or 0) - (result.objective or 0),
                "Delay saved (min)": (run.result.totals.total_delay - result.totals.total_delay) * minutes,
                "Re-solve": result.quality,
            }
        rows.append(row)
    ranking = pd.DataFrame(rows)
    if relieved:
        best = ranking.loc[ranking["Objective saved"].idxmax()]
        st.markdown(
            f"**One more unit does most at {plain(best['Bottleneck'])}:** it saves "
            f"{best['Objective saved']:.1f} of the objective and {best['Delay saved (min)']:g} min of delay."
        )
    left, right = st.columns([1, 2], gap="medium")
    with left:
        chart(delays.bottlenecks(ranking), "bottlenecks")
    with right:
        table(ranking, placeholder="")
