"""The API's plots: the dashboard's main figures, drawn from a scenario and its result."""

from typing import TYPE_CHECKING

import plotly.graph_objects as go

from tfmp.analysis.tables import flight_table
from tfmp.io.answer import Answer
from tfmp.model import InputError, Result, Scenario
from tfmp.model.checks.gate import rechecked
from tfmp.plots import delays, style
from tfmp.plots.fronts import table_chart
from tfmp.plots.maps import traffic_map, waiting_map
from tfmp.plots.studies import titled_chart

if TYPE_CHECKING:
    import pandas as pd

_MISUSE = "give a Scenario first, and then its Result"


def plot_map(scenario: Scenario, result: Result | None = None) -> go.Figure:
    """Draw the routes and closures over the city.

    Args:
        scenario: A scenario with a map.
        result: A result of that scenario. With one, each square is shaded by the minutes waited there.

    Returns:
        A Plotly figure.

    Raises:
        InputError: If the scenario has no map, or the result is not a schedule of it.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(_MISUSE)
    result = None if result is None else _checked(scenario, result)
    if scenario.geometry is None:
        raise InputError(f"{scenario.name[:60]!r} has no geometry, so there is no map")
    return _standalone(
        waiting_map(scenario, result, height=560) if result else traffic_map(scenario, height=560)
    )


def plot_delays(scenario: Scenario, result: Result, *, by_operator: bool = False) -> go.Figure:
    """Draw how many flights arrive how late.

    Args:
        scenario: The scenario that was solved.
        result: Its result.
        by_operator: Whether to draw each operator's mean delay instead.

    Returns:
        A Plotly figure.

    Raises:
        InputError: If the result is not a schedule of this scenario.
    """
    result = _checked(scenario, result)
    return _standalone(
        (delays.by_operator if by_operator else delays.distribution)(flight_table(scenario, result))
    )


def plot_front(front: "pd.DataFrame") -> go.Figure:
    """Draw unfairness against delay cost.

    Args:
        front: The table that `pareto` returns.

    Returns:
        A Plotly figure.

    Raises:
        InputError: If the table is not such a front.
    """
    return _standalone(table_chart(front))


def plot_study(answer: Answer) -> go.Figure:
    """Draw the main chart of a study, with its 95% intervals.

    Args:
        answer: What `what_if`, `compare_rules`, `find_capacity` or `stress_test` returns.

    Returns:
        A Plotly figure.

    Raises:
        InputError: If it is not such an answer, or the study has no chart.
    """
    if not isinstance(answer, Answer):
        raise InputError(
            "answer: should be what what_if, compare_rules, find_capacity or stress_test returns"
        )
    if not answer.charts:
        raise InputError(f"this study has no chart: {answer.sentences[0]}")
    return _standalone(titled_chart(answer.charts[0]))


def _checked(scenario: Scenario, result: Result) -> Result:
    """Return the result with its figures computed again, since it may come from a file."""
    if not (isinstance(scenario, Scenario) and isinstance(result, Result)):
        raise InputError(_MISUSE)
    return rechecked(scenario, result)


def _standalone(figure: go.Figure, title: str = "") -> go.Figure:
    """Return a copy that validates what the user sets, as any other figure does, with room for a title."""
    checked = go.Figure(figure.to_dict())
    if title:
        heading = {"text": style.text(title), "x": 0, "xref": "paper", "y": 0.98, "yanchor": "top"}
        checked.update_layout(title=heading, margin_t=64, height=checked.layout.height + 36)
    return checked
