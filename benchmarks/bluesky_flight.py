"""Fly a .scn file in BlueSky, and print as JSON the pairs that its conflict detection finds too close.

This script imports nothing of tfmp's, so BlueSky may be installed in another environment.
"""

import contextlib
import json
import sys
import tempfile
from pathlib import Path

import bluesky


def main() -> None:
    """Fly the file that the first argument names, up to its last command."""
    file = Path(sys.argv[1]).resolve()
    hours, minutes, seconds = map(float, file.read_text().splitlines()[-1].partition(">")[0].split(":"))
    pairs: set[tuple[str, ...]] = set()
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(sys.stderr):
        bluesky.init(mode="sim", detached=True, workdir=folder)
        bluesky.stack.stack(f"IC {file}")
        bluesky.sim.step()
        bluesky.sim.fastforward()
        while bluesky.sim.simt <= 3600 * hours + 60 * minutes + seconds:
            bluesky.sim.step()
            pairs.update(tuple(sorted(pair)) for pair in bluesky.traf.cd.lospairs)
    print(json.dumps(sorted(pairs)))


if __name__ == "__main__":
    main()
