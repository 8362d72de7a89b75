import base64
import zlib

import pytest

from tests.samples import queue
from tfmp import InputError
from tfmp.io.packing import packed, unpacked
from tfmp.model.schedule import Plan


def test_options_and_waits_in_the_air_come_back(city):
    schedule = {}
    for k, flight in enumerate(city.flights):
        option = k % len(flight.options)
        schedule[flight.id] = Plan(
            option, tuple(t + k % 3 + (n > k) for n, t in enumerate(flight.unimpeded(option)))
        )
    assert any(plan.option for plan in schedule.values())
    assert unpacked(city, packed(city, schedule)) == schedule


@pytest.mark.parametrize(
    "rows",
    [
        "[[]]",
        "[[],[],[]]",
        "[[1],[]]",
        "[[0,-1],[]]",
        "[[0,1.5],[]]",
        "[[0,1,1,1],[]]",
        "[1,2]",
        "7",
        "[" * 9**7,
    ],
    ids=lambda rows: rows[:15],
)
def test_what_is_not_a_schedule_of_these_flights_is_refused(rows):
    with pytest.raises(InputError, match="cut short or mistyped"):
        unpacked(queue(2), base64.urlsafe_b64encode(zlib.compress(rows.encode())).decode())


@pytest.mark.parametrize("text", ["", "é", "eNqLjj", "!!"])
def test_a_mangled_text_is_refused(text):
    with pytest.raises(InputError):
        unpacked(queue(2), text)
