"""The files that inputs may name: a map to borrow, districts, depots and a profile of demand."""

import os
import re
import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from tfmp.io.documents import read_scenario
from tfmp.io.files import read_bytes
from tfmp.model import InputError, Scenario
from tfmp.model.base import FieldError
from tfmp.scenarios import inputs
from tfmp.scenarios.day import PROFILES
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import noting_left_out
from tfmp.scenarios.inputs.changes import FileReader


def _warn(remark: str) -> None:
    warnings.warn(remark, stacklevel=2)


def file_reader(
    note: Callable[[str], None] = _warn,
    district_columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> FileReader:
    """Return what `inputs.apply` needs to read files from disk. `note` is told how each was read."""

    def read(name: str, value: Any, draft: Draft) -> Any:
        if name == "depots" and isinstance(value, list) and value and isinstance(value[0], Mapping):
            import pandas as pd

            value = pd.DataFrame(value)
        is_table = name in ("depots", "profile") and hasattr(value, "columns")
        if not (is_table or isinstance(value, str | PathLike)) or (name == "profile" and _is_typed(value)):
            return value
        if name == "map_of":
            if (lender := read_scenario(str(value))).geometry is None:
                raise InputError(f"{value}: this scenario has no map to lend")
            return lender
        found, remarks = _contents(name, value, draft, district_columns or {}, encoding)
        for remark in remarks:
            note(remark)
        return found

    return read


def _is_typed(profile: str | PathLike) -> bool:
    """Return whether a profile is given by its name or its weights, and not as a file."""
    if not isinstance(profile, str):
        return False
    looks_like_a_file = os.path.exists(profile) or re.search(r"[/\\]|\.[A-Za-z]\w*$", profile)
    return profile.strip().lower() in PROFILES or not looks_like_a_file


def _contents(
    name: str, source: Any, draft: Draft, columns: Mapping[str, str], encoding: str | None
) -> tuple[Any, list[str]]:
    """Return what a file or a DataFrame holds, and remarks on it. The readers are slow to import."""
    if name == "districts":
        from tfmp.importers.districts import read_districts

        if draft.geometry is None:
            raise FieldError("districts", "need a map, and this scenario has none")
        return read_districts(str(source), draft.geometry.grid, columns, encoding)
    from tfmp.importers.demand_tables import read_depots, read_profile

    if hasattr(source, "columns"):
        data, title, encoding = source.to_csv(index=False).encode(), name, None
    else:
        data, title = read_bytes(str(source)), str(source)
    if name == "profile":
        return read_profile(data, title, encoding)
    assert draft.recipe
    return read_depots(data, title, draft.recipe, encoding)


def generated_draft(preset: str, keywords: Mapping[str, Any]) -> Draft:
    """Return a preset with the keywords of `generate`. Remarks on them are warnings."""
    changes = dict(keywords)
    reader = file_reader(_warn, changes.pop("district_column", None), changes.pop("encoding", None))
    return inputs.generated(preset, changes, reader, _warn)


def generate(preset: str = "low", **keywords: Any) -> Scenario:
    """Make a scenario of invented deliveries, as `tfmp generate` does.

    Args:
        preset: "low" or "high", which gives every input that is not named.
        keywords: The flags of `tfmp generate` with underscores, as in `city="Dublin"`, `profile="meals"`,
            `depots="depots.csv"` or `grid_shift=(250, 0)`. A value may also be the text that the flag takes,
            `depots` a DataFrame or a list of rows, and `profile` weights by hour or a scenario with a clock.

    Returns:
        The scenario. `dropped` counts the requests that are not flown, and `notes` says what was assumed.

    Raises:
        InputError: If a keyword is unknown, a value is out of range, or a file cannot be used.
    """
    return noting_left_out(*generated_draft(preset, keywords).build())
