"""Finding a town by its name."""

import json

import pytest

from tfmp import InputError
from tfmp.scenarios import geonames
from tfmp.scenarios.towns import find_town, towns_named


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        (" LYON ", "Lyon, France"),
        ("Lyon France", "Lyon, France"),
        ("sao paulo", "São Paulo, Brazil"),
        ("Łódź", "Łódź, Poland"),
        ("München", "Munich, Germany"),
        ("東京", "Tokyo, Japan"),
        ("St Etienne", "Saint-Étienne, France"),
        ("Washington, D.C.", "Washington, District of Columbia, United States"),
        ("london, ca", "London, Canada"),
        ("Cambridge,UK", "Cambridge, United Kingdom"),
        ("Paris, Texas, USA", "Paris, Texas, United States"),
        # Bordeaux is larger, and has this among its other names.
        ("Porto", "Porto, Portugal"),
        ("Odessa", "Odesa, Ukraine"),
        ("Bruges", "Brugge, Belgium"),
        ("Roma, Italy", "Rome, Italy"),
        ("Falmouth, ME", "Falmouth, Maine, United States"),
        ("Ft Worth", "Fort Worth, Texas, United States"),
        ("Perth, WA", "Perth, Australia"),
        ("London, Ontario", "London, Canada"),
    ],
)
def test_a_name_as_people_type_it(typed, label):
    assert find_town(typed).town.label == label


def test_the_largest_is_taken_and_each_other_is_found_by_its_offered_name():
    match = find_town("Springfield")
    assert match.others and all(match.town.population > other.population for other in match.others)
    assert "largest" in match.remark and "Springfield, Illinois, United States" in match.remark
    assert [find_town(label).town for label in match.choices()] == [match.town, *match.others]
    assert find_town("Kigali").remark == ""


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("Tolouse", "did you mean 'Toulouse, France'"),
        ("Lyon, Germany", "known in Germany; did you mean 'Lyon, France'"),
        ("Wien, Autriche", "no country's English name"),
        ("qqqq", "give its latitude and longitude"),
        (" , |", "a town's name is needed"),
    ],
)
def test_an_unknown_name_gets_the_nearest_spellings(typed, words):
    assert towns_named(typed) == ()
    with pytest.raises(InputError, match=words):
        find_town(typed)


def test_a_village_is_found_too():
    assert find_town("pin balma").town.population < 1500


def test_the_tables_are_read_however_their_json_is_laid_out(tmp_path, monkeypatch):
    record = {
        "alternatenames": ["Lugdunum"],
        "population": 9,
        "longitude": 4,
        "latitude": 45.5,
        "name": "Lyon",
    }
    record |= {"admin1code": "84", "countrycode": "FR"}
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "few.json").write_text(json.dumps({"1": record}, separators=(",", ":")))
    monkeypatch.setattr(geonames, "files", lambda package: tmp_path)
    assert geonames.towns_in("few") == [geonames.Town("Lyon", 45.5, 4, 9, "FR", "84")]
    assert geonames.other_names_in("few") == [["Lugdunum"]]
