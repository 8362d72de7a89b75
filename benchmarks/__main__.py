"""python -m benchmarks [NAME ...] prints a Markdown table. Run it on an otherwise idle machine."""

import os
import sys
import tempfile
from importlib import import_module

NAMES = (
    "presets",
    "quality",
    "proof",
    "crowded",
    "resuming",
    "operations",
    "rolling",
    "fronts",
    "studies",
    "rerouting",
    "steps",
    "importing",
    "start",
    "dashboard",
    "pages",
    "classroom",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"unknown: {', '.join(sorted(unknown))}; choose from {', '.join(NAMES)}")
    print("| What | Goal | Measured |\n|---|---|---|")
    for name in sys.argv[1:] or NAMES:
        with tempfile.TemporaryDirectory() as cache:
            os.environ["TFMP_CACHE"] = cache
            for row in import_module(f"benchmarks.{name}").run():
                print(f"| {' | '.join(row)} |", flush=True)
