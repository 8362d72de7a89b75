"""Questions answered over many draws, with intervals. docs/studies.md gives their methods."""

from collections.abc import Mapping, Sequence
from typing import Any

from tfmp.execution.runner import Runner
from tfmp.io.answer import Answer
from tfmp.model import Result, Scenario, Settings
from tfmp.model.base import FieldError
from tfmp.studies.capacity.study import TARGET, CapacityStudy
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import Study
from tfmp.studies.rules import Rules
from tfmp.studies.safety.study import Safety
from tfmp.studies.stress import LATE, Stress
from tfmp.studies.what_if.request import what_if_study
from tfmp.studies.what_if.variants import Variant

USUAL_DRAWS = {"rules": 20, "capacity": 10, "stress": 200, "safety": 10}


def usual_draws(name: str, sampler: Sampler, asked: int | None = None) -> int:
    """Return the draws asked for, or else the usual number. A user's scenario is resampled on request."""
    if asked is not None:
        return asked
    return USUAL_DRAWS[name] if sampler.recipe or name == "stress" else 1


def what_if(
    source: Scenario | str = "low",
    settings: Settings | None = None,
    *,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    vary: Mapping[str, Sequence[Any] | None] | None = None,
    sensitivity: bool = False,
    of: Mapping[str, Mapping[str, Any]] | None = None,
    figure: str | None = None,
    draws: int | None = None,
    effort: float | None = None,
    scheduler: str | None = None,
    **generator: Any,
) -> Answer:
    """Ask what if: compare options with a base, sweep one input, or find what decides the answer.

    Give one of `options`, `vary` and `sensitivity`. An input is a keyword of `generate`, a field of
    `Settings`, or "DEPOT.COLUMN". All runs meet the same draws, and each change is taken draw by draw.

    Args:
        source: The base's traffic: a scenario, or the name of a preset.
        settings: The base's settings.
        options: Each option's changes by its name, as in `{"Roomier": {"sector_capacity": 2}}`.
        vary: One input and its values, as in `{"rate": [15, 25, 35]}`. None takes a usual range.
        sensitivity: Change each assumption by itself, and rank them by how far the answer moves.
        of: With `sensitivity`, one option. The answer is then the change that it makes.
        figure: The column that the sentences and the first chart are about, in place of the wait.
        draws: By default 10 of a preset, and 1 of a scenario. Further draws reshuffle a scenario.
        effort: The effort of every search. By default it is that of `settings`, except that `sensitivity`
            and a sweep of more than four values take 0.1 in place of the usual 1.
        scheduler: The address of a Dask scheduler to run on, in place of this machine's cores.
        generator: With a preset, the keywords of `generate`.

    Returns:
        An answer with `sentences`, `conditions` and `to_frame()`, which is the table of `tfmp whatif`.
        An option with no schedule is a row whose `status` says so.

    Raises:
        InputError: If an input is unknown, out of range or does not apply, or the work is past the limit.
    """
    base = Variant.of(Sampler.of(source, **generator), settings or Settings())
    return what_if_study(base, options, vary, sensitivity, of, draws, effort, figure=figure).answer(scheduler)


def compare_rules(
    source: Scenario | str = "low",
    settings: Settings | None = None,
    *,
    draws: int | None = None,
    booking_window: int | None = None,
    freeze: int | None = None,
    scheduler: str | None = None,
    **generator: Any,
) -> Answer:
    """Compare the rules for sharing the airspace on the same draws, as `tfmp rules` does.

    Args:
        source: A scenario, or the name of a preset to draw traffic from.
        settings: The objective and the effort. Its fairness is that of the fair ceiling.
        draws: How many random samples of the traffic to average over. By default it is the study's usual
            number.
        booking_window: The steps before take-off from which a request counts, for the rule with a window. By
            default it is 5 minutes.
        freeze: The steps before take-off at which a slot is fixed, for a further run of the live optimiser.
        scheduler: The address of a Dask scheduler to run on. By default the work runs on this machine's
            cores.
        generator: With a preset, the keywords of `generate`.

    Returns:
        The answer, with `sentences`, `to_frame()` and charts for `plot_study`.

    Raises:
        InputError: If an argument is unknown or out of range.
        NoScheduleError: If some flight can never fly, however long it waits.
    """
    sampler = Sampler.of(source, **generator)
    draws, settings = usual_draws("rules", sampler, draws), settings or Settings()
    study = Rules(
        sampler=sampler, draws=draws, settings=settings, booking_window=booking_window, freeze=freeze
    )
    return study.answer(scheduler)


def find_capacity(
    source: Scenario | str = "low",
    settings: Settings | None = None,
    *,
    mean_delay: float = TARGET,
    draws: int | None = None,
    booking_window: int | None = None,
    scheduler: str | None = None,
    **generator: Any,
) -> Answer:
    """Find the flights an hour that each rule carries within a mean delay, as `tfmp capacity` does.

    For a preset that is the rate that can be kept up hour after hour, unless `minutes` asks for a rush.

    Args:
        source: A scenario, or the name of a preset to draw traffic from.
        settings: The objective and the effort.
        mean_delay: The longest mean delay that is acceptable, in minutes.
        draws: How many random samples of the traffic to average over. By default it is the study's usual
            number.
        booking_window: The steps before take-off from which a request counts, for the rule with a window. By
            default it is 5 minutes.
        scheduler: The address of a Dask scheduler to run on. By default the work runs on this machine's
            cores.
        generator: With a preset, the keywords of `generate`.

    Returns:
        The answer, with `sentences`, `to_frame()` and charts for `plot_study`.

    Raises:
        InputError: If an argument is unknown or out of range.
        NoScheduleError: If some flight can never fly, however long it waits.
    """
    sampler = Sampler.of(source, **generator)
    draws, settings = usual_draws("capacity", sampler, draws), settings or Settings()
    return CapacityStudy(
        sampler=sampler,
        draws=draws,
        settings=settings,
        booking_window=booking_window,
        mean_delay=mean_delay,
        rush=generator.get("minutes"),
    ).answer(scheduler)


def stress_test(
    scenario: Scenario,
    result: Result,
    *,
    late: float | Sequence[float] = LATE,
    draws: int = USUAL_DRAWS["stress"],
    seed: int = 0,
    scheduler: str | None = None,
) -> Answer:
    """Measure a schedule's conflicts and knock-on delay when take-offs are late, as `tfmp stress` does.

    Args:
        scenario: The scenario that was solved.
        result: Its result.
        late: The mean lateness of a take-off in minutes, or several to compare.
        draws: How many random sets of late take-offs to try for each.
        seed: Seeds those draws.
        scheduler: The address of a Dask scheduler to run on. By default the work runs on this machine's
            cores.

    Returns:
        The answer, with `sentences`, `to_frame()` and charts for `plot_study`.

    Raises:
        InputError: If the result is not a schedule of this scenario, or a value is out of range.
    """
    means = [late] if isinstance(late, int | float) else late
    return Stress.of(Sampler.of(scenario), result, late=means, draws=draws, seed=seed).answer(scheduler)


def usual_answer(
    name: str, scenario: Scenario, result: Result, runner: Runner, draws: int | None = None
) -> Answer:
    """Run one of the studies with its defaults, under a result's settings."""
    if name not in USUAL_DRAWS:
        raise FieldError("study", f"should be one of {', '.join(USUAL_DRAWS)}, not {name!r}")
    sampler, draws = Sampler.of(scenario), USUAL_DRAWS[name] if draws is None else draws
    if name == "stress":
        return Stress.of(sampler, result, draws=draws).finish(runner).answer
    kinds: dict[str, type[Study]] = {"rules": Rules, "capacity": CapacityStudy, "safety": Safety}
    return kinds[name](sampler=sampler, draws=draws, settings=result.settings).finish(runner).answer
