import pytest

from tfmp.plots.studies import study_chart
from tfmp.studies.framework.sample import Estimate
from tfmp.studies.framework.study import ranking, timed


@pytest.mark.parametrize(("minutes", "written"), [(0.5, "30 seconds"), (12.5, "12.5 min")])
def test_a_bar_keeps_its_unit_whatever_its_axis_is_called(minutes, written):
    chart = timed(ranking("Who waits?", "Wait", [("North", Estimate(minutes, None, 1), "")]))
    figure = study_chart(chart.replace(y_title="Attente"))
    assert [name.text for name in figure.layout.annotations] == [f"North: <b>{written}</b>"]
