"""How soon the first schedule comes, and how good the last is."""

from statistics import mean, median

import tfmp
from benchmarks.common import (
    FRESH_SEEDS,
    Case,
    Row,
    first_schedule,
    flags_of,
    gap_of,
    log,
    reference_cases,
    solve_apart,
    warm,
)
from tfmp import Result, Settings

OBJECTIVES = (
    ("none", 0),
    ("reversals", 0.4),
    ("reversals", 10),
    ("overtaking", 0.4),
    ("time-order", 2),
    ("operators", 1),
)


def run() -> list[Row]:
    """Generated cases with every objective, and then the reference cases against the best known."""
    settings = [Settings.model_validate({"fairness": name, "weight": weight}) for name, weight in OBJECTIVES]
    fresh = [
        Case(f"{preset} {FRESH_SEEDS[k % 3]}", tfmp.toulouse(preset, seed=FRESH_SEEDS[k % 3]), own)
        for preset in ("low", "high")
        for k, own in enumerate(settings)
    ]
    first = max(first_schedule(case.scenario, case.settings) for case in fresh)
    warm()
    usual = [tfmp.solve(case.scenario, case.settings).seconds for case in fresh]
    city = [(case, _solve(case, 1)) for case in reference_cases("city")]
    days = list(reference_cases("day"))
    day = [solve_apart(case.scenario, *flags_of(case.settings), "--time-limit=6") for case in days]
    memory = f"; {max(peak for _, peak in day):.2f} GB"
    return [
        (
            "First valid schedule, about 100 flights, slowest of 12 with every objective",
            f"{first:.2f} s",
        ),
        (
            "No time limit, the same 12",
            f"median {median(usual):.1f} s, slowest {max(usual):.1f} s",
        ),
        ("30 city cases at 1 s, against the best known", _excess(city)),
        (
            "2 day cases (about 1,000 flights) at 6 s",
            _excess([(case, result) for case, (result, _) in zip(days, day)]) + memory,
        ),
    ]


def _solve(case: Case, seconds: float) -> Result:
    result = tfmp.solve(case.scenario, case.settings.replace(time_limit=seconds))
    log(
        case.name,
        case.settings.fairness,
        case.settings.weight,
        result.objective,
        case.best,
        result.quality,
        result.seconds,
    )
    return result


def _excess(solved: list[tuple[Case, Result]]) -> str:
    above = [100 * ((result.objective or float("inf")) / case.best - 1) for case, result in solved]
    proved = sum(result.status == "optimal" for _, result in solved)
    gaps = [gap_of(result) for _, result in solved]
    return (
        f"mean {mean(above):+.2f}%, worst {max(above):+.2f}%; {proved} proved, "
        f"gap median {median(gaps):.0%}, widest {max(gaps):.0%}"
    )
