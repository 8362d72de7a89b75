"""python -m benchmarks [NAME ...] prints a Markdown table for each group. Run it on an idle machine."""

import argparse
import os
import re
import tempfile
import time
from importlib import import_module
from pathlib import Path

_PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
NAMES = (
    "speed",
    "presets",
    "quality",
    "proof",
    "crowded",
    "encounters",
    "studies",
    "what_if",
    "coverage",
    "importing",
    "start",
    "cities",
    "stories",
    "dashboard",
    "pages",
    "talk",
    "puzzles",
    "classroom",
)
# This needs an extra that is seldom installed, so it runs only when it is named.
ON_REQUEST = ("bluesky_check",)


def main() -> None:
    """Run the named benchmarks, each with an empty cache."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--against", metavar="COMMIT", help="the release to run beside this code")
    parser.add_argument("--write", action="store_true", help="also put each table in docs/benchmarks.md")
    asked = parser.parse_args()
    if unknown := set(asked.names) - {*NAMES, *ON_REQUEST}:
        parser.error(f"unknown: {', '.join(sorted(unknown))}; choose from {', '.join(NAMES)}")
    if asked.against:
        os.environ["TFMP_AGAINST"] = asked.against
    for name in asked.names or NAMES:
        began = time.monotonic()
        with tempfile.TemporaryDirectory() as cache:
            os.environ["TFMP_CACHE"] = cache
            rows = [f"| {' | '.join(row)} |\n" for row in import_module(f"benchmarks.{name}").run()]
        table = f"| `{name}` | Measured |\n|---|---|\n{''.join(rows)}"
        print(f"{table}\nThat took {time.monotonic() - began:.0f} s.\n", flush=True)
        if asked.write:
            _write(name, table)


def _write(name: str, table: str) -> None:
    """Replace the table of the page that is headed by a group's name, or else add it at the end."""
    page = _PAGE.read_text("utf-8")
    old = re.search(rf"^\| `{name}` \| Measured \|\n(\|.*\n)+", page, re.MULTILINE)
    _PAGE.write_text(page.replace(old[0], table) if old else f"{page}\n{table}", "utf-8")


if __name__ == "__main__":
    main()
