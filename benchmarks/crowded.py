"""Heavy demand, a city's hour and tight knots, beside the released version and CP-SAT."""

from collections.abc import Iterator
from statistics import mean

import tfmp
from benchmarks import intervals
from benchmarks.common import (
    FRESH_SEEDS,
    Case,
    Row,
    flags_of,
    gap_of,
    log,
    reference_cases,
    solve_apart,
    warm,
)
from benchmarks.hard_cases import city_hour, job_shop
from benchmarks.released import RELEASE, released_tree
from tfmp import Result, Settings
from tfmp.model.result import is_proved

_REVERSALS = Settings(fairness="reversals", weight=0.4)
# Those of the `high-` reference cases.
_OBJECTIVES = (
    Settings(),
    _REVERSALS,
    Settings(fairness="reversals", weight=10),
    Settings(fairness="overtaking", weight=0.4),
    Settings(fairness="time-order", weight=2),
)


def run() -> Iterator[Row]:
    """Each solve of tfmp is a `tfmp solve` in a process of its own."""
    warm()
    heavy = [Case(f"high {s}", tfmp.toulouse("high", seed=s), o) for s in FRESH_SEEDS for o in _OBJECTIVES]
    now, before = ([_solve(case, 5, released)[0] for case in heavy] for released in (False, True))
    gaps = [f"{mean(map(gap_of, results)):.1%}" for results in (now, before)]
    yield "Heavy demand, 3 seeds and 5 objectives, 5 s: mean gap", f"{gaps[0]} ({RELEASE}: {gaps[1]})"
    late = max(result.seconds / 5 for result in now)

    high = Case("high", tfmp.toulouse("high"), Settings())
    ours, theirs = (_told(_solve(high, 30, released)[0]) for released in (False, True))
    peer = _told(intervals.solve(high.scenario, high.settings, 30))
    yield "The `high` preset, no fairness, 30 s", f"{ours} ({RELEASE}: {theirs}; CP-SAT: {peer})"

    memory = 0.0
    for name, settings in (("no fairness", Settings()), ("reversals", _REVERSALS)):
        city = Case("city", city_hour(FRESH_SEEDS[0]), settings)
        result, peak = _solve(city, 30)
        late, memory = max(late, result.seconds / 30), max(memory, peak)
        others = f"{RELEASE}: {_told(_solve(city, 30, released=True)[0])}"
        if settings.fairness == "none":
            others += f"; CP-SAT: {_told(intervals.solve(city.scenario, settings, 30))}"
        yield f"1,650 flights, {name}, 30 s", f"{_told(result)} ({others})"
    yield (
        "Their memory; the most that any limit above was passed",
        f"{memory:.2f} GB; {max(0, late - 1):.0%}",
    )
    yield _knots()


def _knots() -> Row:
    shops = [Case(f"shop {seed}", job_shop(seed), Settings()) for seed in range(901, 909)]
    cases = [*reference_cases("knot"), *shops]
    solved = {
        "": [_solve(case, 10)[0] for case in cases],
        f"{RELEASE}: ": [_solve(case, 10, released=True)[0] for case in cases],
        "CP-SAT: ": [intervals.solve(case.scenario, case.settings, 10) for case in cases],
    }
    best = [
        min((r.objective for r in own if r.metrics), key=float, default=None) for own in zip(*solved.values())
    ]

    def tally(results: list[Result]) -> str:
        found = sum(
            r.status == "infeasible" if least is None else is_proved(r.objective or 1e18, least)
            for r, least in zip(results, best)
        )
        proved = sum(r.status in ("optimal", "infeasible") for r in results)
        return f"{found} found, {proved} proved, slowest {max(r.seconds for r in results):.1f} s"

    ours, *others = (name + tally(results) for name, results in solved.items())
    return (
        f"{len(cases)} knots and job shops, 10 s",
        f"{ours} ({'; '.join(others)})",
    )


def _solve(case: Case, seconds: float, released: bool = False) -> tuple[Result, float]:
    flags = flags_of(case.settings.replace(time_limit=seconds))
    result, peak = solve_apart(case.scenario, *flags, tree=released_tree() if released else None)
    log(case.name, *flags, RELEASE if released else "this code", _told(result), f"{result.seconds:.2f} s")
    return result, peak


def _told(result: Result) -> str:
    if result.gap is None:
        return result.quality
    return f"{result.objective:,.1f}, " + (
        "proved" if result.status == "optimal" else f"gap {result.gap:.1%}"
    )
