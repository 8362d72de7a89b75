"""A whole import in one call."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tfmp.importers.assembly.drafts import draft
from tfmp.importers.assembly.scenario import assemble
from tfmp.importers.contents import Content, interpret, open_sources
from tfmp.importers.districts import DistrictFile, districts_on_disk, with_districts
from tfmp.importers.options import ImportOptions
from tfmp.importers.sources.text import is_utf8
from tfmp.io.documents import read_scenario
from tfmp.io.files import read_bytes
from tfmp.model import Grid, InputError, Scenario


def import_files(
    *paths: str | Path,
    districts: str | Path | None = None,
    district_column: Mapping[str, str] | None = None,
    map_of: Scenario | str | Path | None = None,
    **options: Any,
) -> Scenario:
    """Read your own flights and zones into a scenario, as `tfmp import` does.

    Args:
        paths: The files, of which at least one holds flights. docs/importing.md lists the formats.
        districts: A file of the city's districts.
        district_column: The columns of that file by their role, where they cannot be guessed.
        map_of: A scenario, or its file, whose grid lines to use, so that the two can be compared.
        options: The other flags of `tfmp import`, as in `timezone="Europe/Paris"` or `unit={"height": "ft"}`.

    Returns:
        The scenario. Its `notes` say what was assumed, and `dropped` counts the requests that are left out.

    Raises:
        InputError: If a file cannot be read or is ambiguous. The message names the file, place and cause.
    """
    if not paths:
        raise InputError("give at least one file of flights")
    chosen = ImportOptions(map_of=grid_of(map_of), **options)
    if district_column and not districts:
        raise InputError("district_column: needs districts")
    outlines = districts_on_disk(districts, chosen.encoding) if districts else None
    scenario = assemble(draft(read_files(paths, chosen, outlines), chosen), chosen).annotated
    return with_districts(scenario, outlines, district_column or {})[0] if outlines else scenario


def grid_of(scenario: Scenario | str | Path | None) -> Grid | None:
    """Return the grid of a scenario or a scenario file, if one is given."""
    if scenario is None:
        return None
    opened = scenario if isinstance(scenario, Scenario) else read_scenario(scenario)
    if opened.geometry is None:
        name = opened.name if scenario is opened else scenario
        raise InputError(f"{name}: has no map, so it has no grid lines to use")
    return opened.geometry.grid


def read_files(
    paths: Sequence[str | Path], options: ImportOptions, districts: DistrictFile | None = None
) -> list[Content]:
    """Return what some files on disk hold."""
    # A file that is also named as the districts is only that, unless the user says what its polygons are.
    outlines = Path(districts.name) if districts and not options.polygons else None
    others = [path for path in paths if Path(path) != outlines] or paths
    return read_all(((read_bytes(path), str(path)) for path in others), options, districts)


def read_all(
    files: Iterable[tuple[bytes, str]], options: ImportOptions, districts: DistrictFile | None = None
) -> list[Content]:
    """Return what some files hold, given the content and the name of each. Trips may end in districts."""
    files = list(files)
    opened = [
        # Among several files, a code page is not meant for those that are valid UTF-8.
        open_sources(
            data,
            name,
            None if options.encoding and (files[1:] or districts) and is_utf8(data) else options.encoding,
        )
        for data, name in files
    ]
    del files  # The bytes may be large, and are not needed again.
    return interpret(opened, options, [districts.places()] if districts else [])
