"""A day hour by hour."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from tfmp.analysis.hourly import FLOWN, LOST, PASSES, START, WAIT, untimed
from tfmp.model import Scenario
from tfmp.plots import style
from tfmp.plots.style import Trace, text
from tfmp.plots.timelines import time_axis
from tfmp.scenarios.clock import period

_EVERYWHERE = "summed over the named places"


def day_chart(scenario: Scenario, hours: pd.DataFrame, over: str = "", height: int = 400) -> go.Figure:
    """Draw a table of `hourly.by_hour` in strips: requests, waiting, and overflights `over` somewhere."""
    hour = round(60 / scenario.step_minutes)
    in_seconds = hours[WAIT].max() < 1
    missing = untimed(scenario, hours)
    requests = f"Requests, without {missing:,} left out at unknown times" if missing else "Requests"
    strips = {
        requests: [("Flown", hours[FLOWN], style.GROUND), ("Lost", hours[LOST], style.AIRBORNE)],
        f"Average wait ({'s' if in_seconds else 'min'})": [
            ("Average wait", hours[WAIT] * (60 if in_seconds else 1), style.WAITING)
        ],
    }
    if PASSES in hours:
        strips[f"Overflights {text(over) or _EVERYWHERE}"] = [("Overflights", hours[PASSES], style.CHOSEN)]
    bars: Trace = {"type": "bar", "x": (hours[START] * scenario.step_minutes + 30).tolist(), "width": 52}
    spans = [period(scenario, start, start + hour) for start in hours[START]]
    traces, titles, axes = [], [], dict[str, Any]()
    for k, (title, series) in enumerate(strips.items()):
        drawn = [each for each in series if each is series[0] or each[1].any()]
        for name, values, colour in drawn:
            hover = [f"{name} {span}: {round(value, 1):,g}" for span, value in zip(spans, values)]
            look = {"name": name, "marker": {"color": colour}, "showlegend": len(drawn) > 1}
            traces.append(
                bars
                | look
                | {"y": values.tolist(), "yaxis": f"y{k + 1}", "hovertext": hover, "hoverinfo": "text"}
            )
        top, share = 1 - k / len(strips), 1 / len(strips)
        corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": top, "yanchor": "top"}
        titles.append(corner | {"text": title, "showarrow": False, "font": {"size": 13, "weight": 600}})
        axis = {"domain": [max(0, top - 0.96 * share), top - 0.2 * share], "nticks": 4, "rangemode": "tozero"}
        axes[f"yaxis{k + 1}" if k else "yaxis"] = axis | {"gridcolor": style.FAINT, "zeroline": False}
    axes["xaxis"] = time_axis(
        scenario, hours[START].iloc[0], hours[START].iloc[-1] + hour, min(14, len(hours))
    )
    axes["xaxis"]["anchor"] = f"y{len(strips)}"
    legend = {
        "orientation": "h",
        "x": 1,
        "xanchor": "right",
        "y": 1,
        "yanchor": "top",
        "traceorder": "normal",
    }
    layout: Trace = {
        "barmode": "stack",
        "annotations": titles,
        "legend": legend | {"bgcolor": "rgba(0,0,0,0)"},
    }
    return style.figure(traces, height=height, **layout | axes)
