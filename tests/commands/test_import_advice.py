"""Advice is tested by following it: a refusal that names flags imports with those flags."""

import re
import shlex
from pathlib import Path

import pytest

from tests.importers.samples import FLIGHT, at, square, table, waylines, zone
from tfmp.io.documents import read_scenario

MISREADS = Path(__file__).parents[1] / "importers" / "files" / "misreads"
ENDS = "origin_lat,origin_lon,dest_lat,dest_lon"
HOP = [*at(0), *at(2000)]
# What a user would type where the message leaves the value to them.
VALUES = {"--ground": "170", "--unit": "height=mm"}


def shared(*names):
    return [(MISREADS / name).read_text() for name in names]


REFUSED = {
    "a zone at the origin": shared(
        "advice-names-wrong-zone/flight.csv", "advice-names-wrong-zone/zones.geojson"
    ),
    "zones at both ends": [FLIGHT, zone(square(0), name="Joe's $5"), zone(), zone(square(6000), name="End")],
    "a wall of a zone": [FLIGHT, zone([[4.88, 45], [4.89, 45], [4.89, 46], [4.88, 46]])],
    "two years": shared("trips-too-far-apart/two-years.csv"),
    "beyond the battery": [table(ENDS, [*at(0), *at(40_000)])],
    "beyond the grid and the battery": [table(ENDS, [*at(0), *at(700_000)])],
    "too many layers": [table(f"{ENDS},height (m)", [*HOP, 1100])],
    "times under an unknown header": [table(f"{ENDS},go at", [*HOP, "08:00"])],
    "a log's times under one": [table("lat,lon,zeit", [*at(0), "08:00"], [*at(500), "08:01"])],
    "heights above the sea": [table(f"{ENDS},altitude_amsl", [*HOP, 220])],
    "a mission above the ellipsoid": [waylines("WGS84", 220)],
    "heights in no known unit": [table(f"{ENDS},height", [*HOP, 20_000])],
    "projected positions": [
        table(ENDS.replace("lat", "y").replace("lon", "x"), [6518000, 843000, 6519000, 844000])
    ],
}
FLAGS = {"too many layers": "--layer-height 1"}


def advice_in(message):
    """The flags of each alternative that a refusal offers."""
    flag = r"""--[a-z-]+(?: (?:'(?:[^']|'"'"')*'|(?:\w+=)?"[^"]*"|\w+=\S+|EPSG:\d+|\d[\d-]*|[A-Z]\w*))?"""
    for clause in message.partition(". Note also")[0].split(", or "):
        found = [(*text.split(" ", 1), "...")[:2] for text in re.findall(flag, clause)]
        typed = {
            f"{name} {VALUES.get(name, '') if '...' in value else value}".strip(): 0 for name, value in found
        }
        if typed and "--column" not in typed:
            yield " ".join(typed)


@pytest.mark.parametrize("kind", REFUSED)
def test_a_refusal_imports_with_the_flags_that_it_names(tfmp, tmp_path, kind):
    for k, content in enumerate(REFUSED[kind]):
        (tmp_path / f"{k}.txt").write_text(content)
    files = " ".join(f"{k}.txt" for k in range(len(REFUSED[kind])))
    command = f"import {files} --output out.json {FLAGS.get(kind, '')}"
    status, _, message = tfmp(command)
    alternatives = list(advice_in(message))
    assert status == 2 and alternatives, message
    for flags in alternatives:
        assert tfmp(f"{command} {flags}")[0] == 0, (message, flags)
        assert read_scenario("out.json").flights


def test_only_the_zones_that_block_are_offered(tfmp):
    folder = shlex.quote(str(MISREADS / "advice-names-wrong-zone"))
    message = tfmp(f"import {folder}/flight.csv {folder}/zones.geojson --output out.json")[2]
    assert '--skip-zone "Depot yard"' in message and "Forest" not in message


def test_the_report_leads_with_the_zones_in_doubt(tfmp, tmp_path):
    (tmp_path / "flight.csv").write_text(FLIGHT)
    (tmp_path / "zones.json").write_text(zone(ceiling="high"))
    assert tfmp("import flight.csv zones.json --output out.json")[2].startswith("1 of 1 zone could")
