"""Close encounters on the pages."""

import json
import re

from tests.dashboard.visitor import SMALL, Visitor


def test_the_figure_the_sentence_the_map_and_the_file_agree_at_any_distance():
    visitor = Visitor(f"{SMALL}&method=first-filed")
    usual = visitor.figures["Close encounters"]
    visitor.set("Sideways (m)", 900)
    pairs = int(visitor.figures["Close encounters"].split()[0])
    assert pairs > int(usual.split()[0]) and "not collisions" in visitor.text
    assert f"{pairs} pairs of drones come within 900 m sideways" in visitor.text
    assert [len(trace["x"]) for trace in visitor.charts[0] if trace.get("name") == "Encounter"] == [pairs]
    rows = visitor.go_to("Export").download("Close encounters").decode().splitlines()[1:]
    assert len(rows) == pairs

    # A click on the map puts the pair in the link.
    one, other, _, metres = rows[0].split(",")[:4]
    clicked = f"&view.within_sideways=900&view.encounter={json.dumps([one, other])}"
    told = Visitor(f"{SMALL}&method=first-filed{clicked}").text
    assert re.search(rf"{one} \(\w+\) meets {other} .* {int(float(metres))} m apart sideways", told)
