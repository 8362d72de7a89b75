"""A result as tables for people: by flight, by operator and by sector, in minutes."""

from collections import Counter

import pandas as pd

from tfmp.airspace.memo import per_scenario
from tfmp.analysis.explain import Explainer
from tfmp.model import Resource, Result, Scenario, Schedule
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.units import cost_scale
from tfmp.model.schedule import as_requested, uses
from tfmp.scenarios import clock, naming

_MOMENTS = ("Filed", "Requested", "Departure", "Arrival", "Due", "Entry", "Exit")


def flight_table(
    scenario: Scenario, result: Result, baseline: Result | None = None, unrouted: Result | None = None
) -> pd.DataFrame:
    """List the flights in the scenario's order. A baseline adds the delay that each flight is spared.

    `unrouted` has the same fairness and no rerouting, and splits that saving between the two.
    """
    rows, minutes = result.to_frame(), scenario.step_minutes
    table = pd.DataFrame(
        {
            "Flight": rows["id"],
            "Operator": rows["operator"],
            "Delay (min)": rows["total_delay"] * minutes,
            "Ground (min)": rows["ground_delay"] * minutes,
            "Airborne (min)": rows["airborne_delay"] * minutes,
            "Requested (min)": (rows["departure"] - rows["ground_delay"]) * minutes,
            "Departure (min)": rows["departure"] * minutes,
            "Arrival (min)": rows["arrival"] * minutes,
            "Delay cost": rows["delay_cost"] * cost_scale(scenario, result.settings),
            "Reversals suffered": rows["reversals_suffered"],
            "Reversals caused": rows["reversals_caused"],
            "Time-order deviation (min)": rows["time_order_deviation"] * minutes,
            "Rerouted": rows["option"] > 0,
            "Pop-up": rows["popup"],
            "Over maximum delay": rows["over_max_delay"],
            "Origin": [flight.origin for flight in scenario.flights],
            "Destination": [flight.destination for flight in scenario.flights],
        }
    )
    if baseline:
        saved = _saved(scenario, baseline, result)
        table.insert(table.columns.tolist().index("Rerouted") + 1, "Saved against baseline (min)", saved)
    if baseline and unrouted:
        table["Saved by fairness (min)"] = _saved(scenario, baseline, unrouted)
        table["Saved by rerouting (min)"] = _saved(scenario, unrouted, result)
    if any(flight.priority != 1 for flight in scenario.flights):
        table["Priority"] = [flight.priority for flight in scenario.flights]
    if any(flight.filed is not None for flight in scenario.flights):
        table["Filed (min)"] = pd.Series([flight.filed for flight in scenario.flights], dtype=float) * minutes
    return with_clock(scenario, table)


def _saved(scenario: Scenario, before: Result, after: Result) -> list[float]:
    pairs = zip(before.flights, after.flights)
    return [(old.total_delay - new.total_delay) * scenario.step_minutes for old, new in pairs]


def with_clock(scenario: Scenario, table: pd.DataFrame) -> pd.DataFrame:
    """Append each column of moments again as clock times, if the scenario has a start time."""

    def told(minutes: float) -> str | None:
        return None if pd.isna(minutes) else clock.timestamp(scenario, minutes / scenario.step_minutes)

    for name in _MOMENTS if clock.moment(scenario, 0) else ():
        if f"{name} (min)" in table:
            table[f"{name} at"] = table[f"{name} (min)"].map(told)
    return table


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """Put clock times in the place of minutes from the start. The date is left out if there is only one."""
    clocked = [name for name in _MOMENTS if f"{name} at" in table]
    times = table[[f"{name} at" for name in clocked]]
    known = [time for column in times for time in times[column].dropna()]
    first = 11 if len({time[:10] for time in known}) == 1 else 0
    last = 16 if all(time.endswith(":00") for time in known) else 19
    shown = table.drop(columns=times.columns)
    for name in clocked:
        shown[f"{name} (min)"] = times[f"{name} at"].map(lambda time: time[first:last], na_action="ignore")
    return shown.rename(columns={f"{name} (min)": name for name in clocked})


def operator_table(flights: pd.DataFrame) -> pd.DataFrame:
    """Sum up `flight_table` for each operator."""
    groups = flights.groupby("Operator")
    delay = groups["Delay (min)"]
    return pd.DataFrame(
        {
            "Flights": groups.size(),
            "Mean delay (min)": delay.mean(),
            "Worst delay (min)": delay.max(),
            "Share of flights (%)": 100 * groups.size() / max(1, len(flights)),
            "Share of delay (%)": 100 * delay.sum() / (flights["Delay (min)"].sum() or 1),
            "Reversals suffered": groups["Reversals suffered"].sum(),
            "Reversals caused": groups["Reversals caused"].sum(),
        }
    ).reset_index()


def visit_table(scenario: Scenario, result: Result) -> pd.DataFrame:
    """List each flight's stay in each sector."""
    minutes = scenario.step_minutes
    rows = [
        (flight.id, use.resource[1], use.due * minutes, use.start * minutes, use.end * minutes)
        for flight in scenario.flights
        for use in uses(flight, result.schedule[flight.id])
        if use.resource[0] == "sector"
    ]
    table = pd.DataFrame(rows, columns=["Flight", "Sector", "Due (min)", "Entry (min)", "Exit (min)"])
    if scenario.buffer:
        options = (flight.options[result.schedule[flight.id].option] for flight in scenario.flights)
        table["Reserved after (min)"] = [n * minutes for o in options for n in o.margins(scenario.buffer)]
    if scenario.geometry:
        places = {sector: naming.place_name(scenario, sector) for sector in set(table["Sector"])}
        table["Place"] = table["Sector"].map(places)
    return with_clock(scenario, table)


def sector_load(scenario: Scenario, schedule: Schedule) -> dict[str, Counter[int]]:
    """Return, for each sector, the number of flights in it at each step."""
    load: dict[str, Counter[int]] = {}
    for flight in scenario.flights:
        option, times = schedule[flight.id]
        for k, (sector, _) in enumerate(flight.options[option].route):
            steps = load.get(sector) or load.setdefault(sector, Counter())
            for step in range(times[k], times[k + 1]):
                steps[step] += 1
    return load


@per_scenario
def requested_load(scenario: Scenario) -> dict[str, Counter[int]]:
    """Return the `sector_load` of the traffic as it was requested."""
    return sector_load(scenario, as_requested(scenario))


@per_scenario
def excess_demand(scenario: Scenario) -> dict[str, float]:
    """Return the flight-minutes over capacity of each sector that the requested traffic overloads."""
    capacity = CapacityTable(scenario)
    excess = {
        sector: sum(max(0, count - capacity.at(("sector", sector), step)) for step, count in steps.items())
        for sector, steps in requested_load(scenario).items()
    }
    return {sector: steps * scenario.step_minutes for sector, steps in excess.items() if steps}


def users(scenario: Scenario, explainer: Explainer, resource: Resource) -> pd.DataFrame:
    """List who waited for a sector or a pad, longest first, then its other users. A revisit has a row."""
    waited, minutes = explainer.waited_for.get(resource, Counter()).copy(), scenario.step_minutes
    rows = [
        (name, waited.pop(name, 0) * minutes, use.start * minutes, (use.end - use.margin) * minutes)
        for name, use in sorted(explainer.visits.get(resource, []), key=lambda visit: visit[1].start)
    ]
    table = pd.DataFrame(rows, columns=["Flight", "Waited for it (min)", "Entry (min)", "Exit (min)"])
    return with_clock(scenario, table.sort_values("Waited for it (min)", ascending=False, kind="stable"))
