"""A briefing as one HTML file: the answer on page one, then the detail, then the small print."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape, unescape

import pandas as pd

from tfmp.analysis import compare, exposure, headlines
from tfmp.analysis.compare import metric_label, metric_value
from tfmp.analysis.explain import Explainer
from tfmp.analysis.glossary import in_words
from tfmp.analysis.tables import flight_table, operator_table
from tfmp.briefing.content import CREDIT, LIMITS, Briefing, definitions, front_measure
from tfmp.briefing.document import Part, box, bullets, document, html, number, section, tagged
from tfmp.model import Result, Scenario
from tfmp.model.metrics import cost
from tfmp.model.objectives import MEASURES
from tfmp.model.run import Run
from tfmp.plots import delays, style
from tfmp.plots.fronts import front_chart
from tfmp.plots.maps import Shading, traffic_map, waiting_map
from tfmp.plots.playback import playback_html
from tfmp.plots.studies import study_chart
from tfmp.scenarios.naming import labels
from tfmp.studies.pareto import Front, extra_cost, front_sentence

_MOST_ROWS, _RUNS_ABREAST = 12, 4
# Past this many flights the playback would make the file too large to send.
_MOST_PLAYED = 5000


def briefing_html(briefing: Briefing) -> str:
    """Return the file's content."""
    briefing = briefing.settled()
    scenario, result, parts = briefing.scenario, briefing.result, briefing.parts
    explainer, mapped = Explainer(scenario, result), bool(scenario.geometry and result.flights)
    body = html(
        box("first", *_first_page(briefing, explainer)),
        *(_waiting(briefing, explainer) if "waiting" in parts and result.flights else ()),
        *(_exposure(briefing) if "exposure" in parts and mapped else ()),
        *(_pinned(briefing) if briefing.pinned else ()),
        *_studies(briefing),
    )
    ending, film = html(*_small_print(briefing)), ""
    terms = (
        f"<p><b>{escape(t)}.</b> {escape(w)}</p>" for t, w in definitions(unescape(body + ending)).items()
    )
    if "playback" in parts and mapped and len(result.flights) <= _MOST_PLAYED:
        frame = f'<iframe title="Playback" srcdoc="{escape(playback_html(scenario, result))}"></iframe>'
        film = box("screen", section("Playback", "This part is not printed."), frame)
    return document(
        briefing.title,
        html(body, film, box("keep", section("Definitions"), box("columns", *terms)), box("small", ending)),
    )


def _note(*sentences: str) -> str:
    return box("note", tagged("p", *sentences))


def _first_page(briefing: Briefing, explainer: Explainer) -> Iterator[Part]:
    scenario, result, day = briefing.scenario, briefing.result, briefing.day
    yield box("long" if len(briefing.title) > 45 else "", tagged("h1", briefing.title))
    yield _note(f"{scenario.name} · {day.day} {day:%B %Y}")
    yield tagged("h2", briefing.question)
    yield box("answer", tagged("p", *briefing.answer(explainer)))
    about = f"The schedule is {result.quality}."
    if briefing.baseline:
        about += f" The baseline is optimised with no fairness or rerouting, and {headlines.ONE_OF_MANY}."
    figures = box("figures", *_key_figures(briefing)) + _note(about)
    if scenario.geometry:
        yield box("beside map", waiting_map(scenario, result, explainer, height=440), box("", figures))
    else:
        yield box("unmapped", figures)
    if briefing.front:
        yield box("keep", tagged("h2", "The trade-off"), _trade_off(scenario, result, briefing.front))


def _trade_off(scenario: Scenario, result: Result, front: Front) -> str:
    words = [front_sentence(scenario, front)]
    if front.baseline.settings.reroute:
        words.append("Here the baseline may reroute too.")
    metric = MEASURES[front.measure].metric
    if len({getattr(run.totals, metric) for run in (front.baseline, *front.points)}) == 1:
        return tagged("p", " ".join(words))
    chart = front_chart([("", scenario, replace(front, fcfs=None))], front.measure).update_layout(height=245)
    chart.add_scatter(
        x=[extra_cost(front, result) if cost(front.baseline) else cost(result)],
        y=[metric_value(scenario, result, metric)],
        marker={"symbol": "circle-open", "size": 22, "color": style.AIRBORNE, "line": {"width": 2}},
        name="This schedule",
        mode="markers",
        hoverinfo="skip",
    )
    if any(point.status != "optimal" for point in front.points):
        words.append("Hollow points are not proved optimal.")
    return box("beside", chart, _note(*words))


def _key_figures(briefing: Briefing) -> Iterator[str]:
    scenario, result, baseline = briefing.scenario, briefing.result, briefing.baseline
    runs = [result, *([baseline] if baseline else [])]
    metrics = "total_delay_cost", "total_delay", MEASURES[front_measure(result.settings)].metric
    figures = {metric_label(m): [metric_value(scenario, run, m) for run in runs] for m in metrics}
    figures["Head-on swaps"] = [compare.swaps(scenario, run) for run in runs]
    for name, (value, *before) in figures.items():
        against = tagged("small", *(f"baseline {number(each)}" for each in before))
        yield f"<div>{escape(name)}<b>{number(value)}</b>{against}</div>"


def _waiting(briefing: Briefing, explainer: Explainer) -> Iterator[Part]:
    scenario, result = briefing.scenario, briefing.result
    flights = flight_table(scenario, result)
    operators = operator_table(flights)
    opening = section("Who waits", headlines.equity(operators))
    if not result.totals.total_delay:
        yield opening
        return
    charts = delays.distribution(flights, 200), delays.by_operator(flights, 200)
    yield box("keep", opening, box("pair", *charts))
    yield operators.sort_values("Flights", ascending=False, kind="stable")[:_MOST_ROWS].round(
        {"Share of flights (%)": 0, "Share of delay (%)": 0}
    )
    if len(operators) > _MOST_ROWS:
        yield _note(f"These are the {_MOST_ROWS} largest of {len(operators):,} operators.")
    if ranked := explainer.bottlenecks()[:5]:
        names = labels(scenario, [resource for resource, _ in ranked])
        rows = [
            (names[r], steps * scenario.step_minutes, len(explainer.waited_for[r])) for r, steps in ranked
        ]
        places = pd.DataFrame(rows, columns=["Bottleneck", "Waited for it (min)", "Flights held"])
        yield box("keep", tagged("h3", "Where they wait"), places)
    yield tagged("h3", "The latest flights")
    for name in flights[flights["Delay (min)"] > 0].nlargest(3, "Delay (min)")["Flight"]:
        headline, *causes = explainer.story(name, briefing.baseline, briefing.unrouted)
        more = [f"It has {headlines.count(len(causes) - 3, 'more wait')}."] if len(causes) > 3 else []
        yield box("keep", tagged("p", headline), box("note", bullets([*causes[:3], *more])))


def _exposure(briefing: Briefing) -> Iterator[Part]:
    scenario, result = briefing.scenario, briefing.result
    places = exposure.by_place(scenario, result, briefing.baseline)
    if not places[exposure.OVERFLIGHTS].any():
        return
    shading = Shading(exposure.by_square(scenario, result, exposure.OVERFLIGHTS), exposure.OVERFLIGHTS)
    drawn = traffic_map(scenario, result, shading, routes=False, height=400)
    ranking = delays.exposure(places, exposure.OVERFLIGHTS, 400)
    opening = section("Who is flown over", headlines.exposure(places))
    yield box("keep", opening, box("pair leaning", drawn, ranking), _note(exposure.CAVEAT))
    # Every place is listed, since each reader looks for their own.
    half = -(-len(places) // 2)
    if briefing.baseline:
        for measure in (exposure.OVERFLIGHTS, exposure.HOVERING):
            pairs = zip(places[measure], places.pop(f"{measure}, baseline"))
            places[measure] = [f"{number(now)} ({number(before)})" for now, before in pairs]
    caption = tagged(
        "h3", "Every place, with the baseline in brackets" if briefing.baseline else "Every place"
    )
    halves = [part for part in (places[:half], places[half:]) if len(part)]
    yield box("keep", caption, box("pair", *halves))


def _pinned(briefing: Briefing) -> Iterator[Part]:
    scenario, result, runs = briefing.scenario, briefing.result, list(briefing.pinned)
    alike = (
        r
        for r in runs
        if r.scenario.problem_id == scenario.problem_id and r.result.settings == result.settings
    )
    if (now := next((run for run in alike if run.result.schedule == result.schedule), None)) is None:
        runs.append(now := Run(name="This schedule", scenario=scenario, result=result))
    named = now if now in briefing.pinned else now.replace(name="this schedule")
    others = [run for run in runs if run is not now]
    lines = [headlines.change(run, named, compare.flight_changes(run, now)) for run in others]
    if len(runs) == len(briefing.pinned):
        lines.append(f"{now.name} is the schedule on the first page.")
    table = compare.side_by_side(runs)
    for first in range(0, len(runs), _RUNS_ABREAST):
        columns = [0, *range(first + 1, min(len(runs), first + _RUNS_ABREAST) + 1)]
        opening = "" if first else section("Pinned runs, side by side", *lines)
        yield box("keep runs", opening, table.iloc[:, columns])


def _studies(briefing: Briefing) -> Iterator[Part]:
    for answer in briefing.answers:
        studied = _note(f"A study of {answer.scenario}, over {headlines.count(answer.draws, 'draw')}.")
        charts = [box("keep", tagged("h3", c.title), study_chart(c, 270)) for c in answer.charts if c.series]
        opening = section(answer.question), studied, box("answer", tagged("p", *answer.sentences[:1]))
        yield box("keep", *opening, bullets(answer.sentences[1:]), *charts[:1])
        yield answer.shown.to_frame()
        yield from charts[1:]
        yield _note(" ".join(answer.method))


def _small_print(briefing: Briefing) -> Iterator[Part]:
    settings = in_words(briefing.scenario, briefing.result.settings)
    rows = [(name, value) for name, value in settings.items() if name != "Scenario"]
    halves = (pd.DataFrame(half, columns=["Setting", "Value"]) for half in (rows[:9], rows[9:]))
    yield box("keep", section("Assumptions"), box("pair", *halves))
    yield bullets(briefing.assumptions)
    meaning = (
        "Every schedule was checked against every capacity. The gap is on delay cost plus weighted "
        "unfairness; other figures are exact for the schedule shown, but an equally good one may have others."
    )
    yield box("keep", section("How far from proved", meaning), box("words", briefing.proofs))
    yield box("keep", section("Limits of the model"), bullets(LIMITS))
    again = [section("To make it again")]
    if briefing.link:
        again += [tagged("p", "This link opens the scenario and its settings:"), tagged("pre", briefing.link)]
    if briefing.arguments:
        exported = " from the files of the Export page" if "workspace.json" in briefing.arguments else ""
        again += [
            tagged("p", f"This command writes the briefing{exported}:"),
            tagged("pre", briefing.command),
        ]
    if commands := [answer.command for answer in briefing.answers if answer.command]:
        again += [tagged("p", "These run the studies:"), tagged("pre", "\n".join(commands))]
    yield box("keep", *again, _note(CREDIT))
