"""Real outlines: the names that they give, the customers in them, and closing one for good."""

import pytest
import shapely

from tests.samples import district
from tfmp import InputError
from tfmp.io.documents import parse_scenario, scenario_text
from tfmp.scenarios import districts, naming
from tfmp.scenarios.cities import TOULOUSE
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.recipe import Recipe

PLAIN = Draft(recipe=Recipe(minutes=30))
# Half of Edge is off the map, and so are half of its residents.
OUTLINES = [
    district("Hub", 6.2, 5.2, 9.8, 8.8, 3000),
    district("Edge", 6, 12, 10, 16, 2000),
    district("Park", 3, 3, 5, 5, 0),
]


def test_with_outlines_a_sector_is_over_its_district_and_elsewhere_near_a_point():
    scenario, _ = PLAIN.with_districts(OUTLINES).build()
    assert naming.square_names(scenario.geometry, [(6, 5), (12, 7)]) == ["over Hub", "near Balma"]
    assert districts.area_names(scenario.geometry) == ["Edge", "Hub", "Park"]
    assert "Toulouse centre" not in {place.name for place in districts.places_of(scenario.geometry)}
    assert parse_scenario(scenario_text(scenario).encode(), "file") == scenario
    assert scenario.format_version == 3


def test_customers_are_drawn_in_proportion_to_the_residents_on_the_map():
    recipe = Recipe(warehouses=Recipe().warehouses[:1], minutes=960, districts=OUTLINES, layers=1)
    geometry = Draft(recipe=recipe).build()[0].geometry
    found = districts.districts_at(
        geometry, [p for name, p in geometry.vertiports.items() if name != "North"]
    )
    assert set(found) == {"Hub", "Edge"} and found.count("Hub") / len(found) == pytest.approx(0.75, abs=0.06)


def test_outlines_stay_on_the_ground_when_the_map_is_resized():
    smaller = PLAIN.with_districts(OUTLINES).in_city(TOULOUSE.with_size(8, 8)).recipe.geometry
    assert districts.area_names(smaller) == ["Hub", "Park"]
    assert districts.area_of(smaller, "Hub").bounds == (2200, 2200, 5800, 5800)


@pytest.mark.parametrize("source", ["recipe", "loaded"])
@pytest.mark.parametrize("outlined", [True, False])
def test_no_route_crosses_a_place_that_is_closed_for_good(source, outlined):
    draft = PLAIN.with_districts([OUTLINES[0].replace(population=None)]) if outlined else PLAIN
    before, _ = draft.build()
    draft = Draft(loaded=before) if source == "loaded" else draft
    closed = draft.with_places_closed(["hub" if outlined else "toulouse CENTRE"], 1.5)
    after, left_out = closed.build()
    area = shapely.box(6200, 5200, 9800, 8800) if outlined else shapely.Point(8073, 6944).buffer(1490)

    def crossing(scenario):
        lines = (
            shapely.LineString([p[1:3] for p in o.trajectory]) for f in scenario.flights for o in f.options
        )
        return sum(area.intersects(line) for line in lines)

    assert crossing(before) > 20 and crossing(after) == 0
    assert len(after.flights) + len(left_out) == len(before.flights) and len(left_out) < len(after.flights)
    assert closed.reference(left_out).build()[0].by_id.keys() == after.by_id.keys()
    assert after.max_delay == before.max_delay


def test_a_depot_on_the_edge_of_a_closed_place_flies_round_it():
    scenario, left_out = PLAIN.with_places_closed(["Balma"]).build()
    assert {"x13y6z0", "x13y7z0"} <= {change.resource for change in scenario.capacity_changes}
    assert all("destination is in" in flight.reason for flight in left_out) and "East" in scenario.operators


def test_an_unknown_place_gets_the_nearest_spellings():
    with pytest.raises(InputError, match="nearest spellings are 'Balma'"):
        PLAIN.with_places_closed(["Balmo"])
