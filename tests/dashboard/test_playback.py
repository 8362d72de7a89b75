import json

from tests.dashboard.visitor import SMALL, Visitor


def film(visitor):
    return json.loads(json.loads(visitor.app.get_by_key("film").proto.json)["film"])


def take_offs(side):
    return [drone["takeOff"] for drone in side["drones"]]


def test_any_two_runs_play_side_by_side_and_a_pins_name_stays_out_of_the_link():
    visitor = Visitor(f"{SMALL}&method=first-filed").pin("Secret").set("Rule", "fcfs").go_to("Playback")
    assert [side["name"] for side in film(visitor)["sides"]] == ["No management", "First come, first served"]
    today, pinned = film(visitor.set("Left", "today").set("Right", "Secret (pinned)"))["sides"]
    assert (today["name"], pinned["name"]) == ("First filed, first served", "Secret")
    expected = [60 * flight.times[0] for flight in visitor.work.pinned["Secret"].result.flights]
    assert take_offs(today) == take_offs(pinned) == expected
    assert visitor.link["view.play_left"] == "today" and "Secret" not in str(visitor.link)
    assert film(visitor.set("Right", "unmanaged"))["sides"][1]["name"] == "No management"
