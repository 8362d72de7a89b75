"""The line that goes under a claim about one run, wherever the claim goes."""

from tfmp.analysis.sentences.assumptions import missing_flights
from tfmp.analysis.sentences.wording import count, duration
from tfmp.model import Result, Scenario
from tfmp.model.rules import CEILING


def traffic_in_brief(scenario: Scenario) -> str:
    """Return the scenario's name with its number of flights, and say so if they are invented."""
    invented = scenario.source is not None and scenario.source.kind == "invented"
    return (
        f"{scenario.short_name}: {count(len(scenario.flights), 'invented flight' if invented else 'flight')}"
    )


def conditions_line(scenario: Scenario, result: Result | None = None) -> str:
    """Name the traffic, the airspace and, with a result, the rule and how far from proved it is."""
    airspace = f"sectors for {count(scenario.capacity.sector, 'drone')} each"
    if scenario.separation:
        airspace = f"paths {scenario.separation.horizontal_metres:,g} m apart"
    parts = [f"{traffic_in_brief(scenario)}, {airspace}, steps of {duration(scenario.step_minutes)}."]
    if result:
        settings = result.settings
        ceiling = f": {CEILING}" if settings.is_ceiling else ""
        quality = f" ({result.quality})" if result.bound is not None else ""
        parts.append(f"{settings.rule_name}{quality}{ceiling}.")
    return " ".join(filter(None, [*parts, missing_flights(scenario)]))
