"""The City section, closing a place for good, and the neighbourhood view, as a visitor meets them."""

import json
from urllib.parse import urlencode

import shapely

from tests.dashboard.visitor import SMALL, Visitor
from tfmp.dashboard.session import link
from tfmp.io.workspace import parse_workspace


def outlines(west):
    """Two districts side by side, of which only the first has residents."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "pop": people},
            "geometry": shapely.box(west + 0.03 * k, 45.73, west + 0.03 * (k + 1), 45.77).__geo_interface__,
        }
        for k, (name, people) in enumerate((("Homes", 9000), ("Works", 0)))
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_a_typed_city_offers_its_namesakes_survives_bad_input_and_travels_in_a_link():
    visitor = Visitor("scenario?minutes=6").fill("City", "london").press("Show")
    assert visitor.work.scenario.name.startswith("London, ") and "invented" in visitor.text
    visitor.set("Several towns", "London, Canada").fill("Width", 10.0).press("Show")
    shown = visitor.work.scenario
    assert (round(shown.geometry.grid.longitude), shown.geometry.grid.columns) == (-81, 10)
    assert "is at sea" in visitor.fill("City", "45,-20").press("Show").text
    assert "4 to 60 km" in visitor.fill("City", "").fill("Width", 99.0).press("Show").text
    assert visitor.work.scenario == shown
    draft, _, notices = link.decode(visitor.link)
    assert (draft, notices) == (visitor.work.draft, [])


def test_districts_are_uploaded_closed_for_good_saved_and_reopened():
    visitor = Visitor("scenario?minutes=6&city=Lyon")
    assert "no outline touches the map" in visitor.upload({"far.geojson": outlines(2.3)}).text
    assert (
        "2 districts, with 9,000 residents"
        in visitor.upload({"d.json": outlines(4.81)}).press("Use dis").text
    )
    before = visitor.work.scenario
    visitor.choose("Close sectors").set("Districts", ["Works"]).set("For good", True).press("Close for good")
    assert all(
        words in visitor.text for words in ("Closing Works for good", "a longer way", "residents live")
    )
    assert "Works" not in urlencode(visitor.link)
    saved = parse_workspace(visitor.go_to("Export").download("Save workspace"), "workspace.json")
    assert saved.editable() == visitor.work.draft
    assert visitor.go_to("Scenario").press("Reopen").work.scenario == before


def test_the_neighbourhood_view_ends_with_its_page_or_its_scenario():
    visitor = Visitor(f"{SMALL}&view.square=[8,7]").set("And over my neighbourhood?", "Balma")
    assert "within 1 km of Balma" in visitor.text
    assert "within 1 km" not in visitor.go_to("Schedule").text
    visitor = Visitor(f"{SMALL}&view.shade=Overflights&view.place=Balma")
    assert "within 1 km of Balma" in visitor.text
    visitor.work.edit(
        visitor.work.draft.with_recipe(visitor.work.draft.recipe.replace(minutes=5)), source=True
    )
    assert "within 1 km" not in visitor.run().text
