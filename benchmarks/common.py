"""Cases and measuring tools that the benchmarks share."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

import tfmp
from tfmp import Result, Scenario, Settings
from tfmp.solver import solve_within
from tfmp.solver.search.loader import compiled_kernel

Row = tuple[str, str]
CHECKOUT = Path(__file__).parents[1]
# Used for nothing else: not for the presets, and not for tuning.
FRESH_SEEDS = (901, 902, 903)


class Case(NamedTuple):
    """A scenario, what to solve it for, and the best objective known."""

    name: str
    scenario: Scenario
    settings: Settings
    best: float = 0


def reference_cases(group: str) -> Iterator[Case]:
    """The cases of `city`, `day` or `knot`."""
    cases = CHECKOUT / ("tests/data/cases" if group == "knot" else "benchmarks/cases")
    for answer in map(json.loads, (cases / f"{group}-answers.jsonl").read_text().splitlines()):
        settings = Settings(**{key: answer[key] for key in ("alpha", "epsilon", "fairness", "weight")})
        yield Case(
            answer["scenario"], tfmp.read_scenario(cases / answer["scenario"]), settings, answer["objective"]
        )


def warm() -> None:
    """Compile and load all that a solve needs."""
    compiled_kernel(None)
    tfmp.solve(tfmp.toulouse(minutes=20))


def first_schedule(scenario: Scenario, settings: Settings) -> float:
    """The seconds until a solve reports one; infinite if it never does."""
    began, heard = time.monotonic(), list[float]()
    solve_within(scenario, settings, None, lambda: bool(heard), lambda _: heard.append(time.monotonic()))
    return min(heard, default=float("inf")) - began


def solve_apart(scenario: Scenario, *flags: str, tree: Path = CHECKOUT) -> tuple[Result, float]:
    """Run `tfmp solve` of this or another source tree; the result, and its peak GB, sampled at 50 Hz."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "scenario.json"), Path(folder, "result.json")
        tfmp.write_scenario(scenario, source)
        command = [sys.executable, "-m", "tfmp", "solve", str(source), *flags, "--output", str(output)]
        process, peak = psutil.Popen(command, stderr=subprocess.DEVNULL, cwd=folder, env=environment), 0
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        return tfmp.read_result(output), peak / 1e9


def gap_of(result: Result) -> float:
    """Return the proved gap. With no schedule or no bound nothing is proved, which counts as 100%."""
    return 1.0 if result.gap is None else result.gap


def flags_of(settings: Settings) -> list[str]:
    """The command line's flags for some settings."""
    chosen = settings.model_dump(exclude_defaults=True)
    return [f"--{name.replace('_', '-')}={value}" for name, value in chosen.items()]


def log(*words: object) -> None:
    """Detail, kept out of the table."""
    print(*words, file=sys.stderr, flush=True)
