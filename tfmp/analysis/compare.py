"""Two solved runs side by side."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import pandas as pd

from tfmp.analysis.encounter_text import figure_rows
from tfmp.analysis.encounters import USUAL, Within
from tfmp.analysis.explain import Explainer
from tfmp.analysis.glossary import in_words
from tfmp.model import Result, Scenario
from tfmp.model.metrics import head_on_swaps
from tfmp.model.objectives import FIGURES
from tfmp.model.run import Run
from tfmp.scenarios.restrictions import restrictions


def metric_label(metric: str) -> str:
    """Return a metric's name, with its unit."""
    name, _, timed = FIGURES[metric]
    return f"{name} (min)" if timed else name


def metric_value(scenario: Scenario, result: Result, metric: str) -> float:
    """Return a metric's total, in minutes if it is a time."""
    return getattr(result.totals, metric) * (scenario.step_minutes if FIGURES[metric].timed else 1)


def differences(before: Run, after: Run) -> pd.DataFrame:
    """List the settings, limits and closures that differ between two runs, in plain words."""
    return pd.DataFrame(_differing([before, after]), columns=["Setting", "Before", "After"])


def metric_changes(before: Run, after: Run, within: Within = USUAL) -> pd.DataFrame:
    """List each metric's total in both runs, and its change."""
    frame = pd.DataFrame(_totals([before, after], within), columns=["Metric", "Before", "After"])
    frame["Change"] = frame["After"] - frame["Before"]
    frame["Change (%)"] = 100 * frame["Change"] / frame["Before"].where(frame["Before"] != 0)
    return frame


def side_by_side(runs: Sequence[Run], within: Within = USUAL) -> pd.DataFrame:
    """Return a table with a column for each run: what differs between them, then their totals."""
    return pd.DataFrame(
        [*_differing(runs), *_totals(runs, within)], columns=["", *(run.name for run in runs)]
    )


def _differing(runs: Sequence[Run]) -> list[tuple[str, ...]]:
    sides, first = [in_words(run.scenario, run.result.settings) for run in runs], runs[0].scenario.flights
    for run, side in zip(runs, sides):
        flights = run.scenario.flights
        # A closure gives flights new ways round it, which changes nothing of what they ask for.
        changed = sum(a != b and a != b.replace(alternatives=a.alternatives) for a, b in zip(first, flights))
        if len(flights) == len(first) and changed:
            side["Flights"] += f", of which {changed:,} differ"
    rows = [(name, *(side[name] for side in sides)) for name in sides[0]]
    limits = [
        dict.fromkeys(limit.words(run.scenario) for limit in restrictions(run.scenario)) for run in runs
    ]
    for words in dict.fromkeys(chain(*limits)):
        where, _, state = words.rpartition(": ")
        rows.append((where, *(state if words in side else "as usual" for side in limits)))
    return [row for row in rows if len(set(row[1:])) > 1]


def _totals(runs: Sequence[Run], within: Within) -> list[tuple[object, ...]]:
    return [
        *((metric_label(m), *(metric_value(r.scenario, r.result, m) for r in runs)) for m in FIGURES),
        ("Rerouted flights", *(sum(f.option > 0 for f in r.result.flights) for r in runs)),
        *figure_rows([(r.scenario, r.result.schedule) for r in runs], within),
    ]


def flight_changes(before: Run, after: Run) -> pd.DataFrame:
    """List the flights that are in both runs, from the greatest gain to the greatest loss."""
    old = {row.id: row.total_delay * before.scenario.step_minutes for row in before.result.flights}
    rows = [
        (row.id, row.operator, old[row.id], row.total_delay * after.scenario.step_minutes, row.option > 0)
        for row in after.result.flights
        if row.id in old
    ]
    frame = pd.DataFrame(rows, columns=["Flight", "Operator", "Before (min)", "After (min)", "Rerouted"])
    frame.insert(4, "Change (min)", frame["After (min)"] - frame["Before (min)"])
    return frame.sort_values("Change (min)", kind="stable", ignore_index=True)


def swaps(scenario: Scenario, result: Result) -> int:
    """Return the number of head-on swaps. It is counted anew for an older result, which lacks it."""
    known = result.totals.head_on_swaps
    return head_on_swaps(scenario.flights, result.schedule) if known is None else known


def waiting_by_sector(scenario: Scenario, explainer: Explainer, step: int | None = None) -> dict[str, float]:
    """Return the minutes that flights waited for each sector, most first: in all, or during one step."""
    waited = Counter(
        wait.resource[1]
        for _, wait in explainer.blocked
        if wait.resource and wait.resource[0] == "sector" and step in (None, wait.step)
    )
    return {sector: steps * scenario.step_minutes for sector, steps in waited.most_common()}


def waiting_changes(before: Run, after: Run) -> dict[str, float]:
    """Return the change in the minutes that flights waited for each sector."""
    old, new = (
        waiting_by_sector(run.scenario, Explainer(run.scenario, run.result)) for run in (before, after)
    )
    return {sector: new.get(sector, 0) - old.get(sector, 0) for sector in old.keys() | new.keys()}
