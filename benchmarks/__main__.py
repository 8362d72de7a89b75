"""python -m benchmarks [NAME ...] prints a Markdown table. Run it on an otherwise idle machine."""

import argparse
import os
import tempfile
from importlib import import_module

NAMES = (
    "presets",
    "quality",
    "proof",
    "crowded",
    "queues",
    "separated_paths",
    "encounters",
    "bluesky_check",
    "resuming",
    "operations",
    "rolling",
    "fronts",
    "studies",
    "coverage",
    "rerouting",
    "steps",
    "importing",
    "start",
    "cities",
    "stories",
    "dashboard",
    "pages",
    "puzzles",
    "classroom",
)


def main() -> None:
    """Run the named benchmarks, each with an empty cache."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--against", metavar="COMMIT", help="the release to run beside this code")
    asked = parser.parse_args()
    if unknown := set(asked.names) - set(NAMES):
        parser.error(f"unknown: {', '.join(sorted(unknown))}; choose from {', '.join(NAMES)}")
    if asked.against:
        os.environ["TFMP_AGAINST"] = asked.against
    print("| What | Measured |\n|---|---|")
    for name in asked.names or NAMES:
        with tempfile.TemporaryDirectory() as cache:
            os.environ["TFMP_CACHE"] = cache
            for row in import_module(f"benchmarks.{name}").run():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
