"""Unfairness against delay cost: the paper's figures 2 to 4."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from tfmp.analysis.compare import metric_label, metric_value
from tfmp.model import InputError, Result, Scenario
from tfmp.model.figures.metrics import cost
from tfmp.model.figures.units import cost_in_minutes, weight_text
from tfmp.model.objectives import MEASURES, objective_name
from tfmp.model.settings import Fairness
from tfmp.plots import style
from tfmp.plots.style import MUTED, OBJECTIVE_COLOURS, Trace
from tfmp.studies.pareto import Front, extra_cost

if TYPE_CHECKING:
    import pandas as pd

# The square shows behind a point that ties with the baseline.
_MARKS = {"baseline": ("Cheapest (baseline)", "square", 19), "fcfs": ("First come, first served", "x", 13)}
_KNEE = "Knee: expensive from here on"


def front_chart(
    fronts: Sequence[tuple[str, Scenario, Front]], shown: Fairness, budget: float | None = None
) -> go.Figure:
    """Draw a curve for each (label, scenario, front), and mark a budget in per cent on the first.

    A point's customdata is its curve and number; -1 is the baseline.
    """
    metric, labels = MEASURES[shown].metric, list(dict.fromkeys(label for label, _, _ in fronts))
    # Per cents of two baselines cannot share an axis.
    relative = len(labels) == 1 and all(cost(front.baseline) for _, _, front in fronts)
    traces: list[Trace] = []
    notes, shapes, marked = [], [], set()
    for curve, (label, scenario, front) in enumerate(fronts):

        def place(*results: Result, scenario: Scenario = scenario, front: Front = front) -> Trace:
            values = [metric_value(scenario, result, metric) for result in results]
            costs = [cost_in_minutes(scenario, result) for result in results]
            return {
                "x": [extra_cost(front, result) for result in results] if relative else costs,
                "y": values,
                "hovertext": [
                    f"{metric_label(metric)}: {round(value, 2):g}<br>Delay cost: {minutes:,.1f}"
                    f"<br>{weight_text(scenario, result.settings)}, {result.quality}"
                    for result, value, minutes in zip(results, values, costs)
                ],
                "hoverinfo": "text",
            }

        if label not in marked:
            marked.add(label)
            legend = {"showlegend": curve == 0}
            point = place(front.baseline) | legend | {"customdata": [[curve, -1]]}
            traces.append(point | _mark("baseline", front.baseline.status == "optimal"))
            if front.fcfs:
                traces.append(place(front.fcfs) | legend | _mark("fcfs", True))
                if front.fcfs.problem_id != scenario.problem_id:
                    traces[-1]["name"] += " (past the maximum delay)"
        line = _curve(front.measure, [point.status == "optimal" for point in front.points], label)
        line["line"]["dash"] = "dash" if labels.index(label) else "solid"
        traces.append(
            place(*front.points) | line | {"customdata": [[curve, k] for k in range(len(front.points))]}
        )
        if curve == 0 and front.knee:
            at = place(front.knee)
            notes.append(_knee(at["x"][0], at["y"][0]))
        if curve == 0 and budget is not None:
            least = 0 if relative else cost_in_minutes(scenario, front.baseline)
            span = {"x0": least, "x1": budget if relative else least * (1 + budget / 100), "y0": 0, "y1": 1}
            shade = {"type": "rect", "yref": "paper", "fillcolor": style.FAINT, "line": {"width": 0}}
            shapes.append(span | shade | {"layer": "below"})
            ring = {"symbol": "circle-open", "size": 26, "color": style.AIRBORNE, "line": {"width": 2.5}}
            chosen = {
                "name": "Fairest within the budget",
                "mode": "markers",
                "marker": ring,
                "cliponaxis": False,
                "hoverinfo": "skip",
            }
            traces.append(place(front.fairest_within(budget)) | chosen)
    few = not MEASURES[shown].unit and max(y for trace in traces for y in trace["y"]) < 8
    return style.figure(
        traces,
        "Delay cost above the cheapest (%)" if relative else "Delay cost, all flights",
        metric_label(metric) if shown == "operators" else f"{metric_label(metric)}, all flights",
        420,
        annotations=notes,
        shapes=shapes,
        yaxis={"rangemode": "tozero"} | ({"dtick": 1} if few else {}),
    )


def table_chart(table: "pd.DataFrame") -> go.Figure:
    """Draw the table that `tfmp.pareto` returns, or several joined, against the first one's measure."""
    if not {"fairness", "mark", "status", "weight", "total_delay_cost"} <= set(getattr(table, "columns", ())):
        raise InputError("front: should be the table that tfmp.pareto returns")
    entry, marks = MEASURES[table["fairness"].iloc[0]], table["mark"].fillna("")

    def place(rows: "pd.DataFrame") -> Trace:
        hover = [f"λ = {weight:g}" for weight in rows["weight"]]
        return {"x": list(rows["total_delay_cost"]), "y": list(rows[entry.metric]), "hovertext": hover}

    traces = [
        place(rows) | _curve(str(measure), list(rows["status"] == "optimal"))
        for measure, rows in table[~marks.isin(list(_MARKS))].groupby("fairness", sort=False)
    ]
    traces += [
        place(table[marks == mark][:1]) | _mark(mark, True) for mark in _MARKS if (marks == mark).any()
    ]
    knees = table[marks.str.contains("knee")][:1]
    notes = [_knee(x, y) for x, y in zip(knees["total_delay_cost"], knees[entry.metric])]
    title = f"{entry.figure} (steps)" if entry.unit else entry.figure
    return style.figure(traces, "Delay cost", title, 420, annotations=notes, yaxis={"rangemode": "tozero"})


def _curve(measure: Fairness, proved: Sequence[bool], label: str = "") -> Trace:
    colour = OBJECTIVE_COLOURS[measure]
    symbols = ["circle" if optimal else "circle-open" for optimal in proved]
    return {
        "name": f"{objective_name(measure)} penalised" + (f", {label}" if label else ""),
        "mode": "lines+markers",
        "cliponaxis": False,
        "line": {"color": colour},
        "marker": {"symbol": symbols, "size": 12, "color": colour, "line": {"width": 2, "color": colour}},
    }


def _mark(mark: str, proved: bool) -> Trace:
    name, symbol, size = _MARKS[mark]
    marker = {
        "symbol": symbol if proved else f"{symbol}-open",
        "size": size,
        "color": OBJECTIVE_COLOURS["none"],
    }
    return {"name": name, "mode": "markers", "marker": marker, "cliponaxis": False}


def _knee(x: float, y: float) -> Trace:
    """Label the knee above and to its right, where a falling front leaves room."""
    arrow = {"ax": 36, "ay": -36, "xanchor": "left", "arrowcolor": MUTED, "arrowwidth": 1, "standoff": 9}
    return {"x": x, "y": y, "text": _KNEE} | arrow
