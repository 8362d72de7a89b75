"""Unfairness against delay cost: the paper's figures 2 to 4."""

from collections.abc import Sequence

import plotly.graph_objects as go

from tfmp.model import Result, Scenario
from tfmp.model.objectives import MEASURES, objective_name
from tfmp.model.settings import Fairness
from tfmp.plots import style
from tfmp.plots.style import OBJECTIVE_COLOURS, Trace
from tfmp.studies.compare import metric_label, metric_value
from tfmp.studies.pareto import Front


def front_chart(fronts: Sequence[tuple[str, Scenario, Front]], shown: Fairness) -> go.Figure:
    """A curve to each (label, scenario, front). A point's customdata is its curve and number; -1 is
    the baseline.
    """
    metric, traces, notes, labels = MEASURES[shown].metric, [], [], list[str]()
    per_flight = shown != "operators"

    def place(scenario: Scenario, results: Sequence[Result]) -> Trace:
        count = max(1, len(scenario.flights))
        return {
            "x": [result.totals.total_delay_cost / count for result in results],
            "y": [
                metric_value(scenario, result, metric) / (count if per_flight else 1) for result in results
            ],
            "hovertext": [f"λ = {result.settings.weight:g}, {result.quality}" for result in results],
            "hovertemplate": "%{hovertext}<br>cost %{x:.3f}, unfairness %{y:.3f}",
        }

    for curve, (label, scenario, front) in enumerate(fronts):
        if label not in labels:
            labels.append(label)
            for name, result, symbol in (
                ("Baseline", front.baseline, "square"),
                ("First come, first served", front.fcfs, "x"),
            ):
                if result:
                    hollow = "-open" * (result is front.baseline and result.status != "optimal")
                    marker = {"symbol": symbol + hollow, "size": 13, "color": OBJECTIVE_COLOURS["none"]}
                    clickable = {"customdata": [[curve, -1]]} if result is front.baseline else {}
                    traces.append(
                        place(scenario, [result])
                        | clickable
                        | {"name": name, "mode": "markers", "marker": marker, "showlegend": len(labels) == 1}
                    )
        symbols = ["circle" if point.status == "optimal" else "circle-open" for point in front.points]
        colour = OBJECTIVE_COLOURS[front.measure]
        traces.append(
            place(scenario, front.points)
            | {
                "name": f"{objective_name(front.measure)} penalised" + f", {label}" * bool(label),
                "mode": "lines+markers",
                "line": {"color": colour, "dash": "dash" if labels.index(label) else "solid"},
                "marker": {
                    "symbol": symbols,
                    "size": 12,
                    "color": colour,
                    "line": {"width": 2, "color": colour},
                },
                "customdata": [[curve, number] for number in range(len(front.points))],
            }
        )
        if front.measure == shown:
            for name, result in (("Fairest at no extra cost", front.fairest_within(0)), ("Knee", front.knee)):
                if result:
                    at = place(scenario, [result])
                    # Other curves run above this one, so the knee's label then goes below.
                    below = name == "Knee" and len({f.measure for _, _, f in fronts}) > 1
                    arrow = {
                        "ax": -12 if below else 30,
                        "ay": 34 if below else -50 if label and name != "Knee" else -26,
                        "xanchor": "center" if below else "left",
                        "arrowcolor": style.MUTED,
                        "arrowwidth": 1,
                        "standoff": 7,
                    }
                    notes.append({"x": at["x"][0], "y": at["y"][0], "text": name} | arrow)
    title = metric_label(metric) + " per flight" * per_flight
    return style.figure(
        traces, "Delay cost per flight", title, 420, annotations=notes, yaxis={"rangemode": "tozero"}
    )
