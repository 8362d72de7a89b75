"""Each page's answer in a sentence, computed from the result. Names are as the user gave them."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean

import pandas as pd

from tfmp.analysis import detours
from tfmp.analysis.blocking import requested_conflicts
from tfmp.analysis.bottlenecks import has_slots
from tfmp.analysis.compare import metric_value
from tfmp.analysis.explain import Explainer, without_rerouting
from tfmp.analysis.sentences import assumptions
from tfmp.analysis.sentences.key_figures import average_wait
from tfmp.analysis.sentences.wording import count, duration, listed, times
from tfmp.execution.displayed import is_too_large_to_compare
from tfmp.model import Resource, Result, Scenario
from tfmp.model.figures.metrics import cost
from tfmp.model.figures.time_lost import mean_time_lost
from tfmp.model.figures.units import cost_in_minutes
from tfmp.model.objectives import MEASURES, Objective
from tfmp.model.run import Run
from tfmp.scenarios.clock import minutes
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.naming import pads_below, place_name

# A caveat for the help and the annex. It is too fine for a page's main sentences.
ONE_OF_MANY = (
    "Many schedules without fairness are equally cheap, and some of them are fairer than others. The one "
    "that is compared here was picked with no regard for fairness."
)


def _goes(before: str, after: str) -> str:
    return f"stays at {after}" if before == after else f"goes from {before} to {after}"


def _located(scenario: Scenario, resource: Resource) -> str:
    """Say where a resource is. A sector above a take-off pad is named by that pad first."""
    origin = pads_below(scenario).get(resource[1]) if resource[0] == "sector" else None
    place = place_name(scenario, resource)
    return f"above the take-off pad of {origin} ({place})" if origin else place


def _price(before: Result, after: Result) -> str:
    extra = cost(after) - cost(before)
    if abs(extra) < 1e-6:
        return "waiting costs no more"
    if not cost(before):
        return "some drones have to wait"
    share = abs(extra) / cost(before)
    amount = "under 0.1%" if share < 0.001 else f"{share:.1%}" if share < 0.1 else f"{share:.0%}"
    return f"waiting costs {amount} {'more' if extra > 0 else 'less'}"


def unfairness_clause(measure: Objective, before: float, after: float) -> str:
    """Return a clause such as 'drones jump the queue 17 times instead of 25'."""
    old, new = (duration(value) if measure.unit else times(round(value)) for value in (before, after))
    clause = measure.clause.format(new)
    if old == new:
        return f"{clause} either way"
    # 'Once' and 'twice' are the only counts without the word 'times', which is said once.
    both_in_times = not measure.unit and {round(before), round(after)}.isdisjoint({1, 2})
    return f"{clause} instead of {f'{round(before):,}' if both_in_times else old}"


def _change_in_fairness(scenario: Scenario, before: Result, after: Result) -> str:
    measure = MEASURES[after.settings.penalised]
    return unfairness_clause(
        measure, *(metric_value(scenario, run, measure.metric) for run in (before, after))
    )


def waiting(scenario: Scenario, result: Result) -> str:
    """Say how many flights wait and for how long, under which rule, and first how many are left out."""
    missing = assumptions.missing_flights(scenario)
    if not result.flights:
        return missing or "This scenario has no flights."
    if result.totals.total_delay:
        average = (
            f"the average over all {len(result.flights):,} is {duration(average_wait(scenario, result))}"
        )
        text = f"{how_many_wait(scenario, result, 'the other ' if missing else '')}; {average}"
    else:
        text = "none of the others has to wait" if missing else "no drone has to wait"
    return f"{missing} {assumptions.planning(scenario, result.settings)}, {text}.".lstrip()


def how_many_wait(scenario: Scenario, result: Result, which: str = "") -> str:
    """Return a clause such as '43 of 109 drones wait, for up to 4 min'."""
    delays = [flight.total_delay * scenario.step_minutes for flight in result.flights]
    if not (late := sum(map(bool, delays))):
        return "No drone waits"
    verb = "waits, for" if late == 1 else "wait, for"
    if any(flight.option and flight.total_delay for flight in result.flights):
        verb = "arrives late, by" if late == 1 else "arrive late, by"
    return f"{late:,} of {which}{count(len(delays), 'drone')} {verb} up to {duration(max(delays))}"


def against_today(scenario: Scenario, result: Result, today: Result | None) -> str:
    """Give the average wait beside that of `today`, which serves the same flights in order of filing."""
    if not result.flights:
        return waiting(scenario, result)
    wait = duration(average_wait(scenario, result))
    text = f"A drone waits {wait} on average" if result.totals.total_delay else "No drone has to wait"
    if today is result:
        text += " under today's rule, first filed"
    elif today and (other := duration(average_wait(scenario, today))) == wait:
        text += ", as under today's rule, first filed"
    elif today:
        text += f", against {other} under today's rule, first filed"
    return f"{assumptions.missing_flights(scenario)} {text}.".lstrip()


def effects(
    scenario: Scenario, result: Result, baseline: Result | None, unrouted: Result | None = None
) -> list[str]:
    """Return sentences on what priorities, the rule, fairness and rerouting change.

    `unrouted` has the same fairness and no rerouting, which tells the two effects apart.
    """
    settings, lines = result.settings, _priorities(scenario, result)
    rerouted = sum(flight.option > 0 for flight in result.flights)
    detours = f"{count(rerouted, 'drone')} {'takes' if rerouted == 1 else 'take'} another route"
    if not baseline and is_too_large_to_compare(scenario, settings):
        lines.append("With so many flights, what optimising would gain is worked out only under that rule.")
    if not baseline or not (cost(baseline) or cost(result)):
        return [*lines, f"{detours}."] if rerouted else lines
    if not settings.rule.optimises:
        return [*lines, *_earliest_filer(scenario, result, baseline), _optimised(scenario, result, baseline)]
    if settings.penalised != "none":
        fair = unrouted or result
        opening = "With fairness on"
        if settings.reroute:
            opening = "With fairness on and no rerouting" if unrouted else "With fairness and rerouting on"
        lines.append(
            f"{opening}, {_change_in_fairness(scenario, baseline, fair)}, and {_price(baseline, fair)}."
        )
    if settings.reroute and not rerouted:
        lines.append("No drone takes another route.")
    elif settings.reroute and (plain := without_rerouting(result, baseline, unrouted)):
        effect = _price(plain, result)
        if settings.penalised != "none":
            effect = f"{_change_in_fairness(scenario, plain, result)}, and {effect}"
        lines.append(f"With rerouting, {detours}: {effect}.")
    elif rerouted:
        lines.append(f"{detours}.")
    return lines


def _priorities(scenario: Scenario, result: Result) -> list[str]:
    urgent = [row.total_delay for row, flight in zip(result.flights, scenario.flights) if flight.priority > 1]
    if not (0 < len(urgent) < len(result.flights) and result.totals.total_delay):
        return []
    wait = duration(fmean(urgent) * scenario.step_minutes)
    return [f"The average wait of the {count(len(urgent), 'priority flight')} is {wait}."]


def _optimised(scenario: Scenario, result: Result, baseline: Result) -> str:
    """Say what optimising would make of a queueing rule's waiting."""
    text = (
        f"If the flights were optimised{' with no rerouting' if result.settings.reroute else ''}, "
        f"the average wait would be {duration(average_wait(scenario, baseline))}"
    )
    if baseline.settings.is_ceiling:
        return f"{text}, but only with every request known in advance."
    return f"{text}."


def _earliest_filer(scenario: Scenario, result: Result, baseline: Result) -> list[str]:
    """Say how an operator fares whose every request has a longer lead than any other's, if there is one.

    It may wait less for where it flies, so the baseline, which ignores filing, stands beside it.
    """
    leads: dict[str, list[int]] = defaultdict(list)
    for flight in scenario.flights:
        if flight.filed is None or not result.settings.rule.uses_booking_window:
            return []
        leads[flight.operator].append(flight.departure - flight.filed)
    first, *rest = sorted(leads, key=lambda operator: -max(leads[operator]))
    if not rest or min(leads[first]) <= max(leads[rest[0]]):
        return []

    def mean(run: Result, early: bool) -> str:
        rows = (row for row in run.flights if (scenario.by_id[row.id].operator == first) == early)
        return duration(fmean(row.total_delay for row in rows) * scenario.step_minutes)

    return [
        f"{first} files furthest ahead: its drones wait {mean(result, True)} on average, and the others "
        f"{mean(result, False)}. Optimised with no regard for filing, {first} would wait "
        f"{mean(baseline, True)}, and the others {mean(baseline, False)}."
    ]


def edits(draft: Draft, scenario: Scenario, result: Result, unedited: Run) -> str:
    """Say what a draft's edits do to the waiting. The baseline has the edits too, so it cannot show this."""
    old, new = average_wait(unedited.scenario, unedited.result), average_wait(scenario, result)
    sizes = len(unedited.scenario.flights), len(scenario.flights)
    edit = assumptions.edits(draft, scenario, unedited.scenario)
    if sizes[0] != sizes[1]:  # The wait may change only because there are fewer flights, so claim no cause.
        text = (
            f"{edit} leaves {count(sizes[1], 'flight')} in place of {sizes[0]:,}. They wait "
            f"{duration(new)} on average; the {sizes[0]:,} waited {duration(old)}"
        )
    elif duration(old) == duration(new):
        text = f"{edit} leaves the average wait at {duration(new)}"
    else:
        verb = "raises" if new > old else "lowers"
        text = f"{edit} {verb} the average wait from {duration(old)} to {duration(new)}"
    if draft.closes_for_good and scenario.geometry and not (draft.added or draft.removed):
        return " ".join([f"{text}.", *detours.sentences(scenario, result, unedited)])
    if sizes[0] != sizes[1]:
        return f"{text}."
    costs = cost_in_minutes(unedited.scenario, unedited.result), cost_in_minutes(scenario, result)
    rerouting = ", with rerouting allowed in both cases" if result.settings.reroute else ""
    return f"{text}; the delay cost {_goes(*map(duration, costs))}{rerouting}."


def demand(scenario: Scenario, excess: Mapping[str, float]) -> str:
    """Say what the requested traffic would do to the sectors."""
    flights, operators = count(len(scenario.flights), "flight"), count(len(scenario.operators), "operator")
    text = f"There are {flights} of {operators} to plan."
    if missing := assumptions.missing_flights(scenario):
        text = f"{missing} That leaves {flights} to plan."
    if scenario.separation:
        if not (pairs := requested_conflicts(scenario)):
            return f"{text} Even if none waited, they would all keep their separation."
        return (
            f"{text} If none waited, {count(sum(pairs.values()), 'pair')} of them would break the "
            f"separation, counting its margin of time. The worst place is "
            f"{_located(scenario, ('sector', max(pairs, key=pairs.__getitem__)))}."
        )
    if not excess:
        return f"{text} Even if none waited, no sector would be overloaded."
    return (
        f"{text} If none waited, they would overload {count(len(excess), 'sector')}; the worst is "
        f"{_located(scenario, ('sector', max(excess, key=excess.__getitem__)))}."
    )


def relief(scenario: Scenario, result: Result, excess: Mapping[str, float]) -> str:
    """Say how many sectors the requests overload, and what waiting and rerouting remove the overloads."""
    totals, rerouted = result.totals, sum(flight.option > 0 for flight in result.flights)
    if not totals.total_delay and not rerouted:
        return "Every drone flies as it asked to, and none has to wait."
    parts = [f"wait {duration(totals.ground_delay * scenario.step_minutes)} on the ground"]
    if totals.airborne_delay:
        parts.append(f"lose {duration(totals.airborne_delay * scenario.step_minutes)} in the air")
    price = f"all drones together {listed(parts)}"
    if rerouted:
        price += f", with {rerouted:,} on another route"
    if scenario.separation:
        return f"To keep their paths apart, {price}."
    if not excess:
        return f"To stay within the capacity of sectors and pads, {price}."
    return (
        f"If no drone waited, {count(len(excess), 'sector')} would be overloaded. To prevent that, {price}."
    )


def causes(scenario: Scenario, result: Result, explainer: Explainer) -> str:
    """Name the worst bottleneck."""
    if not (ranked := explainer.bottlenecks()):
        return "No drone is held up by another drone or by a closure."
    resource, steps = ranked[0]
    if not has_slots(scenario, resource):
        return (
            f"The worst place for paths to meet is {_located(scenario, resource)}. It causes "
            f"{minutes(scenario, steps)} of the {minutes(scenario, result.totals.total_delay)} min of delay."
        )
    return (
        f"The worst bottleneck is {_located(scenario, resource)}: {minutes(scenario, steps)} "
        f"of the {minutes(scenario, result.totals.total_delay)} min of delay are spent waiting for it."
    )


def whose_queue(scenario: Scenario, explainer: Explainer) -> str:
    """Divide the waiting between operators' own drones and others'; "" if there is nothing to divide."""
    waited = explainer.waited_behind()
    if len(scenario.operators) < 2 or not waited:
        return ""
    own, others = (minutes(scenario, waited[whose]) for whose in ("own", "others"))
    return f"In all, drones wait {own} min behind their own operator's drones, and {others} min for others."


def queue(scenario: Scenario, explainer: Explainer, resource: Resource) -> str:
    """Say who waits for one sector or pad."""
    users = len(dict(explainer.visits.get(resource, ())))
    if not (waited := explainer.waited_for.get(resource)):
        return f"Used by {count(users, 'flight')}; none waits for it."
    longest = ", ".join(f"{name} ({minutes(scenario, steps)} min)" for name, steps in waited.most_common(4))
    if len(waited) > 4:
        longest += " and others"
    verb = "waits" if len(waited) == 1 else "wait"
    cause = "for it" if has_slots(scenario, resource) else "to keep clear of another drone here"
    return (
        f"Used by {count(users, 'flight')}; {len(waited):,} {verb} {cause}, "
        f"{minutes(scenario, waited.total())} min in all: {longest}."
    )


def one_more_slot(scenario: Scenario, result: Result, relieved: Result) -> str:
    """Say what a second solve found, which had room for one more drone in one place."""
    if relieved.metrics is None:
        return f"With room for one more drone here: {relieved.quality}."
    saved = result.totals.total_delay - relieved.totals.total_delay
    if not saved and abs(cost(result) - cost(relieved)) < 1e-6:
        text = "Room for one more drone here saves nothing: the flights would wait elsewhere."
    else:
        delay = f"{'saves' if saved >= 0 else 'adds'} {duration(abs(saved) * scenario.step_minutes)} of delay"
        costs = (duration(cost_in_minutes(scenario, run)) for run in (result, relieved))
        text = f"Room for one more drone here {delay}; the delay cost {_goes(*costs)}."
    if result.gap is None or result.status == relieved.status == "optimal":
        return text
    return (
        f"{text} This is an estimate: the present schedule is {result.quality}, and the one with more room "
        f"is {relieved.quality}."
    )


def equity(operators: pd.DataFrame) -> str:
    """Say which operator waits longest."""
    worst = operators.loc[operators["Mean delay (min)"].idxmax()]
    wait = duration(worst["Mean delay (min)"])
    if not worst["Mean delay (min)"]:
        return "No operator's drones have to wait."
    if len(operators) == 1:
        return f"All flights belong to one operator, and their average wait is {wait}."
    return (
        f"{worst['Operator']} waits longest, {wait} a flight: it has "
        f"{worst['Share of flights (%)']:.0f}% of the flights and "
        f"{worst['Share of delay (%)']:.0f}% of the waiting."
    )


def change(before: Run, after: Run, flights: pd.DataFrame) -> str:
    """Describe the change from one run to another. `flights` is their `compare.flight_changes`."""
    runs = before, after
    waits = _goes(*(duration(average_wait(run.scenario, run.result)) for run in runs))
    text = f"From “{before.name}” to “{after.name}”, the average wait {waits}"
    if len({(run.scenario.separation is None, run.scenario.step_seconds) for run in runs}) > 1:
        lost = _goes(*(duration(mean_time_lost(run.scenario, run.result.schedule)) for run in runs))
        return (
            f"From “{before.name}” to “{after.name}”, the time that a flight loses {lost}. That counts both "
            f"waiting, which {waits}, and any slowing by sectors."
        )
    sizes = [len(run.scenario.flights) for run in runs]
    if len(flights) < max(sizes):
        costs = (duration(cost_in_minutes(r.scenario, r.result) / max(1, n)) for r, n in zip(runs, sizes))
        return (
            f"{text}, and the delay cost per flight {_goes(*costs)}. The two runs have different flights "
            f"({sizes[0]:,} and {sizes[1]:,}), so they are compared per flight."
        )
    penalised = [run.result.settings.penalised for run in runs if run.result.settings.penalised in MEASURES]
    measure = MEASURES[penalised[-1] if penalised else next(iter(MEASURES))]
    fairness = unfairness_clause(
        measure, *(metric_value(run.scenario, run.result, measure.metric) for run in runs)
    )
    costs = (duration(cost_in_minutes(run.scenario, run.result)) for run in runs)
    sooner, later = (flights["Change (min)"] < 0).sum(), (flights["Change (min)"] > 0).sum()
    return (
        f"{text}, the delay cost {_goes(*costs)}, and {fairness}. "
        f"Of the flights, {sooner:,} {'arrives' if sooner == 1 else 'arrive'} sooner and {later:,} later."
    )
