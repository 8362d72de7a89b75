"""Sectors against time."""

from collections import Counter
from collections.abc import Sequence

import plotly.graph_objects as go

from tfmp.model import Result, Scenario, Schedule
from tfmp.model.capacity import CapacityTable
from tfmp.model.schedule import as_requested, requested, uses
from tfmp.plots import style
from tfmp.plots.style import Trace, text
from tfmp.studies.explain import Explainer
from tfmp.studies.tables import sector_load

# A row, the first step, the step after the last, and a label.
Stay = tuple[str, int, int, str]


def _bars(stays: Sequence[Stay], minutes: float, name: str, colour: str, **more: object) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": [text(row) for row, *_ in stays],
        "base": [start * minutes for _, start, _, _ in stays],
        "x": [(end - start) * minutes for _, start, end, _ in stays],
        "hovertext": [
            f"{text(label)}: minute {start * minutes:g} to {end * minutes:g}"
            for _, start, end, label in stays
        ],
        "hoverinfo": "text",
        "marker": {"color": colour},
    } | more


def _rows(names: Sequence[str]) -> dict[str, object]:
    return {"type": "category", "categoryarray": [text(name) for name in names], "autorange": "reversed"}


def flight_timeline(scenario: Scenario, result: Result, explainer: Explainer, name: str) -> go.Figure:
    """One flight, planned against flown, among the others in its sectors."""
    flight, plan, minutes = scenario.by_id[name], result.schedule[name], scenario.step_minutes
    planned = [
        (u.resource[1], u.start, u.end, "Planned") for u in uses(flight, requested(flight, plan.option))
    ][1:-1]
    flown = [(u.resource[1], u.start, u.end, "Flown") for u in uses(flight, plan)][1:-1]
    sectors, capacity = [row for row, *_ in flown], CapacityTable(scenario)
    first, last = flight.departure - 1, plan.times[-1] + 1
    others = [
        (sector, use.start, use.end, other)
        for sector in sectors
        for other, use in explainer.visits["sector", sector]
        if other != name and use.end > first and use.start < last
    ]
    closed = [
        (s, a, b, "Closed")
        for s in sectors
        for a, b, room in capacity.between(("sector", s), max(0, first), last)
        if not room
    ]
    colour = style.operator_colours(scenario.operators)[flight.operator]
    waiting = [(sectors[0], flight.departure, plan.times[0], "On the ground")] * (
        plan.times[0] > flight.departure
    )
    traces = [
        _bars(others, minutes, "Others", "rgba(138,143,152,0.3)"),
        _bars(closed, minutes, "Closed", "rgba(90,95,105,0.7)"),
        _bars(waiting, minutes, "On the ground", colour, width=0.12, showlegend=False),
        _bars(flown, minutes, "Flown", colour),
        _bars(
            planned,
            minutes,
            "Planned",
            "",
            marker={"color": "rgba(0,0,0,0)", "line": {"color": colour, "width": 1.5}},
        ),
    ]
    return style.figure(
        traces,
        "Time (min)",
        "Sector",
        330,
        barmode="overlay",
        yaxis=_rows(sectors),
        xaxis={"range": [first * minutes, last * minutes]},
    )


def occupancy(scenario: Scenario, schedule: Schedule, title: str) -> go.Figure:
    """Every stay of a small scenario. Flights that clash in a sector lie one under the other."""
    colours, minutes, traces = style.operator_colours(list(scenario.by_id)), scenario.step_minutes, []
    load = sector_load(scenario, schedule)
    ends: dict[str, list[int]] = {sector: [0] * max(steps.values()) for sector, steps in load.items()}
    stays = [
        (u.resource[1], u.start, u.end, f.id)
        for f in scenario.flights
        for u in uses(f, schedule[f.id])
        if u.resource[0] == "sector"
    ]
    for stay in sorted(stays, key=lambda stay: stay[1]):
        sector, start, end, name = stay
        lane = next(k for k, free in enumerate(ends[sector]) if free <= start)
        ends[sector][lane], width = end, 0.8 / len(ends[sector])
        place = {
            "width": width,
            "offset": lane * width - 0.4,
            "text": [text(name)],
            "insidetextanchor": "middle",
            "textangle": 0,
        }
        traces.append(
            _bars(
                [stay],
                minutes,
                text(name),
                colours[name],
                showlegend=False,
                textfont={"color": "white"},
                **place,
            )
        )
    return style.figure(
        traces,
        "Time (min)",
        "",
        250,
        barmode="overlay",
        yaxis=_rows(sorted(load)),
        title={"text": title, "font": {"size": 14}},
        xaxis={"dtick": minutes, "rangemode": "tozero", "showgrid": True},
    )


def demand_and_capacity(scenario: Scenario, result: Result, sectors: Sequence[str]) -> go.Figure:
    """Requested and flown load against capacity, a strip to each sector."""
    asked, flown = sector_load(scenario, as_requested(scenario)), sector_load(scenario, result.schedule)
    capacity, minutes, traces, axes = CapacityTable(scenario), scenario.step_minutes, [], {}
    for k, sector in enumerate(sectors):
        loads = [load.get(sector, Counter()) for load in (asked, flown)]
        # Only the steps at which something changes, so that a long quiet spell costs nothing.
        steps = sorted({step + edge for load in loads for step in load for edge in (0, 1)})
        steps = sorted(
            {*steps, *(start for start, _, _ in capacity.between(("sector", sector), steps[0], steps[-1]))}
        )
        strip = {
            "x": [step * minutes for step in steps],
            "yaxis": f"y{k + 1}",
            "showlegend": k == 0,
            "mode": "lines",
        }
        for name, load, colour in zip(
            ("Requested", "Flown"), loads, ("rgba(228,87,46,0.4)", "rgba(68,119,170,0.75)")
        ):
            area = {"fill": "tozeroy", "fillcolor": colour, "line": {"width": 0, "shape": "hv"}}
            traces.append(
                strip | area | {"name": name, "legendgroup": name, "y": [load[step] for step in steps]}
            )
        line = {"color": style.MUTED, "dash": "dot", "shape": "hv"}
        traces.append(
            strip
            | {
                "name": "Capacity",
                "y": [capacity.at(("sector", sector), step) for step in steps],
                "line": line,
            }
        )
        top = 1 - k / len(sectors)
        title = {"text": f"{text(sector)}<br>(drones)", "font": {"size": 12}}
        axes[f"yaxis{k + 1}" if k else "yaxis"] = {
            "domain": [max(0, top - 0.88 / len(sectors)), top],
            "title": title,
            "nticks": 4,
            "tickformat": "d",
            "rangemode": "tozero",
        }
    return style.figure(traces, "Time (min)", "", 440, xaxis={"anchor": f"y{max(1, len(sectors))}"}, **axes)
