"""Our own scenario files, to which zones may be added."""

import re

from tfmp.importers.sources.file import File, Source
from tfmp.io.documents import parse_scenario


def recognises(file: File) -> bool:
    """By its opening, so that the limits on other JSON do not bind it, or else by its keys."""
    if re.match(r'\{\s*"format"\s*:\s*"tfmp-', file.opening):
        return True
    keys = file.json if isinstance(file.json, dict) else {}
    return str(keys.get("format")).startswith("tfmp-") or {"flights", "capacity"} <= keys.keys()


def read(file: File, source: Source) -> None:
    """The scenario."""
    source.scenario = parse_scenario(file.text.encode(), file.name)
