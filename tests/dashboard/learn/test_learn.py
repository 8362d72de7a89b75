import json
from urllib.parse import urlencode

from tests.dashboard.visitor import SMALL, Visitor
from tfmp.scenarios.puzzles import PUZZLES

LEARN = f"learn{SMALL}"
FIVE = f"{LEARN}&view.puzzle=five-drones"


def board_of(visitor):
    sent = (json.loads(node.proto.json or "{}") for node in visitor.app.get("bidi_component"))
    return next(data for data in sent if data and "drones" in data)


def on_board(visitor):
    data = board_of(visitor)
    return {drone["name"]: waits for drone, waits in zip(data["drones"], data["waits"]) if any(waits)}


def test_the_optimum_is_hidden_until_it_is_asked_for_and_the_link_holds_the_answer():
    student = Visitor(f"{LEARN}&view.first-come.wait_Hare=3&view.first-come.wait_Fox=3")
    assert (student.figures, student.headline) == ({"Your cost": "6"}, PUZZLES["first-come"].task)
    student.set("**Predict.**", "Hare").set("Show the best schedule", True)
    assert student.figures == {"Your cost": "6", "The best (optimal)": "3"}
    assert on_board(student) == {"Tortoise": [3, 0, 0]}
    assert "Hare and Fox do not wait" in student.text and "the answer is “Tortoise”" in student.text
    # The student may have been working on a file of their own, which the teacher lacks.
    teacher = Visitor(f"learn?{urlencode(student.link)}&file=1")
    assert (teacher.figures, teacher.control("**Predict.**").value) == ({"Your cost": "6"}, "Hare")
    assert on_board(teacher) == {"Hare": [3, 0, 0], "Fox": [3, 0, 0]}


def test_a_puzzle_keeps_its_own_settings_and_a_mangled_wait_is_none():
    link = "view.puzzle=air-or-ground&view.air-or-ground.hold1_Gull=1&view.air-or-ground.wait_Teal=-4"
    student = Visitor(f"{LEARN}&alpha=10&method=fcfs&{link}").set("Show the best schedule", True)
    assert student.figures["Your cost"] == "3" and "You matched the best." in student.text
    assert student.set("Schedule", "Ground waits only").figures["Ground waits only"] == "4"


def test_a_link_of_the_first_release_keeps_its_waits_and_its_weight():
    visitor = Visitor(f"{LEARN}&weight=10&view.learn_section=Try+it+by+hand&view.wait_Slow=3")
    assert (visitor.figures, on_board(visitor)) == ({"Your cost": "23.17"}, {"Slow": [3, 0, 0, 0]})
    assert visitor.press("Restore the puzzle").figures == {"Your cost": "3.97"}


def test_a_released_link_with_only_a_weight_still_shows_the_best_of_the_five_drones():
    visitor = Visitor(f"{LEARN}&weight=10")
    assert visitor.figures["The best (optimal)"] == "5"
    assert on_board(visitor) == {"Slow": [0, 0, 1, 0], "Bee": [1, 0, 0], "Cat": [1, 0, 0]}


def test_whoever_comes_from_another_page_starts_at_the_first_puzzle_and_so_does_their_link():
    visitor = Visitor(f"scenario{SMALL}&weight=10").go_to("Learn")
    again = Visitor(f"learn?{urlencode(visitor.link)}")
    assert visitor.headline == again.headline == PUZZLES["first-come"].task


def test_a_puzzle_can_be_edited_downloaded_and_opened_as_the_scenario():
    teacher = Visitor(FIVE).fill("A line to each drone", "A leaves soon").press("Use these drones")
    assert teacher.app.sidebar.error[0].value.startswith("Line 1")
    assert teacher.control("A line to each drone").value == "A leaves soon"
    teacher.fill("A line to each drone", "*A* leaves 0: Hill 2\n<b> leaves 1: Hill 1").press(
        "Use these drones"
    )
    assert "*A* and <b> share sector Hill from minute 1 to 2" in teacher.text
    student = Visitor(f"learn?{urlencode(teacher.link)}")
    assert [flight["id"] for flight in json.loads(student.download("Download"))["flights"]] == ["*A*", "<b>"]
    work = student.set("Cost of holding", 2.0).press("Open as the scenario").work
    assert (list(work.scenario.by_id), work.settings.alpha) == (["*A*", "<b>"], 2)
    requested, flown, _ = student.charts[0]  # The sectors stand in for the map.
    assert (max(requested["y"]), max(flown["y"])) == (2, 1)


def test_the_program_shows_a_broken_constraint_and_then_the_fractions_that_keep_it():
    student = Visitor(f"{FIVE}&view.learn_section=The+program")
    assert "151 variables and 354 constraints" in student.headline and "3.97" not in student.text
    assert "+ w_Slow_Square_4 1 + w_Ant_Square_4 1" in student.text and "It is broken" in student.text
    student.set("Show", "relaxed")
    assert "falls to 3.08, which is 22% below the optimum of 3.97" in student.headline
    assert "+ w_Slow_Square_4 0.33 + w_Ant_Square_4 0.67" in student.text
    assert student.set("Show", "gap").set("Weight on fairness", 1.0).charts[0][2]["text"] == ["5.00", "3.08"]
    assert "This view fits 12 flights" in student.set("Puzzle", "scenario").text


def test_a_drone_has_one_colour_whatever_its_visitor_saw_before():
    later = Visitor(LEARN).set("Puzzle", "five-drones")
    assert board_of(later)["drones"] == board_of(Visitor(FIVE))["drones"]
