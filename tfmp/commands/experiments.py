"""`tfmp pareto`, `tfmp popups` and `tfmp reproduce`. They resume from the cache if stopped."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tfmp.commands import options
from tfmp.commands.options import DEFAULT, note
from tfmp.io.documents import read_scenario
from tfmp.model import InputError

if TYPE_CHECKING:
    from tfmp.execution.runner import Runner
    from tfmp.io.answer import Answer
    from tfmp.studies.framework.study import Study


@contextmanager
def running(scheduler: str | None, solves: int) -> Iterator["Runner"]:
    from rich.console import Console
    from rich.progress import Progress

    from tfmp.execution.cache import ResultCache
    from tfmp.execution.runner import open_runner

    console = Console(stderr=True)
    bar = Progress(console=console, transient=True)
    shown = bar if console.is_terminal else nullcontext()
    with options.as_flags("scheduler"), open_runner(scheduler, ResultCache()) as runner, shown:
        task = bar.add_task("Solving", total=solves)
        runner.progress = lambda: bar.advance(task)
        yield runner


def report(
    study: "Study",
    scheduler: str | None,
    output: Path | None,
    charts: Path | None = None,
    for_excel: bool = True,
) -> "Answer":
    """Run a study. Its table is the output, and its findings and method go to standard error."""
    from tfmp.io.spreadsheets import table_csv

    with running(scheduler, study.pieces) as runner:
        answer = study.finish(runner).answer
    table = table_csv(answer.to_frame())
    # Excel needs the mark only for text beyond ASCII, and a script would read it as part of the first name.
    bare = table.removeprefix(BOM_UTF8)
    options.deliver(table if for_excel and not bare.isascii() else bare, output)
    if charts:
        from tfmp.briefing.study_page import answer_page

        options.deliver(answer_page(answer).encode(), charts)
    headline, *others = answer.sentences
    note("\n".join((*answer.warnings, headline, answer.conditions, *others, "", *answer.method)))
    return answer


def pareto(
    file: options.ScenarioFile,
    fairness: Annotated[
        list[str] | None,
        typer.Option(help="reversals (the default), overtaking, time-order or operators. May be repeated."),
    ] = None,
    alpha: options.Alpha = DEFAULT.alpha,
    epsilon: options.Epsilon = DEFAULT.epsilon,
    horizon: options.Horizon = None,
    reroute: options.Reroute = False,
    seed: options.Seed = DEFAULT.seed,
    scheduler: options.Scheduler = None,
    output: options.Output = None,
) -> None:
    """Trace delay cost against a measure of unfairness, as CSV."""
    import pandas as pd

    from tfmp.io.spreadsheets import table_csv
    from tfmp.studies.pareto import MOST_POINTS, trace_front

    settings = options.settings_from(
        alpha=alpha, epsilon=epsilon, horizon=horizon, reroute=reroute, seed=seed
    )
    measures = [options.settings_from(fairness=name).fairness for name in fairness or ["reversals"]]
    if "none" in measures:
        raise InputError("--fairness: a front needs a measure of unfairness, so it cannot be 'none'")
    options.check_output(output, file)
    scenario = read_scenario(file)
    with running(scheduler, len(measures) * (MOST_POINTS + 2)) as runner:
        fronts = [list(trace_front(scenario, settings, measure, runner))[-1] for measure in measures]
    options.deliver(table_csv(pd.concat(front.to_frame() for front in fronts)), output)


def popups(
    file: options.ScenarioFile,
    popup_fraction: Annotated[list[float] | None, typer.Option(help="Default: 0.1 and 0.5.")] = None,
    horizon: Annotated[list[int] | None, typer.Option(help="Default: 5 and 30.")] = None,
    popups: Annotated[
        list[str] | None, typer.Option(help="insert, delay or replan. Default: the first two.")
    ] = None,
    fairness: Annotated[list[str] | None, typer.Option(help="Default: none.")] = None,
    weight: Annotated[float, typer.Option(help="λ of the last --fairness; at 0 each has its usual one.")] = 0,
    runs: Annotated[int, typer.Option(min=1, max=10_000, help="Pop-up sets, the same for every arm.")] = 100,
    alpha: options.Alpha = DEFAULT.alpha,
    epsilon: options.Epsilon = DEFAULT.epsilon,
    reroute: options.Reroute = False,
    seed: options.Seed = DEFAULT.seed,
    scheduler: options.Scheduler = None,
    output: options.Output = None,
) -> None:
    """Compare pop-up policies, as CSV. Repeat the first four flags to test every combination."""
    from tfmp.studies import popups as study
    from tfmp.studies.framework.sampler import Sampler

    objectives = [options.settings_from(fairness=name).fairness for name in fairness or ["none"]]
    policies = [options.settings_from(popups=name).popups for name in popups or study.POLICIES]
    arms = study.arms(popup_fraction or study.FRACTIONS, horizon or study.HORIZONS, policies, objectives)
    for arm in arms:
        options.settings_from(popup_fraction=arm.fraction, horizon=arm.horizon)
    settings = options.settings_from(
        alpha=alpha, epsilon=epsilon, fairness=objectives[-1], weight=weight, reroute=reroute, seed=seed
    )
    if weight and objectives[-1] == "none":
        note("--weight has no effect without a measure as the last --fairness")
    options.check_output(output, file)
    sampler = Sampler.of(read_scenario(file))
    report(study.Popups(sampler=sampler, draws=runs, settings=settings, arms=arms), scheduler, output)


def reproduce(
    quick: Annotated[
        bool, typer.Option("--quick", help="2 seeds and 6 pop-up runs, not 20 and 100.")
    ] = False,
    scheduler: options.Scheduler = None,
    output: Annotated[Path, typer.Option(help="The folder for the tables and figures.")] = Path(
        "reproduction"
    ),
) -> None:
    """Run the paper's experiments, and say which of its findings hold."""
    from tfmp.briefing.paper_files import paper_files
    from tfmp.io.files import write_atomically
    from tfmp.studies.paper.reproduction import FULL, QUICK, run_experiments

    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: cannot be made a folder: {error.strerror}") from None
    size = QUICK if quick else FULL
    with running(scheduler, size.solves) as runner:
        files = paper_files(*run_experiments(size, runner))
    for name, content in files.items():
        write_atomically(output / name, content)
    options.deliver(files["findings.md"], None)
    note(f"Wrote {', '.join(files)} to {output}")
