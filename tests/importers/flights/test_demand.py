"""Tables as analysts have them: pairs of places with a count, under any headers, with or without times."""

import pytest

from tests.importers.samples import FLIGHT, at, table, zone
from tfmp.importers.notes import Notes
from tfmp.importers.values.cells import number
from tfmp.importers.values.columns import recognise
from tfmp.importers.values.numbers import ungrouped
from tfmp.importers.values.ranges import split_ranges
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
        ("order_number", "id"),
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
    remarks = said(load(text))
    assert "'alt_unit', 'fin' are not read" in remarks and "--column count=quantity" in remarks


@pytest.mark.parametrize(
    ("cells", "starts", "minutes"),
    [
        (["08:00-09:00"], ["08:00"], [60]),
        (["08.30-09.15"], ["08:30"], [45]),
        (["8-10", "23-1"], ["8:00", "23:00"], [120, 120]),
        (["11-1pm", "2 - 3 PM"], ["11am", "2PM"], [120, 60]),
        (["2025-06-02 08:00 to 08:29"], ["2025-06-02 08:00"], [30]),
        (["03:00-05:00", "08:00-05:00"], ["03:00-05:00", "08:00-05:00"], None),
        (["2025-06-02T08:00-09:00"], ["2025-06-02T08:00-09:00"], None),
    ],
)
def test_a_column_holds_ranges_or_time_zones(cells, starts, minutes):
    found, lengths = split_ranges(cells)
    assert found == starts and minutes == (None if lengths is None else list(lengths / 60))


@pytest.mark.parametrize(
    ("cells", "usual_mark", "numbers"),
    [
        (["1.200", "350"], ",", [1200, 350]),
        (["1.200", "350"], ".", [1.2, 350]),
        (["1.200", "0.350"], ",", [1.2, 0.35]),
        (["1,200", "2,5"], ".", [1.2, 2.5]),
        (["1,200", "1,200,000"], ",", [1200, 1_200_000]),
        (["1,200", "12.400"], None, [1200, 12_400]),
    ],
)
def test_the_whole_column_says_what_a_mark_means(cells, usual_mark, numbers):
    assert list(map(number, ungrouped(cells, usual_mark, "", Notes()))) == numbers


def test_two_columns_of_counts_are_a_question(load):
    text = table(f"{ENDS},trips,orders", [*HOP, 2, 5])
    with pytest.raises(InputError, match=r"'trips' \(2\), 'orders' \(5\).*--column count=trips"):
        load(text)
    assert len(load(text, column={"count": "orders"}).scenario.flights) == 5
    assert len(load(table(f"{ENDS},trips,orders", [*HOP, 2, 2])).scenario.flights) == 2


def test_a_matrix_of_numbered_zones_with_totals_and_a_file_of_their_places(load):
    matrix = table("zone,1,2,Total", [1, "", 3, 3], [2, 1, "-", 1], ["Total", 1, 3, 4])
    places = table("zone,name,lat,lon", [1, "Hub", *at(0)], [2, "Clinic", *at(2000)])
    assert sorted(f.origin for f in load(places, matrix).scenario.flights) == ["Clinic", "Hub", "Hub", "Hub"]


def test_a_depot_is_for_the_orders_and_not_for_a_log_beside_them(load):
    orders = table("order_id,pickup,delivery_lat,delivery_lon", ["A", "08:00", *at(2000)])
    log = table("id,time,lat,lon", ["L", "08:05", *at(0)], ["L", "08:07", *at(1500)])
    flights = load(orders, log, depot="{}, {}".format(*at(0, 900))).scenario.flights
    assert [(f.id, f.kind, f.departure) for f in flights] == [("A", "trip", 0), ("L", "path", 5)]
    assert flights[0].origin == "Depot"


def test_pickup_heads_places_too(load, origin_of):
    assert origin_of(load('pickup,dropoff\n"43.6, 1.44","43.61, 1.46"\n')) == (43.6, 1.44)


def test_a_zones_unknown_list_of_times_is_named(load, said):
    assert "'slots' is not read" in said(load(FLIGHT, zone(slots=[["08:00", "09:00"]], ceiling="120 m")))


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        (table(f"{ENDS},hour,trips", [*HOP, "8.0", 2]), [0, 30]),
        (table(f"operator,{ENDS},trips", ["A", *HOP, 2], ["Total", "", "", "", "", 2]), [0, 30]),
        (table(f"operator,{ENDS},trips", ["Total", *HOP, 2]), [0, 30]),
        (table(f"{ENDS},08:00,08:30", ["deg"] * 4 + ["(#)"] * 2, [*HOP, 2, 0]), [0, 15]),
        (table("Balma,Toulouse,from,Remarks", [0, 2, "Balma", "busy"], [0, 0, "Toulouse", "idle"]), [0, 30]),
        (table(f"{ENDS},start_time,end_time,trips", [*HOP, "08:00", "11:00", 2]), [0, 90]),
        (table(f"{ENDS},hour,trips_per_hour", [*HOP, "0800-1000", 2]), [0, 30, 60, 90]),
        (table("origin_zone,destination_zone,weekly_trips", ["Balma", "Toulouse", 2]), [0, 5040]),
        (table(f"{ENDS},créneau,vols", [*HOP, "8h-10h", 2]), [0, 60]),
        (table(f"{ENDS},day,trips", [*HOP, "Montag", 2], [*HOP, "Dienstag", 0]), [0, 720]),
        (table(f"{ENDS},order_time", [*HOP, 45810.5], [*HOP, 45810.625]), [0, 180]),
    ],
)
def test_demand_as_spreadsheets_hold_it(load, text, minutes):
    imported = load(text)
    assert departures(imported) == minutes and not imported.annotated.dropped


def test_a_depot_with_its_longitude_first_is_refused(load):
    with pytest.raises(InputError, match="km from the orders; give its latitude first"):
        load(table("order_id,lat,lon", ["A", *at(0)]), depot="{1}, {0}".format(*at(900)))


def test_a_range_with_points_is_no_date(load):
    scenario = load(table(f"{ENDS},date,hour,trips", [*HOP, "03.04.2025", "08.30-09.30", 1])).scenario
    assert f"{scenario.geometry.start_time:%d %B %H:%M}" == "03 April 08:30"


def test_unknown_headers_over_ranges_and_their_counts_are_asked_about_in_turn(load, said):
    text = table(f"{ENDS},Zeitraum,Anzahl", [*HOP, "7-9", 2], [*HOP, "16-19", 0])
    assert "--column departure=Zeitraum" in said(load(text))
    assert "--column count=Anzahl" in said(load(text, column={"departure": "Zeitraum"}))
    assert departures(load(text, column={"departure": "Zeitraum", "count": "Anzahl"})) == [0, 60]


def three_points(header, values):
    return table(f"time,lat,lon,{header}", *([f"08:0{k}", *at(900 * k), values[k]] for k in range(3)))


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("customer", ["Acme"] * 3),
        ("parcel_kg", [2, 2, 2]),
        ("distance_to_customer", [1.8, 0.9, 0]),
        ("order", [1, 2, 3]),
    ],
)
def test_a_delivery_drones_log_is_one_track(load, header, values):
    assert [flight.kind for flight in load(three_points(header, values)).scenario.flights] == ["path"]


@pytest.mark.parametrize(
    ("header", "values"), [("order", [1001, 1002, 1003]), ("address", "abc"), ("N° commande", "ABC")]
)
def test_orders_are_known_by_a_column_that_tells_them_apart(load, header, values):
    with pytest.raises(InputError, match="no origin or depot"):
        load(three_points(header, values))
    assert departures(load(three_points(header, values), depot="{}, {}".format(*at(0, 900)))) == [0, 1, 2]
    assert departures(load(three_points(header, values), column={"id": ""})) == [0]


def test_orders_with_a_depot_are_asked_only_for_their_destination(load):
    text, depot = table("order_id,city", [1, "Balma"]), "43.6, 1.44"
    with pytest.raises(InputError, match=r"for names, use --column destination=\.\.\.$"):
        load(text, depot=depot)
    assert load(text, depot=depot, column={"destination": "city"}).scenario.flights[0].destination == "Balma"


def test_a_flights_own_id_outranks_that_of_its_order(load):
    assert load(table(f"order_id,id,{ENDS}", ["A", "B", *HOP])).scenario.flights[0].id == "B"


def test_a_second_departure_or_a_redundant_column_is_a_warning(load, said):
    imported = load(table(f"{ENDS},scheduled_departure,estimated_departure", [*HOP, "08:00", "08:05"]))
    assert imported.scenario.geometry.start_time.minute == 0
    assert "--column departure=estimated_departure" in said(imported)
    assert "no effect (--column speed" in said(load(three_points("v", [15] * 3), column={"speed": "v"}))


def test_a_matrix_of_places_that_are_called_as_columns_are(load):
    matrix = table(",Hub,Target", ["Hub", "", 2], ["Target", 1, ""])
    places = table("name,lat,lon", ["Hub", *at(0)], ["Target", *at(2000)])
    assert sorted(f.origin for f in load(places, matrix).scenario.flights) == ["Hub", "Hub", "Target"]


def test_codes_match_as_numbers(load):
    places = table("code,name,lat,lon", ["007", "A", *at(0)], ["1.01", "B", *at(900)], [101, "C", *at(1800)])
    flights = load(places, table("origin,destination", [7, "101.0"], ["007", "1.01"])).scenario.flights
    assert [flight.origin + flight.destination for flight in flights] == ["AC", "AB"]


def test_a_country_in_its_own_language(load):
    imported = load(table("from,to,country", ["Valencia", "Valencia", "España"]))
    assert imported.scenario.geometry.grid.latitude == pytest.approx(39.47, abs=0.1)


@pytest.mark.parametrize(
    ("header", "value"),
    [("timeslot", "morning"), ("time_band", 3), ("timeslot", "07:00-09:00"), ("weekday", "TRUE")],
)
def test_a_slot_or_a_kind_of_day_does_not_displace_the_time(load, header, value):
    scenario = load(table(f"{ENDS},{header},time", [*HOP, value, "08:10"])).scenario
    assert f"{scenario.geometry.start_time:%H:%M}" == "08:10"
