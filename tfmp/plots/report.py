"""One HTML file with the findings, charts and playback, which opens with no internet."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from tfmp.model import Result, Scenario
from tfmp.model.objectives import FIGURES
from tfmp.plots import delays, timelines
from tfmp.plots.maps import Shading, traffic_map
from tfmp.plots.playback import playback_html
from tfmp.studies import compare, headlines
from tfmp.studies.compare import Run, metric_label, metric_value
from tfmp.studies.explain import Explainer
from tfmp.studies.tables import excess_demand, flight_table, operator_table

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #30333d }
body { max-width: 980px; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.2rem } iframe { width: 100%; height: 590px; border: 0 }
table { border-collapse: collapse; font-size: 14px; margin: 1rem 0; display: block; overflow-x: auto }
th, td { padding: 4px 10px; text-align: right; border-bottom: 1px solid #dde1e7 }
th:first-child, td:first-child { text-align: left }
"""


def page(title: str, parts: Iterable[str | pd.DataFrame | go.Figure]) -> str:
    """A self-contained page of HTML fragments, tables and figures."""

    def html(part: str | pd.DataFrame | go.Figure) -> str:
        if isinstance(part, pd.DataFrame):
            return part.to_html(
                index=False, border=0, na_rep="", float_format=lambda value: f"{round(value, 2):g}"
            )
        if isinstance(part, go.Figure):
            return part.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False})
        return part

    body = "\n".join(map(html, parts))
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width"><title>{escape(title)}</title>'
        f"<style>{_STYLE}</style><script>{get_plotlyjs()}</script><h1>{escape(title)}</h1>{body}</html>"
    )


def section(heading: str, *sentences: str) -> str:
    """A heading and paragraphs of plain text."""
    return f"<h2>{escape(heading)}</h2>" + "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def report_html(
    scenario: Scenario, result: Result, baseline: Result | None = None, pinned: Sequence[Run] = ()
) -> str:
    """The report of a solved scenario, with its change from each pinned run."""
    flights, explainer = flight_table(scenario, result), Explainer(scenario, result)
    columns = {"This schedule": result} | ({"Baseline": baseline} if baseline else {})
    totals = pd.DataFrame(
        {"Metric": metric_label(m)} | {name: metric_value(scenario, r, m) for name, r in columns.items()}
        for m in FIGURES
    )
    parts: list[str | pd.DataFrame | go.Figure] = [
        section(
            "Findings", headlines.overview(scenario, result, baseline), f"The schedule is {result.quality}."
        ),
        totals,
    ]
    if result.flights:
        waiting, operators = compare.waiting_by_sector(scenario, explainer), operator_table(flights)
        parts += [
            delays.distribution(flights),
            section("Where flights wait", headlines.causes(scenario, result, explainer)),
        ]
        parts += [timelines.demand_and_capacity(scenario, result, list(waiting)[:4])] if waiting else []
        if scenario.geometry:
            parts += [
                traffic_map(scenario, result, Shading(waiting, "Minutes waited for it"), height=600),
                section("The day", headlines.relief(scenario, result, excess_demand(scenario))),
                f'<iframe title="Playback" srcdoc="{escape(playback_html(scenario, result))}"></iframe>',
            ]
        latest = flights[flights["Delay (min)"] > 0].nlargest(5, "Delay (min)")["Flight"]
        parts += [section("Operators", headlines.equity(operators)), delays.shares(operators), operators]
        parts += (
            [section("The latest flights", *(" ".join(explainer.story(name, baseline)) for name in latest))]
            if len(latest)
            else []
        )
    now = Run(name="this schedule", scenario=scenario, result=result)
    for run in pinned:
        sentence = headlines.change(run, now, compare.flight_changes(run, now))
        parts += [
            section(f"Against {run.name}", sentence),
            compare.metric_changes(run, now),
            compare.differences(run, now),
        ]
    settings = ", ".join(
        f"{name.replace('_', ' ')} {value}" for name, value in result.settings if value is not None
    )
    credit = (
        "Made with tfmp. Model: Chin et al., CEAS Aeronautical Journal, doi:10.1007/s13272-021-00553-3. "
        "Place names: GeoNames (CC BY 4.0) and airportsdata."
    )
    return page(scenario.name, [*parts, section("Settings", settings, credit)])
