"""A result as tables for people: by flight, by operator and by sector, in minutes."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from tfmp.model import Result, Scenario, Schedule
from tfmp.model.capacity import CapacityTable
from tfmp.model.schedule import as_requested, uses
from tfmp.studies.explain import Explainer


def flight_table(scenario: Scenario, result: Result, baseline: Result | None = None) -> pd.DataFrame:
    """One row to a flight, in the scenario's order. A baseline adds the delay that each flight is spared."""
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
            "Delay cost": rows["delay_cost"],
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
        saved = [(flight.total_delay * minutes) for flight in baseline.flights] - table["Delay (min)"]
        table.insert(table.columns.tolist().index("Rerouted") + 1, "Saved against baseline (min)", saved)
    return table


def operator_table(flights: pd.DataFrame) -> pd.DataFrame:
    """Equity between operators, from `flight_table`."""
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
    """One row to each flight's stay in each sector."""
    minutes = scenario.step_minutes
    rows = [
        (flight.id, use.resource[1], use.due * minutes, use.start * minutes, use.end * minutes)
        for flight in scenario.flights
        for use in uses(flight, result.schedule[flight.id])
        if use.resource[0] == "sector"
    ]
    return pd.DataFrame(rows, columns=["Flight", "Sector", "Due (min)", "Entry (min)", "Exit (min)"])


def sector_load(scenario: Scenario, schedule: Schedule) -> dict[str, Counter[int]]:
    """For each sector, the flights in it at each step."""
    load: dict[str, Counter[int]] = {}
    for flight in scenario.flights:
        option, times = schedule[flight.id]
        for k, (sector, _) in enumerate(flight.options[option].route):
            steps = load.get(sector) or load.setdefault(sector, Counter())
            for step in range(times[k], times[k + 1]):
                steps[step] += 1
    return load


def excess_demand(scenario: Scenario) -> dict[str, float]:
    """For each sector that the requested traffic overloads: the flight-minutes over its capacity."""
    capacity = CapacityTable(scenario)
    excess = {
        sector: sum(max(0, count - capacity.at(("sector", sector), step)) for step, count in steps.items())
        for sector, steps in sector_load(scenario, as_requested(scenario)).items()
    }
    return {sector: steps * scenario.step_minutes for sector, steps in excess.items() if steps}


def sector_users(scenario: Scenario, explainer: Explainer, sectors: Sequence[str]) -> pd.DataFrame:
    """Who used these sectors, and who waited for them."""
    rows, minutes = [], scenario.step_minutes
    for sector in sectors:
        waited = explainer.waited_for.get(("sector", sector), Counter())
        for name, use in sorted(
            explainer.visits.get(("sector", sector), []), key=lambda visit: visit[1].start
        ):
            rows.append((name, sector, use.start * minutes, use.end * minutes, waited[name] * minutes))
    return pd.DataFrame(
        rows, columns=["Flight", "Sector", "Entry (min)", "Exit (min)", "Waited for it (min)"]
    )
