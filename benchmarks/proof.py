"""Time to a proved optimum: the default method against the textbook program on CBC and on HiGHS."""

import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import highspy

import tfmp
from benchmarks.common import FRESH_SEEDS, Case, Row, flags_of, log, reference_cases, solve_apart, warm
from benchmarks.released import RELEASE, released_tree
from tfmp import Settings
from tfmp.solver.program import program_file

LIMIT = 60
OBJECTIVES = (
    Settings(),
    Settings(fairness="time-order", weight=2),
    Settings(fairness="reversals", weight=0.4),
)


def run() -> list[Row]:
    """A run that ends unproved counts as its limit, on either side."""
    warm()
    low = [c for c in reference_cases("city") if c.name.startswith("low") and c.settings in OBJECTIVES]
    fresh = [
        Case(f"low {s}", tfmp.toulouse(seed=s), settings) for s, settings in zip(FRESH_SEEDS, OBJECTIVES)
    ]
    ours, generated = ([_ours(case, "auto") for case in cases] for cases in (low, fresh))
    return [
        _row(
            "Proof of 9 `low-` cases, against the textbook on CBC",
            ours,
            [_ours(c, "textbook") for c in low],
        ),
        _row("The same, against the textbook on HiGHS", ours, [_highs(case) for case in low]),
        _row(
            "Proof of 3 generated `low` cases, against the textbook on CBC",
            generated,
            [_ours(case, "textbook") for case in fresh],
        ),
        _row(
            f"All 12, against {RELEASE}",
            ours + generated,
            [_ours(case, "auto", released_tree()) for case in low + fresh],
        ),
    ]


def _row(what: str, ours: list[float], theirs: list[float]) -> Row:
    one, other = geometric_mean(ours), geometric_mean(theirs)
    proved = " against ".join(str(sum(seconds < LIMIT for seconds in times)) for times in (ours, theirs))
    return what, f"{other / one:.3g} times ({one:.2f} s against {other:.2g} s; {proved} proved)"


def _ours(case: Case, method: str, tree: Path | None = None) -> float:
    flags = flags_of(case.settings.replace(method=method, time_limit=LIMIT))
    result, _ = solve_apart(case.scenario, *flags, tree=tree)
    log(case.name, case.settings.fairness, method, result.objective, result.quality, result.seconds)
    return result.seconds if result.status == "optimal" else LIMIT


def _highs(case: Case) -> float:
    """Building and reading the model are not counted, which favours HiGHS."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(LIMIT))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "program.mps")
        path.write_bytes(program_file(case.scenario, case.settings, "mps"))
        highs.readModel(str(path))
    began = time.monotonic()
    highs.run()
    seconds = time.monotonic() - began
    log(
        case.name, case.settings.fairness, "HiGHS", highs.getObjectiveValue(), highs.getModelStatus(), seconds
    )
    return seconds if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else LIMIT
