"""Reading a city's districts."""

import json

import numpy as np
import pyogrio.raw
import pytest
import shapely
from pyproj import Transformer

from tfmp import InputError
from tfmp.airspace.zones import shape_of
from tfmp.importers.districts import open_districts, read_districts
from tfmp.scenarios.cities import TOULOUSE

GRID = TOULOUSE.grid()
# Two squares side by side in Toulouse, and one in Paris.
BOXES = [shapely.box(x, y, x + 0.02, y + 0.02) for x, y in ((1.42, 43.6), (1.44, 43.6), (2.35, 48.85))]


def geojson(boxes=BOXES, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {k: v[n] for k, v in columns.items()},
            "geometry": box.__geo_interface__,
        }
        for n, box in enumerate(boxes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def read(tmp_path, text, **columns):
    (path := tmp_path / "districts.geojson").write_text(text, encoding="utf-8")
    found, remarks = read_districts(path, GRID, columns)
    return {district.name: district.population for district in found}, " ".join(remarks)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"name": ["Aa", "Bb", "Cc"]}, {"Aa": None, "Bb": None}),
        (
            {"NOM_COM": ["Toulouse"] * 3, "NOM_IRIS": ["Aa", "Bb", "Cc"], "P20_POP": [1.5, 2, 3]},
            {"Aa": 1.5, "Bb": 2},
        ),
        (
            {"ntacode": ["BK1", "BK2", "BK3"], "ntaname": ["Aa", "Bb", "Cc"], "pop": ["12,345", "678", "9"]},
            {"Aa": 12345, "Bb": 678},
        ),
        (
            {"ward": [7, 8, 9], "pop_density": [9e3] * 3, "POP2010": [90] * 3, "POP2020": [5, 6, 7]},
            {"Ward 7": 5, "Ward 8": 6},
        ),
        ({"Ortsteil": ["Aa", "Aa", "Cc"], "Einwohner": [5, 6, 7], "Einwohner_m": [2, 3, 4]}, {"Aa": 11}),
        ({"name": ["Aa", "Bb", "Cc"], "pop2010": [5, 6, 7], "pop18": [1, 2, 3]}, {"Aa": 5, "Bb": 6}),
        ({"name": ["Aa", "Bb", "Cc"], "total_population_acs": [5, 6, 7]}, {"Aa": 5, "Bb": 6}),
        ({"name": ["Aa", "Bb", "Cc"], "population": [-999, 6, None]}, {"Aa": None, "Bb": 6}),
    ],
)
def test_the_name_and_the_population_are_found(tmp_path, columns, expected):
    found, remarks = read(tmp_path, geojson(**columns))
    assert found == expected and "1 outline off the map" in remarks


def test_a_doubtful_column_is_a_question_whose_answer_is_read(tmp_path):
    names = ["Aa", "Bb", "Cc"]
    both = geojson(name=names, population=[1, 2, 3], residents=[4, 5, 6])
    with pytest.raises(InputError, match=r"'population' \(1, 2\), 'residents' \(4, 5\).*--district-column"):
        read(tmp_path, both)
    assert read(tmp_path, both, population="residents")[0] == {"Aa": 4, "Bb": 5}
    found, remarks = read(tmp_path, geojson(name=names, asukkaat=[4, 5, 6], pop_65=[1, 2, 3]))
    assert found == {"Aa": None, "Bb": None} and "'pop_65' (1, 2), 'asukkaat' (4, 5)" in remarks


def test_of_two_columns_of_names_the_first_is_read_and_the_other_offered(tmp_path):
    found, remarks = read(tmp_path, geojson(name_en=["Aa", "Bb", "Cc"], name_fr=["Dd", "Ee", "Ff"]))
    assert list(found) == ["Aa", "Bb"] and "--district-column name=name_fr" in remarks


def test_only_the_share_on_the_map_is_counted_and_an_enclave_is_named(tmp_path):
    halved = shapely.box(1.4428, 43.6, 1.4428 + 2 * 0.0991, 43.62)
    text = geojson([halved, shapely.box(1.45, 43.605, 1.46, 43.61)], name=["Aa", "Bb"], pop=[1000, 100])
    found, remarks = read(tmp_path, text)
    assert found == {"Aa": 1000, "Bb": 100} and "other outlines lie within 'Aa'" in remarks
    assert "about 600 residents on the map (of 1,100)" in remarks


def test_the_user_corrects_both_columns(tmp_path):
    text = geojson(name=["Aa", "Bb", "Cc"], other=["Xx", "Yy", "Zz"], pop=[1, 2, 3], n=[4, 5, 6])
    assert read(tmp_path, text, name="OTHER", population="n")[0] == {"Xx": 4, "Yy": 5}
    assert read(tmp_path, text, population="none")[0] == {"Aa": None, "Bb": None}
    with pytest.raises(InputError, match="'other' holds no numbers"):
        read(tmp_path, text, population="other")


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_a_gis_file_is_read_from_its_coordinate_system(tmp_path, suffix):
    lambert = Transformer.from_crs(4326, 2154, always_xy=True).transform
    shapes = shapely.to_wkb(shapely.transform(BOXES, lambert, interleaved=False))
    columns = [np.array(["Côte", "Bb", "Cc"], object), np.array([10, 20, 30])]
    path = tmp_path / f"districts.{suffix}"
    pyogrio.raw.write(
        str(path), shapes, columns, ["nom", "habitants"], geometry_type="Polygon", crs="EPSG:2154"
    )
    found, _ = read_districts(path, GRID, {})
    assert [(district.name, district.population) for district in found] == [("Côte", 10), ("Bb", 20)]
    same = open_districts({"same.json": geojson().encode()}).on(GRID).shapes
    assert shapely.hausdorff_distance([shape_of(district.polygons) for district in found], same).max() < 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (geojson(BOXES[2:], name=["Aa"]), "no outline touches the map; the first lies near Paris.*58\\d km"),
        (geojson([shapely.box(43.6, 1.42, 43.62, 1.44)], name=["Aa"]), "seem swapped"),
        (geojson([shapely.box(57e4, 627e4, 58e4, 628e4)], name=["Aa"]), "names no coordinate system"),
        (geojson(), "no names"),
        (geojson(id=[1, 2, 3]), "no names.*--district-column name=id"),
        (geojson([shapely.Point(1.44, 43.6)], name=["Aa"]), "holds no outlines"),
    ],
)
def test_outlines_that_cannot_be_used_are_refused_with_the_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=f"districts.geojson: .*{words}"):
        read(tmp_path, text)
