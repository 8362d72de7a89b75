"""Time to a proved optimum: the default rule against the textbook program on the same CBC."""

from statistics import geometric_mean

from benchmarks.common import Case, Row, flags_of, log, reference_cases, solve_apart, warm
from tfmp import Settings

LIMIT = 8
OBJECTIVES = (
    Settings(),
    Settings(fairness="time-order", weight=2),
    Settings(fairness="reversals", weight=0.4),
)


def run() -> list[Row]:
    """A run that ends unproved counts as its limit, on either side."""
    warm()
    low = [c for c in reference_cases("city") if c.name.startswith("low") and c.settings in OBJECTIVES]
    ours, theirs = ([_seconds(case, method) for case in low] for method in ("auto", "textbook"))
    one, other = geometric_mean(ours), geometric_mean(theirs)
    proved = " against ".join(str(sum(seconds < LIMIT for seconds in times)) for times in (ours, theirs))
    return [
        (
            f"Proof of {len(low)} light cases, against the paper's program on CBC, a limit of {LIMIT} s",
            f"{other / one:.0f} times as fast ({one:.2f} s against {other:.1f} s; {proved} proved)",
        )
    ]


def _seconds(case: Case, method: str) -> float:
    result, _ = solve_apart(case.scenario, *flags_of(case.settings.replace(method=method, time_limit=LIMIT)))
    log(case.name, case.settings.fairness, method, result.objective, result.quality, result.seconds)
    return result.seconds if result.status == "optimal" else LIMIT
