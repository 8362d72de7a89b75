"""A whole import in one call."""

from pathlib import Path
from typing import Any

from tfmp.importers.assembly.drafts import draft
from tfmp.importers.assembly.scenario import assemble, read_file
from tfmp.importers.options import ImportOptions
from tfmp.model import InputError, Scenario


def import_files(*paths: str | Path, **options: Any) -> Scenario:
    """Read flights and zones into a scenario, whose `notes` say what was assumed or left out.

    The options are the flags of `tfmp import`, as in `timezone="Europe/Paris"` or `unit={"height": "ft"}`.
    """
    if not paths:
        raise InputError("give at least one file of flights")
    chosen = ImportOptions(**options)
    imported = assemble(draft([read_file(path, chosen) for path in paths], chosen), chosen)
    left_out = (f"left out: {omission}" for omission in imported.notes.left_out)
    return imported.scenario.replace(notes=(*imported.notes.assumptions, *left_out))
