"""`tfmp generate` and `tfmp solve`. Heavy imports wait for the command that needs them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from tfmp.analysis.sentences.wording import count
from tfmp.commands import options
from tfmp.commands.input_flags import GeneratorFlags, with_generator_flags, with_solver_flags
from tfmp.commands.options import DEFAULT, note
from tfmp.io.documents import read_scenario, result_text, scenario_text
from tfmp.model import Settings
from tfmp.scenarios import generator
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.inputs import SOLVER, TRAFFIC


@with_generator_flags
def generate(flags: GeneratorFlags, output: options.Output = None) -> None:
    """Make a scenario of invented deliveries, in Toulouse or any other city."""
    for name, value in flags.changes.items():
        if TRAFFIC[name].from_file:
            options.check_output(output, Path(value))
    options.check_output(output)
    scenario = generator.noting_left_out(*flags.draft().build())
    options.deliver(scenario_text(scenario).encode(), output)
    note(f"{scenario.name}: {count(len(scenario.flights), 'flight')}")
    for remark in scenario.notes:
        note(remark)


@with_solver_flags
def solve(
    file: options.ScenarioFile,
    settings: Settings,
    output: options.Output = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Report each round of the solver.")] = False,
) -> None:
    """Schedule a scenario, and write the result as JSON."""
    options.check_output(output, file)
    scenario = read_scenario(file)
    draft = Draft(loaded=scenario)
    for name, entry in SOLVER.items():
        if getattr(settings, name) != getattr(DEFAULT, name) and (reason := entry.why_not(draft, settings)):
            note(f"Note: {entry.flag} {reason}.")

    from tfmp import solver

    with _solver_log_shown() if verbose else nullcontext():
        if settings.rule.optimises:
            solver.warm_up()
        result = solver.solve(scenario, settings)
    options.deliver(result_text(result).encode(), output)
    if result.diagnosis:
        note(f"{file}: {result.diagnosis.message}")
        raise typer.Exit(1)
    note(f"Objective {result.objective:.2f}, {result.quality}, in {result.seconds:.2f} s")


@contextmanager
def _solver_log_shown() -> Iterator[None]:
    """Write the solver's log to standard error."""
    logger, handler = logging.getLogger("tfmp.solver"), logging.StreamHandler()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)
