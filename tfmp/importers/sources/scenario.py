"""Our own scenario files, to which zones may be added."""

import re

from tfmp.importers.sources.file import File, Source
from tfmp.io.documents import parse_scenario


def recognises(file: File) -> bool:
    """Return whether it is a scenario. Its opening is tried first, to spare it other JSON's limits."""
    if re.match(r'\{\s*"format"\s*:\s*"tfmp-', file.opening):
        return True
    keys = file.json if isinstance(file.json, dict) else {}
    return str(keys.get("format")).startswith("tfmp-") or {"flights", "capacity"} <= keys.keys()


def read(file: File, source: Source) -> None:
    """Read the scenario."""
    source.scenario = parse_scenario(file.text.encode(), file.name)
