"""The most that an import accepts, beside the model's own limits. docs/importing.md lists these."""

from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.model import InputError

UNPACKED_BYTES = 200 * 2**20
ARCHIVE_MEMBERS = 10_000
ARCHIVE_DEPTH = 4
NESTING = 64
ROWS = 1_000_000
COLUMNS = 500
SHEET_CELLS = 20_000_000
XML_ELEMENTS = 2_000_000
COUNTED_TRIPS = 10_000_000
ZONES = 100_000
WAYPOINTS = 100_000
GRID_CELLS = 500
GRID_METRES = 6_000_000
GRID_LAYERS = 1_000
DAYS = 366


class LimitError(RefusalError):
    """A file is past a limit. In an archive, this refuses the whole and not just the one file."""

    @classmethod
    def unpacked(cls, name: str) -> "LimitError":
        """Return the error for a file that grows too large as it is opened."""
        return cls(f"{name}: unpacks to more than the limit of {UNPACKED_BYTES // 2**20} MB")


def check_count(count: int, most: int, what: str, name: str, *remedies: Remedy) -> None:
    """Refuse a file with too many rows, zones or the like."""
    if count > most:
        advice = "" if remedies else "; split it"
        raise LimitError(f"{name}: has more than the limit of {most:,} {what}{advice}", *remedies)


def too_deep(name: str) -> InputError:
    """Return the error for JSON or XML that is nested past the limit."""
    return LimitError(f"{name}: is nested deeper than the limit of {NESTING} levels")
