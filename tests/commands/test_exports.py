"""`tfmp encounters` and `tfmp export`."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from tests.samples import crossing
from tfmp import write_result, write_scenario
from tfmp.analysis.encounters import among, encounters
from tfmp.analysis.exports import EXPORTS


@pytest.fixture
def files(tmp_path, scenarios, city, solved):
    write_scenario(city, tmp_path / "city.json")
    write_result(solved, tmp_path / "solved.json")
    write_scenario(crossing(), tmp_path / "crossing.json")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_exported_tracks_give_the_listed_encounters(tfmp, files, city, solved):
    status, listed, said = tfmp("encounters city.json solved.json")
    points = pd.read_csv(io.StringIO(tfmp("export city.json solved.json --format tracks")[1]))
    tracks = {name: np.array(track.iloc[:, 1:5]) for name, track in points.groupby("flight", sort=False)}
    found = among(city, tracks)
    assert status == 0 and f"{len(found)} pairs of drones" in said and "not collisions" in said
    assert [(row["flight"], row["other"]) for row in rows(listed)] == [pair[:2] for pair in found]
    for row, pair in zip(rows(listed), found):
        assert float(row["horizontal_metres"]) == pytest.approx(pair.horizontal_metres, abs=0.01)
        assert float(row["vertical_metres"]) < 30
    assert points["latitude"].between(43.5, 43.7).all() and points["longitude"].between(1.3, 1.6).all()


def test_with_no_result_the_flights_are_as_requested_and_the_distances_can_be_set(tfmp, files, city):
    usual, wide = (rows(tfmp(f"encounters city.json {flag}")[1]) for flag in ("", "--within 500,70"))
    assert len(encounters(city)) == len(usual) < len(wide)
    assert {row["Delay (min)"] for row in rows(tfmp("export city.json --format csv")[1])} == {"0"}


def test_trajectories_need_no_map(tfmp, files):
    (pair,) = rows(tfmp("encounters crossing.json")[1])
    assert "latitude" not in pair and "latitude" not in tfmp("export crossing.json --format tracks")[1]


def test_every_format_of_the_table_is_written_and_is_in_the_help(tfmp, files, tmp_path):
    helped = set(re.findall(r"\w+", tfmp("export --help")[1]))
    assert tfmp("solve pair.json --output pair-solved.json")[0] == 0
    for kind, export in EXPORTS.items():
        given = (
            "pair.json pair-solved.json"
            if kind in ("lp", "mps")
            else "city.json solved.json --baseline solved.json"
        )
        assert tfmp(f"export {given} --format {kind} --output {export.file}") == (0, "", "")
        assert (tmp_path / export.file).stat().st_size > 200 and kind in helped
    totals = [row[0] for row in load_workbook(tmp_path / "comparison.xlsx")["Totals"].values]
    assert "Close encounters (150 m, 30 m)" in totals


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("encounters pair.json", "pair.json: No flight has a trajectory"),
        ("encounters city.json --within 0,30", "--within: horizontal distance should be greater than 0"),
        ("encounters city.json --within 150,-1", "--within: vertical distance should be greater than 0"),
        ("encounters city.json --within 150", "--within: should be two distances"),
        ("encounters pair.json solved.json", "solved.json"),
        ("encounters city.json --output city.json", "is the input file"),
        ("safety pair.json", "need every flight's trajectory"),
        ("safety city.json --timing-error -1", "--timing-error: should be greater than or equal to 0"),
        ("export city.json --format kml", "--format: should be one of excel"),
        ("export crossing.json --format bluesky", "not on any map"),
        ("export city.json --format result", "needs a result"),
        ("export city.json --format excel", "--output: is needed"),
    ],
)
def test_bad_input_gets_one_line(tfmp, files, line, cause):
    status, output, said = tfmp(line)
    assert (status, output, said.count("\n")) == (2, "", 1) and cause in said
