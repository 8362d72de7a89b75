"""`tfmp encounters` and `tfmp export`. Heavy imports wait for the command that needs them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tfmp.commands import options
from tfmp.io.documents import read_result_of, read_scenario
from tfmp.model import InputError

if TYPE_CHECKING:
    from tfmp.analysis.exports import Subject

ResultFile = Annotated[
    Path | None,
    typer.Argument(
        metavar="[RESULT]", help="Its schedule. With none, drones fly as requested, at true speed."
    ),
]


def encounters(
    file: options.ScenarioFile,
    result: ResultFile = None,
    within: options.Distances = None,
    output: options.Output = None,
) -> None:
    """List the pairs of drones that come close, as CSV."""
    from tfmp.analysis.sentences import encounter_text

    subject = _opened(file, result, None, within, output)
    _write("encounters", subject, file, output)
    options.note(encounter_text.summary(subject.scenario, subject.schedule, subject.within))
    options.note(encounter_text.CAVEAT)


def export(
    file: options.ScenarioFile,
    kind: Annotated[
        str,
        typer.Option(
            "--format",
            help="excel, csv, geojson, tracks, encounters, bluesky, visits, comparison, scenario, result, lp "
            "or mps.",
        ),
    ],
    result: ResultFile = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="Another schedule of the scenario to compare with.")
    ] = None,
    within: options.Distances = None,
    output: options.Output = None,
) -> None:
    """Write a schedule for another program: any file of the dashboard's Export page."""
    from tfmp.analysis.exports import EXPORTS

    if kind not in EXPORTS:
        raise InputError(f"--format: should be one of {', '.join(EXPORTS)}, not {kind[:40]!r}")
    if output is None and EXPORTS[kind].file.endswith(".xlsx"):
        raise InputError("--output: is needed for an Excel file")
    _write(kind, _opened(file, result, baseline, within, output), file, output)


def _opened(
    file: Path, result: Path | None, baseline: Path | None, within: str | None, output: Path | None
) -> "Subject":
    from tfmp.analysis.exports import Subject

    distances = options.within_from(within)
    for source in (file, result, baseline):
        options.check_output(output, source)
    scenario = read_scenario(file)
    shown, other = (
        read_result_of(scenario, path, options.note) if path else None for path in (result, baseline)
    )
    return Subject(scenario, shown, other, within=distances)


def _write(kind: str, subject: "Subject", file: Path, output: Path | None) -> None:
    from tfmp.analysis.exports import EXPORTS

    try:
        content = EXPORTS[kind].content(subject)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    options.deliver(content, output)
    if warning := EXPORTS[kind].warning(subject):
        options.note(warning)
