"""Times in every spelling, and what is assumed where one is ambiguous."""

from datetime import UTC, datetime

import pytest

from tfmp.model import InputError


def table(*times, header="departure"):
    rows = (f"F{k};43.65;1.44;43.6;1.45;{time}\n" for k, time in enumerate(times))
    return f"id;origin_lat;origin_lon;dest_lat;dest_lon;{header}\n" + "".join(rows)


def departures(imported):
    return [flight.departure for flight in sorted(imported.scenario.flights, key=lambda flight: flight.id)]


@pytest.mark.parametrize(
    "times",
    [
        ("2025-06-14T23:55:00", "2025-06-15 00:05"),
        ("2025-06-14T23:55:00Z", "2025-06-15T02:05:59.5+02:00"),
        ("2025-06-14 23:55:00 UTC", "2025-06-15 00:05:00 UTC"),
        ("14/06/2025 23:55", "15/06/2025 00:05:10"),
        ("14.06.25 23h55", "15.06.25 0h05"),
        ("6/14/2025 11:55 PM", "6/15/2025 12:05 AM"),
        ("14 juin 2025 à 23:55", "Jun 15, 2025 00:05"),
        ("2025/06/14 23:55", "2025/06/15 00:05"),
        ("202506142355", "202506150005"),
        ("1749945300", "1749945900"),
        ("1749945300000", "1.7499459e12"),
        ("45822.99652778", "45823,00347222"),
    ],
)
def test_dated_times(load, times):
    imported = load(table(*times))
    assert departures(imported) == [0, 10]
    assert imported.scenario.geometry.start_time.replace(tzinfo=None) == datetime(2025, 6, 14, 23, 55)


@pytest.mark.parametrize("times", [("23:55", "00:05:30"), ("23:55", "24:05"), ("2355", "0005")])
def test_times_of_day_run_across_midnight(load, times):
    assert departures(load(table(*times))) == [0, 10]


def test_a_long_day_is_not_taken_for_a_night(load):
    assert departures(load(table("06:00", "20:00"))) == [0, 840]


def test_a_date_column_joins_the_times(load):
    imported = load(table("14/06/2025;23:55", "16/06/2025;00:05", header="date;heure"))
    assert departures(imported) == [0, 1450]


def test_an_ambiguous_date_is_reported_and_can_be_corrected(load, said):
    text = table("03/04/2025 08:00")
    assert load(text).scenario.geometry.start_time == datetime(2025, 4, 3, 8)
    assert "--dates month-first" in said(load(text))
    corrected = load(text, dates="month-first")
    assert corrected.scenario.geometry.start_time == datetime(2025, 3, 4, 8)
    assert "--dates" not in said(corrected)
    assert "--dates" not in said(load(table("12/04/2025 23:00", "13/04/2025 01:00")))


def test_plain_numbers_are_minutes_unless_a_unit_says_otherwise(load, said):
    assert departures(load(table(3, 120))) == [3, 120]
    assert "read as minutes" in said(load(table(3, 120)))
    assert departures(load(table(3, 120, header="departure (s)"))) == [0, 2]
    assert departures(load(table(3, 120), unit={"time": "s"}, step=30)) == [0, 4]


def test_a_time_zone_counts_the_night_when_clocks_change(load):
    text = table("2025-03-30 01:55", "2025-03-30 03:05")
    imported = load(text, timezone="Europe/Paris")
    assert departures(imported) == [0, 10]
    assert imported.scenario.geometry.start_time == datetime(2025, 3, 30, 0, 55, tzinfo=UTC)


def test_start_dates_times_of_day(load):
    imported = load(table("08:10", "08:15"), start="2025-06-14")
    assert imported.scenario.geometry.start_time == datetime(2025, 6, 14, 8, 10)
    with pytest.raises(InputError, match=r"'soon' is not a time.*--start"):
        load(table("08:10"), start="soon")


def test_filing_times(load):
    imported = load(table("00:10;23:58", "00:20;", "00:30;12:00", "00:40;00:41", header="departure;filed"))
    assert [(flight.departure, flight.filed) for flight in imported.scenario.flights] == [(12, 0), (22, None)]
    assert ["is after the departure" in omission.reason for omission in imported.notes.left_out] == [True] * 2


def test_a_time_unlike_the_others_is_left_out(load):
    imported = load(table("2025-06-14 08:00", "2025-06-14 08:01", "08:02", "2025-02-30 08:00"))
    assert [omission.place for omission in imported.notes.left_out] == ["line 4", "line 5"]


def test_files_share_one_clock(load):
    imported = load(table("2025-06-14T08:00+02:00"), table("08:30").replace("F0", "G"))
    assert departures(imported) == [0, 30]


def test_a_slip_in_the_year_names_its_line(load):
    with pytest.raises(InputError, match=r"limit of 366 days.*line 3"):
        load(table("2025-06-14 08:00", "2052-06-14 08:00"))


def test_one_column_settles_the_dates_of_another(load, said):
    imported = load(table("06/13/2025 00:05;06/12/2025 23:55", header="departure;filed"))
    assert (imported.scenario.flights[0].departure, imported.scenario.flights[0].filed) == (10, 0)
    assert "--dates" not in said(imported)
