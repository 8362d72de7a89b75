"""A study's charts: means with their 95% intervals."""

from itertools import cycle
from textwrap import wrap

import plotly.graph_objects as go

from tfmp.io.answer import Chart, Series
from tfmp.model.rules import RULES
from tfmp.plots import style, what_if
from tfmp.plots.style import Trace
from tfmp.studies.framework.sample import Estimate

_COLOURS = {
    # A chart that was stored by an earlier version names a rule as its table does.
    **{name: rule.colour for key, rule in RULES.items() for name in (key, rule.csv_name)},
    "first-filed-window": "#E69F00",
    **dict.fromkeys(("live_frozen", "optimised-live_frozen"), "#999933"),
    **dict.fromkeys(("auto-fair", "optimised-fair"), "#009E73"),
    "unmanaged": "#8C96A0",
    "sectors": "#E69F00",
    "sectors-buffer": "#D55E00",
    "paths-first-filed": "#3D9BD9",
    "paths-optimised": "#009E73",
    **style.OBJECTIVE_COLOURS,
    **style.POLICY_COLOURS,
}
# The lines of the ceilings are dashed, since no city could obtain them.
_DASHED = ("auto", "auto-fair", "optimised", "optimised-fair", "paths-optimised")
_OTHERS = ("#3D9BD9", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#999933")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_WHAT_IF = {
    "before-after": what_if.before_and_after,
    "changes": what_if.changes,
    "curve": what_if.curve,
    "tornado": what_if.tornado,
    "map": what_if.change_map,
}
# A chart of this height is a page's main one, and has larger labels.
_MAIN_HEIGHT = 400
_TITLE_LETTERS, _TITLE_LINE = 70, 24


def titled_chart(chart: Chart, height: int | None = None) -> go.Figure:
    """Draw one of an answer's charts under its title, for a figure that stands alone."""
    figure, lines = study_chart(chart, height), wrap(chart.title, _TITLE_LETTERS)
    room = _TITLE_LINE * len(lines) + 16
    title = {"text": "<br>".join(map(style.text, lines)), "x": 0.01, "xref": "container", "yanchor": "top"}
    height = figure.layout.height + room
    figure.update_traces({"colorbar": {"y": 1 - room / height}}, selector={"type": "heatmap"})
    return figure.update_layout(
        title=title | {"y": 1 - 24 / height}, margin={"t": figure.layout.margin.t + room}, height=height
    )


def study_chart(chart: Chart, height: int | None = None) -> go.Figure:
    """Draw one of an answer's charts. Its title is left for the page to show."""
    if chart.kind in _WHAT_IF:
        return _WHAT_IF[chart.kind](chart, height)
    spare, height = cycle(_OTHERS), height or 340
    colours = [_COLOURS.get(series.key) or next(spare) for series in chart.series]
    if chart.kind == "ranking":
        return _ranking(chart, colours, height)
    traces = []
    for series, colour, symbol in zip(chart.series, colours, cycle(_SYMBOLS)):
        trace = _trace(series, _digits(chart)) | {"x": list(map(_label, series.x)), "y": series.y}
        if chart.kind == "bars":
            trace |= {"type": "bar", "marker": _fill(colour), "error_y": _whiskers(series, colour)}
        else:
            marker = {"color": colour, "symbol": symbol, "size": 8}
            trace |= {"mode": "lines+markers", "marker": marker, "error_y": _whiskers(series, colour)}
            trace |= {"cliponaxis": False, "line": {"dash": "dash" if series.key in _DASHED else "solid"}}
        if chart.kind == "points":
            across = _whiskers(series.replace(margin=series.x_margin), colour)
            hover = f"{trace['hovertext'][0]}<br>{style.text(chart.x_title)}: {series.x[0]:.2f}"
            trace |= {
                "mode": "markers",
                "marker": marker | {"size": 13},
                "error_x": across,
                "hovertext": [hover],
            }
        traces.append(trace)
    layout: Trace = {"barmode": "group", "yaxis": {"rangemode": "tozero", "zeroline": True}}
    layout["yaxis"]["zerolinecolor"] = style.FAINT
    if any(isinstance(x, str) for series in chart.series for x in series.x):
        layout["xaxis"] = {"type": "category"}
    if chart.target is not None:
        span = {"xref": "paper", "x0": 0, "x1": 1, "y0": chart.target, "y1": chart.target}
        line = {"color": style.MUTED, "dash": "dot", "width": 1.5}
        label = {"text": "Target", "textposition": "start", "yanchor": "bottom"}
        layout["shapes"] = [span | {"type": "line", "line": line, "label": label}]
    return style.figure(traces, chart.x_title, chart.y_title, height, **layout)


def _ranking(chart: Chart, colours: list[str], height: int) -> go.Figure:
    """Draw bars with their names above them, so that a phone's width goes to the bars."""
    traces, names, digits = [], [], _digits(chart)
    unit = style.text(chart.suffix)
    size = 16 if height >= _MAIN_HEIGHT else 13
    for row, (series, colour) in enumerate(zip(chart.series, colours)):
        bar = {"type": "bar", "orientation": "h", "x": series.y, "y": [row], "width": 0.4}
        marker = {"marker": _fill(colour), "error_x": _whiskers(series, colour)}
        traces.append(_trace(series, digits) | bar | marker)
        text = f"{style.text(series.name)}: <b>{_figure(series.y[0], series.margin[0], digits)}{unit}</b>"
        place = {"x": 0, "xref": "paper", "xanchor": "left", "y": row - 0.2, "yanchor": "bottom"}
        names.append(place | {"text": text, "showarrow": False, "borderpad": 0, "font": {"size": size}})
    axes = {
        "xaxis": {
            "rangemode": "nonnegative",
            "showgrid": False,
            "ticks": "outside",
            "tickcolor": style.MUTED,
        },
        "yaxis": {"visible": False, "range": [len(traces) - 0.6, -0.7]},
    }
    plain = {"showlegend": False, "margin": dict.fromkeys("lrtb", 8)}
    return style.figure(traces, chart.y_title, "", height, annotations=names, **plain, **axes)


def _trace(series: Series, digits: int) -> Trace:
    name = style.text(series.name)
    hover = [f"{name}: {_figure(y, margin, digits)}" for y, margin in zip(series.y, series.margin)]
    return {"name": name, "hovertext": hover, "hoverinfo": "text"}


def _fill(colour: str) -> Trace:
    """Return a pale fill, so that the half of an interval that lies on its bar shows in either theme."""
    return {"color": colour, "opacity": 0.55}


def _whiskers(series: Series, colour: str) -> Trace:
    return {"array": [margin or 0 for margin in series.margin], "color": colour, "thickness": 2}


def _digits(chart: Chart) -> int:
    """Return the number of decimals, which is the same for all of a chart's figures."""
    most = max((abs(y or 0) for series in chart.series for y in series.y), default=0)
    return 2 if most < 2 else 1 if most < 20 else 0


def _figure(mean: float | None, margin: float | None, digits: int) -> str:
    return Estimate(mean, margin, 0).text(digits=digits) or "no figure"


def _label(x: float | str) -> float | str:
    return style.text(x).replace("\n", "<br>") if isinstance(x, str) else x
