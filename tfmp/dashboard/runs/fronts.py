"""The Trade-off page's work: trace fronts, and open one of their schedules."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import pandas as pd
import streamlit as st

from tfmp.analysis.sentences.wording import count
from tfmp.analysis.tables import flight_table, operator_table
from tfmp.dashboard.runs.background import study
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import chosen
from tfmp.dashboard.session.state import Session, same_minutes
from tfmp.execution.displayed import LONGEST_CODE
from tfmp.execution.runner import Runner
from tfmp.execution.solution_pool import baseline_settings, best_for, best_under
from tfmp.io.chosen import Chosen
from tfmp.io.packing import unpacked
from tfmp.model import InputError, Result, Scenario
from tfmp.model.checks.gate import measured
from tfmp.model.figures.units import cost_in_minutes
from tfmp.model.objectives import objective_name
from tfmp.model.result import is_refuted
from tfmp.model.settings import Fairness
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS
from tfmp.studies.pareto import MOST_POINTS, Front, share, trace_front

# Up to this many flights a front takes seconds, so it starts unasked.
AT_ONCE = 200

Traced = tuple[str, Scenario, Front]


def preset_drafts(work: Session) -> dict[str, Draft]:
    """Return the presets by their labels on the chart, in the visitor's kind of airspace."""
    return {
        f"{name} demand": Draft(recipe=recipe).with_separation(work.scenario.separation)
        for name, recipe in PRESETS.items()
    }


def traced(work: Session, measures: Sequence[Fairness], presets: bool) -> tuple[list[Traced], bool]:
    """Return each front so far with its label and scenario, and whether all are finished."""
    settings, current = baseline_settings(work.settings).replace(reroute=work.settings.reroute), work.scenario
    drafts = preset_drafts(work) if presets else {}

    def steps(runner: Runner) -> Iterator[Traced]:
        scenarios = {label: draft.build()[0] for label, draft in drafts.items()} or {"": current}
        for label, scenario in scenarios.items():
            own = same_minutes(settings, current, scenario)
            for measure in measures:
                yield from ((label, scenario, front) for front in trace_front(scenario, own, measure, runner))

    source = (current.separation, current.step_seconds) if presets else current.fingerprint
    key = "fronts", source, settings, tuple(measures)
    solves = (MOST_POINTS + 2) * len(measures) * (len(PRESETS) if presets else 1)
    at_once = presets or len(current.flights) <= AT_ONCE
    items, whole = study(key, "Trace the front", steps, solves, at_once, doing=lambda _: "Tracing the front…")
    latest = {(label, front.measure): (label, scenario, front) for label, scenario, front in items}
    return [_with_link_schedules(*each) if whole else each for each in latest.values()], whole


def _with_link_schedules(label: str, scenario: Scenario, front: Front) -> Traced:
    """A link of version 1.0 may hold schedules that beat points of its front."""
    held = []
    for text in filter(None, chosen("front", "")[:LONGEST_CODE].split(".")):
        with suppress(InputError):
            held.append(measured(scenario, front.baseline.settings, unpacked(scenario, text)))
    if valid := [result for result in held if result and not result.settings.horizon]:
        improved = [best_for(scenario, result, valid) for result in front.results]
        front = share(scenario, front.measure, improved, front.fcfs)
    return label, scenario, front


def open_point(work: Session, label: str, point: Result) -> None:
    """Set the whole sidebar to the settings that a point was solved with, and show that very schedule."""
    if label:
        work.edit(preset_drafts(work)[label], source=True)
    work.use_settings(point.settings.replace(effort=work.settings.effort))
    _choose(work, work.scenario, point.replace(settings=work.settings.effective()))
    st.session_state["open_schedule"] = True


def offer_better(work: Session, run: Solved, front: Front) -> None:
    """Offer a schedule of the front that beats the one on screen at the present settings, if there is one."""
    shown = run.result
    if found := best_under(run.scenario, shown.settings, front.results, shown.objective):
        gain = 1 - (found.objective or 0) / (shown.objective or 1)
        with st.container(horizontal=True, vertical_alignment="center"):
            amount = f"{gain:.1%}" if gain >= 0.001 else "slightly"
            st.caption(f"The trade-off found a schedule that is {amount} better at these settings.")
            found = (
                found.bounded_by(shown.bound) if not is_refuted(found.objective or 0, shown.bound) else found
            )
            st.button("Use that schedule", on_click=_choose, args=(work, run.scenario, found))


def _choose(work: Session, scenario: Scenario, result: Result) -> None:
    work.chosen.put(scenario, result.settings, Chosen(results=(result,), how="front"))


def operator_effects(fronts: Sequence[Traced], percent: float) -> pd.DataFrame:
    """Return each operator's mean delay in the baseline, and in each measure's fairest cheap schedule."""
    _, scenario, first = fronts[0]
    results = {"Baseline": first.baseline}
    results |= {
        objective_name(f.measure): f.fairest_within(percent) for _, other, f in fronts if other is scenario
    }
    rows = []
    for name, result in results.items():
        operators = operator_table(flight_table(scenario, result))
        means = {
            f"{o} ({count(n, 'flight')})": mean
            for o, n, mean in operators[["Operator", "Flights", "Mean delay (min)"]].to_numpy()
        }
        rows.append({"Fairness measure": name, "Delay cost (min)": cost_in_minutes(scenario, result)} | means)
    return pd.DataFrame(rows)
