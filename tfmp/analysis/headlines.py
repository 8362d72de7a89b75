"""Each page's answer in a sentence, computed from the result. Names are as the user gave them."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean

import pandas as pd

from tfmp.analysis.compare import metric_value, swaps
from tfmp.analysis.explain import Explainer, without_rerouting
from tfmp.analysis.exposure import HOVERING, OVERFLIGHTS
from tfmp.model import Resource, Result, Scenario
from tfmp.model.metrics import cost, reversals
from tfmp.model.objectives import FIGURES, MEASURES
from tfmp.model.run import Run
from tfmp.scenarios.clock import minutes
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.naming import place_name

ONE_OF_MANY = "one of many equally cheap schedules"


def _number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").removesuffix(".")


def count(number: int, noun: str) -> str:
    """Return a number with its noun, as in '1 flight' or '1,200 flights'."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def _shift(before: float, after: float) -> str:
    return f"from {_number(before)} to {_number(after)}"


def _located(scenario: Scenario, resource: Resource) -> str:
    """Say where a resource is. For a sector on a map, name the pad in it too."""
    leaving = (f.origin for f in scenario.flights if ("sector", f.route[0][0]) == resource)
    origin = next(leaving, None) if scenario.geometry else None
    return place_name(scenario, resource) + (f", above the take-off pad of {origin}" if origin else "")


def _price(before: Result, after: Result) -> str:
    extra = cost(after) - cost(before)
    if abs(extra) < 1e-6:
        return "at no extra delay cost"
    amount = f"{abs(extra) / cost(before):.1%}" if cost(before) else f"{extra:.1f}"
    return f"{'for' if extra > 0 else 'with'} {amount} {'more' if extra > 0 else 'less'} delay cost"


def _measure_shift(scenario: Scenario, metric: str, before: Result, after: Result) -> str:
    name, _, timed = FIGURES[metric]
    old, new = (metric_value(scenario, result, metric) for result in (before, after))
    return f"{name.lower()} {_shift(old, new)}{' min' if timed else ''}"


def overview(
    scenario: Scenario, result: Result, baseline: Result | None, unrouted: Result | None = None
) -> str:
    """Say how many flights wait, and what the rule, fairness and rerouting change."""
    return " ".join((waiting(scenario, result), *effects(scenario, result, baseline, unrouted)))


def waiting(scenario: Scenario, result: Result) -> str:
    """Say how many flights wait and for how long, with a separate mean for priority flights."""
    delays = [flight.total_delay for flight in result.flights]
    if not (late := sum(map(bool, delays))):
        return "No drone flight is delayed." if delays else "This scenario has no flights."
    text = (
        f"{late:,} of {len(delays):,} drone flights {'waits' if late == 1 else 'wait'}, "
        f"for up to {minutes(scenario, max(delays))} min; the mean over all flights is "
        f"{_number(sum(delays) / len(delays) * scenario.step_minutes)} min"
    )
    urgent = [delay for delay, flight in zip(delays, scenario.flights) if flight.priority > 1]
    if 0 < len(urgent) < len(delays):
        mean = _number(sum(urgent) / len(urgent) * scenario.step_minutes)
        text += f", and over the {count(len(urgent), 'priority flight')} {mean} min"
    return f"{text}."


def effects(
    scenario: Scenario, result: Result, baseline: Result | None, unrouted: Result | None = None
) -> list[str]:
    """Compare the result with its baseline, if any. `unrouted` tells fairness from rerouting."""
    settings, rerouted = result.settings, sum(flight.option > 0 for flight in result.flights)
    detours = f"{count(rerouted, 'flight')} {'is' if rerouted == 1 else 'are'} rerouted"
    if not baseline or not (cost(baseline) or cost(result)):
        return [f"{detours}."] if rerouted else []
    if not settings.rule.optimises:
        rule = f"{settings.rule.name}, with rerouting," if settings.reroute else settings.rule.name
        price = f"Against the optimised baseline, {rule.lower()} flies them {_price(baseline, result)}."
        return [price, *_earliest_filer(scenario, result, baseline)]
    lines, fair = [], unrouted or result
    if settings.penalised != "none":
        lines.append(_fairness(scenario, baseline, fair))
    if settings.reroute and (plain := without_rerouting(result, baseline, unrouted)):
        saved = 1 - cost(result) / cost(plain) if cost(plain) else 0
        change = f"saves {saved:.0%} of" if saved >= 0 else f"adds {-saved:.0%} to"
        change += " the delay cost"
        if settings.penalised != "none":
            metric = MEASURES[settings.penalised].metric
            if getattr(plain.totals, metric) != getattr(result.totals, metric):
                change += f" and takes {_measure_shift(scenario, metric, plain, result)}"
        lines.append(f"{detours}, which {change}." if rerouted else "No flight is rerouted.")
    elif rerouted:
        lines.append(f"{detours}.")
    return lines


def _earliest_filer(scenario: Scenario, result: Result, baseline: Result) -> list[str]:
    """Say how an operator fares whose every request is filed further ahead than any other's.

    It may wait less for where it flies, so each figure stands beside the baseline's, which ignores filing.
    """
    leads: dict[str, list[int]] = defaultdict(list)
    for flight in scenario.flights:
        if flight.filed is None or result.settings.method != "first-filed":
            return []
        leads[flight.operator].append(flight.departure - flight.filed)
    first, *rest = sorted(leads, key=lambda operator: -max(leads[operator]))
    if not rest or min(leads[first]) <= max(leads[rest[0]]):
        return []

    def mean(run: Result, early: bool) -> str:
        rows = (row for row in run.flights if (scenario.by_id[row.id].operator == first) == early)
        return _number(fmean(row.total_delay for row in rows) * scenario.step_minutes)

    return [
        f"{first} files furthest ahead and waits {mean(result, True)} min a flight (baseline: "
        f"{mean(baseline, True)}); the others wait {mean(result, False)} ({mean(baseline, False)})."
    ]


def _fairness(scenario: Scenario, baseline: Result, fair: Result) -> str:
    metric = MEASURES[fair.settings.penalised].metric
    who = "Fairness with rerouting" if fair.settings.reroute else "Fairness"
    if getattr(fair.totals, metric) == getattr(baseline.totals, metric):
        name, _, timed = FIGURES[metric]
        level = _number(metric_value(scenario, fair, metric)) + (" min" if timed else "")
        return f"At this weight, {who.lower()} leaves {name.lower()} at the baseline's {level}."
    return (
        f"{who} takes {_measure_shift(scenario, metric, baseline, fair)} {_price(baseline, fair)}, "
        f"against a baseline that is {ONE_OF_MANY}."
    )


def edits(draft: Draft, result: Result, without: Result) -> str:
    """Say what a draft's edits cost. The baseline has them too, so it does not show this."""
    closures = all(change.capacity == 0 for change in draft.changes) and not (draft.added or draft.removed)
    before, after = (f"{cost(each):,.0f}" for each in (without, result))
    cause = "Closing that sky" if closures else "Editing the scenario"
    if before == after:
        return f"{cause} leaves the delay cost at {after}."
    verb = "raises" if cost(result) > cost(without) else "lowers"
    return f"{cause} {verb} the delay cost from {before} to {after}."


def demand(scenario: Scenario, excess: Mapping[str, float]) -> str:
    """Say what the requested traffic would do to the sectors."""
    flights = count(len(scenario.flights), "flight")
    text = f"The demand is {flights} of {count(len(scenario.operators), 'operator')}."
    if not excess:
        return f"{text} No sector would be overloaded."
    return (
        f"{text} Flown as asked, they would overload {count(len(excess), 'sector')}; it is worst "
        f"{_located(scenario, ('sector', max(excess, key=excess.__getitem__)))}."
    )


def relief(scenario: Scenario, result: Result, excess: Mapping[str, float]) -> str:
    """Say what is overloaded as requested, and what waiting and rerouting it takes to remove that."""
    totals, rerouted = result.totals, sum(flight.option > 0 for flight in result.flights)
    return (
        f"As requested, {count(len(excess), 'sector')} would overflow. Solved, none does: all drones "
        f"together wait {minutes(scenario, totals.ground_delay)} min on the ground and lose "
        f"{minutes(scenario, totals.airborne_delay)} min in the air"
        + (f", with {count(rerouted, 'flight')} on another route" if rerouted else "")
        + f". {head_on(scenario, result)}"
    )


def head_on(scenario: Scenario, result: Result) -> str:
    """Say how often two drones trade sectors."""
    if not (number := swaps(scenario, result)):
        return "No two drones swap sectors head on."
    buffer_would_help = scenario.capacity.sector == 1 and not scenario.buffer
    remedy = "; a buffer of one step rules that out" if buffer_would_help else ""
    return f"Two drones swap sectors head on {'once' if number == 1 else f'{number:,} times'}{remedy}."


def causes(scenario: Scenario, result: Result, explainer: Explainer) -> str:
    """Name the worst bottleneck."""
    if not (ranked := explainer.bottlenecks()):
        return "No flight waits for a full or closed sector or vertiport."
    resource, steps = ranked[0]
    return (
        f"The worst bottleneck is {_located(scenario, resource)}: {minutes(scenario, steps)} "
        f"of the {minutes(scenario, result.totals.total_delay)} min of delay are spent waiting for it."
    )


def queue(scenario: Scenario, explainer: Explainer, resource: Resource) -> str:
    """Say who waits for one sector or pad."""
    users = len(dict(explainer.visits.get(resource, ())))
    if not (waited := explainer.waited_for.get(resource)):
        return f"Used by {count(users, 'flight')}; none waits for it."
    longest = ", ".join(f"{name} ({minutes(scenario, steps)} min)" for name, steps in waited.most_common(4))
    if len(waited) > 4:
        longest += " and others"
    verb = "waits" if len(waited) == 1 else "wait"
    return (
        f"Used by {count(users, 'flight')}; {len(waited):,} {verb} for it, "
        f"{minutes(scenario, waited.total())} min in all: {longest}."
    )


def one_more_slot(scenario: Scenario, result: Result, relieved: Result) -> str:
    """Say what a second solve found, which had room for one more drone in one place."""
    if relieved.metrics is None:
        return f"With one more slot here: {relieved.quality}."
    saved = result.totals.total_delay - relieved.totals.total_delay
    if not saved and abs(cost(result) - cost(relieved)) < 1e-6:
        text = "One more slot here saves nothing: the flights would wait elsewhere."
    else:
        delay = f"{'saves' if saved >= 0 else 'adds'} {minutes(scenario, abs(saved))} min of delay"
        text = f"One more slot here {delay}; the delay cost goes {_shift(cost(result), cost(relieved))}."
    if result.gap is None or result.status == relieved.status == "optimal":
        return text
    return f"{text} The two schedules are {result.quality} and {relieved.quality}, so this is an estimate."


def exposure(places: pd.DataFrame, name: str | None = None) -> str:
    """Describe one place's row of `exposure.by_place`, or that of the place most flown over."""
    row = places.iloc[0] if name is None else places[places["Place"] == name].iloc[0]

    def against(measure: str) -> str:
        before = row.get(f"{measure}, baseline")
        return "" if before is None else f" (baseline: {_number(before)})"

    if not (passes := int(row[OVERFLIGHTS])):
        return f"No drone flies over {row['Place']}{against(OVERFLIGHTS)}."
    rank = 1 + int((places[OVERFLIGHTS] > passes).sum())
    standing = "is flown over most" if rank == 1 else f"ranks {rank} of {len(places)} places"
    return (
        f"{row['Place']} {standing}, with {count(passes, 'overflight')}{against(OVERFLIGHTS)} "
        f"and {_number(row[HOVERING])} min of hovering{against(HOVERING)}."
    )


def equity(operators: pd.DataFrame) -> str:
    """Name the operator that bears the most delay."""
    worst = operators.loc[operators["Mean delay (min)"].idxmax()]
    if not worst["Mean delay (min)"]:
        return "No operator has any delay."
    return (
        f"{worst['Operator']} waits longest, {worst['Mean delay (min)']:.1f} min a flight: it has "
        f"{worst['Share of flights (%)']:.0f}% of the flights and "
        f"{worst['Share of delay (%)']:.0f}% of the delay."
    )


def change(before: Run, after: Run, flights: pd.DataFrame) -> str:
    """Say what changed from one run to another. Fairness is told by the measure that either penalises."""
    results, changes = (before.result, after.result), flights["Change (min)"]
    penalised = [r.settings.penalised for r in results if r.settings.penalised in MEASURES]
    metric = MEASURES[penalised[-1] if penalised else next(iter(MEASURES))].metric
    name, _, timed = FIGURES[metric]
    old, new = (metric_value(run.scenario, run.result, metric) for run in (before, after))
    was, now = map(cost, results)
    costs = f"stays at {_number(now)}" if _number(was) == _number(now) else f"goes {_shift(was, now)}"
    fairness = (
        f"with {name.lower()} still at {_number(new)}"
        if old == new
        else f"and {name.lower()} {_shift(old, new)}"
    )
    text = (
        f"From {before.name} to {after.name}, the delay cost {costs} {fairness}{' min' if timed else ''}. "
        f"Of the flights, {(changes < 0).sum():,} gain and {(changes > 0).sum():,} lose."
    )
    blind = any(r.settings.penalised == "none" and r.settings.rule.optimises for r in results)
    if blind and old != new:
        text += f" A run with no fairness is {ONE_OF_MANY}, which differ in it."
    return text


def unfairness_in_full(scenario: Scenario, result: Result) -> list[str]:
    """Describe every reversal and every time-order deviation of a small scenario."""
    lines = [
        f"Reversal: {r.passer} enters {r.resource[1]} before {r.passed}, who was "
        f"due there first. It overtakes by {minutes(scenario, r.steps)} min."
        for r in reversals(scenario.flights, result.schedule)
    ] or ["No reversal: every drone keeps its place in every queue."]
    return lines + [
        f"Time-order deviation: {f.id} is {minutes(scenario, f.total_delay)} min late, "
        f"{minutes(scenario, f.time_order_deviation)} more than its worst queue would make it."
        for f in result.flights
        if f.time_order_deviation
    ]
