"""Counting close encounters, and the study of the airspaces."""

import subprocess
import sys
import time
from collections.abc import Iterator

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, warm
from tfmp.analysis.encounters import encounters
from tfmp.model import Scenario, Schedule


def run() -> Iterator[Row]:
    """Each count includes making the tracks, and nothing is remembered from an earlier one."""
    warm()
    seed = FRESH_SEEDS[0]
    encounters(tfmp.toulouse(minutes=5))
    for minutes in (60, 600, 6000):
        scenario = tfmp.toulouse(minutes=minutes, seed=seed)
        schedule = tfmp.solve(scenario, tfmp.Settings(method="first-filed")).schedule
        yield f"Encounters of {len(scenario.flights):,} flights, 100 an hour", _timed(scenario, schedule)
    packed = tfmp.toulouse(rate=2500, seed=seed)
    yield f"Encounters of {len(packed.flights):,} flights in one hour, as requested", _timed(packed, None)
    command = f"safety --preset low --seed {seed} --draws 10".split()
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "tfmp", *command], capture_output=True, check=True)
    yield "`tfmp safety`, 10 draws", f"{time.perf_counter() - began:.0f} s"


def _timed(scenario: Scenario, schedule: Schedule | None) -> str:
    began = time.perf_counter()
    found = encounters(scenario, schedule)
    return f"{time.perf_counter() - began:.3f} s for {len(found):,} pairs"
