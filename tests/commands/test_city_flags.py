"""A city, its districts and its closures on the command line."""

import json
import shlex

import pytest
import shapely

from tfmp import import_files, read_scenario
from tfmp.commands.input_flags import GeneratorFlags
from tfmp.studies.framework.sampler import Sampler

LYON = shapely.box(4.83, 45.74, 4.87, 45.76)


@pytest.fixture(autouse=True)
def outlines(tmp_path):
    feature = {"type": "Feature", "properties": {"nom": "Côté", "n": 900}, "geometry": LYON.__geo_interface__}
    (tmp_path / "lyon.geojson").write_text(json.dumps(feature))


def test_the_largest_namesake_is_taken_and_the_others_are_offered(tfmp):
    status, output, errors = tfmp("generate --city PARIS --area 10,8 --minutes 5")
    grid = json.loads(output)["geometry"]["grid"]
    assert (status, round(grid["latitude"]), grid["columns"], grid["rows"]) == (0, 49, 10, 8)
    assert "Paris, France, the largest" in errors and "Paris, Texas" in errors and "invented" in errors


def test_districts_are_read_lent_and_closed(tfmp, tmp_path):
    (tmp_path / "trips.csv").write_text(
        "departure,origin_latitude,origin_longitude,destination_latitude,destination_longitude\n"
        "08:00,45.72,4.80,45.78,4.89\n"
    )
    assert (
        tfmp("import trips.csv --districts lyon.geojson --district-column population=n --output mine.json")[0]
        == 0
    )
    mine = read_scenario("mine.json")
    assert mine == import_files("trips.csv", districts="lyon.geojson", district_column={"population": "n"})
    assert [(d.name, d.population) for d in mine.geometry.districts] == [("Côté", 900)]
    assert mine.geometry.zones == () and mine.capacity_changes == ()

    assert tfmp("generate --map-of mine.json --minutes 5 --output lent.json")[0] == 0
    lent = read_scenario("lent.json").geometry
    assert (lent.grid.size, lent.districts) == (mine.geometry.grid.size, mine.geometry.districts)

    assert (
        tfmp("generate --city Lyon --districts lyon.geojson --close cote --minutes 5 --output shut.json")[0]
        == 0
    )
    assert [zone.name for zone in read_scenario("shut.json").geometry.zones] == ["Côté"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--city Lyno", "--city: no town called 'Lyno' is known; did you mean 'Lyon, France'"),
        ("--city -40,-130", "--city: 40.000° S 130.000° W is at sea"),
        ("--area 61", "--area: each side should be from 4 to 60 km"),
        ("--area wide", "--area: should be kilometres"),
        ("--districts lyon.geojson", "lyon.geojson: no outline touches the map; the first lies near Lyon"),
        ("--district-column name=nom", "--district-column: needs --districts"),
        ("--close Balmo", "--close: the map has no place called 'Balmo'"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(tfmp, tmp_path, flags, words):
    status, _, errors = tfmp(f"generate {flags} --output out.json")
    assert status == 2 and words in errors and not (tmp_path / "out.json").exists()


def test_a_studys_command_names_the_city():
    flags = GeneratorFlags(
        changes={"city": "paris, tx", "area": "12", "airport_radius": 2, "close": ["paris"]}
    )
    assert shlex.split(Sampler(draft=flags.draft()).arguments) == [
        *("--preset", "low", "--city", "Paris, Texas, United States", "--area", "12,12"),
        *("--airport-radius", "2", "--close", "Paris"),
    ]
