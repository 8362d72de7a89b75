"""Spreadsheets, Parquet and code pages."""

import csv
import io
import sys
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.importers.samples import FLIGHT, at, ods, parquet, table
from tfmp.model import InputError

HEADER = "id,operator,origin_lat,origin_lon,dest_lat,dest_lon,departure"


def workbook(operators, times=("08:00",) * 3, change=lambda book: None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    change(book)
    book.active.append(next(csv.reader([HEADER])))
    for k, (operator, when) in enumerate(zip(operators, times)):
        book.active.append([f"F{k}", operator, *at(0), *at(2000), when])
    if operators[1] is None:
        book.active.merge_cells("B2:B4")
    book.save(buffer)
    return buffer.getvalue()


def test_other_tables_read_as_csv_does(load, trips):
    xls = (Path(__file__).parents[2] / "files" / "trips.xls").read_bytes()
    for content in (xls, ods(trips), parquet(trips)):
        flights = load(content).scenario.flights
        assert [f.replace(id="F") for f in flights] == [
            f.replace(id="F") for f in load(trips).scenario.flights
        ]


def test_a_merged_operator_holds_for_its_rows(load):
    assert load(workbook(["Alpha", None, None])).scenario.operators == ("Alpha",)


def test_errors_and_escapes_are_not_names(load, said):
    imported = load(workbook(["Alpha_x000D_", "#REF!", "Alpha"]))
    assert [flight.operator for flight in imported.scenario.flights] == ["Alpha", "Unknown", "Alpha"]
    assert "#REF!" in said(imported)


def test_times_past_midnight_in_the_1904_system(load):
    times = time(23, 50), datetime(1904, 1, 2, 0, 10)
    content = workbook("AB", times, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert [flight.departure for flight in load(content).scenario.flights] == [0, 20]


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Łódź Żurawie", "cp1250"),
        ("Přerov Křídla", "cp1250"),
        ("Işık Havacılık", "cp1254"),
        ("Быстрая доставка", "cp1251"),
        ("東京ドローン配送", "cp932"),
        ("Aéro Médical", "mac_roman"),
    ],
)
def test_code_pages(load, name, page):
    text = table(HEADER, ["A", name, *at(0), *at(2000), "08:00"])
    assert load(text.encode(page)).scenario.operators == (name,)
    assert load(text.encode(page), encoding=page).scenario.operators == (name,)


def test_a_missing_reader_gives_the_command_to_install_it(load, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(InputError, match="pip install python-calamine"):
        load(ods(FLIGHT))
