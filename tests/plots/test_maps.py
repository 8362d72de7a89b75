"""What the map and the timeline draw."""

import numpy as np
import pytest
import shapely

from tests.samples import flight, linear, scenario
from tfmp import solve, toulouse
from tfmp.airspace.hubs import with_pads
from tfmp.analysis.encounters import encounters
from tfmp.analysis.explain import Explainer
from tfmp.model import District, Grid
from tfmp.plots import ground
from tfmp.plots.maps import Shading, traffic_map, waiting_map
from tfmp.plots.streets import street_map
from tfmp.plots.timelines import flight_timeline


def test_the_darkest_square_is_the_worst_sectors_not_the_sum_of_layers(city):
    shading = Shading({"x1y1z0": 4, "x1y1z1": 4, "x5y2z0": 5}, "Waited")
    shades = np.array(traffic_map(city, shading=shading).data[0].z)
    assert (shades[1, 1], shades[2, 5]) == (4, 5)


def test_a_hub_is_drawn_to_scale_round_its_pad(city):
    traces = traffic_map(city.replace(hubs={"North": 450, "nowhere": 300})).data
    (circle,) = (trace for trace in traces if trace.name == "Hub" and trace.fill)
    east, north = city.geometry.vertiports["North"]
    assert np.hypot(circle.x * 1000 - east, circle.y * 1000 - north)[:-1] == pytest.approx(450, abs=0.01)
    plain, hubs = ({trace.name for trace in traffic_map(case).data} for case in (city, with_pads(city, 4)))
    assert hubs - plain == {"Hub"}


def test_a_map_has_borders_only_from_real_outlines(city):
    (land,), (river,), _ = ground.ground_of(city.geometry)
    assert shapely.Polygon(land[1][0]).area == pytest.approx(16e3 * 14e3)
    # The Garonne passes the Pont Neuf, 400 m west of the map's centre and 600 m south.
    assert shapely.MultiLineString(river[2]).distance(shapely.Point(7650, 6400)) < 1000
    ring, hole = (shapely.box(k, k, 6000 - k, 6000 - k).exterior.coords[:] for k in (1000, 2000))
    outlined = city.geometry.replace(districts=[District(name="Ring", polygons=[[ring, hole]])])
    fills, strokes, _ = ground.ground_of(outlined)
    assert shapely.Polygon(fills[-1][1][0]).area == 4000**2 - 2000**2
    assert shapely.MultiLineString(strokes[-1][2]).length == 4 * 4000 + 4 * 2000


@pytest.mark.parametrize("height", [380, 440, 560, 800])
def test_warehouses_and_the_airport_are_named_at_any_size(city, solved, height):
    traces = waiting_map(city, solved, height=height).data
    names = {name for trace in traces if trace.meta == "ground" for name in trace.text or ()}
    assert names > set(city.operators) and any("Airport" in name for name in names)


def test_the_scale_bar_is_as_long_as_it_says():
    layout = ground.scale_and_credit(
        Grid(latitude=0, longitude=0, columns=30, rows=9, layers=1, cell_metres=100)
    )
    assert layout["shapes"][0]["x1"] - layout["shapes"][0]["x0"] == pytest.approx(0.5)
    assert layout["annotations"][0]["text"] == "500 m" and "GeoNames" in layout["annotations"][1]["text"]


def test_a_priority_flight_is_a_star_and_the_streets_keep_it(city):
    first, *rest = city.flights
    drawn = traffic_map(city.replace(flights=[first.replace(priority=5), *rest]))
    stars = [t.customdata for t in drawn.data if t.customdata and t.marker.symbol == "star"]
    assert [point[:2] for points in stars for point in points] == [["flight", 0]]
    assert stars[0] in [trace.customdata for trace in street_map(drawn, city.geometry.grid).data]


def test_the_timeline_shows_priority_and_reserved_steps():
    case = scenario(flight("urgent", 0, "A", priority=5), flight("parcel", 0, "A"), buffer=2)
    result = solve(case, linear())
    bars = flight_timeline(case, result, Explainer(case, result), "parcel").data
    spans = {bar.name: sorted(zip(bar.base, bar.x)) for bar in bars}
    assert (spans["Priority"], spans["Reserved"], spans["Flown"]) == ([(0, 1)], [(1, 2), (4, 2)], [(3, 1)])


def clickable(figure, kind):
    points = (pair for trace in figure.data for pair in zip(trace.customdata or (), trace.text or ()))
    return [(point, label) for point, label in points if point[0] == kind]


def test_a_crowded_map_has_a_few_flows_that_stand_for_every_flight(city):
    assert len(clickable(traffic_map(city), "flight")) == len(city.flights)
    crowded = toulouse(rate=80)
    flows = clickable(traffic_map(crowded), "flight")
    assert len(flows) <= 60 < len(crowded.flights) / 4
    assert sum(int(label.split()[0]) for _, label in flows) == len(crowded.flights)
    assert all(crowded.flights[point[1]].id in label for point, label in flows)


def test_each_encounter_is_marked_and_named_unless_a_crowd_of_them_would_bury_the_routes(city, solved):
    found = encounters(city, solved.schedule)
    marked = clickable(waiting_map(city, solved), "encounter")
    assert len(marked) == len(found) > 0
    assert all(found[point[1]].flight in label for point, label in marked)
    assert not clickable(traffic_map(city, encounters=found * 60), "encounter")
    assert clickable(traffic_map(city, routes=False, encounters=found * 60), "encounter")
