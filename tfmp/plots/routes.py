"""The flights on the map: each one's route while they are few, and flows once they would bury the map."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfmp.airspace.tracks import ground_track, site
from tfmp.analysis.sentences.wording import count, duration
from tfmp.model import Flight, Grid, Result, Scenario
from tfmp.model.geometry import Point
from tfmp.plots import style
from tfmp.plots.ground import lines, marks
from tfmp.plots.style import Trace, text

# Past this many flights, they are bundled into flows. Up to so many priority flights stay single.
MOST_ROUTES, _MOST_PRIORITY = 200, 30
# The map's blocks grow until there are so few flows. Scattered traffic has more, and the largest are drawn.
_MOST_FLOWS, _MOST_DRAWN = 60, 180
# Past this many operators, they have no lines in the key.
MOST_OPERATORS = 8
_FLOW_WIDTHS = 5


class _Drawn(NamedTuple):
    """A flight as the map shows it. `late` is in minutes."""

    number: int
    flight: Flight
    track: list[Point]
    late: float
    rerouted: bool


def flight_traces(
    scenario: Scenario, grid: Grid, result: Result | None, layer: int | None, chosen: str | None
) -> list[Trace]:
    """Draw the flights that pass through a layer, or all, with their key. The chosen one is on top."""
    flights = []
    for number, flight in enumerate(scenario.flights):
        row = result.flights[number] if result else None
        option = flight.options[row.option] if row else flight
        in_layer = layer is None or any(sector.endswith(f"z{layer}") for sector, _ in option.route)
        if in_layer and (track := ground_track(option, grid)):
            late = row.total_delay * scenario.step_minutes if row else 0
            flights.append(_Drawn(number, flight, track, late, option is not flight))
    colours = style.operator_colours(scenario.operators)
    single, urgent = flights, [each for each in flights if each.flight.priority > 1]
    traces = []
    if len(flights) > MOST_ROUTES:
        single = urgent = urgent if len(urgent) <= _MOST_PRIORITY else []
        bundles = _bundles(flights, colours, grid)
        traces += _flows(bundles[:_MOST_DRAWN], colours, grid)
    picked = [each for each in flights if each.flight.id == chosen]
    traces += _single(single, colours, grid, dimmed=bool(picked or urgent))
    if 1 < len(colours) <= MOST_OPERATORS:
        names = style.shortened(list(colours), 14)  # One long name would give the key a row to each.
        flying = {each.flight.operator for each in flights}
        traces += [
            key(names[operator], "circle", 8, colour) | {"legendgroup": operator}
            for operator, colour in colours.items()
            if operator in flying
        ]
    if len(flights) > MOST_ROUTES:
        line = {"color": style.MUTED, "width": 4}
        name = "Wider: more flights" if len(bundles) <= _MOST_DRAWN else f"The {_MOST_DRAWN} largest flows"
        traces.append(key(name, "circle", 1) | {"mode": "lines", "line": line})
    elif flights:
        traces.append(key("Site", "circle", 5))
        if result:
            traces.append(key("Late", "circle", 12))
    if urgent:
        traces.append(key("Priority", "star", 12))
    for each in picked:
        line = {"color": colours[each.flight.operator], "width": 4}
        traces.append(lines([ground_track(each.flight, grid)], line=line | {"dash": "dot", "width": 2}))
        traces.append(lines([each.track], line=line))
    return traces


def key(name: str, symbol: str, size: int, colour: str = style.MUTED) -> Trace:
    """Return an entry for the legend, which draws nothing on the map."""
    marker = {"symbol": symbol, "size": size, "color": colour}
    return {"x": [None], "y": [None], "mode": "markers", "name": name, "marker": marker, "showlegend": True}


def _single(flights: Sequence[_Drawn], colours: dict[str, str], grid: Grid, dimmed: bool) -> list[Trace]:
    """Draw each route, with a mark on its site that grows with the delay."""
    groups = defaultdict(list)
    for each in flights:
        groups[each.flight.priority > 1, *_group(each, colours)].append(each)
    rerouted = [each.track for each in flights if each.rerouted]
    faint = min(0.5, 4 / math.sqrt(len(flights) or 1)) * (0.5 if dimmed or rerouted else 1)
    traces = []
    for (priority, operator, colour), group in sorted(groups.items()):
        line: Trace = {"color": colour, "width": 2 if priority else 1}
        opacity = min(0.8, 4 / math.sqrt(len(group))) if priority else faint
        traces.append(lines((each.track for each in group), line=line, opacity=opacity, legendgroup=operator))
        sizes = [(12 if priority else 4) + min(7, 2 * math.sqrt(each.late)) for each in group]
        marker = {"color": colour, "size": np.array(sizes), "symbol": "star" if priority else "circle"}
        traces.append(_sites(group, [_label(each) for each in group], marker, grid, operator))
    if rerouted:
        line = {"color": style.REROUTED, "width": 1.5}
        traces.append(
            lines(rerouted, line=line, opacity=0.4 if dimmed else 0.7, name="Rerouted", showlegend=True)
        )
    return traces


def _label(each: _Drawn) -> str:
    facts = [f"{text(each.flight.id)} ({text(each.flight.operator)})"]
    if each.flight.priority > 1:
        facts.append("Priority flight")
    if each.late:
        facts.append(f"{duration(each.late)} late")
    if each.rerouted:
        facts.append("Rerouted")
    return "<br>".join(facts)


def _flows(bundles: Sequence[list[_Drawn]], colours: dict[str, str], grid: Grid) -> list[Trace]:
    """Draw each bundle as the real route of its most typical flight, so that no flow crosses closed sky."""
    largest, groups = max(map(len, bundles)), defaultdict(list)
    for bundle in bundles:
        ends = np.array([(*each.track[0], *site(each.track)) for each in bundle])
        typical = bundle[int(((ends - ends.mean(axis=0)) ** 2).sum(axis=1).argmin())]
        late = duration(sum(each.late for each in bundle) / len(bundle))
        label = f"{count(len(bundle), 'flight')} like {text(typical.flight.id)}<br>Average wait: {late}"
        width = math.ceil(_FLOW_WIDTHS * len(bundle) / largest)
        groups[width, *_group(typical, colours)].append((typical, label))
    traces = []
    for (width, operator, colour), group in sorted(groups.items()):
        typicals, labels = zip(*group)
        line = {"color": colour, "width": width}
        traces.append(lines((each.track for each in typicals), line=line, opacity=0.4, legendgroup=operator))
        traces.append(_sites(typicals, labels, {"color": colour, "size": 3 + width}, grid, operator))
    return traces


def _bundles(flights: Sequence[_Drawn], colours: dict[str, str], grid: Grid) -> list[list[_Drawn]]:
    """Group the flights by the blocks of the map in which they start and end. The largest group is first."""
    ends = np.array([(*each.track[0], *site(each.track)) for each in flights])
    for blocks in (8, 6, 5, 4, 3):
        bundles = defaultdict(list)
        for each, block in zip(flights, (ends * blocks // np.tile(grid.size, 2)).tolist()):
            bundles[*block, *_group(each, colours)].append(each)
        if len(bundles) <= _MOST_FLOWS:
            break
    return sorted(bundles.values(), key=len, reverse=True)


def _group(each: _Drawn, colours: dict[str, str]) -> tuple[str, str]:
    """Return a flight's line in the key and its colour. Operators with no line share a trace by colour."""
    operator = each.flight.operator
    return operator if len(colours) <= MOST_OPERATORS else "", colours[operator]


def _sites(flights: Sequence[_Drawn], labels: Sequence[str], marker: Trace, grid: Grid, group: str) -> Trace:
    sites = [site(each.track) for each in flights]
    squares = (np.array(sites) // grid.cell_metres).astype(int).tolist()
    return marks(
        sites,
        marker=marker | {"opacity": 0.9, "line": {"width": 0}},
        customdata=[["flight", each.number, *square] for each, square in zip(flights, squares)],
        text=list(labels),
        hoverinfo="text",
        legendgroup=group,
    )
