"""A month of trips becomes a scenario that solves."""

import pytest

from tests.importers.samples import at, bike_trips, table
from tfmp.model import InputError


@pytest.mark.parametrize(
    ("options", "departures"),
    [
        ({"since": "2025-06-02"}, [0, 40, 555]),
        ({"until": "2025-06-01"}, [0, 40, 555]),
        ({"since": "17:00", "until": "18:00"}, [0, 1440]),
        ({"fold": True}, [0, 0, 15, 15, 40, 40]),
        ({"fold": True, "until": "09:00"}, [0, 0, 40, 40]),
    ],
)
def test_a_period_or_a_fold(load, options, departures):
    assert [flight.departure for flight in load(bike_trips(), **options).scenario.flights] == departures


def test_a_sample_is_the_same_each_time(load):
    one, two = (load(bike_trips(30), fold=True, sample=20).scenario for _ in range(2))
    assert one == two and len(one.flights) == 20


def test_an_empty_period_names_the_one_there_is(load):
    with pytest.raises(InputError, match="from 2025-06-01 08:05 to 2025-06-02 17:20"):
        load(bike_trips(), since="2025-07-01")


def test_taxi_trips(load, origin_of):
    header = "tpep_pickup_datetime,tpep_dropoff_datetime,pickup_latitude,pickup_longitude,"
    row = ["2015-01-15 19:05:39", "2015-01-15 19:23:42", *at(0), *at(2000)]
    assert origin_of(load(table(header + "dropoff_latitude,dropoff_longitude", row))) == at(0)
