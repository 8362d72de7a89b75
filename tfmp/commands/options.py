"""Flags that several commands share. Those of the solver come from the table of inputs."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tfmp.io.files import write_atomically
from tfmp.model import InputError, Settings
from tfmp.model.base import FieldError
from tfmp.scenarios.inputs import SOLVER, Input

if TYPE_CHECKING:
    from tfmp.analysis.encounters import Within

DEFAULT = Settings()


def option(entry: Input) -> Any:
    """Return the flag of an input."""
    form = entry.form or ("STEPS" if entry.unit == "steps" else None)
    return typer.Option(entry.flag, metavar=form, help=entry.help + " May be repeated." * entry.repeats)


ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file.")]
Alpha = Annotated[float, option(SOLVER["alpha"])]
Epsilon = Annotated[float, option(SOLVER["epsilon"])]
Horizon = Annotated[int | None, option(SOLVER["horizon"])]
Reroute = Annotated[bool, option(SOLVER["reroute"])]
Seed = Annotated[int, option(SOLVER["seed"])]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler, not on local processes.")
]
Distances = Annotated[
    str | None,
    typer.Option(
        "--within",
        metavar="METRES,METRES",
        help="A close encounter, sideways and in height. Default: 150,30.",
    ),
]
Output = Annotated[Path | None, typer.Option(help="Write to this file, not to standard output.")]


@contextmanager
def as_flags(*names: str) -> Iterator[None]:
    """Name a fault in one of these fields by its flag."""
    try:
        yield
    except FieldError as error:
        if error.field not in names:
            raise
        raise InputError(f"--{error.field.replace('_', '-')}: {error.cause}") from None


def settings_from(**flags: Any) -> Settings:
    """Return settings, with any fault named by its flag."""
    with as_flags(*flags):
        return Settings(**flags)


def within_from(text: str | None) -> "Within":
    """Read `--within`."""
    from tfmp.analysis.encounters import USUAL, Within

    if text is None:
        return USUAL
    try:
        horizontal, vertical = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--within: should be two distances, such as 150,30, not {text[:40]!r}") from None
    try:
        return Within(horizontal_metres=horizontal, vertical_metres=vertical)
    except FieldError as error:
        raise InputError(f"--within: {error.field.removesuffix('_metres')} distance {error.cause}") from None


def check_output(output: Path | None, source: Path | None = None) -> None:
    """Refuse a bad destination before the work is done, not after."""
    if output is None:
        return
    if output.is_dir() or not output.absolute().parent.is_dir():
        raise InputError(
            f"{output}: cannot be written: {'it is a folder' if output.is_dir() else 'no such folder'}"
        )
    if source and source.exists() and output.exists() and output.samefile(source):
        raise InputError(f"{output}: is the input file; choose another --output")


def deliver(content: bytes, output: Path | None) -> None:
    """Write to the file, atomically, or else to standard output."""
    if output:
        write_atomically(output, content)
    else:
        sys.stdout.buffer.write(content.removeprefix(b"\xef\xbb\xbf"))
        sys.stdout.flush()


def note(message: str) -> None:
    """Print a remark for the user on standard error."""
    print(message, file=sys.stderr)
