from contextvars import Context

import pandas as pd
import pytest

from tfmp.plots.delays import distribution
from tfmp.plots.style import SEEN_OPERATORS, operator_colours


@pytest.mark.parametrize(
    ("delays", "bars", "title"),
    [
        ([0, 0.5, 0.5, 1], {0.5: 2, 1: 1}, "Delay (min)"),
        ([0, 1 / 6, 1, 10.5], {1: 2, 11: 1}, "Delay (min, rounded up)"),
        ([0], {}, "Delay (min)"),
    ],
)
def test_every_late_flight_is_in_a_bar_wide_enough_to_see(delays, bars, title):
    drawn = distribution(pd.DataFrame({"Delay (min)": delays, "Airborne (min)": 0}))
    assert (dict(zip(drawn.data[0].x, drawn.data[0].y)), drawn.layout.xaxis.title.text) == (bars, title)


def test_todays_rule_is_a_line_over_every_delay_that_either_has():
    drawn = distribution(pd.DataFrame({"Delay (min)": [0, 1, 2], "Airborne (min)": 0}), todays=[0, 3, 3])
    assert dict(zip(drawn.data[-1].x, drawn.data[-1].y)) == {1: 0, 2: 0, 3: 2}


def test_an_operator_keeps_its_colour_when_others_come_and_go():
    def as_one_viewer():
        SEEN_OPERATORS.set({})
        return [operator_colours(names) for names in (["Mid", "Zed"], ["Ace", "Mid", "Zed"], ["Bee", "Zed"])]

    two, three, other = Context().run(as_one_viewer)
    assert three.items() >= two.items() and other["Zed"] == two["Zed"]
    assert len(set((three | other).values())) == 4
