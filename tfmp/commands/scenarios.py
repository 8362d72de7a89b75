"""`tfmp generate` and `tfmp solve`. Heavy imports wait for the command that needs them."""

from typing import Annotated

import typer

from tfmp.commands import options
from tfmp.commands.generator_flags import GeneratorFlags, with_generator_flags
from tfmp.commands.options import DEFAULT, note
from tfmp.io.documents import read_scenario, result_text, scenario_text
from tfmp.model.rules import RULES
from tfmp.model.settings import Fairness, Policy, describe


@with_generator_flags
def generate(flags: GeneratorFlags, output: options.Output = None) -> None:
    """Make a scenario of invented deliveries, in Toulouse or any other city."""
    from tfmp.scenarios import generator

    options.check_output(output, flags.districts)
    scenario = generator.noting_left_out(*flags.draft().build())
    options.deliver(scenario_text(scenario).encode(), output)
    note(f"{scenario.name}: {len(scenario.flights)} flights")
    for remark in scenario.notes:
        note(remark)


def solve(
    file: options.ScenarioFile,
    alpha: options.Alpha = DEFAULT.alpha,
    epsilon: options.Epsilon = DEFAULT.epsilon,
    fairness: Annotated[Fairness, typer.Option(help=describe("fairness"))] = DEFAULT.fairness,
    weight: options.Weight = DEFAULT.weight,
    horizon: options.Horizon = None,
    popups: Annotated[Policy, typer.Option(help=describe("popups"))] = DEFAULT.popups,
    popup_fraction: Annotated[float, typer.Option(help=describe("popup_fraction"))] = DEFAULT.popup_fraction,
    reroute: options.Reroute = False,
    method: options.MethodName = DEFAULT.method,
    booking_window: Annotated[
        int | None, typer.Option(metavar="STEPS", help=describe("booking_window"))
    ] = None,
    freeze: Annotated[int, typer.Option(metavar="STEPS", help=describe("freeze"))] = DEFAULT.freeze,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help=describe("time_limit"))] = None,
    effort: Annotated[float, typer.Option(help=describe("effort"))] = DEFAULT.effort,
    seed: options.Seed = DEFAULT.seed,
    output: options.Output = None,
) -> None:
    """Schedule a scenario, and write the result as JSON."""
    settings = options.settings_from(
        **{name: value for name, value in locals().items() if name in dict(DEFAULT)}
    )
    options.check_output(output, file)
    scenario = read_scenario(file)
    if fairness != "none" and not weight:
        note(f"Note: --fairness {fairness} has no effect at --weight 0.")
    if weight and fairness == "none":
        note("Note: --weight has no effect without --fairness.")
    if horizon and not RULES[method].uses_horizon:
        note(f"Note: --horizon has no effect with --method {method}.")
    if freeze and not RULES[method].replans:
        note(f"Note: --freeze has no effect with --method {method}.")
    if popups != DEFAULT.popups and horizon is None:
        note("Note: --popups has no effect without --horizon.")
    if popup_fraction and horizon is None:
        note("Note: --popup-fraction has no effect without --horizon.")

    from tfmp import solver

    if settings.rule.optimises:
        solver.warm_up()
    result = solver.solve(scenario, settings)
    options.deliver(result_text(result).encode(), output)
    if result.diagnosis:
        note(f"{file}: {result.diagnosis.message}")
        raise typer.Exit(1)
    note(f"Objective {result.objective:.2f}, {result.quality}, in {result.seconds:.2f} s")
