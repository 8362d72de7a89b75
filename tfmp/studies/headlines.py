"""Each page's answer in a sentence, computed from the result. Names are as the user gave them."""

import math
from collections.abc import Mapping

import pandas as pd

from tfmp.model import Grid, Resource, Result, Scenario
from tfmp.model.metrics import reversals
from tfmp.model.objectives import FIGURES, MEASURES
from tfmp.model.scenario import resource_name
from tfmp.studies.compare import Run, metric_value
from tfmp.studies.explain import Explainer
from tfmp.studies.pareto import Front, cost


def _shift(before: float, after: float) -> str:
    return f"from {round(before, 2):g} to {round(after, 2):g}"


def _located(scenario: Scenario, resource: Resource) -> str:
    """A resource's name, and for a sector on a map the warehouse in it or else the nearest place."""
    name, geometry = resource_name(resource), scenario.geometry
    if resource[0] != "sector" or not geometry or not (cell := Grid.cell(resource[1])):
        return name
    if origin := next((f.origin for f in scenario.flights if f.route[0][0] == resource[1]), None):
        return f"{name}, where flights leave {origin}"
    centre = [(index + 0.5) * geometry.grid.cell_metres for index in cell[:2]]
    place = min(geometry.places, key=lambda place: math.dist(place.position, centre), default=None)
    return f"{name}, near {place.name}" if place else name


def _price(before: Result, after: Result) -> str:
    extra = cost(after) - cost(before)
    if abs(extra) < 1e-6:
        return "at no extra delay cost"
    amount = f"{abs(extra) / cost(before):.1%}" if cost(before) else f"{extra:.1f}"
    return f"{'for' if extra > 0 else 'with'} {amount} {'more' if extra > 0 else 'less'} delay cost"


def _measure_shift(scenario: Scenario, metric: str, before: Result, after: Result) -> str:
    name, _, timed = FIGURES[metric]
    old, new = (metric_value(scenario, result, metric) for result in (before, after))
    return f"{name.lower()} {_shift(old, new)}{' min' * timed}"


def overview(scenario: Scenario, result: Result, baseline: Result | None) -> str:
    """How many wait, and what fairness and rerouting change."""
    late = [flight.total_delay * scenario.step_minutes for flight in result.flights if flight.total_delay]
    count, settings = len(result.flights), result.settings
    if not late:
        return "No flight is delayed." if count else "This scenario has no flights."
    text = (
        f"{len(late):,} of {count:,} flights wait, {sum(late) / len(late):.1f} "
        f"min on average and {max(late):g} at most."
    )
    if settings.reroute:
        text += f" {sum(flight.option > 0 for flight in result.flights)} are rerouted."
    if baseline and settings.penalised != "none":
        change = _measure_shift(scenario, MEASURES[settings.penalised].metric, baseline, result)
        text += f" Fairness{' with rerouting' * settings.reroute} takes {change} {_price(baseline, result)}."
    elif baseline and cost(baseline):
        text += f" That saves {1 - cost(result) / cost(baseline):.0%} of the delay cost."
    return text


def demand(scenario: Scenario, excess: Mapping[str, float]) -> str:
    """What the requested traffic would do to the sectors."""
    text = f"{len(scenario.flights):,} flights of {len(scenario.operators)} operators ask to fly."
    if not excess:
        return f"{text} No sector would be overloaded."
    return (
        f"{text} Flown as asked, they would overload {len(excess)} sectors; the worst is "
        f"{_located(scenario, ('sector', max(excess, key=excess.__getitem__)))}."
    )


def relief(scenario: Scenario, result: Result, excess: Mapping[str, float], baseline: Result | None) -> str:
    """Overloads as requested, and the waiting and rerouting that remove them."""
    ground, air = (metric_value(scenario, result, metric) for metric in ("ground_delay", "airborne_delay"))
    text = (
        f"As requested, {len(excess)} sectors overflow. Solved, none does: drones wait {ground:g} min "
        f"on the ground and lose {air:g} min in the air."
    )
    if rerouted := sum(flight.option > 0 for flight in result.flights):
        text += f" {rerouted} take another route"
        text += (
            f", which takes {_measure_shift(scenario, 'total_delay', baseline, result)}." if baseline else "."
        )
    return text


def causes(scenario: Scenario, result: Result, explainer: Explainer) -> str:
    """The worst bottleneck."""
    if not (ranked := explainer.bottlenecks()):
        return "No flight waits for a full or closed sector or vertiport."
    resource, steps = ranked[0]
    total = metric_value(scenario, result, "total_delay")
    return (
        f"The worst bottleneck is {_located(scenario, resource)}: {steps * scenario.step_minutes:g} "
        f"of the {total:g} min of delay are spent waiting for it."
    )


def equity(operators: pd.DataFrame) -> str:
    """Who bears the most."""
    worst = operators.loc[operators["Mean delay (min)"].idxmax()]
    if not worst["Mean delay (min)"]:
        return "No operator has any delay."
    return (
        f"{worst['Operator']} waits longest, {worst['Mean delay (min)']:.1f} min a flight: it has "
        f"{worst['Share of flights (%)']:.0f}% of the flights and "
        f"{worst['Share of delay (%)']:.0f}% of the delay."
    )


def trade_off(scenario: Scenario, front: Front) -> str:
    """What comes free, and what the fairest costs."""
    metric, free, fairest = MEASURES[front.measure].metric, front.fairest_within(0), front.fairest_within(1e9)
    if getattr(free.totals, metric) < getattr(front.baseline.totals, metric):
        text = (
            f"Some fairness is free: {_measure_shift(scenario, metric, front.baseline, free)} "
            "at no extra cost."
        )
    else:
        text = "No fairer schedule than the baseline was found at the same cost."
    if fairest is not free:
        text += (
            f" The fairest found takes {_measure_shift(scenario, metric, front.baseline, fairest)} "
            f"{_price(front.baseline, fairest)}."
        )
    return text


def affordable(scenario: Scenario, front: Front, choice: Result) -> str:
    """The answer to "how fair for this much more?"."""
    change = _measure_shift(scenario, MEASURES[front.measure].metric, front.baseline, choice)
    return (
        f"λ = {choice.settings.weight:g} takes {change} {_price(front.baseline, choice)} ({choice.quality})."
    )


def popups(scenario: Scenario, result: Result) -> str:
    """Pop-ups against the rest."""
    late, rest = (
        [f.total_delay * scenario.step_minutes for f in result.flights if f.popup == is_popup]
        for is_popup in (True, False)
    )
    if not late:
        return "No flight files late. Raise the share in the sidebar."
    text = f"{len(late)} pop-ups wait {sum(late) / len(late):.1f} min on average"
    text += f", against {sum(rest) / len(rest):.1f} min for the other {len(rest)} flights." if rest else "."
    if result.settings.popups == "replan":
        text += f" Replanning changed {sum(flight.replans > 0 for flight in result.flights)} schedules."
    return text


def change(before: Run, after: Run, flights: pd.DataFrame) -> str:
    """From one run to another."""
    changes = flights["Change (min)"]
    return (
        f"From {before.name} to {after.name}, the delay cost goes "
        f"{_shift(cost(before.result), cost(after.result))} "
        f"and reversals {_shift(before.result.totals.reversals, after.result.totals.reversals)}. "
        f"Of the flights, {(changes < 0).sum()} gain and {(changes > 0).sum()} lose."
    )


def unfairness_in_full(scenario: Scenario, result: Result) -> list[str]:
    """Every reversal and every time-order deviation of a small scenario."""
    minutes = scenario.step_minutes
    lines = [
        f"Reversal: {r.passer} enters {r.resource[1]} before {r.passed}, who was "
        f"due there first. It overtakes by {r.steps * minutes:g} min."
        for r in reversals(scenario.flights, result.schedule)
    ] or ["No reversal: every drone keeps its place in every queue."]
    return lines + [
        f"Time-order deviation: {f.id} is {f.total_delay * minutes:g} min late, "
        f"{f.time_order_deviation * minutes:g} more than its worst queue would make it."
        for f in result.flights
        if f.time_order_deviation
    ]
