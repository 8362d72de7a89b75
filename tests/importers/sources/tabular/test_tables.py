"""A table as people really save it gives the same scenario as a clean one."""

import csv
import gzip
import io
import json
import unicodedata
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from tfmp.importers.templates import TEMPLATES
from tfmp.model import InputError

FRENCH = (
    "N° de vol,Opérateur,Latitude départ,Longitude départ,Latitude d'arrivée,Longitude d'arrivée,"
    "Heure de départ,Vitesse (m/s),Hauteur (m)"
)


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("flights.csv", text)
    return buffer.getvalue()


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


def with_header(header):
    return lambda text: header + "\n" + text.split("\n", 1)[1]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "unmarked UTF-16": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "two encodings": lambda text: text.encode().replace("é".encode(), b"\xe9", 1),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "NUL padding": lambda text: text.replace("Aéro", "Aéro\0"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "stated separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: text.replace("\n", "\n\n,,,\n  \n"),
    "title": lambda text: "Flights, June; draft\nExported 2025-06-13\n\n" + text,
    "stray spaces": lambda text: text.replace(",", " , "),
    "code fence": lambda text: f"```csv\n{text}```\n",
    "capitals": with_header("FLIGHT,OPERATOR,ORIGIN LAT,ORIGIN LON,DEST LAT,DEST LON,DEPARTURE,SPEED,HEIGHT"),
    "camel case": with_header("flightId,airline,fromLat,fromLng,toLat,toLng,departureTime,speed,heightAgl"),
    "French": with_header(FRENCH),
    "row of units": with_header("id,operator,lat1,lon1,lat2,lon2,etd,speed,height\n,,deg,deg,deg,deg,,m/s,m"),
    "merged headings": with_header(",,Origin,,Destination,,,,\nid,operator,lat,lon,lat,lon,etd,speed,height"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": zipped,
    "JSON records": records,
    "JSON under a key": lambda text: {"source": "planning", "flights": records(text)},
    "JSON lines": lambda text: "\n".join(map(json.dumps, records(text))),
    "JSON rows": lambda text: list(csv.reader(io.StringIO(text))),
    "JSON columns": lambda text: {key: [row[key] for row in records(text)] for key in records(text)[0]},
    "Excel text": lambda text: saved(workbook(Flights=csv.reader(io.StringIO(text)))),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_any_way_of_saving_gives_the_same_scenario(load, trips, way):
    imported = load(SAVED_AS[way](trips))
    assert imported.scenario == load(trips).scenario
    assert not imported.notes.left_out


def test_ids_and_names_stay_as_typed(load, trips):
    flights = load(trips.replace("Bravo", "<b>=1+1*x*</b>")).scenario.flights
    assert [flight.id for flight in flights] == ["007", "NA", "B1"]
    assert [flight.operator for flight in flights] == ["Aéro", "Aéro", "<b>=1+1*x*</b>"]


def test_a_guessed_encoding_and_a_skipped_title_are_reported(load, trips, said):
    text = said(load(("Plan\n" + trips).encode("cp1252")))
    assert "Windows-1252" in text
    assert "starts at line 2" in text


def test_excel_cells_keep_their_meaning(load):
    header = ["flight", "origin", "destination", "departure"]
    ends = ["43.65, 1.44", "43.6, 1.45"]
    book = workbook(
        Notes=[["Read me"], ["Nothing here"]],
        Night=[header, [7, *ends, time(23, 58)], [8.0, *ends, timedelta(hours=24, minutes=3)]],
        Dated=[header, ["A", *ends, datetime(2025, 6, 14, 8, 5)]],
    )
    book["Night"]["A2"].number_format = "000"
    imported = load(saved(book))
    assert [(flight.id, flight.departure) for flight in imported.scenario.flights] == [("007", 0), ("8", 5)]
    assert any("'Night' is read" in text for text in imported.notes.assumptions)
    assert load(saved(book), sheet="dated").scenario.geometry.start_time == datetime(2025, 6, 14, 8, 5)
    with pytest.raises(InputError, match=r"no sheet 'Day'.*'Night', 'Dated'"):
        load(saved(book), sheet="Day")


def test_a_file_with_no_header_loads_once_its_columns_are_named(load, trips):
    bare = trips.split("\n", 1)[1]
    with pytest.raises(InputError, match=r"no header.*--column"):
        load(bare)
    roles = "id operator origin_latitude origin_longitude destination_latitude destination_longitude"
    column = {role: str(k) for k, role in enumerate(f"{roles} departure speed height".split(), 1)}
    assert load(bare, column=column).scenario == load(trips).scenario


def test_the_user_overrides_or_drops_a_column(load, trips):
    flights = load(trips, column={"id": "Operator", "operator": ""}).scenario.flights
    assert [(f.id, f.operator) for f in flights] == [(id, "Unknown") for id in ("Aéro", "Aéro (2)", "Bravo")]
    with pytest.raises(InputError, match="no column 'when' for departure"):
        load(trips, column={"departure": "when"})


def test_depart_is_a_place_or_a_time_by_what_it_holds(load):
    place = load("Vol;Départ;Arrivée;Heure\nA;43,65 1,44;43,60 1,45;8h30\n").scenario
    clock = load("Vol;Arrivée;Origine;Destination;Départ\nA;8h40;43,65 1,44;43,60 1,45;8h30\n").scenario
    assert place == clock


def test_each_row_left_out_has_its_line_and_reason(load, trips):
    lines = trips.splitlines()
    bad = [
        "C1,x,north,1.44,43.6,1.45,2025-06-14T08:00,20,50",
        "",
        "C2,x,43.6,1.44,43.6,1.45,,20,50",
        "C3,x,43.6,1.44,43.6,1.45,2025-06-14T08:00,0,50",
        "C4,x,43,6,1,44,43.6,1.45,2025-06-14T08:00,20,50",
        "C5,x,43.6,1.44,43.9,1.45,2025-06-14T08:00,20,50",
        lines[1],
    ]
    imported = load("\n".join(lines + bad))
    assert len(imported.scenario.flights) == 3
    found = {omission.place: (omission.id, omission.reason) for omission in imported.notes.left_out}
    expected = {
        5: ("C1", "'north' is not a number"),
        7: ("C2", "'departure' is empty"),
        8: ("C3", "'0' is not from"),
        9: ("C4", "has 11 cells"),
        10: ("C5", "too far for the battery"),
        11: ("007", "repeats line 2"),
    }
    assert len(found) == len(expected)
    for line, (id, reason) in expected.items():
        assert found[f"line {line}"][0] == id
        assert reason in found[f"line {line}"][1]


def test_an_unclosed_quotation_mark_does_not_swallow_rows(load, trips):
    with pytest.raises(InputError, match="line 2: a quotation mark is not closed"):
        load(trips.replace("007,", '007,"'))


@pytest.mark.parametrize("form", [form for form in TEMPLATES if form != "zones"])
def test_each_template_imports_whole(load, form):
    imported = load(TEMPLATES[form])
    assert imported.scenario.operators == ("Alpha", "Bravo")
    assert not imported.notes.left_out
    assert not [text for text in imported.notes.assumptions if "unit" in text]


def test_the_template_of_zones_fits_that_of_flights(load):
    stadium, hospital = load(TEMPLATES["flights"], TEMPLATES["zones"]).zones
    assert (stadium.windows, stadium.ceiling_metres, hospital.windows) == (((0, 15),), 150, ())
