"""The `tfmp` command. Exit status: 0 done, 1 no schedule, 2 bad input, 3 a result that failed its check."""

import codecs
import gc
import io
import os
import sys
import unicodedata
from typing import Annotated

import typer

from tfmp.commands import briefing, experiments, exports, imports, scenarios, server, studies, what_if
from tfmp.model import InputError, NoScheduleError
from tfmp.model.checks.gate import InvalidScheduleError
from tfmp.model.result import FalseBoundError
from tfmp.model.version import __version__

cli = typer.Typer(
    help="Fair and efficient drone traffic flow management.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tfmp {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


for command in (
    server.app,
    scenarios.generate,
    scenarios.solve,
    experiments.pareto,
    experiments.popups,
    what_if.whatif,
    studies.rules,
    studies.capacity,
    studies.stress,
    studies.safety,
    experiments.reproduce,
    exports.encounters,
    exports.export,
    briefing.briefing,
):
    cli.command()(command)
cli.command("import")(imports.import_)
cli.command()(imports.inspect)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """What a terminal's code page lacks: "lambda" for λ, "e" for é, and otherwise an escape."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower().replace("lamda", "lambda"), error.start + 1
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore")
    return (bare or letter.encode("ascii", "backslashreplace")).decode(), error.start + 1


def main() -> None:
    """Run a command; bad input ends in one line on standard error."""
    # At its usual rate the collector takes up to a quarter of a busy server's or a large import's time.
    gc.set_threshold(50_000, 20)
    codecs.register_error("tfmp-spell", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="tfmp-spell")
    try:
        cli()
    except InputError as error:
        print(f"tfmp: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, NoScheduleError) else 2)
    except (FalseBoundError, InvalidScheduleError) as error:
        print(
            f"tfmp: the solver's result failed its check, which is a fault of ours: {error}", file=sys.stderr
        )
        sys.exit(3)
    except SystemExit as stop:
        # CBC is slow to stop. If a solve has left it running, the answer is out, so do not wait.
        # Importing the module here would slow the commands that never solve.
        budget = sys.modules.get("tfmp.solver.budget")
        if budget and budget.left_behind():
            sys.stdout.flush()
            os._exit(int(stop.code or 0))
        raise
