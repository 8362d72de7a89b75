"""Tables as analysts have them: pairs of places with a count, under any headers, with or without times."""

import pytest

from tests.importers.samples import at, table
from tfmp.importers.values.columns import recognise
from tfmp.model import InputError

ENDS = "origin_lat,origin_lon,dest_lat,dest_lon"
HOP = [*at(0), *at(2000)]


def departures(imported):
    return [flight.departure for flight in imported.scenario.flights]


def test_counts_become_flights_over_the_users_period(load, folder):
    imported = load(*folder("trip-counts"))
    ends = [flight.destination for flight in imported.scenario.flights]
    assert (ends.count("Clinic"), ends.count("School"), len(ends)) == (12, 3, 15)
    assert [f.departure for f in imported.scenario.flights if f.destination == "Clinic"] == [*range(0, 60, 5)]
    assert 10 <= max(departures(load(*folder("trip-counts"), spread=12))) < 12
    assert not imported.annotated.dropped


def test_the_tables_interval_is_the_usual_period(load):
    text = table(
        f"{ENDS},departure,Number of trips", [*HOP, "08:00", 3], [*HOP, "08:15", 0], [*HOP, "08:30", 0]
    )
    assert departures(load(text)) == [0, 5, 10]
    assert departures(load(table(f"{ENDS},trips per day", [*HOP, 2]))) == [0, 720]
    scenario = load(table(f"{ENDS},hour,n_flights", [*HOP, 8, 2])).scenario
    assert (scenario.geometry.start_time.hour, scenario.flights[1].departure) == (8, 30)


def test_fractions_keep_their_total_and_bad_counts_are_listed(load):
    imported = load(table(f"{ENDS},demand", *([*HOP, count] for count in [0.4] * 5 + [-1, "many"])))
    assert (len(imported.scenario.flights), len(imported.notes.left_out)) == (2, 2)


def test_a_huge_count_is_sampled_and_the_loss_recorded(load):
    text = table(f"{ENDS},departure,trips", [*HOP, "08:00", '"250,000"'])
    with pytest.raises(InputError, match="--sample"):
        load(text)
    [dropped] = load(text, sample=10).annotated.dropped
    assert (dropped.count, dropped.reason) == (249_990, "only a random sample was kept")


def test_tables_with_no_times(load, measured, folder):
    scenario = load(*folder("untimed-table", "pairs.csv"), start="08:00").scenario
    assert [flight.departure for flight in scenario.flights] == [0, 0]
    assert f"{scenario.geometry.start_time:%R}" == "08:00"
    assert departures(load(*folder("untimed-table", "pairs.csv"), spread=10)) == [0, 6]
    assert measured(*folder("untimed-table", "points.geojson"), start="08:00") == (3230, 251, 50)


def test_headers_with_prefixes(load, measured, folder, origin_of):
    orders = load(*folder("prefixed-headers", "orders.csv"))
    assert (departures(orders), origin_of(orders)) == ([0, 2], (43.6, 1.4))
    for log in folder("prefixed-headers", "autopilot.csv", "station.csv"):
        assert measured(log) == (646, 80, 60)


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("Store Lat", "origin_latitude"),
        ("delivery_start_lng", "origin_longitude"),
        ("CustomerLongitude", "destination_longitude"),
        ("Time_Order_picked", "departure"),
        ("order_placed_at", "filed"),
        ("drone_speed", "speed"),
        ("trip_count", "count"),
        ("passenger_count", None),
        ("order_number", None),
        ("Trip Total", None),
        ("pickup_zone_lat", "origin_latitude"),
        ("parcel_height", None),
        ("wind_speed", None),
        ("lat_error", None),
        ("max_altitude(feet)", None),
        ("actual_delivery_time", None),
    ],
)
def test_a_role_by_its_words(header, role):
    assert (recognise(header) or [None])[0] == role


def test_two_positions_are_a_trip_unless_they_are_one_drones(load, measured, origin_of):
    assert origin_of(load(table("lab_lat,lab_lon,clinic_lat,clinic_lon", HOP))) == at(0)
    fixes = ([60 * k, *at(600 * k), *at(600 * k + 2)] for k in range(3))
    assert measured(table("time (s),imu_lat,imu_lon,rtk_lat,rtk_lon", *fixes)) == (1200, 120, 50)


def test_towns_are_places_and_the_nearby_namesake_is_taken(load, said, origin_of):
    text = table("From town,To town,trips", ["saint-jean", "Balma", 2], ["Toulouse", "Nowhereville", 3])
    imported = load(text)
    assert [(f.origin, f.destination) for f in imported.scenario.flights] == [("saint-jean", "Balma")] * 2
    assert "'saint-jean' as Saint-Jean, France (43.6" in said(imported)
    assert "'Nowhereville' is no town" in imported.notes.left_out[0].reason
    assert [dropped.count for dropped in imported.annotated.dropped] == [3]
    assert origin_of(load("origin_lat,origin_lon,destination\n43.6,1.44,Balma\n")) == (43.6, 1.44)


@pytest.mark.parametrize("file", ["wkt-line.csv", "geojson-line.csv", "ends-and-line.csv"])
def test_a_line_in_a_cell(measured, folder, file):
    assert measured(*folder("shape-in-a-cell", file)) == (9894, 585, 50)


def test_full_width_digits(load, trips):
    wide = trips.replace("43.601", "４３．６０１").replace(
        "2025-06-14T08:01:00", "２０２５-０６-１４ ０８：０１"
    )
    assert load(wide).scenario == load(trips).scenario


def test_important_columns_that_are_not_read_are_named(load, said):
    text = table(f"{ENDS},departure,alt_unit,quantity,colour,fin", [*HOP, "08:00", "ft", 3, "red", "08:30"])
    assert "'alt_unit', 'quantity', 'fin' are not read" in said(load(text))
