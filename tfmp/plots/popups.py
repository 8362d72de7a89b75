"""Pop-up flights: one rolling run, and the paper's figures 5 and 6."""

import pandas as pd
import plotly.graph_objects as go

from tfmp.model import Result, Scenario
from tfmp.model.figures.metrics import batch_start
from tfmp.plots import style
from tfmp.plots.style import Trace, text
from tfmp.plots.timelines import time_axis

_MOST_FLIGHTS = 300
_GROUPS = ((False, "Filed in time", style.GROUND), (True, "Pop-ups", style.AIRBORNE))


def timeline(scenario: Scenario, result: Result) -> go.Figure:
    """Draw the horizons, and the first flights' filings, requested departures and take-offs."""
    minutes, horizon = scenario.step_minutes, result.settings.horizon or 1
    pairs = sorted(zip(scenario.flights, result.flights), key=lambda pair: pair[0].departure)[:_MOST_FLIGHTS]
    traces: list[Trace] = []
    for popup, name, colour in _GROUPS:
        group = [(k, flight, row) for k, (flight, row) in enumerate(pairs, 1) if row.popup == popup]
        numbers, labels = (
            [k for k, _, _ in group],
            [f"{text(f.id)}: {row.total_delay * minutes:g} min late" for _, f, row in group],
        )
        point = {"y": numbers, "mode": "markers", "text": labels, "hoverinfo": "text"}

        def spans(ends: list[tuple[int, int]], numbers: list[int] = numbers) -> Trace:
            x = [value for start, end in ends for value in (start * minutes, end * minutes, None)]
            return {
                "x": x,
                "y": [value for k in numbers for value in (k, k, None)],
                "mode": "lines",
                "hoverinfo": "skip",
                "showlegend": False,
            }

        if not group:
            continue
        if popup:
            traces.append(
                spans([(row.filed or 0, f.departure) for _, f, row in group])
                | {"line": {"color": colour, "width": 1, "dash": "dot"}}
            )
            traces.append(
                point
                | {
                    "x": [(row.filed or 0) * minutes for _, _, row in group],
                    "name": "Filing",
                    "marker": {"symbol": "diamond-open", "color": colour, "size": 6},
                }
            )
        traces.append(
            spans([(f.departure, row.times[0]) for _, f, row in group])
            | {"line": {"color": colour, "width": 2.5}}
        )
        traces.append(
            point
            | {
                "x": [row.times[0] * minutes for _, _, row in group],
                "name": name,
                "marker": {"color": colour, "size": 6},
            }
        )
    edges = sorted({batch_start(flight, horizon) + step for flight, _ in pairs for step in (0, horizon)})
    edges = edges if result.settings.horizon else []
    first = min((flight.departure for flight, _ in pairs), default=0)
    last = max((row.times[0] for _, row in pairs), default=0)
    lines = {
        "x": [v for edge in edges for v in (edge * minutes, edge * minutes, None)],
        "y": [0, len(pairs) + 1, None] * len(edges),
    }
    traces.insert(
        0,
        lines
        | {
            "mode": "lines",
            "name": "Planning",
            "line": {"color": style.MUTED, "width": 1},
            "hoverinfo": "skip",
        },
    )
    cut = f" (first {_MOST_FLIGHTS})" if len(scenario.flights) > _MOST_FLIGHTS else ""
    return style.figure(
        traces,
        "",
        f"Flights in requested order{cut}",
        430,
        xaxis=time_axis(scenario, min([first, *edges]) - 1, max([last, *edges]) + 1),
        yaxis={"autorange": "reversed", "showgrid": False},
    )


def against_the_rest(flights: pd.DataFrame) -> go.Figure:
    """Draw the delays of pop-ups beside those of the other flights."""
    traces = [
        {
            "type": "box",
            "name": name,
            "y": flights.loc[flights["Pop-up"] == popup, "Delay (min)"].tolist(),
            "marker": {"color": colour},
            "boxmean": True,
        }
        for popup, name, colour in _GROUPS
    ]
    return style.figure(traces, "", "Delay (min)", 430, showlegend=False)
