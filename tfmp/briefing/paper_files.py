"""The files that `tfmp reproduce` writes: the paper's tables and figures, from our runs."""

import pandas as pd
import plotly.graph_objects as go

from tfmp.analysis.compare import metric_label
from tfmp.briefing import document
from tfmp.io.spreadsheets import table_csv
from tfmp.model.objectives import OBJECTIVES, objective_name
from tfmp.plots import style
from tfmp.plots.studies import study_chart
from tfmp.studies import popups
from tfmp.studies.framework.sample import Sample
from tfmp.studies.paper.findings import findings
from tfmp.studies.paper.reproduction import mean_fronts


def paper_files(fronts: pd.DataFrame, runs: Sample) -> dict[str, bytes]:
    """Return each file's content by its name."""
    found, means = findings(fronts, runs), mean_fronts(fronts)
    changes = [*popups.Arm._fields, "cost_change", "cost_margin"]
    effects = pd.DataFrame(
        [(*arm, *cost[:2], *measure[:2]) for arm, cost, measure in popups.fairness_effects(runs)],
        columns=[*changes, "measure_change", "measure_margin"],
    )
    replan = pd.DataFrame(
        [(*arm, *cost[:2], disturbed.mean) for arm, cost, disturbed in popups.replan_effects(runs)],
        columns=[*changes, "disturbed"],
    )
    seeds = fronts.groupby("demand")["seed"].nunique()
    size = (
        f"{seeds['low']} seeds at low demand, {seeds['high']} at high, and {runs.draws} pop-up runs an arm."
    )
    parts: list[str | pd.DataFrame | go.Figure] = [document.section("Findings", size), found]
    for number, metric in enumerate(("reversals", "overtaking", "time_order_deviation"), 2):
        parts += [document.section(f"Figure {number}"), _mean_front(means, metric)]
    for number, chart in enumerate(popups.charts(runs), 5):
        parts += [document.section(f"Figure {number}"), study_chart(chart)]
    parts += [
        document.section("Tables 2 and 3", "Changes in per cent, with 95% margins."),
        effects,
        document.section("Replanning"),
        replan,
    ]
    lines = [found.columns, ["---"] * len(found.columns), *found.to_numpy()]
    return {
        "findings.md": ("".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{size}\n").encode(),
        "figures.html": document.page("The paper's experiments, reproduced", parts).encode(),
        "fronts.csv": table_csv(means),
        "popups.csv": table_csv(popups.published(runs).to_frame()),
        "fairness_effects.csv": table_csv(effects),
        "replan_effects.csv": table_csv(replan),
    }


def _mean_front(means: pd.DataFrame, metric: str) -> go.Figure:
    names = {key: objective_name(key) for key in OBJECTIVES} | {
        "none": "Baseline",
        "fcfs": "First come, first served",
    }
    traces = [
        {
            "x": curve["total_delay_cost"].tolist(),
            "y": curve[metric].tolist(),
            "text": [f"λ = {weight:g}" for weight in curve["weight"]],
            "name": f"{names[measure]}, {demand}",
            "mode": "lines+markers",
            "line": {
                "color": style.OBJECTIVE_COLOURS.get(measure, style.MUTED),
                "dash": "dash" if demand == "high" else "solid",
            },
            "marker": {"size": 9, "symbol": {"none": "square", "fcfs": "x"}.get(measure, "circle")},
        }
        for (demand, measure), curve in means.groupby(["demand", "measure"])
    ]
    return style.figure(traces, "Delay cost per flight", f"{metric_label(metric)} per flight", 460)
