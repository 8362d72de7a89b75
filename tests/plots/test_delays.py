import pandas as pd
import pytest

from tfmp.plots.delays import distribution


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
