"""How delay is spread over flights and operators, from the tables in `analysis.tables`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tfmp.plots import style
from tfmp.plots.style import text

_KINDS = (("Ground", style.GROUND), ("Airborne", style.AIRBORNE))
_MOST_OPERATORS = 12


def _largest(flights: pd.DataFrame) -> pd.DataFrame:
    return flights[flights["Operator"].isin(flights["Operator"].value_counts().index[:_MOST_OPERATORS])]


def distribution(flights: pd.DataFrame, height: int = 300, todays: Sequence[float] = ()) -> go.Figure:
    """Draw how many flights arrive how late, leaving out those on time.

    `todays` holds the same flights' delays under today's rule, in minutes, which are drawn as a line.
    """
    late, others = (
        flights[flights["Delay (min)"] > 0],
        pd.Series([wait for wait in todays if wait], dtype=float),
    )
    airborne, lengths = late["Airborne (min)"] > 0, late["Delay (min)"]
    every = pd.Series([*lengths, *others], dtype=float)
    # Short steps would make each bar a hair.
    if rounded := bool(every.max() > 5 and (every % 1).any()):
        lengths, others, every = (np.ceil(delays.round(6)) for delays in (lengths, others, every))
    hover = {"hovertemplate": f"Flights that are {'up to ' if rounded else ''}%{{x:.3~g}} min late: %{{y}}"}
    traces: list[style.Trace] = []
    for name, rows, colour in (
        (
            "On the ground" if airborne.any() or not todays else "This schedule",
            lengths[~airborne],
            style.GROUND,
        ),
        ("Also in the air", lengths[airborne], style.AIRBORNE),
    ):
        counts = rows.value_counts()
        bars = {"type": "bar", "x": counts.index.tolist(), "y": counts.tolist(), "marker": {"color": colour}}
        traces.append({"name": name} | bars | hover)
    if len(others):
        counts = others.value_counts().reindex(sorted(set(every)), fill_value=0)
        line = {"mode": "lines+markers", "line": {"color": style.TODAY, "width": 2}, "cliponaxis": False}
        traces.append(
            {"name": "First filed", "x": counts.index.tolist(), "y": counts.tolist()} | line | hover
        )
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    layout: style.Trace = {"barmode": "stack", "showlegend": True, "yaxis": {"rangemode": "tozero"}}
    layout["legend"] = legend | {"bgcolor": "rgba(0,0,0,0)"}
    layout["xaxis"] = {"showgrid": False}
    if every.nunique() < 4:  # Plotly would put ticks between the few bars.
        layout["xaxis"] |= {"tickvals": sorted(set(every)), "tickformat": ".3~g"}
    if max((count for trace in traces for count in trace["y"]), default=0) < 5:
        layout["yaxis"]["dtick"] = 1
    title = "Delay (min, rounded up)" if rounded else "Delay (min)"
    return style.figure(traces, title, "Flights", height, **layout)


def encounter_counts(pairs: Mapping[str, tuple[int, int]], height: int = 300) -> go.Figure:
    """Draw, for each named schedule, its pairs of different operators and its pairs of one operator."""
    bar = {"type": "bar", "orientation": "h", "y": list(pairs), "hovertemplate": "%{x}"}
    kinds = {"Different operators": style.ENCOUNTER, "One operator": "rgba(216,27,140,0.4)"}
    traces = [
        bar | {"name": name, "x": list(counts), "marker": {"color": colour}}
        for (name, colour), counts in zip(kinds.items(), zip(*pairs.values()))
    ]
    rows = {"type": "category", "autorange": "reversed", "showgrid": False}
    drawn = style.figure(traces, "Pairs of drones", "", height, barmode="stack", bargap=0.45, yaxis=rows)
    drawn.layout.legend.traceorder = "normal"
    return drawn


def by_operator(flights: pd.DataFrame, height: int = 300) -> go.Figure:
    """Draw each operator's mean ground and airborne delay."""
    colours = style.operator_colours(flights["Operator"].unique().tolist())
    means = _largest(flights).groupby("Operator")[["Ground (min)", "Airborne (min)"]].mean()
    unit, scale = ("seconds", 60) if means.sum(axis="columns").max() < 1 else ("min", 1)
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": kind,
            "y": list(style.shortened(means.index.tolist(), 16).values()),
            "x": (scale * means[f"{kind} (min)"]).tolist(),
            "marker": {
                "color": [colours[name] for name in means.index],
                "pattern": {"shape": "/" if kind == "Airborne" else ""},
            },
            "hovertemplate": "%{x:.3~g} " + unit,
        }
        for kind, _ in _KINDS
    ]
    axis = {"type": "category", "autorange": "reversed", "showgrid": False}
    title = f"Average wait ({unit})"
    if means["Airborne (min)"].any():
        title += "; hatched: in the air"
    return style.figure(
        traces,
        title,
        "",
        height,
        barmode="stack",
        yaxis=axis,
        showlegend=False,
        bargap=0.35,
    )


def spread_by_operator(flights: pd.DataFrame) -> go.Figure:
    """Draw the distribution of each operator's ground and airborne delays."""
    shown = _largest(flights).sort_values("Operator")
    names = [text(name) for name in shown["Operator"]]
    traces = [
        {
            "type": "box",
            "name": kind,
            "x": names,
            "y": shown[f"{kind} (min)"].tolist(),
            "marker": {"color": colour},
            "boxmean": True,
        }
        for kind, colour in _KINDS
    ]
    return style.figure(traces, "", "Delay (min)", boxmode="group", xaxis={"type": "category"})


def shares(operators: pd.DataFrame) -> go.Figure:
    """Draw each operator's share of the delay beside its share of the flights."""
    colours = style.operator_colours(operators["Operator"].tolist())
    shown = operators.nlargest(_MOST_OPERATORS, "Flights").sort_index()
    bar = {
        "type": "bar",
        "x": [text(name) for name in shown["Operator"]],
        "texttemplate": "%{y:.0f}%",
        "hoverinfo": "skip",
    }
    traces: list[style.Trace] = [
        bar
        | {
            "name": "Share of flights",
            "y": shown["Share of flights (%)"].tolist(),
            "marker": {"color": style.FAINT},
        },
        bar
        | {
            "name": "Share of delay",
            "y": shown["Share of delay (%)"].tolist(),
            "marker": {"color": [colours[n] for n in shown["Operator"]]},
            "showlegend": False,
        },
        # The legend would borrow the first operator's colour.
        {"name": "Share of delay, in colour", "x": [None], "y": [None], "mode": "none"},
    ]
    return style.figure(traces, "", "Share (%)", barmode="group", xaxis={"type": "category"})


def bottlenecks(ranking: pd.DataFrame) -> go.Figure:
    """Draw the minutes waited for the worst resources, beside the delay that more capacity saves."""
    shown = ranking.head(8)
    bar = {"type": "bar", "orientation": "h", "y": [text(name) for name in shown["Bottleneck"]]}
    traces = [
        bar | {"name": name, "x": shown[column].tolist(), "marker": {"color": colour}}
        for column, name, colour in (
            ("Waited (min)", "Waited for it", style.AIRBORNE),
            ("Delay saved (min)", "Saved by one more slot", style.BETTER),
        )
        if column in shown
    ]
    axis = {"type": "category", "autorange": "reversed", "showgrid": False}
    return style.figure(traces, "Delay (min)", "", 380, yaxis=axis, showlegend=True)


def exposure(places: pd.DataFrame, measure: str, height: int = 320, chosen: str | None = None) -> go.Figure:
    """Rank the most exposed places, and the chosen one, by one column of `exposure.by_place`."""
    ranked = places.sort_values(measure, ascending=False, kind="stable", ignore_index=True)
    top = (ranked.index < max(3, (height - 80) // 24)) & (ranked[measure] > 0)
    shown = ranked[top | (ranked["Place"] == chosen)]
    names = {"y": [text(name) for name in shown["Place"]], "hovertemplate": "%{x:.4~g}"}
    colours = [style.CHOSEN if name == chosen else style.AIRBORNE for name in shown["Place"]]
    bars = {"type": "bar", "orientation": "h", "x": shown[measure].tolist(), "marker": {"color": colours}}
    traces = [names | bars | {"name": "This schedule", "showlegend": False}]
    if (before := f"{measure}, baseline") in shown:
        tick = {"symbol": "line-ns-open", "size": 16, "color": style.MUTED, "line": {"width": 3}}
        traces.append(
            names | {"name": "Baseline", "mode": "markers", "x": shown[before].tolist(), "marker": tick}
        )
    axes = {"yaxis": {"type": "category", "autorange": "reversed", "showgrid": False, "dtick": 1}}
    return style.figure(traces, measure, "", height, showlegend=True, xaxis={"rangemode": "tozero"}, **axes)


def winners_and_losers(changes: pd.DataFrame) -> go.Figure:
    """Draw the change in each flight's delay, from `compare.flight_changes`."""
    minutes = changes["Change (min)"].tolist()
    trace = {
        "type": "bar",
        "y": minutes,
        "hovertext": [f"{text(name)}: {change:+g} min" for name, change in zip(changes["Flight"], minutes)],
        "hoverinfo": "text",
        "marker": {"color": [style.WORSE if change > 0 else style.BETTER for change in minutes]},
    }
    return style.figure(
        [trace], "Flights, from gain to loss", "Change in delay (min)", xaxis={"showticklabels": False}
    )
