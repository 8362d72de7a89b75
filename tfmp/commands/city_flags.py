"""The flags for districts, which `tfmp generate` and `tfmp import` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from tfmp.commands.options import option
from tfmp.model import InputError
from tfmp.scenarios.inputs import TRAFFIC

Districts = Annotated[Path | None, option(TRAFFIC["districts"])]
DistrictColumn = Annotated[
    list[str] | None,
    typer.Option(
        metavar="name|population=COLUMN",
        help="The column of --districts that holds this, or none. May be repeated.",
    ),
]


def district_columns(file: Path | None, pairs: Sequence[str] | None) -> dict[str, str]:
    """Return the columns that `--district-column` names, by role."""
    if pairs and file is None:
        raise InputError("--district-column: needs --districts")
    split = (text.partition("=") for text in pairs or ())
    return {role.strip().lower(): column.strip() for role, _, column in split}
