"""The ten-minute demo. Every slide is worked out as its live page would work it out."""

import json
from collections.abc import Iterator
from typing import Any

import plotly.graph_objects as go

from tfmp.airspace.kinds import asked_separation
from tfmp.analysis.encounters import USUAL
from tfmp.analysis.sentences import headlines
from tfmp.analysis.sentences.conditions import conditions_line
from tfmp.dashboard.runs.study_runs import conditions_of, link_mark
from tfmp.dashboard.runs.todays_rule import TODAYS_RULE
from tfmp.dashboard.session import link
from tfmp.execution.displayed import comparison, displayed
from tfmp.execution.runner import Runner
from tfmp.execution.solution_pool import baseline_settings
from tfmp.io.slide import Slide
from tfmp.model import Result, Scenario, Settings
from tfmp.plots.fronts import front_chart
from tfmp.plots.maps import waiting_map
from tfmp.plots.playback import UNMANAGED, Played, film_claim, film_conditions, film_of
from tfmp.plots.studies import study_chart
from tfmp.scenarios.cities import find_city
from tfmp.scenarios.draft import Draft
from tfmp.studies import pareto
from tfmp.studies.capacity.study import CapacityStudy
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import Study
from tfmp.studies.rules import EARLY, Rules
from tfmp.studies.safety.study import Safety

_OTHER_CITY = "Lyon"
_SETTINGS = link.START_SETTINGS


def demo_slides(runner: Runner, draft: Draft = link.START) -> Iterator[Slide]:
    """Yield the slides in order, as they are worked out. Those that need studies come last."""
    yield from single_runs(runner, draft)
    yield _trade_off(runner, draft)
    for section, question, study in studies(draft):
        *_, last = study.run(runner)
        answer = last.answer
        controls = {"question": section, f"{study.name}_draws": str(study.draws)} | dict([link_mark(study)])
        yield Slide(
            claim=answer.sentences[0],
            conditions=conditions_of(answer),
            question=question,
            held_back=True,
            figure=_data(study_chart(answer.charts[0])),
            page="studies",
            address=link.encode(draft, _SETTINGS, controls),
        )


def single_runs(runner: Runner, draft: Draft) -> Iterator[Slide]:
    """Yield the slides that each rest on one sample of the traffic."""
    scenario = draft.build()[0]
    result, today = _with_today(runner, scenario)
    optimised, queued = (Played(each.settings.rule_name, scenario, each) for each in (result, today))
    yield _map("Who waits when drones share the sky?", draft, runner)
    yield _film("What if nobody manages the traffic?", [Played(UNMANAGED, scenario), optimised], draft, {})
    yield _film("Is today's rule far from the best?", [queued, optimised], draft, {"play_left": "today"})
    on_paths = draft.with_separation(asked_separation("paths", None))
    apart = on_paths.build()[0]
    runs = [Played(UNMANAGED, apart), Played(optimised.name, apart, _on_screen(runner, apart, _SETTINGS))]
    slide = _film("Can drones be kept apart without sectors?", runs, on_paths, {})
    yield slide.replace(claim=_prefixed("On separated paths", slide.claim))
    elsewhere = draft.in_city(find_city(_OTHER_CITY)[0])
    slide = _map("And in another city?", elsewhere, runner)
    yield slide.replace(claim=_prefixed(f"In {_OTHER_CITY}", slide.claim))


def studies(draft: Draft) -> list[tuple[str, str, Study]]:
    """Return each study with its section of the Studies page, and the question to put to the room."""
    sampler = Sampler(draft=draft)
    within = USUAL.replace()  # A checked copy, as the page makes, so that both hash to one request.
    filing = sampler.filing_early(next(iter(sampler.leads)), EARLY)
    return [
        (
            "Which airspace?",
            "Which keeps drones apart better: sectors, or separated paths?",
            Safety(sampler=sampler, draws=10, settings=_SETTINGS.baseline(), within=within),
        ),
        (
            "Which rule?",
            "How much waiting would a better rule save?",
            Rules(sampler=filing, draws=10, settings=_SETTINGS, within=within),
        ),
        (
            "How much traffic?",
            "How many flights an hour can this sky carry?",
            CapacityStudy(sampler=filing, draws=5, settings=_SETTINGS),
        ),
    ]


def _on_screen(runner: Runner, scenario: Scenario, settings: Settings) -> Result:
    tasks = comparison(scenario, settings)
    return displayed(scenario, dict(zip(tasks, runner.all(list(tasks.values())))), {})["main"]


def _with_today(runner: Runner, scenario: Scenario) -> tuple[Result, Result]:
    """Return the schedule of the usual settings, and that of today's rule."""
    today = _SETTINGS.with_rule(TODAYS_RULE)
    return _on_screen(runner, scenario, _SETTINGS), _on_screen(runner, scenario, today)


def _prefixed(opening: str, sentence: str) -> str:
    return f"{opening}, {sentence[0].lower()}{sentence[1:]}"


def _data(figure: go.Figure) -> dict[str, Any]:
    return json.loads(figure.to_json())


def _map(question: str, draft: Draft, runner: Runner) -> Slide:
    scenario = draft.build()[0]
    result, today = _with_today(runner, scenario)
    return Slide(
        claim=headlines.against_today(scenario, result, today),
        conditions=conditions_line(scenario, result),
        question=question,
        figure=_data(waiting_map(scenario, result)),
        address=link.encode(draft, _SETTINGS),
    )


def _film(question: str, runs: list[Played], draft: Draft, controls: dict[str, str]) -> Slide:
    return Slide(
        claim=film_claim(runs),
        conditions=film_conditions(runs),
        question=question,
        film=film_of(runs),
        page="playback",
        address=link.encode(draft, _SETTINGS, controls),
    )


def _trade_off(runner: Runner, draft: Draft) -> Slide:
    scenario, measure = draft.build()[0], _SETTINGS.fairness
    *_, front = pareto.trace_front(scenario, baseline_settings(_SETTINGS), measure, runner)
    return Slide(
        claim=pareto.front_sentence(scenario, front),
        conditions=conditions_line(scenario),
        question="What does fairness cost?",
        held_back=True,
        figure=_data(front_chart([("", scenario, front)], measure)),
        page="trade_off",
        address=link.encode(draft, _SETTINGS),
    )
