"""A long period on the pages: the chart by hour, and the choice of one hour to look into."""

import streamlit as st

from tfmp.analysis import hourly
from tfmp.dashboard.charts import titled_chart
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import chosen, linked
from tfmp.dashboard.session.state import session
from tfmp.model import Scenario
from tfmp.plots.hours import day_chart
from tfmp.scenarios import districts
from tfmp.scenarios.clock import period


def by_hour(run: Solved) -> None:
    """Draw requests, waiting and overflights by hour, if the period is long enough."""
    scenario, left_out = run.scenario, session().left_out
    if not (run.result.flights and hourly.is_long(scenario, left_out)):
        return
    geometry = scenario.geometry
    place = chosen("place", "", options=districts.area_names(geometry)) if geometry else ""
    table = hourly.by_hour(scenario, run.result, left_out, place)
    over = districts.over(geometry, place) if geometry and place else ""
    titled_chart(hourly.busiest(scenario, table), day_chart(scenario, table, over), "by_hour")


def hour_choice(scenario: Scenario) -> tuple[int, int] | None:
    """Offer the hours of a long period. Return the first step of the chosen one and the step after it."""
    if not hourly.is_long(scenario):
        return None

    def steps(hour: int) -> tuple[int, int]:
        return round(hourly.hour_start(scenario, hour)), round(hourly.hour_start(scenario, hour + 1))

    hour = linked(
        st.selectbox,
        "Period",
        key="hour",
        default=-1,
        options=[-1, *sorted({hourly.hour_of(scenario, flight.departure) for flight in scenario.flights})],
        format_func=lambda hour: (
            "The whole period" if hour < 0 else period(scenario, *steps(hour)).capitalize()
        ),
        width=220,
        label_visibility="collapsed",
    )
    return None if hour < 0 else steps(hour)
