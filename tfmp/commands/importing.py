"""`tfmp import` and `tfmp inspect`. The readers load only when one of them runs."""

import gc
import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from tfmp.importers.formats import NAMES
from tfmp.importers.notes import counted
from tfmp.importers.options import ROLES, ImportOptions
from tfmp.model import InputError

_USUAL = ImportOptions.model_fields


def _flag(field: str, metavar: str, more: str = "") -> Any:
    return typer.Option(help=f"{_USUAL[field].description} {more}".strip(), metavar=metavar)


Column = Annotated[
    list[str] | None, _flag("column", "ROLE=COLUMN", f"May be repeated. Roles: {', '.join(ROLES)}.")
]
Unit = Annotated[list[str] | None, _flag("unit", "height|speed|time=UNIT", "May be repeated.")]
Sheet = Annotated[str | None, _flag("sheet", "NAME")]
Coordinates = Annotated[str | None, _flag("coordinates", "lat-lon|lon-lat|EPSG:N")]
Dates = Annotated[str | None, _flag("dates", "day-first|month-first")]
Timezone = Annotated[str | None, _flag("timezone", "NAME")]
Ground = Annotated[float | None, _flag("ground", "METRES")]


def import_(
    context: typer.Context,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help=f"{NAMES}. Zones alone apply to the low Toulouse preset.",
        ),
    ],
    output: Annotated[Path, typer.Option(metavar="SCENARIO", help="The scenario file to write.")],
    column: Column = None,
    unit: Unit = None,
    sheet: Sheet = None,
    coordinates: Coordinates = None,
    dates: Dates = None,
    timezone: Timezone = None,
    ground: Ground = None,
    start: Annotated[str | None, _flag("start", "TIME")] = None,
    speed: Annotated[float | None, _flag("speed", "M/S")] = None,
    height: Annotated[float | None, _flag("height", "METRES")] = None,
    battery: Annotated[float | None, _flag("battery", "MINUTES")] = None,
    cell_size: Annotated[float, _flag("cell_size", "METRES")] = _USUAL["cell_size"].default,
    layer_height: Annotated[float, _flag("layer_height", "METRES")] = _USUAL["layer_height"].default,
    step: Annotated[float, _flag("step", "SECONDS")] = _USUAL["step"].default,
    capacity: Annotated[
        list[str] | None, _flag("capacity", "sector|departure|arrival=N", "May be repeated.")
    ] = None,
    max_delay: Annotated[float | None, _flag("max_delay", "MINUTES")] = None,
    zone: Annotated[list[str] | None, _flag("zone", "NAME", "May be repeated.")] = None,
    skip_zone: Annotated[list[str] | None, _flag("skip_zone", "NAME", "May be repeated.")] = None,
) -> None:
    """Make a scenario from your own flights and no-fly zones."""
    from tfmp.airspace.toulouse import toulouse
    from tfmp.importers.assembly.drafts import draft
    from tfmp.importers.assembly.scenario import assemble, read_file
    from tfmp.io.documents import write_scenario

    # Nothing that is built here is garbage, and looking for some takes a third of the time.
    gc.disable()
    context.call_on_close(gc.enable)
    options = _options(context.params)
    contents = [read_file(file, options) for file in files]
    for file, content in zip(files, contents):
        if not content.scenario and output.exists() and output.samefile(file):
            raise InputError(f"{output}: is one of the files being read; give --output another name")
    only_zones = not any(content.traffic or content.scenario for content in contents)
    imported = assemble(draft(contents, options, toulouse() if only_zones else None), options)
    write_scenario(imported.scenario, output)
    remarks = [f"read {content.name}: {content.summary}" for content in contents]
    if only_zones:
        remarks.append("assumed: no flights are given, so the zones apply to the low Toulouse preset")
    remarks += [f"assumed: {text}" for text in imported.notes.assumptions]
    remarks += [f"left out: {omission}" for omission in imported.notes.left_out]
    print("\n".join(remarks), file=sys.stderr)
    zones = len({zone.name for zone in imported.zones})
    print(
        f"Wrote {counted(len(imported.scenario.flights), 'flight')} and {counted(zones, 'zone')}; "
        f"{len(imported.notes.left_out):,} left out."
    )


def inspect(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Flights, zones or a scenario.")],
    column: Column = None,
    unit: Unit = None,
    sheet: Sheet = None,
    coordinates: Coordinates = None,
    dates: Dates = None,
    timezone: Timezone = None,
    ground: Ground = None,
) -> None:
    """Say, as JSON, what a file holds and what reading it would assume or leave out."""
    from tfmp.importers.assembly.drafts import draft
    from tfmp.importers.assembly.scenario import read_file

    options = _options(context.params)
    content = read_file(file, options)
    notes, refusals = content.notes, []
    report: dict[str, Any] = {"kind": "zones", "count": len(content.zones)}
    if content.scenario:
        report = {"kind": "scenario", "count": len(content.scenario.flights)}
    elif content.traffic:
        report = {"kind": "flights", "count": len(content.traffic.requests)}
        report |= {"form": content.form, "columns": content.columns}
        try:
            notes = draft([content], options).notes
        except InputError as error:
            refusals.append(str(error))
    if content.zones:
        report["zones"] = [zone.name for zone in content.zones]
    report["warnings"] = [*refusals, *notes.assumptions, *(f"left out: {item}" for item in notes.left_out)]
    print(json.dumps(report, indent=2))


def _options(given: dict[str, Any]) -> ImportOptions:
    """The options among a command's parameters, which bear their names."""
    fields = {key: value for key, value in given.items() if key in _USUAL and value not in (None, (), [])}
    for key in fields.keys() & {"column", "unit", "capacity"}:
        pairs = [text.partition("=") for text in fields[key]]
        for name, equals, _ in pairs:
            if not equals:
                raise InputError(f"--{key}: {name[:40]!r} should be a name, an equals sign and a value")
        fields[key] = {name.strip().lower().replace("-", "_"): value.strip() for name, _, value in pairs}
    try:
        return ImportOptions(**fields)
    except InputError as error:
        place, _, cause = str(error).partition(": ")
        flag, _, name = place.removesuffix(".[key]").partition(".")
        flag = f"--{flag.replace('_', '-')} {name}".strip()
        raise InputError(f"{flag}: {cause}") from None
