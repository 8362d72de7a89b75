import runpy
from pathlib import Path

import plotly.graph_objects as go
import pytest

import tfmp
from tests.samples import linear, queue
from tfmp.plots.maps import traffic_map

EXAMPLE = Path(__file__).parents[2] / "examples" / "csv_to_front.py"
LINE = queue(3)


def test_the_example_goes_from_a_table_to_a_front(monkeypatch):
    shown = []
    monkeypatch.setattr(go.Figure, "show", lambda figure: shown.append(figure))
    names = runpy.run_path(str(EXAMPLE))
    city, delays, front = shown
    result, table = names["result"], names["front"]
    assert {"Parcels", "Meals", "Lab samples"} <= {trace.name for trace in city.data}
    assert sum(x * y for bars in delays.data for x, y in zip(bars.x, bars.y)) == result.metrics.total_delay
    assert list(front.data[0].y) == list(table["reversals"][:-2]) and front.data[0].y[-1] < front.data[0].y[0]


def test_a_figure_can_be_restyled_and_checks_what_is_set():
    figure = tfmp.plot_delays(LINE, tfmp.solve(LINE, linear()), by_operator=True)
    assert figure.update_layout(title="Mine").layout.title.text == "Mine"
    with pytest.raises(ValueError, match="height"):
        figure.update_layout(height="tall")


def test_a_scenario_has_a_map_before_it_is_solved(city):
    assert set(city.operators) <= {trace.name for trace in tfmp.plot_map(city).data}


def test_a_studys_chart_has_its_means():
    answer = tfmp.compare_rules(LINE)
    chart = tfmp.plot_study(answer)
    assert "seconds" in chart.layout.xaxis.title.text
    assert [bar.x[0] for bar in chart.data] == pytest.approx(list(60 * answer.to_frame()["mean_delay"]))


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda result: tfmp.plot_map(LINE, result), "no geometry"),
        (lambda result: tfmp.plot_delays(queue(2), result), "another scenario"),
        (lambda result: tfmp.plot_delays(result, LINE), "a Scenario first"),
        (lambda result: tfmp.plot_delays(LINE, None), "and then its Result"),
        (tfmp.plot_front, "tfmp.pareto"),
        (tfmp.plot_study, "compare_rules"),
    ],
)
def test_the_wrong_thing_to_draw_is_named(draw, cause):
    with pytest.raises(tfmp.InputError, match=cause):
        draw(tfmp.solve(LINE, linear()))


def test_figures_are_still_drawn_once_plotly_drops_its_private_switch(monkeypatch, city, solved):
    usual, whole = traffic_map(city, solved).to_dict(), go.Figure
    monkeypatch.setattr(go, "Figure", lambda data, layout: whole(data, layout))
    checked = traffic_map(city, solved)
    assert [trace.name for trace in checked.data] == [trace.get("name") for trace in usual["data"]]
    assert checked.layout.height == usual["layout"]["height"]
