"""Sectors against time."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from tfmp.analysis.bottlenecks import has_slots
from tfmp.analysis.explain import Explainer
from tfmp.analysis.sentences.wording import duration
from tfmp.analysis.tables import requested_load, sector_load
from tfmp.model import Grid, Result, Scenario, limits
from tfmp.model.capacity import CapacityTable
from tfmp.model.schedule import requested, uses
from tfmp.plots import style
from tfmp.plots.style import Trace, text
from tfmp.scenarios.clock import clock, moment, period
from tfmp.scenarios.naming import labels, layer_name

# A row, the first step, the step after the last, and a label.
Stay = tuple[str, int, int, str]
# Up to so many steps are drawn one by one. A longer period is drawn in at most so many columns.
_MOST_STEPS, _MOST_COLUMNS = 400, 45
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720)


def _bars(stays: Sequence[Stay], scenario: Scenario, name: str, colour: str, **more: object) -> Trace:
    minutes = scenario.step_minutes
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": [text(row) for row, *_ in stays],
        "base": [start * minutes for _, start, _, _ in stays],
        "x": [(end - start) * minutes for _, start, end, _ in stays],
        "hovertext": [f"{text(label)} {period(scenario, start, end)}" for _, start, end, label in stays],
        "hoverinfo": "text",
        "marker": {"color": colour},
    } | more


def time_axis(scenario: Scenario, first: int, last: int, most_ticks: int = 6) -> Trace:
    """Return an axis between two steps, in minutes from step 0. Its ticks follow the clock, if any."""
    start, end = first * scenario.step_minutes, last * scenario.step_minutes
    if not (opening := moment(scenario, first)) or not moment(scenario, last):
        return {"title": {"text": "Time (min)"}, "range": [start, end]}
    gap = next(
        (gap for gap in _TICK_MINUTES if end - start <= most_ticks * gap), 1440 * ((end - start) // 8640 + 1)
    )
    past_midnight = opening.hour * 60 + opening.minute + opening.second / 60
    ticks = np.arange(start + -past_midnight % min(gap, 1440), end + 1e-6, gap).tolist()
    words = [clock(scenario, tick / scenario.step_minutes, before_day="<br>") for tick in ticks]
    return {"title": {"text": "Time of day"}, "range": [start, end], "tickvals": ticks, "ticktext": words}


def _rows(names: Sequence[str]) -> dict[str, object]:
    return {"type": "category", "categoryarray": [text(name) for name in names], "autorange": "reversed"}


def flight_timeline(
    scenario: Scenario, result: Result, explainer: Explainer, name: str, height: int = 360
) -> go.Figure:
    """Draw one flight, planned against flown, among the others in its sectors. A revisit shares its row."""
    flight, plan, capacity = scenario.by_id[name], result.schedule[name], CapacityTable(scenario)
    _, *flown, _ = uses(flight, plan)
    _, *planned, _ = uses(flight, requested(flight, plan.option))
    rows = labels(scenario, [use.resource for use in flown])
    layers = {cell[2] if (cell := Grid.cell(sector)) else None for _, sector in rows}
    (layer, *others), note = layers, ""
    if scenario.geometry and layer is not None and not others:
        note = layer_name(scenario.geometry.grid, layer)
        rows = labels(scenario, list(rows), by_layer=False)
    first, last = flight.departure - 1, plan.times[-1] + scenario.buffer + 1
    stays: dict[str, list[Stay]] = defaultdict(list)
    for sector, row in rows.items():
        for other, use in explainer.visits[sector]:
            if use.end > first and use.start < last:
                left = use.end - use.margin
                kind = "Flown" if other == name else "Priority" if use.priority > 1 else "Others"
                stays[kind].append((row, use.start, left, f"{other} in {sector[1]}"))
                if use.margin:
                    stays["Reserved"].append((row, left, use.end, f"Reserved behind {other}"))
        pieces = capacity.between(sector, max(0, first), last)
        stays["Closed"] += [(row, start, end, "Closed") for start, end, room in pieces if not room]
    stays["Requested"] = [(rows[use.resource], use.start, use.end, "Requested") for use in planned]
    if plan.times[0] > flight.departure:
        stays["On the ground"] = [(rows[flown[0].resource], flight.departure, plan.times[0], "On the ground")]
    colour, clear = style.operator_colours(scenario.operators)[flight.operator], "rgba(0,0,0,0)"
    hatched = {"shape": "/", "fgcolor": style.MUTED, "bgcolor": clear, "size": 6, "solidity": 0.25}
    star: Trace = {"text": "★", "textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    looks: dict[str, Trace] = {
        "Others": {"marker": {"color": "rgba(138,143,152,0.35)"}},
        "Priority": {"marker": {"color": "rgba(215,25,28,0.55)"}} | star,
        "Reserved": {"marker": {"color": clear, "pattern": hatched}},
        "Closed": {"marker": {"color": "rgba(100,105,115,0.8)"}},
        "On the ground": {"width": 0.12, "showlegend": False},
        "Flown": star if flight.priority > 1 else {},
        "Requested": {"marker": {"color": clear, "line": {"color": colour, "width": 1.5}}},
    }
    traces = [
        _bars(stays[kind], scenario, kind, colour, **look) for kind, look in looks.items() if stays[kind]
    ]
    axes: Trace = {"xaxis": time_axis(scenario, first, last), "yaxis": _rows(list(rows.values()))}
    if note:
        axes["xaxis"]["title"]["text"] += f", {note}"
    # The rows' names are wide, so the key starts above them.
    legend: Trace = {"orientation": "h", "xref": "container", "x": 0, "font": {"size": 12}}
    legend |= {"yref": "container", "y": 1, "yanchor": "top"}
    return style.figure(traces, height=height, barmode="overlay", legend=legend, **axes)


def _peaks(load: Counter[int], starts: Sequence[int], length: int) -> list[int]:
    """Return the most drones at once in each stretch of so many steps. The starts are that far apart."""
    peaks: Counter[int] = Counter()
    for step, drones in load.items():
        start = step - (step - starts[0]) % length
        peaks[start] = max(peaks[start], drones)
    return [peaks[start] for start in starts]


def _stretch(scenario: Scenario, first: int, last: int) -> int:
    """Return the steps that one column of a chart stands for: 1, unless that would draw a barcode."""
    if last - first <= _MOST_STEPS:
        return 1
    minutes = (last - first) * scenario.step_minutes / _MOST_COLUMNS
    tidy = next((gap for gap in _TICK_MINUTES if gap >= minutes), minutes)
    return math.ceil(tidy / scenario.step_minutes)


def demand_and_capacity(
    scenario: Scenario, result: Result, sectors: Sequence[str], window: tuple[int, int] | None = None
) -> go.Figure:
    """Draw the requested and the flown load against capacity, in a strip for each sector.

    A `window` gives the steps to show. Over a long period, each column is the most at once in its stretch.
    """
    asked, flown = requested_load(scenario), sector_load(scenario, result.schedule)
    capacity, minutes, traces = CapacityTable(scenario), scenario.step_minutes, []
    axes: Trace = {}
    names, notes = labels(scenario, [("sector", sector) for sector in sectors]), []
    used = [step for load in (asked, flown) for sector in sectors for step in load.get(sector, ())]
    first, last = window or (min(used, default=0), max(used, default=0) + 1)
    length = _stretch(scenario, first, last)
    steps = range(first - first % length, last + length, length)
    for k, sector in enumerate(sectors):
        loads = [_peaks(load.get(sector, Counter()), steps, length) for load in (asked, flown)]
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
            traces.append(strip | area | {"name": name, "legendgroup": name, "y": load})
        line = {"color": style.MUTED, "dash": "dot", "shape": "hv"}
        most_drones = [*map(max, loads)]
        if has_slots(scenario, ("sector", sector)):
            rooms = (capacity.at(("sector", sector), step) for step in steps)
            limited = [None if room == limits.UNLIMITED else room for room in rooms]
            traces.append(strip | {"name": "Capacity", "y": limited, "line": line})
            most_drones += filter(None, limited)
        top = 1 - k / len(sectors)
        corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": top, "yanchor": "top"}
        notes.append(corner | {"text": text(names["sector", sector]), "hovertext": text(sector)})
        axes[f"yaxis{k + 1}" if k else "yaxis"] = {
            "domain": [max(0, top - 0.96 / len(sectors)), top - 0.22 / len(sectors)],
            "title": {"text": "Drones", "font": {"size": 12}},
            # Plotly's own ticks would fall on half a drone, and be rounded to the same number twice.
            **({"dtick": 1} if max(most_drones) <= 3 else {"nticks": 4}),
            "tickformat": "d",
            "rangemode": "tozero",
        }
    axes["xaxis"] = time_axis(scenario, steps[0], steps[-1])
    if length > 1:
        axes["xaxis"]["title"]["text"] += f": the most drones at once in each {duration(length * minutes)}"
    axes["xaxis"]["anchor"] = f"y{max(1, len(sectors))}"
    notes = [note | {"showarrow": False, "font": {"size": 12, "weight": 600}} for note in notes]
    return style.figure(traces, height=440, annotations=notes, **axes)
