"""The line that goes under a claim about one run, wherever the claim goes."""

from tfmp.analysis.sentences.assumptions import missing_flights
from tfmp.analysis.sentences.wording import count, duration
from tfmp.model import Result, Scenario
from tfmp.model.rules import CEILING


def conditions_line(scenario: Scenario, result: Result | None = None) -> str:
    """Name the traffic, the airspace and, with a result, the rule and how far from proved it is."""
    invented = scenario.source is not None and scenario.source.kind == "invented"
    flights = count(len(scenario.flights), "invented flight" if invented else "flight")
    airspace = f"sectors for {count(scenario.capacity.sector, 'drone')} each"
    if scenario.separation:
        airspace = f"paths {scenario.separation.horizontal_metres:,g} m apart"
    parts = [f"{scenario.short_name}: {flights}, {airspace}, steps of {duration(scenario.step_minutes)}."]
    if result:
        settings = result.settings
        ceiling = f": {CEILING}" if settings.is_ceiling else ""
        quality = f" ({result.quality})" if result.bound is not None else ""
        parts.append(f"{settings.rule_name}{quality}{ceiling}.")
    return " ".join(filter(None, [*parts, missing_flights(scenario)]))
