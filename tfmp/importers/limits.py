"""The most that an import accepts, beside the model's own limits. docs/importing.md lists these."""

from tfmp.model import InputError

UNPACKED_BYTES = 200 * 2**20
ARCHIVE_MEMBERS = 10_000
NESTING = 64
ROWS = 1_000_000
COLUMNS = 500
XML_ELEMENTS = 2_000_000
ZONES = 100_000
GRID_CELLS = 500
GRID_METRES = 6_000_000
GRID_LAYERS = 1_000
DAYS = 366


def check_count(count: int, most: int, what: str, name: str) -> None:
    """Refuse a file with too many rows, zones or the like."""
    if count > most:
        raise InputError(f"{name}: has more than the limit of {most:,} {what}; split it")


def too_deep(name: str) -> InputError:
    """The error for JSON or XML that is nested past the limit."""
    return InputError(f"{name}: is nested deeper than the limit of {NESTING} levels")
