"""The Schedule page's panels: one flight, one sector, and the bottlenecks."""

import pandas as pd
import streamlit as st

from tfmp.analysis.bottlenecks import has_slots, relieve
from tfmp.analysis.sentences import headlines
from tfmp.analysis.tables import for_reading, users
from tfmp.dashboard.charts import chart
from tfmp.dashboard.panels import hours, places, views
from tfmp.dashboard.runs.background import study
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import choose, chosen, linked
from tfmp.dashboard.widgets import finding, plain, table
from tfmp.model.figures.units import cost_in_minutes
from tfmp.plots import delays, timelines
from tfmp.scenarios.naming import labels, place_name

_TOP, _MOST_LISTED = 5, 500


def flights(run: Solved) -> None:
    """The table or the map chooses a flight, whose story stands beside it."""
    rows = for_reading(run.flights).sort_values("Delay (min)", ascending=False, kind="stable")

    def show(name: str) -> None:
        choose("flight", name)
        choose("shade", None)
        places.choose_square(None)

    def from_table() -> None:
        selection = st.session_state["flight_table"]["selection"]
        for row in (*selection["rows"], *(row for row, _ in selection["cells"])):
            show(rows["Flight"].iloc[row])

    name = chosen("flight", rows["Flight"].iloc[0], options=run.scenario.by_id)
    # The tick follows the flight, whether the table, the map or a link chose it.
    ticked = [rows["Flight"].tolist().index(name)]
    if st.session_state.get("flight_table", {}).get("selection", {}).get("rows") != ticked:
        st.session_state["flight_table"] = {"selection": {"rows": ticked}}
    left, right = st.columns(2, gap="small")
    with left:
        views.sector_map(run, "flight_map", name, show, height=520)
    with right, st.container(gap="xsmall"):
        table(
            rows,
            key="flight_table",
            on_select=from_table,
            selection_mode=["single-row", "single-cell"],
            height=143,
            row_height=27,
        )
        with st.container(key="story", gap="xsmall"):
            if not views.place_panel(run):
                headline, *causes = run.explainer.story(name, run.baseline, run.unrouted)
                st.markdown(f"**{plain(headline)}**\n" + "".join(f"\n- {plain(cause)}" for cause in causes))
                drawn = timelines.flight_timeline(run.scenario, run.result, run.explainer, name)
                chart(drawn, "flight_timeline", claim=headline)
    st.caption("Click a row of the table, or a dot or a sector on the map. Click a heading to sort.")


def sectors(run: Solved) -> None:
    """Show demand against capacity where it is busiest, and any one sector's users."""
    listed = views.busiest_sectors(run)[:_MOST_LISTED]
    names = {sector: label for (_, sector), label in labels(run.scenario, listed).items()}
    left, right = st.columns([3, 2], gap="medium")
    with left:
        against = "" if run.scenario.separation else " against capacity"
        finding(title := f"Demand{against} in the busiest sectors")
        window = hours.hour_choice(run.scenario)
        drawn = timelines.demand_and_capacity(run.scenario, run.result, list(names)[:4], window)
        chart(drawn, "demand_and_capacity", claim=title)
    with right, st.container(gap="xsmall"):
        sector = linked(
            st.selectbox,
            "Sector",
            key="sector",
            default=listed[0][1],
            options=list(names),
            format_func=names.get,
            help="Those that cause the most waiting come first.",
        )
        places.sector_panel(run, ("sector", sector))
        table(for_reading(users(run.scenario, run.explainer, ("sector", sector))), height=260)


def bottlenecks(run: Solved) -> None:
    """Show the resources that flights wait for, and what more capacity at each would save."""
    ranked, minutes = run.explainer.bottlenecks(), run.scenario.step_minutes
    if not ranked:
        st.success("No flight waits for a closure, for room, or for another's path.")
        return
    if whose := headlines.whose_queue(run.scenario, run.explainer):
        st.caption(whose)
    top = [resource for resource, _ in ranked[:_TOP] if has_slots(run.scenario, resource)]
    unused = None if run.final else "This follows when the search ends."
    if not top:
        unused = "Here drones wait for each other's paths, and no number of slots limits them."
    items, _ = study(
        ("relieve", run.scenario.fingerprint, run.result.settings, run.result.objective, tuple(top)),
        f"What would one more slot save at the top {len(top) or _TOP}?",
        lambda runner: relieve(run.scenario, run.result, top, runner),
        len(top),
        disabled=bool(unused),
        help=unused,
    )
    relieved, rows = {resource: result for resource, result in items if result.metrics}, []
    names = labels(run.scenario, [resource for resource, _ in ranked[:25]])
    for resource, steps in ranked[:25]:
        row = {
            "Bottleneck": names[resource],
            "Waited (min)": steps * minutes,
            "Flights held": len(run.explainer.waited_for[resource]),
        }
        if result := relieved.get(resource):
            row |= {
                "Delay saved (min)": (run.result.totals.total_delay - result.totals.total_delay) * minutes,
                "Cost saved": cost_in_minutes(run.scenario, run.result)
                - cost_in_minutes(run.scenario, result),
                "Second solve": result.quality,
            }
        rows.append(row)
    if relieved:
        best = min(relieved, key=lambda resource: relieved[resource].totals.total_delay)
        saving = headlines.one_more_slot(run.scenario, run.result, relieved[best])
        finding(f"More room does most {place_name(run.scenario, best)}.")
        st.caption(plain(saving))
    left, right = st.columns([1, 1], gap="medium")
    with left:
        chart(delays.bottlenecks(pd.DataFrame(rows)), "bottlenecks", main=True)
    with right:
        table(pd.DataFrame(rows), placeholder="")
