"""Counting close encounters."""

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
    for minutes in (60, 6000):
        scenario = tfmp.toulouse(minutes=minutes, seed=seed)
        schedule = tfmp.solve(scenario, tfmp.Settings(method="first-filed")).schedule
        yield f"Encounters of {len(scenario.flights):,} flights, 100 an hour", _timed(scenario, schedule)
    packed = tfmp.toulouse(rate=2500, seed=seed)
    yield f"Encounters of {len(packed.flights):,} flights in one hour, as requested", _timed(packed, None)


def _timed(scenario: Scenario, schedule: Schedule | None) -> str:
    began = time.perf_counter()
    found = encounters(scenario, schedule)
    return f"{time.perf_counter() - began:.3f} s for {len(found):,} pairs"
