"""Tables of depots and profiles of demand."""

import pandas as pd
import pytest

import tfmp
from tfmp import InputError
from tfmp.importers.demand_tables import read_depots, read_profile
from tfmp.scenarios.cities import City
from tfmp.scenarios.recipe import Recipe

DUBLIN = Recipe(city=City(name="Dublin", latitude=53.35, longitude=-6.2), warehouses=(), round_trips=True)
HEADER = "name,latitude,longitude,rate,radius_km,opens,closes\n"


def test_a_table_as_a_spreadsheet_saves_it_gives_every_term():
    text = (
        "Our hubs\n\nDepot;Operator;Lat;Lon;Rate;Pads;Radius (m);Opens;Closes;Cap;Height (ft);Notice;"
        "Priority share;Owner\nCafé;Aero;53,35;-6,27;12,5;4;2500;9:00:00;1 AM;20;250;15;10%;Us\n"
        "Idle;;53,37;-6,27;0;;;;;;;;;\n"
    )
    (cafe, idle), remarks = read_depots(text.encode("cp1252"), "hubs.csv", DUBLIN)
    assert cafe.model_dump(exclude={"east_km", "north_km"}) == {
        "name": "Café",
        "operator": "Aero",
        "rate": 12.5,
        "pads": 4,
        "radius_km": 2.5,
        "opens": "09:00",
        "closes": "01:00",
        "cap_per_hour": 20,
        "height_metres": 76.2,
        "lead_minutes": 15,
        "priority_share": 0.1,
    }
    assert (cafe.east_km, cafe.north_km) == pytest.approx((3.34, 7), abs=0.01)
    assert idle.model_dump().keys() == {"name", "east_km", "north_km", "rate"}
    assert any("columns not used" in remark and "Owner" in remark for remark in remarks)
    assert "hubs.csv: the closing time of 'Café' is taken to be on the next morning" in remarks


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,51.9,-8.47,5,,,", r"line 3 \(B\): the depot B is .* km off the map of Dublin, near Cork"),
        ("B,53.31,-6.1,5,,,", r"line 3 \(B\): the depot B is in the sea"),
        (
            "B,53.35,-6.27,5,,18:00,09:00",
            r"line 3 \(B\): the depot B closes at 09:00, before it opens at 18:00",
        ),
        ("B,53.35,-6.27,5,9,,", r"line 3 \(B\): .* radius of 9 km, but on a battery of 20 min"),
        ("B,53.35,-6.27,-5,,,", r"line 3 \(B\): rate: should be a number from 0 to 5,000, not -5"),
        ("B,53.35,-6.27,5,,noon,", r"line 3 \(B\): opens: should be a time of day such as 09:00, not 'noon'"),
        ("B,,-6.27,5,,,", r"line 3 \(B\): latitude: is blank"),
        ("A,53.35,-6.27,5,,,", r"line 3 \(A\): an earlier row has the same name"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(row, message):
    with pytest.raises(InputError, match=f"^hubs.csv: {message}"):
        read_depots(f"{HEADER}A,53.35,-6.27,5,3,,\n{row}\n".encode(), "hubs.csv", DUBLIN)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("name,latitude,longitude,x,y", "has no column 'rate'"),
        ("name,lat,lon,rate,heigth", "mean 'height_metres'"),
    ],
)
def test_a_missing_or_mistyped_column_is_named(header, message):
    with pytest.raises(InputError, match=message):
        read_depots(f"{header}\nA,53.35,-6.27,5,3\n".encode(), "hubs.csv", DUBLIN)


def test_a_profile_is_read_from_weights_or_from_orders():
    assert read_profile(b"hour,weight\n09:00,1\n10:00,2.5\n", "day.csv")[0][8:12] == (0, 1, 2.5, 0)
    header = "departure,origin_latitude,origin_longitude,destination_latitude,destination_longitude\n"
    orders = header + "".join(f"{time},45.72,4.80,45.74,4.82\n" for time in ("09:10", "09:50", "11:00"))
    assert read_profile(b"hour,weight\n09:00-11:00,1\n11 to 12,2\n", "day.csv")[0][8:13] == (0, 1, 1, 2, 0)
    column = "\r\n".join(map(str, range(24)))
    for text in (column, f"Weight\r\n{column}\r\n"):
        assert read_profile(text.encode(), "day.txt")[0] == tuple(range(24))
    assert read_profile(orders.encode(), "orders.csv")[0][8:13] == (0, 2, 0, 1, 0)
    with pytest.raises(InputError, match=r"day\.csv: every hour has a weight of 0"):
        read_profile(b"hour,weight\n9,0\n10,0\n", "day.csv")


def test_generate_takes_files_and_a_blank_cell_takes_the_common_value(tmp_path):
    table = tmp_path / "hubs.csv"
    table.write_text("name,latitude,longitude,rate,pads,lead_minutes\nA,43.6,1.44,9,,\nB,43.62,1.44,9,1,20\n")
    scenario = tfmp.generate(depots=table, profile="12=1", pads=4, lead=5, radius=2)
    assert scenario.hubs == {"A": 300} and scenario.geometry.start_time.hour == 12
    assert {(f.origin, f.departure - f.filed) for f in scenario.flights} == {("A", 5), ("B", 20)}


@pytest.mark.parametrize(
    "profile", [pd.Series({9: 1, 10: 2}), pd.DataFrame({"hour": [9, 10], "weight": [1, 2]})]
)
def test_python_takes_rows_for_depots_and_pandas_for_a_profile(profile):
    rows = [{"name": "Shop", "latitude": 43.6, "longitude": 1.44, "rate": 5, "radius_km": 1}]
    scenario = tfmp.generate(depots=rows, profile=profile)
    assert scenario == tfmp.generate(depots=pd.DataFrame(rows), profile="9=1,10=2")
    assert {flight.origin for flight in scenario.flights} == {"Shop"}
