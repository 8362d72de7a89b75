"""A briefing as one HTML file: the answer on page one, then the detail, then the annex."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from html import escape, unescape

import pandas as pd

from tfmp.analysis import compare, exposure, hourly
from tfmp.analysis.compare import metric_value
from tfmp.analysis.explain import Explainer
from tfmp.analysis.sentences import headlines
from tfmp.analysis.sentences.key_figures import key_figures
from tfmp.analysis.sentences.wording import count
from tfmp.analysis.tables import flight_table, operator_table
from tfmp.briefing.annex import annex, definitions
from tfmp.briefing.content import PARTS, Briefing
from tfmp.briefing.document import Part, box, bullets, document, html, note, section, tagged
from tfmp.io.answer import Chart
from tfmp.model.figures.metrics import cost
from tfmp.model.figures.units import cost_in_minutes
from tfmp.model.objectives import MEASURES
from tfmp.model.run import Run
from tfmp.plots import delays, style
from tfmp.plots.fronts import front_chart
from tfmp.plots.hours import day_chart
from tfmp.plots.maps import Shading, traffic_map, waiting_map
from tfmp.plots.playback import playback_html
from tfmp.plots.studies import study_chart
from tfmp.scenarios.naming import labels
from tfmp.studies.pareto import extra_cost, front_sentence

_MOST_ROWS, _RUNS_ABREAST = 12, 4
# A chart of another kind is as high as its rows need.
_CHART_HEIGHTS = {"lines": 330, "points": 330, "curve": 300, "bars": 260, "ranking": 260}


def briefing_html(briefing: Briefing) -> str:
    """Return the file's content."""
    briefing = briefing.settled()
    scenario, result = briefing.scenario, briefing.result
    explainer, wanted = Explainer(scenario, result), set(briefing.parts) - set(briefing.empty_parts)
    sections: dict[str, Callable[[], Iterator[Part]]] = {
        "studies": lambda: _studies(briefing),
        "waiting": lambda: _waiting(briefing, explainer),
        "exposure": lambda: _exposure(briefing),
        "trade-off": lambda: _trade_off(briefing),
        "pinned": lambda: _pinned(briefing),
    }
    body = html(
        box("first", *_first_page(briefing, explainer)),
        *(part for name, parts in sections.items() if name in wanted for part in parts()),
    )
    ending = html(*annex(briefing))
    used = definitions(unescape(body + ending))
    terms = (f"<p><b>{escape(term)}.</b> {escape(meaning)}</p>" for term, meaning in used.items())
    if "playback" in wanted:
        film = escape(playback_html(scenario, result, within=briefing.within))
        frame = f'<iframe title="Playback" srcdoc="{film}"></iframe>'
        body += box("screen", section("Playback", "This part is not printed."), frame)
    glossary = box("keep", tagged("h3", "Definitions"), box("columns", *terms))
    return document(briefing.title, body + box("small", ending, glossary))


def _first_page(briefing: Briefing, explainer: Explainer) -> Iterator[Part]:
    scenario, result, day = briefing.scenario, briefing.result, briefing.day
    yield box("long" if len(briefing.title) > 45 else "", tagged("h1", briefing.title))
    yield note(f"{scenario.short_name} · {day.day} {day:%B %Y}")
    summary = briefing.summary
    answer, *effects = summary["The waiting"]
    yield box("claim", tagged("small", *summary.pop("The question")), tagged("p", answer))
    if result.flights:
        yield from _figures_and_charts(briefing, explainer)
    rows = (
        tagged("dt", name) + tagged("dd", " ".join(lines))
        for name, lines in (summary | {"The waiting": effects}).items()
        if lines
    )
    yield f"<dl>{''.join(rows)}</dl>"
    if briefing.answers:
        rows = (
            f"{tagged('dt', study.question)}<dd>{escape(briefing.finding(study))} "
            f"{tagged('small', study.conditions)}</dd>"
            for study in briefing.answers
        )
        yield f"{tagged('h2', 'What the studies found')}<dl>{''.join(rows)}</dl>"
        yield note(" ".join(briefing.terms_of_studies))


def _figures_and_charts(briefing: Briefing, explainer: Explainer) -> Iterator[Part]:
    scenario, result = briefing.scenario, briefing.result
    cards = (
        f"<div>{escape(name)}<b>{escape(shown)}</b>{tagged('small', meaning)}</div>"
        for name, _, shown, meaning, _ in key_figures(
            scenario, result, result.settings.penalised, briefing.within
        )
    )
    yield box("figures", *cards)
    charts = [waiting_map(scenario, result, explainer, 400, briefing.within)] if scenario.geometry else []
    if result.totals.total_delay:
        charts.append(delays.distribution(flight_table(scenario, result), 400 if charts else 240))
    yield box("pair leaning" if len(charts) > 1 else "keep", *charts)


def _trade_off(briefing: Briefing) -> Iterator[Part]:
    scenario, result = briefing.scenario, briefing.result
    if (front := briefing.front) is None:
        return
    chart = front_chart([("", scenario, replace(front, fcfs=None))], front.measure).update_layout(height=260)
    chart.add_scatter(
        x=[extra_cost(front, result) if cost(front.baseline) else cost_in_minutes(scenario, result)],
        y=[metric_value(scenario, result, MEASURES[front.measure].metric)],
        marker={"symbol": "circle-open", "size": 22, "color": style.AIRBORNE, "line": {"width": 2}},
        name="The schedule on page one",
        mode="markers",
        hoverinfo="skip",
    )
    remarks = ["Each point is a schedule of the same flights, with another weight on fairness."]
    if front.baseline.settings.reroute:
        remarks.append("All of them may reroute, the cheapest too.")
    if any(point.status != "optimal" for point in front.points):
        remarks.append("Hollow points are not proved optimal.")
    elsewhere = briefing.baseline or result
    if front.baseline.settings == elsewhere.settings and front.baseline.schedule != elsewhere.schedule:
        remarks.append("The curve is measured from the cheapest of its own schedules, not from page one's.")
    finding = front_sentence(scenario, front)
    if front.baseline.settings.method != result.settings.method:
        finding += f" These schedules are “{front.baseline.settings.rule.name}”, unlike the one on page one."
    opening = section(PARTS["trade-off"], finding)
    yield box("keep", opening, chart, note(" ".join(remarks)))


def _waiting(briefing: Briefing, explainer: Explainer) -> Iterator[Part]:
    scenario, result = briefing.scenario, briefing.result
    flights = flight_table(scenario, result)
    operators = operator_table(flights)
    opening = section(PARTS["waiting"], headlines.causes(scenario, result, explainer))
    if len(operators) == 1:
        yield box("keep", opening)
    else:
        shares = tagged("h3", headlines.equity(operators)), delays.by_operator(flights, 200)
        yield box("keep", opening, *shares, note(headlines.whose_queue(scenario, explainer)))
        largest = operators.sort_values("Flights", ascending=False, kind="stable")[:_MOST_ROWS]
        yield _without_zeros(largest.round({"Share of flights (%)": 0, "Share of delay (%)": 0}))
    if len(operators) > _MOST_ROWS:
        yield note(f"These are the {_MOST_ROWS} largest of {len(operators):,} operators.")
    if hourly.is_long(scenario):
        left_out = briefing.draft.build()[1] if briefing.draft and scenario.dropped else []
        hours = hourly.by_hour(scenario, result, left_out)
        yield box(
            "keep", tagged("h3", hourly.busiest(scenario, hours)), day_chart(scenario, hours, height=330)
        )
    if ranked := explainer.bottlenecks()[:5]:
        names = labels(scenario, [resource for resource, _ in ranked])
        rows = [
            (names[r], steps * scenario.step_minutes, len(explainer.waited_for[r])) for r, steps in ranked
        ]
        places = pd.DataFrame(rows, columns=["Bottleneck", "Waited for it (min)", "Flights held"])
        yield box("keep", tagged("h3", "What they wait for"), places)
    yield tagged("h3", "The longest waits")
    for name in flights[flights["Delay (min)"] > 0].nlargest(3, "Delay (min)")["Flight"]:
        headline, *causes = explainer.story(name, briefing.baseline, briefing.unrouted)
        more = [f"It has {count(len(causes) - 3, 'more wait')}."] if len(causes) > 3 else []
        yield box("keep", tagged("p", headline), box("note", bullets([*causes[:3], *more])))


def _exposure(briefing: Briefing) -> Iterator[Part]:
    scenario, result = briefing.scenario, briefing.result
    assert scenario.geometry
    places = exposure.by_place(scenario, result)
    if not places[exposure.OVERFLIGHTS].any():
        return
    shading = Shading(exposure.by_square(scenario, result, exposure.OVERFLIGHTS), exposure.OVERFLIGHTS)
    drawn = traffic_map(scenario, result, shading, routes=False, height=400)
    ranking = delays.exposure(places, exposure.OVERFLIGHTS, 400)
    opening = section(PARTS["exposure"], exposure.sentence(scenario.geometry, places))
    yield box("keep", opening, box("pair leaning", drawn, ranking), note(exposure.method(scenario.geometry)))
    if briefing.baseline:
        before = exposure.by_place(scenario, briefing.baseline).set_index("Place")[exposure.OVERFLIGHTS]
        if (before := places["Place"].map(before)).ne(places[exposure.OVERFLIGHTS]).any():
            places.insert(2, "With no rerouting", before)
    # Every place is listed, since each reader looks for their own.
    places, half = _without_zeros(places), -(-len(places) // 2)
    halves = [part for part in (places[:half], places[half:]) if len(part)]
    yield box("keep", tagged("h3", "Every place"), box("pair", *halves))


def _without_zeros(table: pd.DataFrame) -> pd.DataFrame:
    """Leave out the columns that hold nothing but zeros."""
    return table.loc[:, (table != 0).any()]


def _pinned(briefing: Briefing) -> Iterator[Part]:
    runs = list(briefing.pinned)
    if (now := next(filter(briefing.shows, runs), None)) is None:
        runs.append(now := Run(name="Page one", scenario=briefing.scenario, result=briefing.result))
    others = [run for run in runs if run is not now]
    lines = [
        headlines.change(run, now, compare.flight_changes(run, now))
        if briefing.is_about(run)
        else f"“{run.name}” is of another scenario, “{run.scenario.short_name}”."
        for run in others
    ]
    if len(runs) == len(briefing.pinned):
        lines.append(f"“{now.name}” is the schedule on page one.")
    table = compare.side_by_side(runs, briefing.within)
    table = table[(table.iloc[:, 1:] != 0).any(axis="columns")]
    for first in range(0, len(runs), _RUNS_ABREAST):
        columns = [0, *range(first + 1, min(len(runs), first + _RUNS_ABREAST) + 1)]
        opening = "" if first else section("Pinned runs, side by side", *lines)
        yield box("keep runs", opening, table.iloc[:, columns])


def _studies(briefing: Briefing) -> Iterator[Part]:
    """Lay out each study with its first two charts, and with the others that illustrate a finding."""
    for answer in briefing.answers:
        charts = [chart for chart in answer.charts if any(any(series.y) for series in chart.series)]
        further = [chart for k, chart in enumerate(charts[1:]) if k == 0 or chart.finding]
        illustrated = {chart.finding for chart in further}
        finding = box("answer", tagged("p", *answer.warnings, briefing.finding(answer)))
        opening = section(answer.question), finding, note(answer.conditions)
        yield box("keep", *opening, *map(_study_chart, charts[:1]))
        yield bullets(sentence for sentence in answer.sentences[1:] if sentence not in illustrated)
        yield box("study", answer.shown.to_frame().dropna(axis="columns", how="all"))
        yield from map(_study_chart, further)


def _study_chart(chart: Chart) -> str:
    drawn = study_chart(chart, _CHART_HEIGHTS.get(chart.kind))
    return box("keep", tagged("h3", chart.title), drawn, note(chart.finding) if chart.finding else "")
