"""`tfmp briefing`: the Export page's briefing, from files."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tfmp.commands import options
from tfmp.commands.experiments import running
from tfmp.io.documents import parse_scenario, read_result_of
from tfmp.io.files import decode, parse_json, read_bytes
from tfmp.model import InputError, NoScheduleError, Result, Settings
from tfmp.model.checks.gate import with_credible_bound

if TYPE_CHECKING:
    from tfmp.briefing.content import Briefing
    from tfmp.execution.runner import Runner
    from tfmp.io.workspace import Workspace


def briefing(
    file: Annotated[
        Path, typer.Argument(help="A scenario, or a workspace with its pinned runs and studies.")
    ],
    result: Annotated[
        Path | None,
        typer.Argument(help="Its schedule. With none, it is the workspace's, or else it is solved."),
    ] = None,
    title: Annotated[str, typer.Option(help="It heads the first page. Default: the workspace's.")] = "",
    part: Annotated[
        list[str] | None,
        typer.Option(
            help="studies, waiting, exposure, trade-off, pinned, playback, other-scenarios or none. "
            "May be repeated. Default: all but other-scenarios."
        ),
    ] = None,
    pin: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="RESULT", help="Another result of the scenario to set beside it. May be repeated."
        ),
    ] = None,
    study: Annotated[
        list[str] | None, typer.Option(help="Run and add rules, capacity or stress. May be repeated.")
    ] = None,
    draws: Annotated[
        int | None, typer.Option(min=1, help="The draws of each --study. Default: the study's usual number.")
    ] = None,
    scheduler: options.Scheduler = None,
    output: options.Output = None,
) -> None:
    """Write a briefing: one HTML file that opens offline and prints on A4."""
    from tfmp.analysis.encounters import Within
    from tfmp.briefing.content import LONGEST_TITLE, OTHER_WORK, PARTS
    from tfmp.briefing.layout import briefing_html
    from tfmp.model.run import Run
    from tfmp.studies.api import USUAL_DRAWS, usual_answer
    from tfmp.studies.pareto import MOST_POINTS

    parts, pins, studies = part or list(PARTS), pin or [], list(dict.fromkeys(study or ()))
    for flag, names, known in (
        ("--part", parts, [*PARTS, OTHER_WORK, "none"]),
        ("--study", studies, [*USUAL_DRAWS]),
    ):
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"{flag}: should be one of {', '.join(known)}, not {unknown[0][:40]!r}")
    for flag, given, needed in (("--pin", pins, "pinned"), ("--study", studies, "studies")):
        if given and needed not in parts:
            raise InputError(f"{flag}: would not be shown without --part {needed}")
    if draws and not studies:
        raise InputError("--draws: applies only to a --study")
    if len(title) > LONGEST_TITLE:
        raise InputError(f"--title: should be at most {LONGEST_TITLE} characters, not {len(title):,}")
    for source in (file, result, *pins):
        options.check_output(output, source)
    work = _opened(file)
    scenario = work.scenario
    for correction in work.corrections:
        options.note(f"{file}: {correction}")
    shown = read_result_of(scenario, result, options.note) if result else None
    pinned = [
        Run(name=path.stem, scenario=scenario, result=read_result_of(scenario, path, options.note))
        for path in pins
    ]
    arguments = [path.name for path in (file, result) if path]
    flags = {
        "--pin": [path.name for path in pins],
        "--study": studies,
        "--draws": [str(draws)] if draws else [],
    }
    arguments += [word for flag, values in flags.items() for value in values for word in (flag, value)]

    with running(scheduler, MOST_POINTS + 5) as runner, options.as_flags("draws"):
        made = _solved(work, shown, "trade-off" in parts, runner)
        answers = {answer.study: answer for answer in work.answers}
        for name in studies:  # The briefing's command runs these again.
            answers[name] = usual_answer(name, scenario, made.result, runner, draws).replace(
                command="", traffic_id=scenario.traffic_id, problem_id=scenario.problem_id
            )
    made = replace(
        made,
        pinned=[*work.runs, *pinned],
        answers=list(answers.values()),
        title=title or work.title,
        within=Within(**work.distances),
        parts=parts,
        arguments=arguments,
    )
    options.deliver(briefing_html(made).encode(errors="replace"), output)


def _opened(file: Path) -> "Workspace":
    from tfmp.io.workspace import Workspace, parse_workspace
    from tfmp.scenarios.draft import Draft

    data, name = read_bytes(file), str(file)
    document = parse_json(decode(data, name)[0], name)
    if isinstance(document, dict) and document.get("format") == "tfmp-workspace":
        return (work := parse_workspace(data, name)).replace(draft=work.editable())
    scenario = parse_scenario(data, name)
    return Workspace(draft=Draft(loaded=scenario), scenario=scenario, settings=Settings())


def _solved(work: "Workspace", given: Result | None, trade_off: bool, runner: "Runner") -> "Briefing":
    """Make the solves that the dashboard makes for these settings, so that the cache gives its answers."""
    from tfmp.briefing.content import Briefing, front_measure
    from tfmp.execution.displayed import chosen_by_role, comparison, displayed
    from tfmp.execution.solution_pool import baseline_settings, best_under
    from tfmp.model.run import Run
    from tfmp.studies.pareto import trace_front

    scenario, settings = work.scenario, (given or work).settings.replace(time_limit=None)
    if settings.method == "textbook":  # With no time limit it might never end.
        settings = settings.with_rule("auto")
    _, left_out = work.draft.build()
    without_edits = work.draft.reference(left_out)
    unedited = without_edits.build()[0] if without_edits else None
    tasks = comparison(scenario, settings, unedited)
    chosen = {"main": given} if given else {}
    saved = chosen_by_role(work.chosen, tasks)
    if not given or ("main" in saved and saved["main"].schedule == given.schedule):
        chosen = saved | chosen
    needed = {role: task for role, task in tasks.items() if role not in chosen}
    searched = dict(zip(needed, runner.all(list(needed.values()))))
    if diagnosis := (searched | chosen)["main"].diagnosis:
        raise NoScheduleError(diagnosis.message)
    front, rivals = None, [*searched.values()]
    if trade_off and scenario.flights and ("baseline" not in searched or searched["baseline"].metrics):
        cheapest = baseline_settings(settings).replace(reroute=settings.reroute)
        *_, front = trace_front(scenario, cheapest, front_measure(settings), runner)
        rivals += front.results
    if given and (best := best_under(scenario, given.settings, rivals)):
        chosen["main"] = with_credible_bound(given, "The result file", options.note, best)
    shown = displayed(scenario, searched, chosen, unedited)
    reference = shown.get("reference")
    return Briefing(
        scenario,
        shown["main"],
        shown.get("baseline"),
        shown.get("unrouted"),
        front,
        draft=work.draft,
        unedited=Run(name="Unedited", scenario=unedited, result=reference)
        if unedited and reference
        else None,
    )
