"""`tfmp import` and `tfmp inspect`. The readers load only when one of them runs."""

import atexit
import gc
import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from tfmp.airspace.kinds import SEPARATION_FORM
from tfmp.analysis.sentences.wording import count
from tfmp.commands import city_flags
from tfmp.importers.formats import NAMES
from tfmp.importers.notes import Notes
from tfmp.importers.options import ROLES, ImportOptions
from tfmp.model import InputError
from tfmp.model.base import FieldError

_USUAL = ImportOptions.model_fields


def _flag(field: str, metavar: str, more: str = "") -> Any:
    return typer.Option(help=f"{_USUAL[field].description} {more}".strip(), metavar=metavar)


_REPEATED = "May be repeated."
Column = Annotated[
    list[str] | None, _flag("column", "ROLE=COLUMN", f"{_REPEATED} Roles: {', '.join(ROLES)}.")
]
Unit = Annotated[list[str] | None, _flag("unit", "height|speed|time=UNIT", _REPEATED)]
Sheet = Annotated[str | None, _flag("sheet", "NAME")]
Depot = Annotated[str | None, _flag("depot", "LATITUDE,LONGITUDE|NAME")]
Coordinates = Annotated[str | None, _flag("coordinates", "FORM")]
Dates = Annotated[str | None, _flag("dates", "day-first|month-first")]
Timezone = Annotated[str | None, _flag("timezone", "NAME")]
Ground = Annotated[float | None, _flag("ground", "METRES")]
Reference = Annotated[str | None, _flag("reference", "ground|sea")]
Encoding = Annotated[str | None, _flag("encoding", "NAME")]
ClosedLines = Annotated[str | None, _flag("closed_lines", "flights|zones")]
Polygons = Annotated[str | None, _flag("polygons", "zones|fences")]
Since = Annotated[str | None, _flag("since", "TIME")]
Until = Annotated[str | None, _flag("until", "TIME")]
Sample = Annotated[int | None, _flag("sample", "N")]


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
    depot: Depot = None,
    coordinates: Coordinates = None,
    dates: Dates = None,
    timezone: Timezone = None,
    ground: Ground = None,
    reference: Reference = None,
    encoding: Encoding = None,
    closed_lines: ClosedLines = None,
    polygons: Polygons = None,
    since: Since = None,
    until: Until = None,
    sample: Sample = None,
    start: Annotated[str | None, _flag("start", "TIME")] = None,
    depart: Annotated[list[str] | None, _flag("depart", "FLIGHT=TIME", _REPEATED)] = None,
    repeat: Annotated[float | None, _flag("repeat", "MINUTES")] = None,
    repeat_for: Annotated[float, _flag("repeat_for", "MINUTES")] = _USUAL["repeat_for"].default,
    spread: Annotated[float | None, _flag("spread", "MINUTES")] = None,
    fold: Annotated[bool, typer.Option("--fold", help=_USUAL["fold"].description)] = False,
    speed: Annotated[float | None, _flag("speed", "M/S")] = None,
    height: Annotated[float | None, _flag("height", "METRES")] = None,
    battery: Annotated[float | None, _flag("battery", "MINUTES")] = None,
    cell_size: Annotated[float | None, _flag("cell_size", "METRES")] = None,
    layer_height: Annotated[float | None, _flag("layer_height", "METRES")] = None,
    map_of: Annotated[Path | None, _flag("map_of", "SCENARIO")] = None,
    step: Annotated[float, _flag("step", "SECONDS")] = _USUAL["step"].default,
    buffer: Annotated[int | None, _flag("buffer", "STEPS")] = None,
    airspace: Annotated[str | None, _flag("airspace", "sectors|paths")] = None,
    separation: Annotated[str | None, _flag("separation", SEPARATION_FORM)] = None,
    capacity: Annotated[list[str] | None, _flag("capacity", "sector|departure|arrival=N", _REPEATED)] = None,
    pads: Annotated[list[str] | None, _flag("pads", "[DEPOT=]N", _REPEATED)] = None,
    max_delay: Annotated[float | None, _flag("max_delay", "MINUTES")] = None,
    zone: Annotated[list[str] | None, _flag("zone", "NAME", _REPEATED)] = None,
    skip_zone: Annotated[list[str] | None, _flag("skip_zone", "NAME", _REPEATED)] = None,
    districts: city_flags.Districts = None,
    district_column: city_flags.DistrictColumn = None,
) -> None:
    """Make a scenario from your own flights and no-fly zones."""
    from tfmp.importers.api import grid_of, read_files
    from tfmp.importers.assembly.drafts import draft
    from tfmp.importers.assembly.glance import in_words
    from tfmp.importers.assembly.scenario import assemble
    from tfmp.importers.districts import districts_on_disk, with_districts
    from tfmp.io.documents import write_scenario
    from tfmp.scenarios.generator import toulouse

    # Nothing that is built here is garbage, and looking for some takes a third of the time.
    gc.disable()
    context.call_on_close(gc.enable)
    atexit.register(gc.freeze)  # Python would look once more as it ends.
    options = _options(context.params | {"map_of": grid_of(map_of)})
    columns = city_flags.district_columns(districts, district_column)
    outlines = districts_on_disk(districts, options.encoding) if districts else None
    contents = read_files(files, options, outlines)
    scenarios = {content.name for content in contents if content.scenario}
    for file in filter(None, (*files, districts)):
        if str(file) not in scenarios and output.exists() and output.samefile(file):
            raise InputError(f"{output}: is one of the files being read; give --output another name")
    only_zones = not any(content.traffic or content.scenario for content in contents)
    drafted = draft(contents, options, toulouse() if only_zones else None)
    imported = assemble(drafted, options)
    scenario, district_notes = imported.annotated, Notes()
    if outlines:
        scenario, district_notes = with_districts(scenario, outlines, columns)
    write_scenario(scenario, output)
    remarks = [imported.notes.zone_alert] if imported.notes.zone_alert else []
    remarks += [f"read {content.name}: {content.kind}" for content in contents]
    if glance := in_words(drafted):
        remarks.append("flights: " + "; ".join(f"{title.lower()} {text}" for title, text in glance.items()))
    if only_zones:
        remarks.append("assumed: no flights are given, so the zones apply to the low Toulouse preset")
    remarks += [f"assumed: {text}" for text in imported.notes.assumptions]
    remarks += [f"left out: {omission}" for omission in imported.notes.left_out]
    remarks += district_notes.assumptions
    print("\n".join(remarks), file=sys.stderr)
    zones = len({zone.name for zone in imported.zones})
    unsampled = imported.notes.tally["sample"]
    sampling = f", besides {unsampled:,} not in the sample" if unsampled else ""
    print(
        f"Wrote {count(len(imported.scenario.flights), 'flight')} and {count(zones, 'zone')}; "
        f"{len(imported.notes.left_out):,} left out{sampling}."
    )


def inspect(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Flights, zones or a scenario.")],
    column: Column = None,
    unit: Unit = None,
    sheet: Sheet = None,
    depot: Depot = None,
    coordinates: Coordinates = None,
    dates: Dates = None,
    timezone: Timezone = None,
    ground: Ground = None,
    reference: Reference = None,
    encoding: Encoding = None,
    closed_lines: ClosedLines = None,
    polygons: Polygons = None,
    since: Since = None,
    until: Until = None,
    sample: Sample = None,
) -> None:
    """Say, as JSON, what a file holds and what reading it would assume or leave out."""
    from tfmp.importers.api import read_files
    from tfmp.importers.assembly.drafts import draft
    from tfmp.importers.assembly.glance import figures, first_departure, totals

    options = _options(context.params)
    contents = read_files([file], options)
    notes, refusals, zones = Notes(), [], [zone.name for content in contents for zone in content.zones]
    for content in contents:
        notes.add(content.notes)
    report: dict[str, Any] = {"kind": "zones", "count": len(zones)}
    if scenario := contents[0].scenario:
        report = {"kind": "scenario", "count": len(scenario.flights)}
    elif flown := [content for content in contents if content.traffic]:
        report = {"kind": "flights", "count": sum(len(c.traffic.requests) for c in flown if c.traffic)}
        report |= {"form": flown[0].form, "columns": flown[0].columns}
        try:
            drafted = draft(contents, options)
        except InputError as error:
            refusals.append(str(error))
        else:
            notes, report["count"] = drafted.notes, len(drafted.flights)
            report |= figures(drafted) | {
                "first_departure": first_departure(drafted),
                "totals": totals(drafted),
            }
    report["format"] = ", ".join(dict.fromkeys(content.format for content in contents))
    if zones:
        report["zones"] = zones
    alerts = [notes.zone_alert] if notes.zone_alert else []
    report["warnings"] = [
        *alerts,
        *refusals,
        *notes.assumptions,
        *(f"left out: {item}" for item in notes.left_out),
    ]
    print(json.dumps(report, indent=2))


def _options(given: dict[str, Any]) -> ImportOptions:
    """Return the options among a command's parameters, which bear their names."""
    fields = {key: value for key, value in given.items() if key in _USUAL and value not in (None, (), [])}
    for key in fields.keys() & {"column", "unit", "capacity", "depart"}:
        pairs = [text.partition("=") for text in fields[key]]
        for name, equals, _ in pairs:
            if not equals:
                raise InputError(f"--{key}: {name[:40]!r} should be a name, an equals sign and a value")
        fields[key] = {name.strip(): value.strip() for name, _, value in pairs}
        if key != "depart":
            fields[key] = {name.lower().replace("-", "_"): value for name, value in fields[key].items()}
    if "pads" in fields:
        parts = (text.rpartition("=") for text in fields["pads"])
        fields["pads"] = {depot.strip(): number.strip() for depot, _, number in parts}
    try:
        return ImportOptions(**fields)
    except FieldError as error:
        flag, _, name = error.field.removesuffix(".[key]").partition(".")
        flag = f"--{flag.replace('_', '-')} {name}".strip()
        raise InputError(f"{flag}: {error.cause}") from None
