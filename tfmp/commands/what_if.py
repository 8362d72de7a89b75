"""`tfmp whatif`. It resumes from the cache if stopped."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tfmp.commands import options
from tfmp.commands.experiments import report, running
from tfmp.commands.input_flags import GeneratorFlags, with_generator_flags, with_solver_flags
from tfmp.commands.studies import ChartFile, Source, check_outputs
from tfmp.importers.input_files import file_reader
from tfmp.io.documents import read_scenario
from tfmp.model import InputError, Settings
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft

if TYPE_CHECKING:
    from tfmp.studies.what_if.variants import Variant

_OPTION = '"NAME: INPUT=VALUE; ..."'


@with_solver_flags
@with_generator_flags
def whatif(
    file: Source = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar=_OPTION,
            help="An option to compare with the base. An INPUT is a flag of generate or solve with "
            "underscores, or DEPOT.COLUMN. May be repeated.",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="INPUT=VALUE,...", help="Sweep one input. With no values, over a usual range."),
    ] = None,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Rank the assumptions by how far each moves the answer.")
    ] = False,
    of: Annotated[
        str | None,
        typer.Option(metavar=_OPTION, help="With --sensitivity: the answer is this option's change."),
    ] = None,
    figure: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="What the findings are about, in place of the wait.")
    ] = None,
    draws: Annotated[
        int | None,
        typer.Option(metavar="N", help="Draws of a preset (10). Above 1, a SCENARIO is reshuffled."),
    ] = None,
    effort: Annotated[
        float | None,
        typer.Option(
            help="The effort of every search. It is 1, as in solve, but 0.1 for --sensitivity and for a "
            "sweep of more than four values."
        ),
    ] = None,
    *,
    flags: GeneratorFlags,
    settings: Settings,
    within: options.Distances = None,
    scheduler: options.Scheduler = None,
    charts: ChartFile = None,
    note: Annotated[
        Path | None,
        typer.Option(metavar="HTML", help="With --option: also write a two-page note on the first option."),
    ] = None,
    question: Annotated[str, typer.Option(metavar="TEXT", help="The note's question, in your words.")] = "",
    recommendation: Annotated[str, typer.Option(metavar="TEXT", help="The note's recommendation.")] = "",
    output: options.Output = None,
) -> None:
    """Compare options with a base, sweep one input, or find what decides the answer, as CSV."""
    from tfmp.studies.what_if.request import what_if_study
    from tfmp.studies.what_if.sweep import parse_sweep
    from tfmp.studies.what_if.variants import parse_options

    if sum(map(bool, (option, vary, sensitivity))) != 1:
        raise InputError("give exactly one of --option, --vary and --sensitivity")
    if vary and len(vary) > 1:
        raise InputError("--vary: takes one input at a time")
    if (note and not option) or ((question or recommendation) and not note):
        raise InputError("--note: needs --option, and --question and --recommendation need --note")
    check_outputs(output, charts, file)
    options.check_output(note, file)
    if note and note.resolve() in [path.resolve() for path in (output, charts) if path]:
        raise InputError("--note: is the same file as --output or --charts")
    base = _base(file, flags, settings)
    shared: dict[str, Any] = {"figure": figure, "within": options.within_from(within)}
    source = str(file) if file and not flags.changes else ""  # The repeating command names only the file.
    with options.as_flags("draws", "effort", "figure", "of", "option", "sensitivity"):
        asked = parse_options(option or ()), dict(map(parse_sweep, vary or ())), sensitivity
        explained = parse_options([of] if of else ())
        study = what_if_study(base, *asked, explained, draws, effort, **shared, file=source)
        # This is made before any solving, so that a note which is too much work is refused at once.
        first = dict([*asked[0].items()][:1])
        why = what_if_study(base, None, None, True, first, draws, effort, **shared) if note else None
    # Place names beyond ASCII are in every table, and must not bring a mark that hides its first column.
    answer = report(study, scheduler, output, charts, for_excel=False)
    if why:
        from tfmp.briefing.note import note_html

        with running(scheduler, why.pieces) as runner:
            rests_on = why.finish(runner).answer
        options.deliver(
            note_html(answer, study.variants[0].name, rests_on, question, recommendation).encode(), note
        )


def _base(file: Path | None, flags: GeneratorFlags, settings: Settings) -> "Variant":
    """Return the preset or the scenario file, with whichever of the generator's flags apply to it."""
    from tfmp.studies.what_if.variants import Variant

    if (file is None) == (flags.preset is None):
        raise InputError("give either a SCENARIO or --preset" + (", not both" if file else ""))
    if file is None:
        return Variant(draft=flags.draft(), settings=settings)
    changes = dict(flags.changes)
    if "seed" in changes:  # A file's traffic has no seed, so this is the search's, as in `tfmp solve`.
        settings = options.settings_from(**dict(settings) | {"seed": changes.pop("seed")})
    draft = Draft(loaded=read_scenario(file))
    with options.as_flags(*changes):
        draft = inputs.apply(draft, settings, changes, file_reader(options.note), options.note).draft
    return Variant(draft=draft, settings=settings)
