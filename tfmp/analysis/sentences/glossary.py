"""The field's words in plain ones, for the Learn page and the briefing."""

from collections import defaultdict

from tfmp.airspace.hubs import pads_of
from tfmp.analysis.sentences.wording import count, listed
from tfmp.model import Scenario, Settings, limits
from tfmp.model.figures.units import weight_in_minutes
from tfmp.model.objectives import MEASURES, objective_name
from tfmp.model.rules import RULES

_MOST_NAMED = 5
# The terms, by topic.
TOPICS = {
    "The airspace": {
        "Sector": "A box of sky, usually 1 km by 1 km by 65 m, with room for a set number of drones.",
        "Separated paths": "An airspace with no limit on sectors, in which every two drones stay a set "
        "distance apart. Drones then wait only on the ground.",
        "Vertiport": "Where drones take off or land: a depot or a customer's site.",
        "Hub": "A depot with many pads. Within its circle, its operator keeps its own drones apart.",
        "Step": "The tick of the schedule's clock, usually one minute.",
        "Buffer": "The time for which a sector stays reserved after a drone has left it.",
    },
    "Waiting": {
        "Average wait": "How much later than it asked a flight arrives, over all flights, those on time "
        "too. It counts waiting on the ground, hovering and detours. Tables call it the mean delay.",
        "Time lost": "How much later a flight lands than if it left when it asked and flew at its true "
        "speed. Unlike the wait, it includes the slowing by sectors, so it can compare airspaces and steps.",
        "Ground delay": "Waiting before take-off. It is cheap.",
        "Airborne delay": "Hovering, or flying a longer route. It drains the battery.",
        "Delay cost": "All minutes of waiting as one figure, in which time lost in the air counts α times, "
        "a long wait counts for more (ε), and a flight counts as many times as its priority.",
    },
    "Fairness": {
        **{entry.figure: entry.help for entry in MEASURES.values()},
        "Weight on fairness (λ)": "The delay cost worth paying to remove one unit of unfairness.",
        "Baseline": "A schedule of the same flights and closures, made with no thought for fairness and no "
        "rerouting. Many schedules are equally cheap, and some are fairer than others; it is one of them.",
        "Trade-off": "The schedules that cannot be made fairer without more waiting: the Pareto front.",
        "Knee": "The point of the trade-off past which more fairness costs much more.",
    },
    "Rules": {
        **{rule.name: rule.help for rule in RULES.values() if rule.in_dashboard},
        "Booking window": "How long before take-off a request starts to count. Filing earlier gains nothing.",
        "Priority flight": "One whose delay counts several times, and which may pass the others.",
        "Horizon": "How many minutes of departures are planned at a time.",
        "Pop-up": "A flight that files after its batch of departures was planned.",
    },
    "The solver": {
        "Integer program": "A cost to minimise and linear constraints to keep, in variables that must be "
        "whole. Ours has a 0 or a 1 for each flight, sector and step.",
        "Linear relaxation": "The integer program with fractions allowed. It is quick to solve, and no "
        "schedule costs less.",
        "Gap": "The most by which a schedule may be dearer than the best possible one. "
        "“Optimal” means that no better one exists.",
    },
    "Studies": {
        "Close encounter": "Two airborne drones that come within a set distance, sideways and in height. "
        "A pair counts once. No drone takes avoiding action in the count, so it is not a collision.",
        "Exposure": "How often drones pass over a place and how long they hover there. It is no noise level.",
        "Draw": "One random period of traffic. A study repeats its question over many.",
        "95% interval": "The range, shown with ±, in which the mean over endless draws very likely lies.",
    },
}
GLOSSARY = {term: meaning for terms in TOPICS.values() for term, meaning in terms.items()}


def hubs_in_words(scenario: Scenario) -> str:
    """Describe the hubs, those of one size together: 'East and North (4 pads, 300 m)'."""
    pads, alike = pads_of(scenario), defaultdict(list)
    for name, radius in sorted(scenario.hubs.items()):
        alike[f"{pads[name]:,} pads, {radius:,g} m" if name in pads else f"{radius:,g} m"].append(name)
    sizes = (
        f"{listed(names) if len(names) <= _MOST_NAMED else count(len(names), 'depot')} ({size})"
        for size, names in alike.items()
    )
    return "; ".join(sizes) or "none"


def in_words(scenario: Scenario, settings: Settings) -> dict[str, str]:
    """Return a run's limits and settings under their plain names. What does not apply is 'none'."""

    def span(steps: int | None) -> str:
        return "none" if steps is None else f"{steps * scenario.step_minutes:.4g} min"

    settings, usual = settings.effective(), scenario.capacity
    fair = settings.penalised != "none"
    return {
        "Scenario": scenario.name,
        "Flights": f"{len(scenario.flights):,}",
        "Priority flights": f"{sum(flight.priority > 1 for flight in scenario.flights) or 'none'}",
        "Step": f"{scenario.step_seconds:g} s",
        "Airspace": f"Separated paths: {scenario.separation}" if scenario.separation else "Sectors",
        "Drones to a sector": "no limit" if usual.sector >= limits.UNLIMITED else f"{usual.sector:,}",
        "Hubs": hubs_in_words(scenario),
        "Take-offs a step at one pad": f"{usual.departure:,}",
        "Landings a step at one pad": f"{usual.arrival:,}",
        "Buffer": span(scenario.buffer or None),
        "Maximum delay": span(scenario.max_delay),
        "Rule": f"{settings.rule.name}, in batches" if settings.horizon else settings.rule.name,
        "Booking window": span(settings.booking_window),
        "Slots fixed before take-off": span(settings.freeze or None),
        "Cost of holding in the air (α)": f"{settings.alpha:g}",
        "Extra cost of long delays (ε)": f"{settings.epsilon:g}",
        "Fairness": objective_name(settings.penalised) if fair else "none",
        "Weight on fairness (λ)": f"{weight_in_minutes(scenario, settings):.3g}" if fair else "none",
        "Rerouting": "allowed" if settings.reroute else "none",
        "Horizon": span(settings.horizon),
        "Pop-ups": f"{settings.popup_fraction:.0%} drawn; {settings.popups}" if settings.horizon else "none",
    }
