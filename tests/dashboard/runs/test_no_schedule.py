from tests.dashboard.visitor import SMALL, Visitor
from tests.samples import closure, flight, queue, scenario
from tfmp.model.limits import LAST_STEP


def test_the_map_shows_the_best_schedule_under_a_longer_limit_and_says_who_passes_the_limit():
    visitor = Visitor(f"{SMALL}&max_delay=0")
    run = visitor.app.session_state["solving"].last[1]
    late = sum(row.total_delay > 0 for row in run.result.flights)
    assert run.scenario.max_delay > visitor.work.scenario.max_delay == 0 < late
    assert "No schedule exists within the maximum delay of 0 seconds." in visitor.text
    assert f"{late} of {len(run.scenario.flights)} flights wait longer" in visitor.text and visitor.charts
    figures = visitor.figures
    assert "No schedule exists" not in visitor.press("Allow").text and visitor.figures == figures


def test_no_file_is_offered_until_a_remedy_is_taken_and_a_front_leads_to_the_remedies():
    visitor = Visitor.opening(queue(4, max_delay=1))
    assert "No schedule exists" in visitor.go_to("Trade-off").text and visitor.app.get("page_link")
    assert "Briefing" not in " ".join(button.label for button in visitor.go_to("Export").app.download_button)
    assert visitor.press("Raise capacities").download("Result")


def test_flights_that_no_delay_would_help_can_be_left_out():
    shut = scenario(flight("a", 0, "A"), flight("b", 0, "B"), capacity_changes=[closure("A", 0, LAST_STEP)])
    visitor = Visitor.opening(shut).go_to("Overview")
    assert "No maximum delay would help" in visitor.text
    assert visitor.press("Leave out 1 flight").figures and list(visitor.work.scenario.by_id) == ["b"]
