"""What a file states outranks a flag that is meant for another file."""

import pytest

from tests.importers.samples import FLIGHT, at, litchi, plan, square, table, zone

ENDS = "origin_lat,origin_lon,dest_lat,dest_lon"
HOP = [*at(0, 500), *at(2000, 500)]


def top(flight):
    return max(point[3] for point in flight.trajectory)


def test_a_unit_for_a_zone_leaves_the_flights_metres(load, folder, said):
    imported = load(*folder("unit-flag-rescales-flights"), unit={"height": "ft"})
    assert (top(imported.scenario.flights[0]), imported.zones[0].ceiling_metres) == (150, 91.44)
    assert "taken to be for another file (--unit height=...)" in said(imported)


def test_a_flag_that_no_other_file_needs_overrules_a_header(load):
    assert top(load(FLIGHT, zone(ceiling="9 m"), unit={"height": "ft"}).scenario.flights[0]) == 15.24


@pytest.mark.parametrize(
    ("other", "options"),
    [
        (table(f"{ENDS},when", [*HOP, "2025-06-14T08:05Z"]), {"column": {"departure": "when"}}),
        (table(f"{ENDS},quand", [*HOP, "2025-06-14T08:05Z"]), {"column": {"departure": "5"}}),
        (table("origin,destination", ["4.85 45.755", "4.87 45.755"]), {"coordinates": "lon-lat"}),
        (table(ENDS, [round(degrees * 1e7) for degrees in HOP]), {"coordinates": "e7"}),
        (table(f"{ENDS},operator", [*HOP, "Łódź"]).encode("cp1250"), {"encoding": "cp1250"}),
    ],
)
def test_a_plain_file_is_read_the_same_beside_one_that_needs_a_flag(load, other, options):
    flights = load(FLIGHT.replace("\nA,", "\nÉ,"), other, **options).scenario.by_id
    assert len(flights) == 2
    assert flights["É"].trajectory[-1][0] == pytest.approx(390, abs=0.2)


def test_a_reference_for_one_mission_leaves_the_other(load):
    flights = load(plan(), litchi(height=260), reference="sea", ground=170).scenario.flights
    assert sorted(map(top, flights)) == [60, 90]


def test_a_flag_for_fences_leaves_a_prohibited_zone(load):
    field = zone(square(3000, side=7000), name="Field")
    imported = load(FLIGHT, field, zone(type="prohibited"), polygons="fences")
    assert {found.name for found in imported.zones} == {"Field", "Z"}
    assert len(imported.scenario.flights[0].trajectory) > 6
