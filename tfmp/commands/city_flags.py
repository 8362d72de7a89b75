"""The flags that choose the generator's city, and those for districts, which `tfmp import` takes too."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tfmp.commands.options import note
from tfmp.io.documents import read_scenario
from tfmp.model import InputError

if TYPE_CHECKING:
    from tfmp.scenarios.draft import Draft

CityName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME[,COUNTRY]", help="Another city than Toulouse, by name or as LATITUDE,LONGITUDE."
    ),
]
AreaSize = Annotated[
    str | None, typer.Option(metavar="KM[,KM]", help="The map's width and height, each from 4 to 60 km.")
]
MapOf = Annotated[
    Path | None, typer.Option(metavar="SCENARIO", help="Use this scenario's map, zones and districts.")
]
AirportRadius = Annotated[
    float | None,
    typer.Option(
        metavar="KM", help="Close a circle round each airport: an illustration, not the legal zone."
    ),
]
Districts = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The districts' outlines: GeoJSON, a shapefile or a GeoPackage."),
]
DistrictColumn = Annotated[
    list[str] | None,
    typer.Option(
        metavar="name|population=COLUMN",
        help="The column of --districts that holds this, or none. May be repeated.",
    ),
]
Close = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PLACE",
        help="Close a district for good, or with no outlines 1 km round a name. May be repeated.",
    ),
]


def in_city(draft: "Draft", name: str | None, area: str | None, map_of: Path | None) -> "Draft":
    """Move a generated draft to the city, the map and the size that the flags ask for."""
    from tfmp.scenarios.cities import find_city
    from tfmp.scenarios.draft import Draft

    if name is not None and map_of:
        raise InputError("give either --city or --map-of, not both")
    if map_of:
        lender = Draft(loaded=read_scenario(map_of))
        try:
            draft = lender.with_generated_traffic(draft.recipe)
        except InputError as error:
            raise InputError(f"{map_of}: {error}") from None
    if name is not None:
        try:
            city, match = find_city(name)
            draft = draft.in_city(city)
        except InputError as error:
            raise InputError(f"--city: {error}") from None
        if match and match.others:
            note(match.remark)
    if area is not None:
        try:
            width, height = [float(side) for side in area.split(",")] if "," in area else [float(area)] * 2
        except ValueError:
            raise InputError(f"--area: should be kilometres, as in 20 or 24,18, not {area[:40]!r}") from None
        assert draft.recipe
        draft = draft.in_city(draft.recipe.city.with_size(width, height))
    return draft


def with_districts(draft: "Draft", file: Path, columns: dict[str, str]) -> "Draft":
    """Lay a file's districts over a generated draft, and print how they were read."""
    from tfmp.importers.districts import read_districts

    assert draft.recipe
    found, remarks = read_districts(file, draft.recipe.grid, columns)
    for remark in remarks:
        note(remark)
    return draft.with_districts(found)


def district_columns(file: Path | None, pairs: Sequence[str] | None) -> dict[str, str]:
    """Return the columns that `--district-column` names, by role."""
    if pairs and file is None:
        raise InputError("--district-column: needs --districts")
    split = (text.partition("=") for text in pairs or ())
    return {role.strip().lower(): column.strip() for role, _, column in split}
