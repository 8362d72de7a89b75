"""The charts of a what-if. Each chart's title states its finding; `studies.titled_chart` draws it too."""

from collections.abc import Sequence
from itertools import cycle

import plotly.graph_objects as go

from tfmp.io.answer import Chart, Series
from tfmp.model import Geometry
from tfmp.plots import style
from tfmp.plots.maps import Shading, shaded_map
from tfmp.plots.style import Trace, text
from tfmp.studies.framework.sample import Estimate

# Every figure of a what-if is a cost, so a clear rise is red and a clear fall is green.
_RISE, _FALL, _LINE = "#DC4632", "#12A078", "#3D8BD9"
# Pixels for a row of bars with its words above it, and for the axis.
_ROW, _FRAME = 50, 64


def before_and_after(chart: Chart, height: int | None = None) -> go.Figure:
    """Draw each operator's figure in the base and under an option, with the change in words."""
    before, after, change = chart.series
    names, rows = [str(name) for name in after.x], range(len(after.x))
    colours = style.operator_colours(names)
    bar = {"type": "bar", "orientation": "h", "width": 0.2, "hoverinfo": "text"}
    traces = [
        bar
        | {"name": text(series.name), "x": series.y, "y": [row + shift for row in rows]}
        | {"marker": marker, "hovertext": _hover(series)}
        for series, shift, marker in (
            (before, -0.05, {"color": style.MUTED, "opacity": 0.5}),
            (after, 0.17, {"color": [colours[name] for name in names]}),
        )
    ]
    axis = f"{chart.y_title}. Grey is “{before.name}”"
    return _rows(chart.replace(y_title=axis), traces, _labels(change), height)


def changes(chart: Chart, height: int | None = None) -> go.Figure:
    """Draw each option's change from the base with its interval. A click gives the option's name."""
    (series,) = chart.series
    bar = {
        "type": "bar",
        "orientation": "h",
        "x": series.y,
        "y": [row + 0.08 for row in range(len(series.x))],
        "width": 0.36,
        "marker": {"color": [colour or style.MUTED for colour in _verdicts(series)], "opacity": 0.6},
        "error_x": {"array": [margin or 0 for margin in series.margin], "color": style.MUTED, "width": 0},
        "customdata": [[name] for name in series.x],
        "hovertext": _hover(series),
        "hoverinfo": "text",
    }
    return _rows(chart, [bar], _labels(series), height)


def curve(chart: Chart, height: int | None = None) -> go.Figure:
    """Draw a figure against the input that was swept, with its band. A click gives the point's number."""
    traces: list[Trace] = []
    operators = style.operator_colours([series.key for series in chart.series if series.key])
    worded = any(isinstance(x, str) for series in chart.series for x in series.x)
    for series, symbol in zip(chart.series, cycle(("circle", "square", "diamond", "triangle-up"))):
        colour, x = operators.get(series.key, _LINE), [text(x) if worded else x for x in series.x]
        line = {
            "name": text(series.name),
            "x": x,
            "y": series.y,
            "mode": "lines+markers",
            "line": {"color": colour, "width": 2.5},
            "marker": {"size": 10, "symbol": symbol},
            "cliponaxis": False,
            "customdata": [[number] for number in range(len(x))],
            "hovertext": _hover(series),
            "hoverinfo": "text",
        }
        # More bands than these would hide each other. Hovering gives each interval.
        traces += [_band(series, x, colour), line] if len(chart.series) <= 2 else [line]
    return style.figure(
        traces,
        text(chart.x_title),
        text(chart.y_title),
        height or 400,
        xaxis={"type": "category" if worded else "linear", "showgrid": False, "ticks": "outside"},
        yaxis={"rangemode": "tozero", "zeroline": True, "zerolinecolor": style.FAINT},
        showlegend=len(chart.series) > 1,
    )


def tornado(chart: Chart, height: int | None = None) -> go.Figure:
    """Draw how far each assumption moves a figure from the base's, the strongest first."""
    base = chart.target or 0
    traces: list[Trace] = []
    words: list[Trace] = []
    reached = [base, *(y for series in chart.series for y in series.y if y is not None)]
    reached += [0] if chart.option else []  # An option's effect is reversed where a bar crosses 0.
    span = max(reached) - min(reached) or abs(base) or 1
    for row, series in enumerate(chart.series):
        tried = [(y, str(x)) for x, y in zip(series.x, series.y) if y is not None] or [(base, "")]
        (least, at_least), (most, at_most) = min(tried), max(tried)
        colour = _LINE if row < 3 and most - least + abs(most - base) else style.MUTED
        low, high = min(least, base), max(most, base)
        traces += [
            {"type": "bar", "orientation": "h", "y": [row], "base": low, "x": [high - low], "width": 0.56}
            | {"marker": {"color": colour, "opacity": 0.4}, "hoverinfo": "skip"},
            {"mode": "markers", "x": series.y, "y": [row] * len(series.y), "hoverinfo": "text"}
            | {"marker": {"color": colour, "size": 9}, "hovertext": _hover(series)},
        ]
        place = {"y": row, "showarrow": False, "font": {"size": 12}}
        if least < base:
            words.append(place | {"x": least, "xanchor": "right", "xshift": -6, "text": text(at_least)})
        if most > base:
            words.append(place | {"x": most, "xanchor": "left", "xshift": 6, "text": text(at_most)})
        if least == most == base:
            said = "no effect" if None not in series.y else "no schedule"
            words.append(place | {"x": base, "xanchor": "left", "xshift": 6, "text": said})
    # Each side has room for its longest words, at the width of a printed page.
    left, right = (
        span * max([0.1, *(0.025 * len(word["text"]) for word in words if word["xanchor"] == anchor)])
        for anchor in ("right", "left")
    )
    mark = {"type": "line", "x0": base, "x1": base, "yref": "paper", "y0": 0, "y1": 1}
    above = {"x": base, "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
    return style.figure(
        traces,
        text(chart.y_title),
        "",
        height or _FRAME + 20 + 30 * len(chart.series),
        xaxis={"range": [min(reached) - left, max(reached) + right], "zeroline": True}
        | {"zerolinecolor": style.MUTED, "showgrid": False, "ticks": "outside"},
        yaxis={"range": [len(chart.series) - 0.5, -0.5], "tickvals": list(range(len(chart.series)))}
        | {"ticktext": [text(series.name) for series in chart.series], "showgrid": False},
        shapes=[mark | {"line": {"color": style.MUTED, "width": 1.5, "dash": "dot"}}],
        annotations=[*words, above | {"text": f"As assumed: {_number(base, None)}"}],
        showlegend=False,
        barmode="overlay",
    )


def change_map(chart: Chart, height: int | None = None) -> go.Figure:
    """Draw where overflights rise and fall."""
    (series,) = chart.series
    assert isinstance(chart.geometry, Geometry)
    values = {str(sector): change or 0 for sector, change in zip(series.x, series.y)}
    return shaded_map(chart.geometry, Shading(values, chart.y_title, signed=True), height or 440)


def _rows(chart: Chart, traces: Sequence[Trace], labels: Sequence[str], height: int | None) -> go.Figure:
    """Frame horizontal bars with their words above them, so that a phone's width goes to the bars."""
    place = {"x": 0, "xref": "paper", "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    return style.figure(
        traces,
        text(chart.y_title),
        "",
        height or _FRAME + _ROW * len(labels),
        xaxis={"showgrid": False, "ticks": "outside", "tickcolor": style.MUTED, "rangemode": "tozero"}
        | {"zeroline": True, "zerolinecolor": style.FAINT},
        yaxis={"visible": False, "range": [len(labels) - 0.55, -0.65]},
        annotations=[
            place | {"y": row - 0.16, "text": label, "borderpad": 0} for row, label in enumerate(labels)
        ],
        barmode="overlay",
        showlegend=False,
        margin=dict.fromkeys("lrtb", 8),
    )


def _labels(change: Series) -> list[str]:
    """Return each row's name and note. The note is coloured if the change is clear."""
    names = style.shortened([str(name) for name in change.x], 30)
    return [
        f"<b>{names[str(name)]}</b>  "
        + (f'<span style="color:{colour}">{text(note)}</span>' if colour else text(note))
        for name, note, colour in zip(change.x, change.notes, _verdicts(change))
    ]


def _verdicts(change: Series) -> list[str | None]:
    return [
        (_RISE if (mean or 0) > 0 else _FALL) if Estimate(mean, margin, 0).clear else None
        for mean, margin in zip(change.y, change.margin)
    ]


def _band(series: Series, x: Sequence[float | str], colour: str) -> Trace:
    known = [
        (at, y, margin)
        for at, y, margin in zip(x, series.y, series.margin)
        if y is not None and margin is not None
    ]
    outline = [(at, y + margin) for at, y, margin in known] + [
        (at, max(0, y - margin)) for at, y, margin in known[::-1]
    ]
    return {
        "x": [at for at, _ in outline],
        "y": [y for _, y in outline],
        "mode": "lines",
        "line": {"width": 0},
        "fill": "toself",
        "fillcolor": colour,
        "opacity": 0.18,
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _hover(series: Series) -> list[str]:
    return [
        f"{text(series.name)}, {text(x) if isinstance(x, str) else f'{x:g}'}: {_number(y, margin)}"
        for x, y, margin in zip(series.x, series.y, series.margin)
    ]


def _number(mean: float | None, margin: float | None) -> str:
    size = abs(mean or 0)
    return Estimate(mean, margin, 0).text(digits=2 if size < 2 else 1 if size < 20 else 0) or "no figure"
