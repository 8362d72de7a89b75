"""What a result rests on, in sentences. Each is read from the scenario in force, so none can go stale."""

import math
import re
from collections.abc import Sequence

from tfmp.airspace import pads
from tfmp.analysis.sentences.glossary import hubs_in_words
from tfmp.analysis.sentences.wording import capitalised, count, duration, listed
from tfmp.model import LeftOut, Scenario, Settings, limits
from tfmp.scenarios.clock import period, start_in_words
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.restrictions import Restriction, closed_depots, restrictions

_MOST_LISTED, _MOST_NAMED = 12, 4


def traffic(scenario: Scenario) -> str:
    """Say how many flights there are, and where they come from."""
    if not scenario.flights:
        return "This scenario has no flights."
    departures = [flight.departure for flight in scenario.flights]
    span = duration(math.ceil((max(departures) - min(departures) + 1) * scenario.step_minutes))
    clocked = start_in_words(scenario) is not None
    when = period(scenario, min(departures), max(departures) + 1) if clocked else f"within {span}"
    operators = f" of {len(scenario.operators):,} operators" if len(scenario.operators) > 1 else ""
    if operators and len(scenario.operators) <= _MOST_NAMED:
        operators += f" ({listed(scenario.operators)})"
    noun = "round trip" if all(f.origin == f.destination for f in scenario.flights) else "drone flight"
    flights = f"{count(len(departures), noun)}{operators}, due to leave {when}"
    source = scenario.source
    if source is None or source.kind == "unknown":
        return f"These are {flights}. Their file does not say whether they are real or invented."
    if source.kind == "imported":
        return f"These are {flights}. They come from files that were loaded as “{scenario.name}”."
    depots = count(len({flight.origin for flight in scenario.flights}), "depot")
    return (
        f"The traffic is invented, not observed: {flights}, from {depots} to random customers in and around "
        f"{source.city}."
    )


def airspace(scenario: Scenario) -> str:
    """Say what keeps drones out of each other's way."""
    if separation := scenario.separation:
        return (
            f"Each drone's path stays {separation.horizontal_metres:,g} m sideways or "
            f"{separation.vertical_metres:,g} m in height from every other, even if one is "
            f"{duration(separation.margin_seconds / 60)} early or late."
        )
    size = ""
    if scenario.geometry:
        grid = scenario.geometry.grid
        size = f", {grid.cell_metres / 1000:.3g} km wide and {grid.layer_metres:g} m high,"
    text = f"The sky is divided into sectors{size} that each hold {count(scenario.capacity.sector, 'drone')}"
    if scenario.buffer:
        text += f" and stay reserved for {duration(scenario.buffer * scenario.step_minutes)} after one leaves"
    return f"{text}."


def planning(scenario: Scenario, settings: Settings) -> str:
    """Return the opening of a sentence that says how the flights were planned."""
    if not settings.rule.optimises:
        return f"Under {settings.rule.name.lower()}"
    if settings.rule.replans and any(flight.filed is not None for flight in scenario.flights):
        return "With flights replanned as requests come in"
    if settings.rule.replans:
        return "Optimised live, with every request known from the start"
    if settings.horizon and settings.rule.uses_horizon:
        return f"With flights planned {duration(settings.horizon * scenario.step_minutes)} at a time"
    return "With every flight known and planned in advance"


def battery_needed(left_out: Sequence[LeftOut]) -> int | None:
    """Return the whole minutes of battery that would fly all that are too far, or None if none is."""
    needs = [request.battery_needed for request in left_out if request.battery_needed]
    return math.floor(max(needs)) + 1 if needs else None


def missing_flights(scenario: Scenario) -> str:
    """Say how many flights are left out and why. Return "" if none is."""
    if not (causes := scenario.dropped):
        return ""
    missing = sum(cause.count for cause in causes)
    opening = f"{missing:,} of {count(scenario.requested, 'flight')}"
    opening += " is left out" if missing == 1 else " are left out"
    if len(causes) == 1:
        return f"{opening}, because {causes[0].reason}."
    return f"{opening}: {listed(f'{cause.count:,} because {cause.reason}' for cause in causes)}."


def grounded_depots(scenario: Scenario) -> str:
    """Name the depots that stand in sky which is closed for good. Return "" if none does."""
    names = listed(closed_depots(scenario))
    return names and f"No flight can leave {names}, where the sky is closed for good."


def edits(draft: Draft, scenario: Scenario, unedited: Scenario) -> str:
    """Name what a draft changed, as the subject of a sentence: 'Closing Balma from 08:30 to 09:30'."""
    before = set(restrictions(unedited))
    added = [limit for limit in restrictions(scenario) if limit not in before]
    parts = [_restricting(draft, scenario, limit) for limit in added[:2]]
    if len(added) > 2:
        parts[1:] = [f"making {len(added) - 1:,} more closures or limits"]
    if draft.added:
        parts.append(f"adding {count(len(draft.added), 'flight')}")
    if draft.removed:
        parts.append(f"removing {count(len(draft.removed), 'flight')}")
    text = listed(parts) or "editing the scenario"
    return capitalised(text)


def _restricting(draft: Draft, scenario: Scenario, limit: Restriction) -> str:
    where = next((p.words for p in draft.closed if p.title == limit.name), limit.where(scenario))
    for_good = limit.start == 0 and limit.end >= limits.LAST_STEP
    when = "for good" if for_good else period(scenario, limit.start, limit.end)
    if limit.capacity:
        return f"making room for {count(limit.capacity, 'drone')} in {where} {when}"
    return f"closing {where} {when}"


def in_force(scenario: Scenario) -> list[str]:
    """List every assumption that is not a setting: the traffic, the limits, the importer's and closures."""
    usual, step = scenario.capacity, duration(scenario.step_minutes)
    lines = [
        traffic(scenario),
        missing_flights(scenario),
        airspace(scenario),
        f"Time moves in steps of {step}. In each step a pad allows {count(usual.departure, 'take-off')} and "
        f"{count(usual.arrival, 'landing')}.",
        f"The maximum delay is {duration(scenario.max_delay * scenario.step_minutes)}.",
    ]
    if scenario.hubs:
        lines.append(
            f"Hubs: {hubs_in_words(scenario)}. Each pad adds the usual take-offs and landings. Inside its "
            "hub an operator keeps its own drones apart, so they are not counted as too close."
        )
    if start := start_in_words(scenario):
        lines.append(f"The schedule starts {start}.")
    if any(pads.is_slot(scenario, change) for change in scenario.capacity_changes):
        lines.append("Some pads have fewer slots in some steps, which holds them to their rate a minute.")
    lines += [_as_sentence(note) for note in scenario.lasting_notes]
    closures = restrictions(scenario)
    lines += [f"{limit.words(scenario)}." for limit in closures[:_MOST_LISTED]]
    if (rest := len(closures) - _MOST_LISTED) > 0:
        lines.append(f"The scenario file holds {count(rest, 'more closure')} or changes of capacity.")
    return [line for line in lines if line]


def _as_sentence(remark: str) -> str:
    """Return a remark with a capital and a full stop. A file's name keeps its case."""
    return re.sub(r"^[a-z]+ ", lambda word: word[0].capitalize(), remark).removesuffix(".") + "."
