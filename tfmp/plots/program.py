"""The integer program of a small case: its variables, and the gap that its relaxation leaves."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from tfmp.analysis.open_program import Cell, Sweep, steps_of
from tfmp.model import Scenario
from tfmp.plots import style
from tfmp.plots.style import Trace
from tfmp.scenarios.naming import labels

_ROW_PIXELS, _GAP = 23, 0.45


def sectors_of(scenario: Scenario) -> list[str]:
    """Return the sectors of the filed routes, in the order in which they are first named."""
    return list(dict.fromkeys(sector for flight in scenario.flights for sector, _ in flight.route))


def sector_labels(scenario: Scenario) -> dict[str, str]:
    """Return a short name for each of `sectors_of`: its place on the map, or else its id."""
    sectors = sectors_of(scenario)
    places = labels(scenario, [("sector", sector) for sector in sectors]) if scenario.geometry else {}
    return {sector: places.get(("sector", sector), sector) for sector in sectors}


def staircases(
    scenario: Scenario, values: Mapping[Cell, float], names: Mapping[Cell, str], chosen: tuple[str, int]
) -> go.Figure:
    """Draw each flight's w, with a row to an event and a cell to a step, so that its ones make a staircase.

    A cell is as dark as the share of the drone that is in the sector, w(sector) − w(next sector), so the
    stairs' edge is the flight's bar on the timeline. The cells of the `chosen` sector and step are framed.
    A sector's cell has its number in `sectors_of` and its step as customdata.
    """
    steps, minutes, places = steps_of(scenario), scenario.step_minutes, sector_labels(scenario)
    colours, sectors = style.drone_colours(scenario.by_id), list(places)
    short = style.shortened(list(scenario.by_id), 12)
    shown = style.shortened(list(places.values()), 26)
    traces: list[Trace] = []
    frames: list[Trace] = []
    digits: dict[tuple[float, float], str] = {}
    ticks: dict[float, str] = {}
    row = 0.0
    for flight in scenario.flights:
        rgb = ",".join(map(str, hex_to_rgb(colours[flight.id])))
        for event, sector in enumerate([*(sector for sector, _ in flight.route), None]):
            cells = [(flight.id, event, step) for step in steps]
            inside = [values[c] - values[flight.id, event + 1, c[2]] if sector else 0 for c in cells]
            shades = [0.04 + 0.14 * values[cell] + 0.55 * share for cell, share in zip(cells, inside)]
            traces.append(
                {
                    "type": "bar",
                    "orientation": "h",
                    "y": [row] * len(steps),
                    "base": [step * minutes for step in steps],
                    "x": [minutes] * len(steps),
                    "width": 1,
                    "marker": {
                        "color": [f"rgba({rgb},{shade:.2f})" for shade in shades],
                        "line": {"width": 0},
                    },
                    "hovertext": [
                        f"{names.get(cell, 'Not a variable: w')} = {values[cell]:.3g}" for cell in cells
                    ],
                    "hoverinfo": "text",
                    "customdata": [[sectors.index(sector), step] if sector else None for step in steps],
                }
            )
            digits |= {((c[2] + 0.5) * minutes, row): _digit(values[c]) for c in cells if c in names}
            place = shown[places[sector]] if sector else "lands"
            ticks[row] = place if event else f"<b>{short[flight.id]}</b>   {place}"
            if sector == chosen[0]:
                start = chosen[1] * minutes
                frames.append({"x0": start, "x1": start + minutes, "y0": row - 0.5, "y1": row + 0.5})
            row += 1
        row += _GAP
    # A bar's own text would not take the theme's colour.
    traces.append(
        {
            "x": [x for x, _ in digits],
            "y": [y for _, y in digits],
            "text": list(digits.values()),
            "mode": "text",
            "textfont": {"size": 14 if len(steps) <= 30 else 9},
            "hoverinfo": "skip",
        }
    )
    rows = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "range": [row - _GAP - 0.4, -0.6]}
    times = {"range": [steps.start * minutes, steps.stop * minutes], "showgrid": False, "fixedrange": True}
    return style.figure(
        traces,
        "Time (min)",
        height=max(300, round(_ROW_PIXELS * row) + 55),
        barmode="overlay",
        showlegend=False,
        shapes=[frame | {"type": "rect", "line": {"color": style.CHOSEN, "width": 3}} for frame in frames],
        xaxis=times | ({"dtick": minutes} if len(steps) <= 24 else {}),
        yaxis=rows | {"showgrid": False, "fixedrange": True, "tickfont": {"size": 13}},
        margin=dict.fromkeys("lrtb", 4),
    )


def _digit(value: float) -> str:
    """Return a value of w in as little room as possible: '0', '.33' or '1'."""
    return f"{round(value, 2):g}".replace("0.", ".")


def gap_chart(sweep: Sweep, per_weight: float, now: float, values: Sequence[float]) -> go.Figure:
    """Draw the optimum and the relaxation against λ, with their `values` marked at the weight `now`.

    `per_weight` turns a weight into the λ that the sidebar shows.
    """
    weights, colour = (
        [weight * per_weight for weight in sweep.weights],
        style.OBJECTIVE_COLOURS[sweep.fairness],
    )
    red, green, blue = hex_to_rgb(colour)
    line = {"x": weights, "mode": "lines", "hovertemplate": "%{y:.2f} at λ = %{x:.2f}"}
    traces: list[Trace] = [
        line
        | {
            "name": "Fractions of drones (the relaxation)",
            "y": sweep.relaxations,
            "line": {"color": style.MUTED, "width": 3, "dash": "dash"},
        },
        line
        | {
            "name": f"Whole drones ({'the optimum' if sweep.proved else 'the best found'})",
            "y": sweep.optima,
            "line": {"color": colour, "width": 4},
            "fill": "tonexty",
            "fillcolor": f"rgba({red},{green},{blue},0.14)",
        },
        {
            "x": [now * per_weight] * 2,
            "y": list(values),
            "mode": "lines+markers+text",
            "text": [f"{value:.2f}" for value in values],
            "textposition": ["top center", "bottom center"],
            "textfont": {"size": 16, "weight": 600},
            "marker": {"size": 12, "color": [colour, style.MUTED]},
            "line": {"color": colour, "width": 1},
            "cliponaxis": False,
            "showlegend": False,
            "hoverinfo": "skip",
        },
    ]
    notes = [
        {
            "x": weight * per_weight,
            "y": sweep.optima[sweep.weights.index(weight)],
            "text": f"Another schedule from λ = {weight * per_weight:.2f}",
            "font": {"size": 14},
            "arrowcolor": style.MUTED,
            "ax": 30,
            "ay": 40 + 22 * k,
            "xanchor": "left",
        }
        for k, weight in enumerate(sweep.changes[:4])
    ]
    return style.figure(
        traces,
        "Weight on fairness (λ)",
        "Delay cost + λ × unfairness",
        height=440,
        annotations=notes,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 14}},
        yaxis={"range": [0, 1.2 * max(*sweep.optima, 1)]},
    )
