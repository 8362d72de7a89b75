"""`tfmp rules`, `capacity`, `stress` and `safety`. They resume from the cache if stopped."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tfmp.commands import options
from tfmp.commands.experiments import report
from tfmp.commands.input_flags import GeneratorFlags, with_generator_flags
from tfmp.commands.options import DEFAULT
from tfmp.io.documents import read_result_of, read_scenario
from tfmp.model import InputError
from tfmp.model.settings import Fairness
from tfmp.scenarios.inputs import SOLVER

if TYPE_CHECKING:
    from tfmp.studies.framework.rule_study import RuleStudy
    from tfmp.studies.framework.sampler import Sampler

Source = Annotated[
    Path | None, typer.Argument(metavar="[SCENARIO]", help="A scenario file, or else --preset.")
]
Draws = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Draws of a preset (rules: 20, else 10). Above 1, a SCENARIO is reshuffled."
    ),
]
Measure = Annotated[Fairness, typer.Option(help="What optimised-fair penalises.")]
Weight = Annotated[float | None, typer.Option(help="λ of optimised-fair. Default: the measure's usual one.")]
Window = Annotated[
    int | None, typer.Option(metavar="STEPS", help="Of first-filed-window. Default: 5 minutes.")
]
Freeze = Annotated[
    int | None,
    typer.Option(
        metavar="STEPS", help="Show what it costs to fix slots this long before take-off. Default: 5 minutes."
    ),
]
Effort = Annotated[float, options.option(SOLVER["effort"])]
ChartFile = Annotated[
    Path | None, typer.Option(metavar="HTML", help="Also write the findings and charts here.")
]
_SETTINGS = ("alpha", "epsilon", "fairness", "reroute", "effort")


@with_generator_flags
def rules(
    flags: GeneratorFlags,
    file: Source = None,
    draws: Draws = None,
    booking_window: Window = None,
    freeze: Freeze = None,
    within: options.Distances = None,
    fairness: Measure = "reversals",
    weight: Weight = None,
    alpha: options.Alpha = DEFAULT.alpha,
    epsilon: options.Epsilon = DEFAULT.epsilon,
    reroute: options.Reroute = False,
    effort: Effort = DEFAULT.effort,
    scheduler: options.Scheduler = None,
    charts: ChartFile = None,
    output: options.Output = None,
) -> None:
    """Compare the rules for allotting airspace on the same draws, as CSV."""
    given = dict(locals())
    from tfmp.studies.rules import Rules

    _ask(Rules, given, freeze=freeze, within=options.within_from(within))


@with_generator_flags
def capacity(
    flags: GeneratorFlags,
    file: Source = None,
    mean_delay: Annotated[float, typer.Option(metavar="MINUTES", help="The target.")] = 2,
    draws: Draws = None,
    booking_window: Window = None,
    fairness: Measure = "reversals",
    weight: Weight = None,
    alpha: options.Alpha = DEFAULT.alpha,
    epsilon: options.Epsilon = DEFAULT.epsilon,
    reroute: options.Reroute = False,
    effort: Effort = DEFAULT.effort,
    scheduler: options.Scheduler = None,
    charts: ChartFile = None,
    output: options.Output = None,
) -> None:
    """Find the flights an hour that each rule carries within a mean delay, as CSV.

    For a preset that is the rate that can be kept up hour after hour, unless --minutes asks for a rush.
    """
    given = dict(locals())
    from tfmp.studies.capacity.study import CapacityStudy

    _ask(CapacityStudy, given, mean_delay=mean_delay, rush=flags.changes.get("minutes"))


def stress(
    file: options.ScenarioFile,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file of that scenario.")],
    late: Annotated[
        list[float] | None,
        typer.Option(
            metavar="MINUTES", help="Mean lateness at take-off. May be repeated. Default: 0, 0.5, 1, 2."
        ),
    ] = None,
    draws: Annotated[int, typer.Option(metavar="N", help="Draws of random lateness.")] = 200,
    seed: Annotated[int, typer.Option(help="Draw k has the lateness of this seed + k.")] = 0,
    within: options.Distances = None,
    scheduler: options.Scheduler = None,
    charts: ChartFile = None,
    output: options.Output = None,
) -> None:
    """Fly a schedule with late take-offs, beside buffers of 0, 1 and 2 steps, as CSV."""
    from tfmp.studies.framework.sampler import Sampler
    from tfmp.studies.stress import LATE, Stress

    check_outputs(output, charts, file, result)
    sampler = Sampler(scenario=read_scenario(file), file=str(file))
    solved = read_result_of(sampler.first, result, options.note)
    with options.as_flags("draws", "seed", "late"):
        asked = {"late": late or LATE, "draws": draws, "seed": seed, "result_file": str(result)}
        study = Stress.of(sampler, solved, str(result), within=options.within_from(within), **asked)
    report(study, scheduler, output, charts)


@with_generator_flags
def safety(
    flags: GeneratorFlags,
    file: Source = None,
    timing_error: Annotated[
        float, typer.Option(metavar="SECONDS", help="Each flight is up to this much early or late.")
    ] = 30,
    draws: Draws = None,
    within: options.Distances = None,
    alpha: options.Alpha = DEFAULT.alpha,
    epsilon: options.Epsilon = DEFAULT.epsilon,
    reroute: options.Reroute = False,
    effort: Effort = DEFAULT.effort,
    scheduler: options.Scheduler = None,
    charts: ChartFile = None,
    output: options.Output = None,
) -> None:
    """Compare delay and close encounters with no management, on sectors and on separated paths, as CSV."""
    from tfmp.studies.api import usual_draws
    from tfmp.studies.safety.study import Safety

    settings = options.settings_from(alpha=alpha, epsilon=epsilon, reroute=reroute, effort=effort)
    asked: dict[str, Any] = {
        "settings": settings,
        "timing_error": timing_error,
        "within": options.within_from(within),
    }
    check_outputs(output, charts, file)
    sampler = _sampler(file, flags)
    with options.as_flags("draws", "timing_error"):
        study = Safety(sampler=sampler, draws=usual_draws(Safety.name, sampler, draws), **asked)
    report(study, scheduler, output, charts)


def _sampler(file: Path | None, flags: GeneratorFlags) -> "Sampler":
    """Return the draws of the scenario file, or else of the preset."""
    from tfmp.studies.framework.sampler import Sampler

    if (file is None) == (flags.preset is None):
        raise InputError("give either a SCENARIO or --preset" + (", not both" if file else ""))
    if file and flags.given:
        raise InputError(f"{flags.given[0]}: applies to --preset, not to a SCENARIO")
    return Sampler(scenario=read_scenario(file), file=str(file)) if file else Sampler(draft=flags.draft())


def _ask(kind: type["RuleStudy"], given: dict[str, Any], **study_fields: Any) -> None:
    from tfmp.model.objectives import OBJECTIVES
    from tfmp.studies.api import usual_draws

    file, weight = given["file"], given["weight"]
    if given["fairness"] == "none" or weight == 0:
        raise InputError("--fairness: optimised-fair needs a measure and a --weight above 0")
    weight = OBJECTIVES[given["fairness"]].usual_weight if weight is None else weight
    settings = options.settings_from(**{name: given[name] for name in _SETTINGS}, weight=weight)
    check_outputs(given["output"], given["charts"], file)
    sampler = _sampler(file, given["flags"])
    with options.as_flags("draws", "booking_window", "freeze", "mean_delay"):
        draws = usual_draws(kind.name, sampler, given["draws"])
        study = kind(
            sampler=sampler,
            draws=draws,
            settings=settings,
            booking_window=given["booking_window"],
            **study_fields,
        )
        report(study, given["scheduler"], given["output"], given["charts"])


def check_outputs(output: Path | None, charts: Path | None, *sources: Path | None) -> None:
    """Refuse a bad destination for the table or the charts before the work is done."""
    for source in sources:
        options.check_output(output, source)
        options.check_output(charts, source)
    if output and charts and output.resolve() == charts.resolve():
        raise InputError("--charts: is the same file as --output")
