"""Colours, words and the frame that every figure shares. All work on light and on dark backgrounds."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from html import escape
from itertools import chain, cycle
from typing import Any

import plotly.graph_objects as go

from tfmp.model.objectives import OBJECTIVES

Trace = dict[str, Any]

# Okabe and Ito's palette, which colour-blind viewers can tell apart, then some of Paul Tol's. Their blue is
# lightened to show on a dark page.
_PALETTE = ("#1F86D0", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56C4E9", "#999933", "#AA4499", "#6F63C9")
_USUAL_OPERATORS = dict(zip(("North", "East", "South", "West"), _PALETTE))
# The colours that one viewer has been shown. The dashboard sets this to each visitor's own dictionary.
SEEN_OPERATORS: ContextVar[dict[str, str]] = ContextVar("seen_operators")

# In the order of the table of objectives. A new one takes the next colour.
OBJECTIVE_COLOURS = dict(
    zip(OBJECTIVES, chain(("#8A8F98", "#6F63C9", "#2BA8B8", "#D55E00", "#999933"), cycle(_PALETTE)))
)
POLICY_NAMES = {"insert": "Insert", "delay": "Delay", "replan": "Replan"}
POLICY_COLOURS = {"insert": "#5B9BD5", "delay": "#EE6677", "replan": "#44AA99"}

GROUND, AIRBORNE, WAITING = "#6C8EBF", "#E4572E", "#F0A040"
BETTER, WORSE = "#2C7BB6", "#D7191C"
REROUTED = CHOSEN = "#8478DE"
TODAY = "#C98500"
ENCOUNTER = "#D81B8C"
MUTED, FAINT = "#8A8F98", "rgba(138,143,152,0.22)"
# The lightest shade is amber and a quarter opaque, so that it shows on a dark page too.
HEAT = [[0, "rgba(250,175,70,0.27)"], [0.35, "rgba(240,120,50,0.58)"], [1, "rgba(222,55,35,0.85)"]]
DIVERGING = [
    [0, "rgba(44,123,182,0.85)"],
    [0.499, "rgba(90,165,225,0.28)"],
    [0.501, "rgba(240,100,90,0.28)"],
    [1, "rgba(215,25,28,0.85)"],
]


def operator_colours(operators: Sequence[str]) -> dict[str, str]:
    """Give each operator a colour. The four usual ones, and those seen before, keep theirs."""
    seen, colours = SEEN_OPERATORS.get({}), dict[str, str]()
    for name, colour in (*_USUAL_OPERATORS.items(), *seen.items()):
        if name in operators and colour not in colours.values():
            colours.setdefault(name, colour)
    unused = [colour for colour in _PALETTE if colour not in colours.values()]
    # A colour that an absent operator had is given out last, since that operator may come back.
    free = cycle(sorted(unused, key=lambda colour: colour in seen.values()) or _PALETTE)
    colours = {name: colours.get(name) or next(free) for name in sorted(operators)}
    seen.update(colours)
    return colours


def drone_colours(names: Iterable[str]) -> dict[str, str]:
    """Colour the drones of a small case in order, so that a whole class sees the same."""
    return dict(zip(names, cycle(_PALETTE)))


def text(words: object) -> str:
    """Make users' text safe from Plotly's HTML tags. It must still be kept out of hover templates."""
    return escape(str(words), quote=False)


def shortened(names: Sequence[str], most: int) -> dict[str, str]:
    """Cut each name to `text` of at most so many letters, unless that would make two alike."""
    short = {name: name if len(name) <= most else f"{name[: most - 1].rstrip()}…" for name in names}
    alike = Counter(short.values())
    return {name: text(name if alike[words] > 1 else words) for name, words in short.items()}


def figure(traces: Sequence[Trace], x: str = "", y: str = "", height: int = 320, **layout: Any) -> go.Figure:
    """Return a figure with titled axes and its legend on top. `xaxis` and `yaxis` add to the defaults."""
    axes = {
        name: {
            "title": {"text": title, "standoff": 14},
            "gridcolor": FAINT,
            "zeroline": False,
            "automargin": True,
        }
        | layout.pop(name, {})
        for name, title in (("xaxis", x), ("yaxis", y))
    }
    defaults = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 28, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "font": {"size": 13},
        "hoverlabel": {"namelength": -1},
        "hovermode": "closest",
        "template": {},
    }
    layout = defaults | axes | layout
    try:
        # Checking every property would take a third of a page's time on the server.
        return go.Figure(list(traces), layout, _validate=False)
    except (TypeError, ValueError):  # That switch is private, so a later Plotly may refuse it.
        return go.Figure(list(traces), layout)
