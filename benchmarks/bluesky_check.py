"""Fly exported schedules in the BlueSky simulator, and compare the pairs that it finds with ours.

It needs the `bluesky` extra. TFMP_BLUESKY_PYTHON may name the Python of another environment that has it.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import tfmp
from benchmarks.common import FRESH_SEEDS, Row, log
from tfmp.airspace.kinds import with_separation
from tfmp.analysis.encounters import USUAL, Within, encounters
from tfmp.analysis.exports import EXPORTS, Subject
from tfmp.io.bluesky import callsigns

_PYTHON = os.environ.get("TFMP_BLUESKY_PYTHON", sys.executable)
# Separated paths have no encounter within their separation, so they are also compared at wider distances.
_CASES = (
    ("Sectors", None, USUAL),
    ("Separated paths", tfmp.Separation(), USUAL),
    ("Separated paths", tfmp.Separation(), Within(horizontal_metres=500, vertical_metres=50)),
)
Pairs = set[frozenset[str]]


def run() -> Iterator[Row]:
    """Fly `high` with rerouting, and with holding in the air as cheap as on the ground."""
    if subprocess.run([_PYTHON, "-c", "import bluesky"], capture_output=True).returncode:
        yield "Close encounters against BlueSky", "not run: install the `bluesky` extra"
        return
    for name, separation, within in _CASES:
        both = only_ours = only_theirs = 0
        for seed in FRESH_SEEDS:
            scenario = with_separation(tfmp.toulouse("high", seed=seed), separation)
            result = tfmp.solve(scenario, tfmp.Settings(alpha=1, reroute=True, effort=0.1))
            signs, found = callsigns(list(scenario.by_id)), encounters(scenario, result.schedule, within)
            ours = {frozenset((signs[pair.flight], signs[pair.other])): pair for pair in found}
            theirs = _flown(EXPORTS["bluesky"].content(Subject(scenario, result, within=within)))
            both += len(theirs & ours.keys())
            only_ours += len(missed := ours.keys() - theirs)
            only_theirs += len(extra := theirs - ours.keys())
            log(name, seed, len(ours), [ours[pair] for pair in missed], extra)
        yield (
            f"{name}, {len(FRESH_SEEDS)} schedules, pairs within {within}",
            f"{both} found by both, {only_ours} only by tfmp, {only_theirs} only by BlueSky",
        )


def _flown(scenario_file: bytes) -> Pairs:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "schedule.scn")).write_bytes(scenario_file)
        command = [_PYTHON, str(Path(__file__).with_name("bluesky_flight.py")), str(file)]
        done = subprocess.run(command, capture_output=True, check=True, cwd=folder)
    return set(map(frozenset, json.loads(done.stdout)))
