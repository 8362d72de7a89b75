"""Skies that are hard for the search: a city's hour, round trips, small tight cases and separated paths."""

import warnings
from collections.abc import Iterator, Sequence

import tfmp
from benchmarks.common import (
    FRESH_SEEDS,
    Row,
    first_schedule,
    gap_of,
    log,
    reference_cases,
    solve_apart,
    warm,
)
from benchmarks.hard_cases import city_hour, job_shop, job_shop_with_closures, separated_city_hour
from tfmp import Result, Separation, Settings

_SECONDS = 8


def run() -> Iterator[Row]:
    """Every time on separated paths includes computing the conflicts."""
    warm()
    yield from _cities()
    timed = Settings(time_limit=_SECONDS)
    tight = [
        *((case.scenario, case.settings.replace(time_limit=_SECONDS)) for case in reference_cases("knot")),
        *((job_shop(seed), timed) for seed in range(901, 909)),
        *((job_shop_with_closures(seed), timed) for seed in range(901, 905)),
    ]
    yield (
        "Small tight cases, and job shops with and without closures",
        _tally([tfmp.solve(*case) for case in tight]),
    )
    with warnings.catch_warnings(action="ignore"):  # The battery cannot serve the furthest sites.
        trips = [tfmp.toulouse(seed=s, step_seconds=30, buffer=1, round_trips=True) for s in FRESH_SEEDS]
    results = [tfmp.solve(scenario.replace(max_delay=90)) for scenario in trips]
    yield "`low` with round trips, 30 s steps and a buffer of 1", _tally(results)
    for preset in ("low", "high"):
        paths = [tfmp.toulouse(preset, seed=s, step_seconds=30, separation=Separation()) for s in FRESH_SEEDS]
        yield (
            f"`{preset}` on separated paths, 30 s steps",
            _tally([tfmp.solve(scenario) for scenario in paths]),
        )


def _cities() -> Iterator[Row]:
    sectors, paths = city_hour(FRESH_SEEDS[0]), separated_city_hour(FRESH_SEEDS[0])
    for name, city, flags in (
        ("no fairness", sectors, ()),
        ("reversals", sectors, ("--fairness=reversals", "--weight=0.4")),
        ("on separated paths at two heights", paths, ()),
    ):
        result, peak = solve_apart(city, f"--time-limit={_SECONDS}", *flags)
        yield (
            f"1,650 flights, {name}, a limit of {_SECONDS} s",
            f"gap {gap_of(result):.1%} after {result.seconds:.1f} s; {peak:.2f} GB",
        )
    yield "The first schedule on those paths", f"{first_schedule(paths, Settings()):.1f} s"


def _tally(results: Sequence[Result]) -> str:
    log(*(f"{result.quality} in {result.seconds:.1f} s;" for result in results))
    gaps = [gap_of(result) for result in results if result.status not in ("optimal", "infeasible")]
    widest = f", widest gap {max(gaps):.1%}" if gaps else ""
    slowest = max(result.seconds for result in results)
    return f"{len(results) - len(gaps)} of {len(results)} proved{widest}; slowest {slowest:.1f} s"
