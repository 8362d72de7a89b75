"""The Trade-off page's work: trace fronts, and open one of their schedules."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import pandas as pd
import streamlit as st

from tfmp.analysis.tables import flight_table, operator_table
from tfmp.dashboard.runs.background import study
from tfmp.dashboard.session.choices import choose, chosen
from tfmp.dashboard.session.state import Session
from tfmp.execution.displayed import LONGEST_CODE
from tfmp.execution.runner import Runner
from tfmp.execution.solution_pool import baseline_settings
from tfmp.io.packing import packed, unpacked
from tfmp.model import InputError, Result, Scenario
from tfmp.model.checks.gate import measured
from tfmp.model.figures.units import cost_in_minutes
from tfmp.model.objectives import objective_name
from tfmp.model.settings import Fairness
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS, toulouse
from tfmp.studies.pareto import MOST_POINTS, Front, trace_front

# Up to this many flights a front takes seconds, so it starts unasked.
AT_ONCE = 200

Traced = tuple[str, Scenario, Front]


def traced(work: Session, measures: Sequence[Fairness], presets: bool) -> tuple[list[Traced], bool]:
    """Return each front so far with its label and scenario, and whether all are finished."""
    settings, current = baseline_settings(work.settings).replace(reroute=work.settings.reroute), work.scenario

    def steps(runner: Runner) -> Iterator[Traced]:
        scenarios = {f"{name} demand": toulouse(name) for name in PRESETS} if presets else {"": current}
        for label, scenario in scenarios.items():
            for measure in measures:
                yield from (
                    (label, scenario, front) for front in trace_front(scenario, settings, measure, runner)
                )

    key = "fronts", presets or current.fingerprint, settings, tuple(measures)
    solves = (MOST_POINTS + 2) * len(measures) * (len(PRESETS) if presets else 1)
    at_once = presets or len(current.flights) <= AT_ONCE
    items, whole = study(key, "Trace the front", steps, solves, at_once, doing=lambda _: "Tracing the front…")
    latest = {(label, front.measure): (label, scenario, front) for label, scenario, front in items}
    fronts = list(latest.values())
    return (_improved(work, fronts) if whole and settings.horizon is None else fronts), whole


def _improved(work: Session, fronts: list[Traced]) -> list[Traced]:
    """Let points take better schedules that this visitor has seen, and put those in the link."""
    code, better = chosen("front", ""), []
    searched = [result.schedule for *_, front in fronts for result in front.results]
    for _, scenario, front in fronts:
        work.pool.add(scenario, *front.results)
    for label, scenario, front in fronts:
        known = work.known_schedules(scenario)
        for text in filter(None, code[:LONGEST_CODE].split(".")):
            with suppress(InputError):
                known += filter(None, [measured(scenario, front.baseline.settings, unpacked(scenario, text))])
        better.append((label, scenario, front.improved(scenario, known)))
    unusual = {
        packed(scenario, r.schedule)
        for _, scenario, f in better
        for r in f.results
        if r.schedule not in searched
    }
    if len(wanted := ".".join(sorted(unusual))) > LONGEST_CODE:
        wanted = ""
        st.caption("Some points come from your earlier runs. A link gives the usual search's figures.")
    if wanted != code:
        choose("front", wanted, "")
        st.rerun()
    return better


def open_point(work: Session, label: str, point: Result) -> None:
    """Set the sliders to a point, and show that very schedule."""
    if label:
        work.edit(Draft(recipe=PRESETS[label.split()[0]]), source=True)
    names = "fairness", "weight", "method", "booking_window"
    work.use_settings(work.settings.replace(**{name: getattr(point.settings, name) for name in names}))
    work.keep(point, "The schedule chosen on the Trade-off page.")
    st.session_state["open_schedule"] = True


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
            f"{o} ({n} flights)": mean
            for o, n, mean in operators[["Operator", "Flights", "Mean delay (min)"]].to_numpy()
        }
        rows.append({"Fairness measure": name, "Delay cost (min)": cost_in_minutes(scenario, result)} | means)
    return pd.DataFrame(rows)
