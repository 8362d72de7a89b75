"""The files that inputs may name: a map to borrow, districts, depots and a profile of demand."""

import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from tfmp.io.documents import read_scenario
from tfmp.model import InputError, Scenario
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import noting_left_out
from tfmp.scenarios.inputs.changes import FileReader


def _warn(remark: str) -> None:
    warnings.warn(remark, stacklevel=2)


def file_reader(
    note: Callable[[str], None] = _warn, district_columns: Mapping[str, str] | None = None
) -> FileReader:
    """Return what `inputs.apply` needs to read files from disk. `note` is told how each was read."""

    def read(name: str, value: Any, draft: Draft) -> Any:
        if not isinstance(value, str | PathLike):
            return value
        path = str(value)
        if name == "map_of":
            if (lender := read_scenario(path)).geometry is None:
                raise InputError(f"{path}: this scenario has no map to lend")
            return lender
        if draft.geometry is None:
            raise InputError(f"{name}: needs a map, and this scenario has none")
        from tfmp.importers.districts import read_districts  # The readers are slow to import.

        found, remarks = read_districts(path, draft.geometry.grid, district_columns or {})
        for remark in remarks:
            note(remark)
        return found

    return read


def generated_draft(preset: str, keywords: Mapping[str, Any]) -> Draft:
    """Return a preset with the keywords of `generate`. Remarks on them are warnings."""
    changes = dict(keywords)
    reader = file_reader(district_columns=changes.pop("district_column", None))
    return inputs.generated(preset, changes, reader, _warn)


def generate(preset: str = "low", **keywords: Any) -> Scenario:
    """Make a scenario of invented deliveries, as `tfmp generate` does.

    Args:
        preset: "low" or "high", which gives every input that is not named.
        keywords: The flags of `tfmp generate` with underscores, as in `city="Dublin"`, `profile="meals"`,
            `depots="depots.csv"` or `grid_shift=(250, 0)`. A value may also be the text that the flag takes.

    Returns:
        The scenario. `dropped` counts the requests that are not flown, and `notes` says what was assumed.

    Raises:
        InputError: If a keyword is unknown, a value is out of range, or a file cannot be used.
    """
    return noting_left_out(*generated_draft(preset, keywords).build())
