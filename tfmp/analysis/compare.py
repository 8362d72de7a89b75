"""Two solved runs side by side."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

import pandas as pd

from tfmp.analysis.encounters import USUAL, Within
from tfmp.analysis.explain import Explainer
from tfmp.analysis.sentences.encounter_text import figure_rows
from tfmp.analysis.sentences.glossary import in_words
from tfmp.model import Result, Scenario
from tfmp.model.figures.time_lost import mean_time_lost
from tfmp.model.figures.units import cost_in_minutes
from tfmp.model.objectives import FIGURES
from tfmp.model.run import Run
from tfmp.scenarios.restrictions import restrictions

# The columns of `metric_changes` that hold a change.
CHANGES = "Change", "Change (%)"


def metric_label(metric: str) -> str:
    """Return a metric's name, with its unit."""
    name, _, timed = FIGURES[metric]
    return f"{name} (min)" if timed or metric == "total_delay_cost" else name


def metric_value(scenario: Scenario, result: Result, metric: str) -> float:
    """Return a metric's total, with all delays counted in minutes."""
    if metric == "total_delay_cost":
        return cost_in_minutes(scenario, result)
    return getattr(result.totals, metric) * (scenario.step_minutes if FIGURES[metric].timed else 1)


def common_flights(one: Scenario, other: Scenario) -> set[str]:
    """Return the ids of the flights that both scenarios ask for: the same trip, within a step of time.

    An id alone does not tell, since the generator numbers the flights of every city and day alike.
    """
    if not on_same_grid(one, other):
        return set()
    step = max(one.step_seconds, other.step_seconds)
    return {
        a.id
        for a in one.flights
        if (b := other.by_id.get(a.id))
        and (a.operator, a.origin) == (b.operator, b.origin)
        and abs(a.departure * one.step_seconds - b.departure * other.step_seconds) < step
    }


def on_same_grid(one: Scenario, other: Scenario) -> bool:
    """Return whether both scenarios have the same grid lines, though one map may be the larger."""
    if one.geometry is None or other.geometry is None:
        return one.geometry is other.geometry
    return one.geometry.grid.has_lines_of(other.geometry.grid)


def differences(before: Run, after: Run) -> pd.DataFrame:
    """List the settings, limits and closures that differ between two runs, in plain words."""
    return pd.DataFrame(_differing([before, after]), columns=["Setting", "Before", "After"])


def metric_changes(before: Run, after: Run, within: Within = USUAL) -> pd.DataFrame:
    """List each metric in both runs, and its change: in all, or per flight if their flights differ."""
    frame = pd.DataFrame(_totals([before, after], within), columns=["Metric", "Before", "After"])
    change = frame["After"] - frame["Before"]
    percent = 100 * change / frame["Before"].where(frame["Before"] != 0)
    return frame.assign(**dict(zip(CHANGES, (change, percent))))


def side_by_side(runs: Sequence[Run], within: Within = USUAL) -> pd.DataFrame:
    """Return a table with a column for each run: what differs between them, then their figures."""
    return pd.DataFrame(
        [*_differing(runs), *_totals(runs, within)], columns=["", *(run.name for run in runs)]
    )


def _differing(runs: Sequence[Run]) -> list[tuple[str, ...]]:
    sides, first = [in_words(run.scenario, run.result.settings) for run in runs], runs[0].scenario
    for run, side in zip(runs, sides):
        if len(run.scenario.flights) == len(first.flights) and (changed := _changed(first, run.scenario)):
            side["Flights"] += f", of which {changed:,} differ"
    rows = [(name, *(side.get(name, "none") for side in sides)) for name in dict.fromkeys(chain(*sides))]
    limits = [
        dict.fromkeys(
            (limit.where(run.scenario), limit.state(run.scenario)) for limit in restrictions(run.scenario)
        )
        for run in runs
    ]
    for where, state in dict.fromkeys(chain(*limits)):
        rows.append((where, *(state if (where, state) in side else "as usual" for side in limits)))
    return [row for row in rows if len(set(row[1:])) > 1]


def _changed(first: Scenario, other: Scenario) -> int:
    """Count the flights of `other` that `first` does not ask for, or asks for in another way."""
    common = common_flights(first, other)
    changed = len(other.flights) - len(common)
    if first.step_seconds == other.step_seconds:  # Otherwise every route differs, only by its rounding.
        # A closure gives flights new ways round it, which changes nothing of what they ask for.
        asked = attrgetter("destination", "route", "trajectory", "priority", "filed")
        changed += sum(asked(first.by_id[name]) != asked(other.by_id[name]) for name in common)
    return changed


def _totals(runs: Sequence[Run], within: Within) -> list[tuple[Any, ...]]:
    """Return a row to each figure. Runs with different flights are compared per flight."""
    rows: list[tuple[Any, ...]] = [
        *((metric_label(m), *(metric_value(r.scenario, r.result, m) for r in runs)) for m in FIGURES),
        ("Rerouted flights", *(sum(f.option > 0 for f in r.result.flights) for r in runs)),
        *figure_rows([(r.scenario, r.result.schedule) for r in runs], within),
    ]
    if all(len(run.scenario.operators) < 2 for run in runs):
        rows = [row for row in rows if row[0] != metric_label("worst_operator_delay")]
    sizes = [len(run.scenario.flights) for run in runs]
    lost = "Average time lost (min)", *(mean_time_lost(r.scenario, r.result.schedule) for r in runs)
    if all(len(common_flights(runs[0].scenario, run.scenario)) == max(sizes) for run in runs[1:]):
        waits = (metric_value(r.scenario, r.result, "total_delay") / max(1, sizes[0]) for r in runs)
        return [rows[0], ("Average wait (min)", *waits), lost, *rows[1:]]
    worst = metric_label("worst_operator_delay")
    first, *rest = (row if row[0] == worst else _per_flight(row, sizes) for row in rows)
    return [first, lost, *rest]


def _per_flight(row: tuple[Any, ...], sizes: Sequence[int]) -> tuple[Any, ...]:
    label, *totals = row
    means = (None if total is None else total / max(1, size) for total, size in zip(totals, sizes))
    return f"{label}, per flight", *means


def flight_changes(before: Run, after: Run) -> pd.DataFrame:
    """List the flights that are in both runs, from the greatest gain to the greatest loss."""
    common = common_flights(before.scenario, after.scenario)
    old = {row.id: row.total_delay * before.scenario.step_minutes for row in before.result.flights}
    rows = [
        (row.id, row.operator, old[row.id], row.total_delay * after.scenario.step_minutes, row.option > 0)
        for row in after.result.flights
        if row.id in common
    ]
    frame = pd.DataFrame(rows, columns=["Flight", "Operator", "Before (min)", "After (min)", "Rerouted"])
    frame.insert(4, "Change (min)", frame["After (min)"] - frame["Before (min)"])
    return frame.sort_values("Change (min)", kind="stable", ignore_index=True)


def waiting_by_sector(scenario: Scenario, explainer: Explainer, step: int | None = None) -> dict[str, float]:
    """Return the minutes that flights waited for each sector, most first: in all, or during one step."""
    waited = Counter(
        wait.resource[1]
        for _, wait in explainer.blocked
        if wait.resource and wait.resource[0] == "sector" and step in (None, wait.step)
    )
    return {sector: steps * scenario.step_minutes for sector, steps in waited.most_common()}
