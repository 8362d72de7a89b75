"""`tfmp import` and `tfmp inspect`, as a script sees them."""

import json
import subprocess
import sys

import pytest

from tfmp.airspace.hubs import pads_of
from tfmp.importers.templates import TEMPLATES
from tfmp.io.documents import read_scenario

RING = [[1.46, 43.6], [1.465, 43.6], [1.465, 43.605], [1.46, 43.6]]
ZONE = {
    "type": "Feature",
    "properties": {"name": "Park"},
    "geometry": {"type": "Polygon", "coordinates": [RING]},
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "flights.csv").write_text(TEMPLATES["flights"] + "C1,Alpha,,north,1,2,3,08:00,,,\n")
    (tmp_path / "zones.json").write_text(json.dumps(ZONE))


def test_import_reports_on_standard_error(tfmp):
    status, output, errors = tfmp("import flights.csv zones.json --output out.json")
    assert (status, output) == (0, "Wrote 4 flights and 1 zone; 1 left out.\n")
    assert "left out: flights.csv: line 6 (C1): column 'origin_lat': 'north' is not a number" in errors
    assert "assumed: a battery lasts 20 min" in errors
    assert [zone.name for zone in read_scenario("out.json").geometry.zones] == ["Park"]


def test_a_sample_is_counted_in_the_summary(tfmp):
    output = tfmp("import flights.csv --sample 3 --output out.json")[1]
    assert output == "Wrote 3 flights and 0 zones; 1 left out, besides 1 not in the sample.\n"


def test_flags_reach_the_scenario(tfmp):
    flags = "--cell-size 2000 --step 30 --capacity sector=4 --capacity arrival=1 --max-delay 5 --battery 0"
    assert (
        tfmp(f"import flights.csv zones.json --output out.json {flags} --skip-zone park --column operator=3")[
            0
        ]
        == 0
    )
    scenario = read_scenario("out.json")
    assert (scenario.geometry.grid.cell_metres, scenario.step_seconds, scenario.max_delay) == (2000, 30, 10)
    assert (scenario.capacity.sector, scenario.capacity.arrival, scenario.capacity_changes) == (4, 1, ())
    assert (scenario.operators, scenario.flights[0].max_airborne) == (("East depot", "North depot"), None)


def test_zones_alone_apply_to_toulouse(tfmp):
    status, _, errors = tfmp("import zones.json --output out.json")
    assert status == 0
    assert "low Toulouse preset" in errors
    assert read_scenario("out.json").capacity_changes


def test_inspect_tells_each_kind(tfmp):
    tfmp("import flights.csv --output out.json")
    reports = [json.loads(tfmp(f"inspect {name}")[1]) for name in ("flights.csv", "zones.json", "out.json")]
    assert [(report["kind"], report["count"]) for report in reports] == [
        ("flights", 4),
        ("zones", 1),
        ("scenario", 4),
    ]
    assert reports[0]["top_height_m"] == {"least": 50, "median": 50, "most": 110}
    assert reports[0]["first_departure"] == "2025-06-02 08:00 (no time zone)"
    assert "a higher number goes first" in " ".join(reports[0]["warnings"])
    assert reports[0]["columns"]["destination_latitude"] == "dest_lat"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv", "absent.csv: cannot be read"),
        ("flights.csv --cell-size 0", "--cell-size: should be greater than or equal to 10"),
        ("flights.csv --column departure", "--column: 'departure' should be a name, an equals sign"),
        ("flights.csv --column when=2", "--column when: should be 'id'"),
        ("flights.csv --unit height=yards", "--unit: height should be in m, ft"),
        ("flights.csv --timezone Mars", "--timezone: should be a name such as Europe/Paris"),
        ("flights.csv --capacity sector=-1", "--capacity sector: should be greater"),
        ("flights.csv --battery 1", "no flight can be flown: flights.csv: line 2 (A1): too far"),
    ],
)
def test_a_failed_import_says_why_and_leaves_the_output_alone(tfmp, tmp_path, arguments, cause):
    (tmp_path / "out.json").write_text("before")
    status, output, errors = tfmp(f"import {arguments} --output out.json")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
    assert (tmp_path / "out.json").read_text() == "before"


def test_an_input_is_not_overwritten(tfmp, tmp_path):
    assert tfmp("import flights.csv --output flights.csv")[0] == 2
    assert (tmp_path / "flights.csv").read_text().startswith("flight,")


def test_the_commands_load_no_heavy_library_until_they_run():
    heavy = "{'pandas', 'scipy', 'pyproj', 'openpyxl'}"
    code = f"import sys, tfmp.commands.imports; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_depots_become_hubs_on_the_grid_of_another_import(tfmp, tmp_path):
    rows = (
        f"{depot},{lat},1.44,43.6,{lon}"
        for depot, lat in (("Nord", 43.65), ("Sud", 43.57))
        for lon in (1.4, 1.5)
    )
    (tmp_path / "orders.csv").write_text("\n".join(["origin,origin_lat,origin_lon,dest_lat,dest_lon", *rows]))
    assert tfmp("import flights.csv --output first.json")[0] == 0
    assert tfmp("import orders.csv --pads 3 --pads Sud=5 --map-of first.json --output out.json")[0] == 0
    first, second = (read_scenario(tmp_path / name) for name in ("first.json", "out.json"))
    assert pads_of(second) == {"Nord": 3, "Sud": 5} and second.geometry.grid.has_lines_of(first.geometry.grid)
    status, _, errors = tfmp("import orders.csv --pads Nrod=2 --output out.json")
    assert status == 2 and "did you mean 'Nord'" in errors
